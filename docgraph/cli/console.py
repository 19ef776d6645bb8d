"""Results to standard output; progress, warnings and errors to standard error; and the exit status."""

import functools
import json
import os
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from docgraph.core.errors import (
    DocgraphError,
    DocgraphWarning,
    PartialResultWarning,
    SkippedInputWarning,
    UsageError,
)
from docgraph.parallel.progress import Progress

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def _inert(text: str) -> str:
    """A file's name must not drive the terminal."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def show(text: str) -> None:
    print(_inert(text))


def show_json(record: Any) -> None:
    print(json.dumps(record, default=str))


def tell(message: str) -> None:
    print(_inert(message), file=sys.stderr)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn docgraph's errors and warnings into one line each, and into the exit status."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        status = 0

        def on_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
            nonlocal status
            if issubclass(category, SkippedInputWarning | PartialResultWarning):
                status = 3
            tell(str(message) if issubclass(category, SkippedInputWarning) else f"warning: {message}")

        with warnings.catch_warnings():
            warnings.simplefilter("always", DocgraphWarning)
            warnings.showwarning = on_warning
            try:
                command(**arguments)
                sys.stdout.flush()
            except DocgraphError as error:
                tell(f"error: {error}")
                status = 2 if isinstance(error, UsageError) else 1
            except MemoryError:
                tell("error: out of memory")
                status = 1
            except KeyboardInterrupt:
                status = 130
            except BrokenPipeError:  # the reader, such as `head`, has all that it wants
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            except OSError as error:  # such as a full disk under the temporary folder
                tell(f"error: {error}")
                status = 1
        raise typer.Exit(status)

    return run


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """Bars on a terminal; in a log, a line every few seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(stage: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > 5:
                last = time.monotonic()
                tell(f"{stage}: {done} of {total}")

        yield log
        return
    from rich import console, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, Any] = {}

        def update(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage)
            bars.update(tasks[stage], completed=done, total=total)

        yield update
