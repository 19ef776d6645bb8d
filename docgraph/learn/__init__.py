"""Learn rules for a document's class, labels and order. Calling the package, `dg.learn(...)`, learns a `Model`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
