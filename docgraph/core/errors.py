"""What docgraph raises and warns."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args


class DocgraphError(Exception):
    """A failure that the message explains in full, so that no traceback is needed."""


class UsageError(DocgraphError, ValueError):
    """An argument that makes no sense."""


class InputError(DocgraphError):
    """A file that cannot be used.

    Parameters
    ----------
    path : path
        The file. It is kept as text, in the attribute of the same name.
    cause : str
        Why it cannot be used.
    """

    def __init__(self, path: str | os.PathLike[str], cause: str) -> None:
        super().__init__(str(path), cause)
        self.path = str(path)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class DocgraphWarning(UserWarning):
    """The work goes on, but its result may not be what was meant."""


class PartialResultWarning(DocgraphWarning):
    """A budget stopped the work early."""


class SkippedInputWarning(DocgraphWarning):
    """One input could not be read, and the work went on without it."""


def warn(message: str, category: type[DocgraphWarning] = DocgraphWarning) -> None:
    warnings.warn(message, category, stacklevel=3)


def check_choice(name: str, value: object, choices: Any) -> None:
    """Refuse a value that is not among `choices`, which is a collection or a `Literal`."""
    allowed = get_args(choices) or choices
    if value not in allowed:
        raise UsageError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")


def cause_of(error: BaseException) -> str:
    """Give an exception's own words, without the path that an `OSError` repeats."""
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    return str(error) or type(error).__name__


def skip(error: InputError) -> None:
    warn(f"skipped {error}", SkippedInputWarning)


def each_usable[Item, Result](items: Iterable[Item], use: Callable[[Item], Result]) -> Iterator[tuple[Item, Result]]:
    """Yield each item with its result. One that cannot be read is named and skipped, but one at least must be read."""
    has_result = False
    has_failure = False
    for item in items:
        try:
            result = use(item)
        except InputError as error:
            skip(error)
            has_failure = True
        else:
            has_result = True
            yield item, result
    if has_failure and not has_result:
        raise DocgraphError("no input could be read")
