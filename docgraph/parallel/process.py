"""Worker processes that run one call at a time, so that a crash or a hang is known to be that call's.

A worker ends when its input closes, so none outlives its parent.
"""

import atexit
import faulthandler
import functools
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from docgraph.core.errors import DocgraphError

# One thread for each sum, so that results do not depend on the cores.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from docgraph.parallel.process import serve; serve()"
_IDLE_SECONDS = 60
_idle: list["Worker"] = []
_lock = threading.Lock()
_watchdog: Callable[[], None] | None = None


class WorkerLostError(DocgraphError):
    """The process ended in the middle of a call."""


class Worker:
    def __init__(self) -> None:
        pipe = subprocess.PIPE
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START], stdin=pipe, stdout=pipe, env=os.environ | _ONE_THREAD
        )
        self._function, self._retirement = b"", threading.Timer(0, int)
        assert self._process.stdin
        pickle.dump(sys.path, self._process.stdin)

    @classmethod
    def take(cls) -> "Worker":
        with _lock:
            while _idle:
                (worker := _idle.pop())._retirement.cancel()
                if worker._process.poll() is None:
                    return worker
                worker.end()
        return cls()

    def release(self) -> None:
        """It waits a while for more work, as starting one takes a second."""

        def retire() -> None:
            with _lock:
                if self in _idle:
                    _idle.remove(self)
                    self.end()

        self._retirement = threading.Timer(_IDLE_SECONDS, retire)
        self._retirement.daemon = True
        with _lock:
            _idle.append(self)
            self._retirement.start()

    def kill(self) -> None:
        self._process.kill()

    def end(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()

    def call(self, function: bytes, item: bytes, timeout: float | None) -> Any:
        """Both are pickled. The function is sent once, so it may carry a model that is costly to set up."""
        setting = os.getcwd(), os.environ.get("PATH", ""), timeout
        try:
            pickle.dump((None if function == self._function else function, item, *setting), self._process.stdin)
            self._process.stdin.flush()
            self._function = function
            succeeded, result = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(2)
            status = self._process.returncode
            self.end()
            if status == 1 and timeout:
                raise WorkerLostError(f"a page took over {timeout:g} seconds; --max-seconds raises the limit") from None
            cause = signal.Signals(-status).name if status and status < 0 else f"status {status}"
            raise WorkerLostError(f"the process that worked on it crashed or ran out of memory ({cause})") from None
        if not succeeded:
            raise result
        return result


def still_working() -> None:
    """Starts the time limit anew. Readers call it for each page."""
    if _watchdog:
        _watchdog()


def serve() -> None:
    global _watchdog
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears it too, and decides
    answers, nowhere = os.fdopen(os.dup(1), "wb"), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    unpickled, function = functools.lru_cache(1)(pickle.loads), b""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            sent, item, folder, os.environ["PATH"], timeout = pickle.load(sys.stdin.buffer)
            function = sent or function
            # This watchdog needs no GIL, so it ends a decoder that holds it too.
            _watchdog = (
                functools.partial(faulthandler.dump_traceback_later, timeout, file=nowhere, exit=True)
                if timeout
                else None
            )
            try:
                os.chdir(folder)
                work = unpickled(function)
                still_working()
                answer = pickle.dumps((True, work(pickle.loads(item))))
            except Exception as error:
                error.add_note(traceback.format_exc()) if not isinstance(error, DocgraphError) else None
                answer = pickle.dumps((False, error))
            faulthandler.cancel_dump_traceback_later()
            answers.write(answer)
            answers.flush()
    os._exit(0)


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
