"""Copies of kernels in which some of the functions that they call are replaced."""

import dis
import types
from collections.abc import Callable, Mapping
from typing import Any

from quakeida.kernels import lanes
from quakeida.kernels.lanes import Kernel


class Rebinding:
    """`decorate` is applied to every copy. A replacement that is a kernel is copied in its turn."""

    def __init__(
        self, replacements: Mapping[Any, Any], decorate: Callable[[Kernel], Any] = lambda f: f
    ) -> None:
        self._replacements, self._decorate = replacements, decorate
        self._copies: dict[Any, Any] = {}

    def __call__(self, value: Any) -> Any:
        """What a kernel finds in place of this value."""
        if not isinstance(value, types.FunctionType | types.ModuleType):
            return value
        value = self._replacements.get(value, value)
        if value not in self._copies:
            self._copies[value] = self._translate(value)
        return self._copies[value]

    def copy(self, function: Kernel) -> Kernel:
        steps = dis.get_instructions(function)
        used, known = {s.argval for s in steps if s.opname == "LOAD_GLOBAL"}, function.__globals__
        names = {name: self(known[name]) for name in used if name in known}
        names |= {key: known[key] for key in ("__name__", "__builtins__")}
        cells = tuple(types.CellType(self(c.cell_contents)) for c in function.__closure__ or ())
        copy = types.FunctionType(function.__code__, names, None, function.__defaults__, cells)
        copy.__name__, copy.__qualname__ = function.__name__, function.__qualname__
        return copy

    def _translate(self, value: Any) -> Any:
        if isinstance(value, types.ModuleType):
            return _Module(value, self) if value.__name__.startswith("quakeida.") else value
        is_word = isinstance(value, types.FunctionType) and value.__module__ == lanes.__name__
        return self._decorate(self.copy(value)) if is_word or value in lanes.KERNELS else value


class _Module(types.ModuleType):
    def __init__(self, module: types.ModuleType, rebinding: Rebinding) -> None:
        super().__init__(module.__name__)
        self._module, self._rebinding = module, rebinding

    def __getattr__(self, name: str) -> Any:
        return self._rebinding(getattr(self._module, name))
