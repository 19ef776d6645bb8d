from .copies import Copy as Copy
from .copies import spot as spot
