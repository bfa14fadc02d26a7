"""TOML files, within limits that keep the parser's time and memory small."""

import re
import tomllib
from pathlib import Path
from typing import Any

from quakeida.common.errors import InputError, warn
from quakeida.common.text import plain_digits, read_text

_LARGEST = 5_000_000  # bytes
_MOST_ITEMS, _DEEPEST, _LONGEST_WORD = 200_000, 16, 300
# A string that is never closed matches too, so that no text is scanned twice.
_STRING_OR_COMMENT = re.compile(
    r'("""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#.*)"
)
_UNQUOTED_UNIT = re.compile(r"[=\[,]\s*[-+]?[\d.]+\s*(?:[%'′]|(?![eE][-+]?\d)[A-Za-z])")
_KEY_OR_LIST = re.compile(r"\b(\w++)\s*+=|\[([^\[\]=]*+)\]")
_LISTS_OF_COUNTS = ("bays", "floors", "modes")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        size = path.stat().st_size
    except (OSError, ValueError):
        size = 0  # reading it will say why
    if size > _LARGEST:
        raise InputError(
            f"{path}: the file is over the limit of {_LARGEST:,} bytes for TOML. Check that it is "
            "the right file. A long list of records belongs in a record table."
        )
    # Strings keep their own digits: they may be the names of files.
    parts = _STRING_OR_COMMENT.split(read_text(path), maxsplit=_MOST_ITEMS + 1)
    parts[::2] = map(plain_digits, parts[::2])
    _check_limits(parts[::2], path)
    _warn_of_decimal_commas(" ".join(parts[::2]), path)
    text = "".join(parts)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. {_cure(text, error)}."
        ) from None


def _check_limits(between_strings: list[str], path: Path) -> None:
    outline = " ".join(between_strings)
    if max(len(between_strings), sum(map(outline.count, "=,.[{"))) > _MOST_ITEMS:
        raise InputError(
            f"{path}: the file is over the limit of {_MOST_ITEMS:,} keys and values. A long list "
            "of records belongs in a record table."
        )
    depth = dots = 0
    for mark in re.findall(r"[=,.\[\]{}]|\n\s*", outline):
        depth = max(depth + (mark in "[{") - (mark in "]}"), 0)
        dots = dots + 1 if mark == "." else 0
        if max(depth, dots) > _DEEPEST:
            raise InputError(
                f"{path}: its lists, tables or dotted keys are nested over {_DEEPEST} deep. Remove "
                "the inner ones."
            )
    if max(map(len, re.findall(r"\w+", outline)), default=0) > _LONGEST_WORD:
        raise InputError(f"{path}: a key or a number is over {_LONGEST_WORD} characters long.")


def _warn_of_decimal_commas(outline: str, path: Path) -> None:
    """[6,5, 5,5] is valid, and has four items. Only its spaces show that two were meant."""
    key = ""
    for named, items in _KEY_OR_LIST.findall(outline):
        key, words = named or key, [word.rstrip(",") for word in items.split()]
        pairs = [word for word in words if re.fullmatch(r"\d+,\d+", word)]
        has_no_run = all(word.count(",") <= 1 for word in words)
        if (
            pairs
            and len(list(filter(None, words))) > 1
            and has_no_run
            and key not in _LISTS_OF_COUNTS
        ):
            warn(
                f"{path}: {key}: {pairs[0]} is read as two items. For one number, write "
                f"{pairs[0].replace(',', '.')}. For two, put a space after the comma."
            )
            return


def _cure(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = (text.split("\n")[int(place[1]) - 1] if place else text.rpartition("\n")[2])[:1000]
    if re.search(r"""\d['′][ -]*\d[\d ./]*"{2}""", line):
        return 'Write feet and inches as "20 ft 6 in"'
    if line.startswith("```"):
        return "Remove the lines of ``` around it"
    if _UNQUOTED_UNIT.search(line):
        return 'Put a value with a unit or a % in quotes, as in "30 kN/m"'
    return "Write decimals with a point, text in straight quotes, and paths with / for \\"
