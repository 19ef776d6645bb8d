from .metrics import footrule as footrule
from .metrics import kendall_tau as kendall_tau
from .reading import reading_order as reading_order
