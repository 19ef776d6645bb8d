from .frequent import count_patterns as count_patterns
from .frequent import iter_patterns as iter_patterns
from .frequent import mine as mine
from .results import MinedPattern as MinedPattern
from .results import MinedPatterns as MinedPatterns
from .vectorizer import PatternVectorizer as PatternVectorizer
