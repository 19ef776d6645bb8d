"""What runs inside a worker process: it answers one call at a time, under a time limit.

A worker ends when its input closes, so none outlives its parent.
"""

import faulthandler
import functools
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from docgraph.core.errors import DocgraphError

# The watchdog's report begins so, and a pickle never does. It goes to the parent in place of the answer.
TIMEOUT_MARK = b"T"

_restart_watchdog: Callable[[], None] | None = None
_load_function = functools.lru_cache(maxsize=1)(pickle.loads)


class Request(NamedTuple):
    """`function` and `item` are pickled. `function` is None where it is the same as in the last request."""

    function: bytes | None
    item: bytes
    working_folder: str
    search_path: str  # PATH, on which Tesseract and Ghostscript are found
    timeout: float | None  # seconds


def still_working() -> None:
    """Start the time limit anew. Readers call this for each page; outside a worker it does nothing."""
    if _restart_watchdog:
        _restart_watchdog()


def serve() -> None:
    """Read requests from standard input, and write `(succeeded, result or error)` for each."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and decides
    answers = _take_standard_output()
    function = b""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            request: Request = pickle.load(sys.stdin.buffer)
            function = request.function or function
            _set_watchdog(request.timeout, answers)
            answer = _answer(function, request)
            faulthandler.cancel_dump_traceback_later()
            answers.write(answer)
            answers.flush()
    os._exit(0)


def _take_standard_output() -> BinaryIO:
    """Keep the pipe for answers alone: whatever a library prints goes nowhere."""
    descriptor = sys.stdout.fileno()
    answers = os.fdopen(os.dup(descriptor), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    return answers


def _set_watchdog(timeout: float | None, answers: BinaryIO) -> None:
    """faulthandler's watchdog needs no GIL, so it also ends a decoder that holds it."""
    global _restart_watchdog
    if timeout:
        _restart_watchdog = functools.partial(faulthandler.dump_traceback_later, timeout, file=answers, exit=True)
    else:
        _restart_watchdog = None


def _answer(pickled_function: bytes, request: Request) -> bytes:
    try:
        os.environ["PATH"] = request.search_path
        os.chdir(request.working_folder)
        function = _load_function(pickled_function)
        still_working()
        result = function(pickle.loads(request.item))
        return pickle.dumps((True, result))
    except Exception as error:
        if not isinstance(error, DocgraphError):
            error.add_note(traceback.format_exc())
        return pickle.dumps((False, error))
