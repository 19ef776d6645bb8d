from .costs import EditCosts as EditCosts
from .edit import distance_matrix as distance_matrix
from .edit import edit_distance as edit_distance
from .edit import nearest_graphs as nearest_graphs
from .subgraph import count_matches as count_matches
from .subgraph import find_matches as find_matches
from .subgraph import match as match
