from .evaluation import Evaluation as Evaluation
from .model.model import Model as Model
from .tree import IncrementalTree as IncrementalTree
