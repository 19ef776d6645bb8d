from .core.box import Box as Box
from .core.errors import DocgraphError as DocgraphError
from .core.errors import DocgraphWarning as DocgraphWarning
from .core.errors import InputError as InputError
from .core.errors import PartialResultWarning as PartialResultWarning
from .core.errors import SkippedInputWarning as SkippedInputWarning
from .core.graph import Graph as Graph
from .core.graphset import GraphSet as GraphSet
from .core.limits import Limits as Limits
from .core.pattern import Absent as Absent
from .core.pattern import Interval as Interval
from .core.pattern import Pattern as Pattern
from .io.graphs import read_graphs as read_graphs
from .io.graphs import write_graphs as write_graphs
from .match.costs import EditCosts as EditCosts
from .match.edit import distance_matrix as distance_matrix
from .match.edit import edit_distance as edit_distance
from .match.edit import nearest_graphs as nearest_graphs
from .match.subgraph import count_matches as count_matches
from .match.subgraph import find_matches as find_matches
from .match.subgraph import match as match
from .mine.frequent import count_patterns as count_patterns
from .mine.frequent import iter_patterns as iter_patterns
from .mine.frequent import mine as mine
from .mine.vectorizer import PatternVectorizer as PatternVectorizer

__version__: str
