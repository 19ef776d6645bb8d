"""A decoder that fails as a file's name says."""

import ctypes
import os
import re


def decode(path):
    if path.name == "crash":
        ctypes.string_at(0)
    if path.name.startswith("exit"):
        os._exit(int(path.name[4:]))
    if path.name == "hang":
        re.match("(a+)+$", "a" * 99 + "b")  # it holds the GIL
    return path.name.upper()
