"""Commands that are killed, or whose disk fills, part way."""

import os
import pickle
import resource
import signal
import sys
import zipfile
from itertools import count

import typer

from docgraph.cli import app
from docgraph.parallel.workers import Workers
from docgraph.retrieval.storage import store

COMMAND = typer.main.get_command(app)  # built once, before the victims are forked
MOMENTS = [
    (store.Store, "rows"),
    (store.Store, "execute_many"),
    (zipfile.ZipFile, "writestr"),
    (os, "replace"),
    (os, "fsync"),
    (os, "open"),
    (os, "close"),
]


def inline(_, function, items):
    """In place of worker processes, which would take longer to start than the work does."""
    return map(pickle.loads(function), items)


def run(arguments, steps, kill_at=None, most_bytes=None):
    """`steps` counts the calls in `MOMENTS`."""
    Workers._on_processes, numbers, connect = inline, count(), store._connect

    def watched(function):
        def call(*given, **named):
            steps.value = next(numbers)
            if steps.value == kill_at:
                os.kill(os.getpid(), signal.SIGKILL)
            return function(*given, **named)

        return call

    def with_small_cache(*given):
        """So that a small transaction writes to the file before its commit, as a large one does."""
        (connection := connect(*given)).execute("PRAGMA cache_size = 1")
        return connection

    store._connect = with_small_cache
    for owner, name in MOMENTS:
        setattr(owner, name, watched(getattr(owner, name)))
    if most_bytes is not None:
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    try:
        COMMAND([str(argument) for argument in arguments])
    except Exception:
        os._exit(99)  # a traceback, which is never the right answer
