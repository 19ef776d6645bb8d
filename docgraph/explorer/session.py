"""One user's requests, whether they come through the server or through the widget."""

import inspect
import threading
import traceback
import warnings
from collections.abc import Sequence
from typing import Any, ClassVar

from docgraph.core.errors import DocgraphError, DocgraphWarning, UsageError

type Json = dict[str, Any]

MAX_UPLOAD_MB = 32  # of a file that is dropped in as a query
MAX_UPLOAD_BYTES = MAX_UPLOAD_MB * 2**20
MAX_UPLOAD_CHARACTERS = MAX_UPLOAD_BYTES * 4 // 3 + 4  # in base 64, with its padding

# The server has a thread for each request, but a session's state, the warning filters and PDFium are not thread-safe.
_one_at_a_time = threading.Lock()


class Session:
    """The methods that the front end may call, which `ACTIONS` names.

    A request names a document by its number and never by a path, so it cannot reach any other file.
    """

    ACTIONS: ClassVar[tuple[str, ...]]

    def answer(self, request: Any) -> Json:
        """Run `{"action": name, "values": arguments}`, and return `{"result": ...}` or `{"error": message}`."""
        try:
            return {"result": self._run(request)}
        except DocgraphError as error:
            return {"error": str(error)}
        except Exception as error:  # even a bug gets an answer, or the page would wait for ever
            traceback.print_exc()
            cause = f"{type(error).__name__}: {error}"
            return {"error": f"docgraph had an internal error ({cause}). Its log has the traceback."}

    def _run(self, request: Any) -> Any:
        if not isinstance(request, dict) or request.get("action") not in self.ACTIONS:
            raise UsageError("the explorer has no such action")
        action = request["action"]
        method = getattr(self, action)
        arguments = request.get("values", {})
        try:
            inspect.signature(method).bind(**arguments)
        except TypeError as error:
            raise UsageError(f"{action}: {error}") from None
        with _one_at_a_time, warnings.catch_warnings(action="default", category=DocgraphWarning):
            return method(**arguments)


def item_at[Item](items: Sequence[Item], number: Any) -> Item:
    """Look up a number that came in a request, and so may be anything."""
    if not isinstance(number, int) or not 0 <= number < len(items):
        raise UsageError(f"there is no item {number!r}; reload the page")
    return items[number]
