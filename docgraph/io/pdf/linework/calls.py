"""One PDFium function called for many objects at once, since a page may have a million of them.

Handles are plain addresses in arrays, and PDFium writes its answers straight into NumPy's memory.
"""

import ctypes
from collections import deque
from collections.abc import Callable, Iterable
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2.raw as raw
from numpy.typing import DTypeLike

type Column = np.ndarray | int | bytes  # an argument for each call, or one for all


def address_of(handle: Any) -> int:
    return ctypes.cast(handle, ctypes.c_void_p).value or 0


def wide_string(function: Callable[..., int], *arguments: Any) -> str:
    """Call a function whose last arguments are a buffer for UTF-16 and its length, and which returns the length."""
    byte_count = function(*arguments, None, 0)
    buffer = (ctypes.c_ushort * (byte_count // 2))()
    function(*arguments, buffer, byte_count)
    return bytes(buffer).decode("utf-16-le", "replace").rstrip("\0")


@cache
def _by_address(name: str) -> Callable[..., Any]:
    """Wrap a C function so that it takes and returns its pointers as integers."""
    function = getattr(raw, name)
    arguments = [ctypes.c_void_p if _is_pointer(kind) else kind for kind in function.argtypes]
    result = ctypes.c_ssize_t if _is_pointer(function.restype) else function.restype
    return ctypes.PYFUNCTYPE(result, *arguments)(address_of(function))


def _is_pointer(kind: Any) -> bool:
    return hasattr(kind, "contents")


def _arguments(columns: Iterable[Column]) -> tuple[list[Iterable[int | bytes]], int]:
    arguments: list[Iterable[int | bytes]] = []
    count = 1
    for column in columns:
        if isinstance(column, np.ndarray):
            arguments.append(column.tolist())
            count = len(column)
        else:
            arguments.append(repeat(column))
    return arguments, count


def results(name: str, *columns: Column, dtype: DTypeLike = np.int64) -> np.ndarray:
    """Call a function for each row of `columns`, and collect what it returns."""
    arguments, count = _arguments(columns)
    return np.fromiter(map(_by_address(name), *arguments), dtype, count)


def run(name: str, *columns: Column) -> None:
    """Call a function that returns nothing for each row of `columns`."""
    deque(map(_by_address(name), *_arguments(columns)[0]), maxlen=0)


def outputs(name: str, *columns: Column, dtype: DTypeLike, pointers: int = 1, fields: int = 1) -> np.ndarray:
    """Call a function for each row of `columns`, and collect a row of what it writes; zeros where it fails.

    Its last arguments are `pointers` pointers, each to `fields` numbers of one type.
    """
    arguments, count = _arguments(columns)
    written = np.zeros((count, pointers * fields), dtype)
    row_bytes = written.shape[1] * written.itemsize
    for pointer in range(pointers):
        first = written.ctypes.data + pointer * fields * written.itemsize
        arguments.append(range(first, first + count * row_bytes, row_bytes))
    deque(map(_by_address(name), *arguments), maxlen=0)
    return written


def matrices(name: str, *columns: Column) -> np.ndarray:
    """Call a function that writes a matrix for each row of `columns`."""
    numbers = outputs(name, *columns, dtype=np.float32, fields=6)
    found = np.zeros((len(numbers), 3, 3))
    found[:, :2] = numbers.reshape(-1, 3, 2).transpose(0, 2, 1)
    found[:, 2, 2] = 1
    return found


def members(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """List each member of each of several lists, as the number of its list and its place there."""
    counts = np.maximum(counts, 0)  # PDFium counts -1 where there is no list
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def segments(handles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Read the point and the verb of each segment of a path. PDFium spells out the line that closes a subpath."""
    points = outputs("FPDFPathSegment_GetPoint", handles, dtype=np.float32, pointers=2)
    return points.astype(float), results("FPDFPathSegment_GetType", handles, dtype=np.int8)
