"""Loads `scipy.signal` without the libraries that it imports and ckcbox never calls through it.

They take longer to load than an exam takes to analyse. While `scipy.signal` loads, each is a
stand-in, which loads the real one should anything call it. Afterwards they import as ever.
"""

import sys
from contextlib import ExitStack, suppress
from importlib import import_module
from types import ModuleType
from typing import Any

_PUT_OFF = (
    "numpy.f2py",
    "numpy.testing",
    "scipy.interpolate",
    "scipy.optimize",
    "scipy.spatial",
    "scipy.stats",
)


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is not self:
            return getattr(import_module(self.__name__), name)

        def call(*args: Any, **options: Any) -> Any:
            _withdraw(self)
            return getattr(self, name)(*args, **options)

        return call


def _places(module: str) -> list[tuple[dict[str, Any], str]]:
    """Where Python looks for a module that is already loaded."""
    package, _, name = module.rpartition(".")
    return [(sys.modules, module), (vars(import_module(package)), name)]


def _withdraw(stand_in: _StandIn) -> None:
    for known, key in _places(stand_in.__name__):
        if known.get(key) is stand_in:
            del known[key]


class _Docstring(dict[str, list[str]]):
    """In place of the parser with which SciPy adds a note to each of hundreds of docstrings."""

    def __init__(self, function: object) -> None:
        super().__init__(Notes=[])
        self._text = function.__doc__ or ""

    def __str__(self) -> str:
        return f"\n{self._text}"


def load_signal() -> None:
    """Only for a process that is ckcbox's own."""
    stand_ins = [_StandIn(name) for name in _PUT_OFF if name not in sys.modules]
    # Should another SciPy differ, it is left to be loaded the usual way.
    with suppress(ImportError, TypeError, AttributeError, KeyError), ExitStack() as undo:
        for each in stand_ins:
            undo.callback(_withdraw, each)
            for known, key in _places(each.__name__):
                known[key] = each
        notes = vars(import_module("scipy._lib._array_api"))
        if parser := notes.get("FunctionDoc"):
            undo.callback(notes.update, FunctionDoc=parser)
            notes["FunctionDoc"] = _Docstring
        import_module("scipy.signal")
