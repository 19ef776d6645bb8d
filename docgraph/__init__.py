"""Turn documents into graphs, then mine, match and search them. `__init__.pyi` lists what is public."""

import importlib

import lazy_loader

from docgraph.core.callable_package import make_callable
from docgraph.core.display import Drawable

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# These ties run from lower layers to higher ones, so they are made here, above them all.
make_callable("docgraph.learn", "docgraph.analysis.learners:learn")
make_callable("docgraph.match", "docgraph.match:match")
make_callable("docgraph.mine", "docgraph.mine:mine")
Drawable.view = lambda: importlib.import_module("docgraph.view")
