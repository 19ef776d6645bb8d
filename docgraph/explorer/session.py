"""One user's requests, whichever way they come."""

import inspect
import os
import threading
import traceback
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from docgraph.core.errors import DocgraphError, DocgraphWarning, UsageError
from docgraph.io.files import PathLike, Paths, as_paths
from docgraph.retrieval.storage.store import is_index

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model
    from docgraph.retrieval.index import Index

Item = TypeVar("Item")
UPLOAD = 32 * 2**20  # bytes in a file that is dropped in
_lock = threading.Lock()  # PDFium cannot be shared between threads


class Session:
    """`ACTIONS` names the methods that the front end may call. It names documents by number, and never by path."""

    ACTIONS: ClassVar[tuple[str, ...]]

    def answer(self, request: Any) -> dict[str, Any]:
        try:
            if not isinstance(request, dict) or request.get("action") not in self.ACTIONS:
                raise UsageError("the explorer has no such action")
            method, values = getattr(self, request["action"]), request.get("values", {})
            try:
                inspect.signature(method).bind(**values)
            except TypeError as error:
                raise UsageError(f"{request['action']}: {error}") from None
            with _lock, warnings.catch_warnings(action="default", category=DocgraphWarning):
                return {"result": method(**values)}
        except DocgraphError as error:
            return {"error": str(error)}
        except Exception as error:  # the page must not wait for ever
            traceback.print_exc()
            return {"error": f"docgraph failed on this ({type(error).__name__}: {error}). Its log has the details."}


def one_of(items: Sequence[Item], number: Any) -> Item:
    if not isinstance(number, int) or not 0 <= number < len(items):
        raise UsageError(f"there is no item {number!r}; reload the page")
    return items[number]


def open_session(
    source: "Index | Paths", model: "Model | PathLike | None", corrections: PathLike | None, **reading: Any
) -> Session:
    from docgraph.explorer.index_session import IndexSession
    from docgraph.explorer.page_session import PageSession
    from docgraph.retrieval.index import Index

    if not isinstance(source, Index):
        paths = as_paths(source)
        if not (len(paths) == 1 and os.path.isfile(paths[0]) and is_index(paths[0])):
            return PageSession(paths, model, corrections, **reading)
        source = Index(paths[0], **{name: reading[name] for name in reading.keys() & {"limits"}})
    if model is not None or corrections:
        raise UsageError("a model and corrections belong with pages; give their files or folder, and not an index")
    return IndexSession(source)
