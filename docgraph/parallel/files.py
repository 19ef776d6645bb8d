"""The parallel map over input files, in which a bad file costs only itself."""

import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from docgraph.core.errors import DocgraphError, DocgraphWarning, InputError, cause_of, skip, warn
from docgraph.parallel.process import WorkerLostError
from docgraph.parallel.workers import Workers


@dataclass(frozen=True)
class _InputFile:
    """`content` is set only on the way to another machine."""

    path: Path
    content: bytes | None = None

    def portable(self) -> _InputFile:
        try:
            return _InputFile(self.path, self.path.read_bytes())
        except OSError:  # the worker fails on it too, and says why
            return self


class _Outcome(NamedTuple):
    """A worker's warnings would be lost, so they travel back with its result or its `InputError`."""

    result: Any
    warnings: list[str]


def each_file[Result](
    function: Callable[[Path], Result], files: Sequence[Path], workers: Workers, stage: str, *, needed: bool = True
) -> Iterator[tuple[Path, Result]]:
    """Yield each file with its result, in the order given.

    A file that fails, crashes or hangs is named and skipped, and each warning is given once.
    If a result is `needed`, it is an error that no file gives one.
    """
    outcomes = workers.attempts(stage, partial(_attempt, function), [_InputFile(path) for path in files])
    already_warned: set[str] = set()
    has_result = False
    for outcome, path in zip(outcomes, files):
        if isinstance(outcome, WorkerLostError):
            skip(InputError(path, str(outcome)))
            continue
        for message in outcome.warnings:
            if message not in already_warned:
                already_warned.add(message)
                warn(message)
        if isinstance(outcome.result, InputError):
            skip(outcome.result)
        else:
            has_result = True
            yield path, outcome.result
    if needed and not has_result:
        raise DocgraphError("no input could be read" if files else "no file of a kind that docgraph reads was found")


def _attempt(function: Callable[[Path], Any], file: _InputFile) -> _Outcome:
    """Runs in the worker. Errors and warnings name the user's file, even where a copy of it was read."""
    with warnings.catch_warnings(record=True) as caught, ExitStack() as cleanup:
        warnings.simplefilter("always")
        local_path = file.path
        try:
            if file.content is not None:
                folder = cleanup.enter_context(tempfile.TemporaryDirectory())
                local_path = Path(folder, file.path.name)
                local_path.write_bytes(file.content)
            result = function(local_path)
        except InputError as error:
            named_path = file.path if error.path == str(local_path) else error.path
            result = InputError(named_path, error.cause)
        except DocgraphError:
            raise
        except MemoryError:
            result = InputError(file.path, "there is not enough memory for it")
        except Exception as error:  # one odd file must not end a night's work
            result = InputError(file.path, f"docgraph failed on it: {type(error).__name__}: {cause_of(error)}")
    messages = [str(warning.message) for warning in caught if issubclass(warning.category, DocgraphWarning)]
    return _Outcome(result, [message.replace(str(local_path), str(file.path)) for message in messages])
