"""Lets `dg.mine`, `dg.match` and `dg.learn` be packages and calls at once."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from types import ModuleType
from typing import Any


def callable_package(package: str, function: str) -> ModuleType:
    """Import `package`, and make a call of it a call of `function`, a "module:name" that is loaded when needed."""

    class CallablePackage(ModuleType):
        def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
            return self.__wrapped__(*args, **kwargs)

        @property
        def __wrapped__(self) -> Callable[..., Any]:
            return pkgutil.resolve_name(function)

        @property
        def __signature__(self) -> inspect.Signature:
            return inspect.signature(self.__wrapped__)

        def __reduce__(self) -> tuple[Any, ...]:
            # Like a function, it can be sent to another process.
            return importlib.import_module, (package,)

    module = importlib.import_module(package)
    module.__class__ = CallablePackage
    return module
