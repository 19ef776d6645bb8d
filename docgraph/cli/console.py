"""Results go to standard output. Progress, warnings and errors go to standard error, and set the exit status."""

import functools
import json
import os
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from enum import IntEnum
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

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_SECONDS_BETWEEN_LOG_LINES = 5


class _ExitStatus(IntEnum):
    DONE = 0
    FAILED = 1
    WRONG_USAGE = 2
    INCOMPLETE = 3
    INTERRUPTED = 130  # what a shell reports after Ctrl-C


def _escaped(text: str) -> str:
    """Spell out control characters, so that a file's name cannot drive the terminal."""
    return _CONTROL_CHARACTERS.sub(lambda found: ascii(found[0]).strip("'"), text)


def show(text: str) -> None:
    """Print a result."""
    print(_escaped(text))


def show_json(record: Any) -> None:
    """Print a result as one line of JSON."""
    print(json.dumps(record, default=str))


def tell(message: str) -> None:
    """Print a message that is not part of the result."""
    print(_escaped(message), file=sys.stderr)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command, so that each error or warning becomes one line, and sets the exit status."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        is_incomplete = False

        def on_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
            nonlocal is_incomplete
            if issubclass(category, SkippedInputWarning | PartialResultWarning):
                is_incomplete = True
            if issubclass(category, SkippedInputWarning):
                tell(str(message))
            else:
                tell(f"warning: {message}")

        with warnings.catch_warnings():
            warnings.simplefilter("always", DocgraphWarning)
            warnings.showwarning = on_warning
            status = _run(command, arguments)
        if status == _ExitStatus.DONE and is_incomplete:
            status = _ExitStatus.INCOMPLETE
        raise typer.Exit(status.value)

    return run


def _run(command: Callable[..., None], arguments: dict[str, Any]) -> _ExitStatus:
    try:
        command(**arguments)
        sys.stdout.flush()
    except UsageError as error:
        tell(f"error: {error}")
        return _ExitStatus.WRONG_USAGE
    except DocgraphError as error:
        tell(f"error: {error}")
        return _ExitStatus.FAILED
    except MemoryError:
        tell("error: out of memory")
        return _ExitStatus.FAILED
    except KeyboardInterrupt:
        return _ExitStatus.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # such as a full disk under the temporary folder
        tell(f"error: {error}")
        return _ExitStatus.FAILED
    return _ExitStatus.DONE


def progress_bars() -> AbstractContextManager[Progress]:
    """Show progress as bars on a terminal, and elsewhere as a line every few seconds."""
    if sys.stderr.isatty():
        return _terminal_progress()
    return _logged_progress()


@contextmanager
def _logged_progress() -> Iterator[Progress]:
    last_line_time = time.monotonic()

    def log(stage: str, done: int, total: int) -> None:
        nonlocal last_line_time
        now = time.monotonic()
        if now - last_line_time > _SECONDS_BETWEEN_LOG_LINES:
            last_line_time = now
            tell(f"{stage}: {done} of {total}")

    yield log


@contextmanager
def _terminal_progress() -> Iterator[Progress]:
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(console=console, transient=True, redirect_stdout=False) as bars:
        bar_of: dict[str, rich.progress.TaskID] = {}

        def update(stage: str, done: int, total: int) -> None:
            if stage not in bar_of:
                bar_of[stage] = bars.add_task(stage)
            bars.update(bar_of[stage], completed=done, total=total)

        yield update
