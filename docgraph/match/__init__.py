"""Match patterns and graphs, exactly or by edit distance. Calling the package, `dg.match(...)`, calls `match`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
