"""Worker processes that run one call at a time, so that a crash or a hang is known to be that call's."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from docgraph.core.errors import DocgraphError
from docgraph.parallel.serving import TIMEOUT_MARK, Request

# One thread for each sum, so that results do not depend on the cores.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_WORKER_PROGRAM = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from docgraph.parallel.serving import serve
serve()
"""
_IDLE_SECONDS = 60  # a worker waits so long for more work, as starting one takes a second
_EXIT_SECONDS = 2  # a worker whose pipe has closed is given so long to end

_idle_workers: list[Worker] = []
_idle_lock = threading.Lock()


class WorkerLostError(DocgraphError):
    """The process ended in the middle of a call."""


class Worker:
    """The parent's handle on one process. `take` one, `call` it, and `release` it."""

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-c", _WORKER_PROGRAM]
        environment = os.environ | _ONE_THREAD
        process: Any = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self._process = process
        self._last_function = b""
        self._idle_timer: threading.Timer | None = None
        pickle.dump(sys.path, self._process.stdin)

    @classmethod
    def take(cls) -> Worker:
        """Return an idle worker that is still alive, or else a new one."""
        with _idle_lock:
            while _idle_workers:
                worker = _idle_workers.pop()
                if worker._idle_timer:
                    worker._idle_timer.cancel()
                if worker._process.poll() is None:
                    return worker
                worker.end()
        return cls()

    def release(self) -> None:
        self._idle_timer = threading.Timer(_IDLE_SECONDS, self._end_if_idle)
        self._idle_timer.daemon = True
        with _idle_lock:
            _idle_workers.append(self)
            self._idle_timer.start()

    def _end_if_idle(self) -> None:
        with _idle_lock:
            if self in _idle_workers:
                _idle_workers.remove(self)
                self.end()

    def kill(self) -> None:
        """Stop the process from any thread. The thread that is in `call` cleans up."""
        self._process.kill()

    def end(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()

    def call(self, function: bytes, item: bytes, timeout: float | None) -> Any:
        """Both are pickled. The function is sent only once, so it may carry a model that is costly to set up."""
        new_function = None if function == self._last_function else function
        request = Request(new_function, item, os.getcwd(), os.environ.get("PATH", ""), timeout)
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            self._last_function = function
            if self._process.stdout.peek(1).startswith(TIMEOUT_MARK):
                self.end()
                raise WorkerLostError(f"a page took over {timeout:g} seconds; --max-seconds raises the limit")
            succeeded, result = pickle.load(self._process.stdout)
        except EOFError, OSError, pickle.UnpicklingError:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_EXIT_SECONDS)
            status = self._process.returncode
            self.end()
            raise WorkerLostError(f"the process that worked on it {_how_it_ended(status)}") from None
        if not succeeded:
            raise result
        return result


def _how_it_ended(status: int | None) -> str:
    if status is None:
        return "stopped answering"
    if status >= 0:
        return f"crashed (exit status {status})"
    signal_names = {member.value: member.name for member in signal.Signals}
    return f"crashed or ran out of memory ({signal_names.get(-status, f'signal {-status}')})"


def call_isolated(function: bytes, timeout: float | None, busy_workers: set[Worker], item: bytes) -> Any:
    """Return the call's result, or the `WorkerLostError` in its place. Meanwhile its worker is in `busy_workers`."""
    worker = Worker.take()
    busy_workers.add(worker)
    try:
        return worker.call(function, item, timeout)
    except WorkerLostError as error:
        return error
    finally:
        busy_workers.discard(worker)
        worker.release()


@atexit.register
def _end_idle_workers() -> None:
    while _idle_workers:
        _idle_workers.pop().end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle_workers.clear)
