from .metrics import footrule as footrule
from .metrics import kendall_tau as kendall_tau
