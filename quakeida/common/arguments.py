"""The arguments of one OpenSees command, taken in turn. Any left over make it unsupported."""

from collections.abc import Sequence
from typing import Any


class UnsupportedError(Exception):
    """Names each command or option that the native engine does not have."""

    def __str__(self) -> str:
        return "; ".join(self.args)


def _number(word: Any) -> float | None:
    try:
        return float(word)  # OpenSees reads a number from text too
    except (TypeError, ValueError):
        return None


class Arguments:
    def __init__(self, command: str, arguments: Sequence[Any], place: str = "") -> None:
        self.left = list(arguments)
        kind = [word for word in arguments[:1] if _number(word) is None]
        self._title, self._place = " ".join(map(str, [command, *kind])), place

    def refuse(self, detail: str = "") -> UnsupportedError:
        return UnsupportedError(f"{self._title}{' with ' * bool(detail)}{detail} ({self._place})")

    def word(self) -> str:
        if not self.left:
            raise self.refuse("too few arguments")
        return str(self.left.pop(0))

    def numbers(self, *counts: int) -> list[float]:
        """Those up to the next flag, of which there must be one of `counts`, if any is given."""
        found = []
        while self.left and (number := _number(self.left[0])) is not None:
            found.append(number)
            self.left.pop(0)
        if counts and len(found) not in counts:
            raise self.refuse(f"{len(found)} numbers")
        return found

    def number(self) -> float:
        if not self.left or (number := _number(self.left[0])) is None:
            raise self.refuse(repr(self.left[0]) if self.left else "too few arguments")
        self.left.pop(0)
        return number

    def tag(self) -> int:
        return int(self.number())

    def tags(self, *counts: int) -> list[int]:
        return [int(number) for number in self.numbers(*counts)]

    def option(self, flag: str, *counts: int) -> list[float] | None:
        """The numbers after a flag, wherever it stands, or None without it."""
        if flag not in self.left:
            return None
        at = self.left.index(flag)
        before, self.left = self.left[:at], self.left[at + 1 :]
        found = self.numbers(*counts)
        self.left = before + self.left
        return found

    def value(self, flag: str, default: float = 0.0) -> float:
        return (self.option(flag, 1) or [default])[0]

    def finish(self) -> None:
        if self.left:
            raise self.refuse(str(self.left[0]))
