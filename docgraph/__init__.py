"""Turn documents into graphs, then mine, match and search them. `__init__.pyi` lists what is public."""

import importlib
import sys
from types import ModuleType

import lazy_loader

from docgraph.core.display import Drawable

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # Importing the subpackage docgraph.mine would otherwise hide the function of that name.
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
Drawable.view = lambda: importlib.import_module("docgraph.view")
