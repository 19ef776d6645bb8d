"""One user's requests, whichever way they come."""

import inspect
import threading
import traceback
import warnings
from collections.abc import Sequence
from typing import Any, ClassVar, TypeVar

from docgraph.core.errors import DocgraphError, DocgraphWarning, UsageError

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
