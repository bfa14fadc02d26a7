"""Tcl's words as Python's values, and back."""

import re
from typing import Any

_DECIMAL = re.compile(r"[-+]?(0|[1-9]\d*)")
_OCTAL = re.compile(r"[-+]?0[0-7]+")
_PREFIXED = re.compile(r"[-+]?0([xX][0-9a-fA-F]+|[oO][0-7]+|[bB][01]+)")
_REAL = re.compile(r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]?\d+|Inf)")
_LARGEST_INT = 2**31 - 1


def value_of(word: str) -> Any:
    """OpenSeesPy takes no float for a tag, and no text for a number."""
    text = word.strip()
    if _DECIMAL.fullmatch(text) or _PREFIXED.fullmatch(text):
        number = int(text, 0)
    elif _OCTAL.fullmatch(text):
        number = int(text, 8)
    else:
        return float(text) if _REAL.fullmatch(text) else word
    return number if abs(number) <= _LARGEST_INT else float(number)


def flattened(words: list[Any]) -> list[Any]:
    """With lists of any depth opened. A file's name may have spaces, and stays whole."""
    found: list[Any] = []
    for word in words:
        if not isinstance(word, str) or (found and found[-1] in ("-filePath", "-fileTime")):
            found.append(word)
            continue
        parts = re.findall(r'-file(?:Path|Time)\s+(?:\{[^}]*\}|"[^"]*"|[^\s{}]+)|[^\s{}]+', word)
        for part in parts:
            flag, *name = part.split(maxsplit=1)
            found += [flag, name[0].strip('{}"')] if name else [value_of(part)]
    return found


def as_words(answer: Any) -> list[str]:
    if answer is None:
        return []
    if isinstance(answer, dict):
        return [word for key, value in answer.items() for word in (key, " ".join(as_words(value)))]
    return [str(item) for item in (answer if isinstance(answer, list | tuple) else [answer])]
