"""Turn documents into graphs, then mine, match and search them. `__init__.pyi` lists what is public."""

import importlib

import lazy_loader

from docgraph.core.callable_package import callable_package
from docgraph.core.display import Drawable

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# These ties run from lower layers to higher ones, so they are made here, above them all.
learn = callable_package("docgraph.learn", "docgraph.analysis.learners:learn")
match = callable_package("docgraph.match", "docgraph.match:match")
mine = callable_package("docgraph.mine", "docgraph.mine:mine")
Drawable.view = lambda: importlib.import_module("docgraph.view")
