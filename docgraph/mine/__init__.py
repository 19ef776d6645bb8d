"""Mine frequent, closed and maximal patterns in any graphs. Calling the package, `dg.mine(...)`, calls `mine`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
