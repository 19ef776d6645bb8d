from .model.model import Model as Model
from .tree import IncrementalTree as IncrementalTree
