"""Turn documents into graphs: drawings into graphs of shapes, and pages into graphs of regions."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
