"""The heading of a column, as words and a unit. Each reader has its own vocabulary for them."""

import re
from collections.abc import Iterable, Sequence

from quakeida.common.acceleration_units import in_g
from quakeida.common.text import plain_digits
from quakeida.common.units import METRES

_LONGEST = 300
_GREEK = str.maketrans(
    {"λ": " lambda ", "Λ": " lambda ", "ν": " nu ", "β": "beta"} | dict.fromkeys("Δ∆δ", " delta ")
)
_BETWEEN_WORDS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z])|(?<=\bn)(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})"
)
_WORD = re.compile(r"[^\W\d_]+|\d+(?:\.\d+)?|[%#]")
_BRACKETS = re.compile(r"[\[(（]([^\[\]()（）]*)[\])）]")
_LAST_WORD = re.compile(
    r"(?:^|[\s_,/-])((?:[cm]?m|in|ft)[/_]?s\S*|%\s?g|[a-z]+)\W*$", re.IGNORECASE
)
_ENDS_IN_A_NUMBER = re.compile(r"(^|[\s=:(\[])[-+]?[\d.]+\s*$")  # as in PGA = 0.3 g
_INSIDE = r"""\([^()]*\)|\[[^\[\]]*\]|"[^"]*\""""
_SPACES, _SPACE = r"\s\s+(?![\s\[(])", r"\s+(?![\s\[(])"
_COMMENT_MARK = re.compile(r"^(#+|!|//|%+(?!\s*(of|chance|collaps|exceed|fail|poe|prob)))\s*", re.I)
_PLAIN_UNIT = re.compile(
    r"-*|s|secs?|seconds?|ms|hz|%|(1\s*/|per)?\s*(y|yrs?|years?|a)|[cm]?m|in|ft", re.IGNORECASE
)


class Heading:
    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split())[:_LONGEST]
        self.key = re.sub(r"\W+", "_", self.text.lower()).strip("_")
        self.words = words_of(self.text)

    def __str__(self) -> str:
        return f"'{self.text}'"

    def has(self, pattern: str) -> bool:
        """Whether some run of its words matches. They are in lower case, with spaces between."""
        return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", self.words))

    def is_only(self, pattern: str) -> bool:
        """Whether its words outside brackets match, with none left over."""
        return bool(re.fullmatch(pattern, words_of(_BRACKETS.sub(" ", self.text))))

    def bracketed(self) -> list[str]:
        return [inside.strip() for inside in _BRACKETS.findall(self.text)]

    def units(self) -> list[str]:
        """What stands where a unit would: in brackets, or at the end."""
        found = [part.strip() for inside in self.bracketed() for part in inside.split(",")]
        last = _LAST_WORD.search(self.text)
        if last and not _ENDS_IN_A_NUMBER.search(self.text[: last.start(1)]):
            found.append(re.sub(r"(?i)^([cm]?m|in|ft)_?(?=s)", r"\1/", last[1]))
        return [re.sub(r"(?i)^(units?\W+(of )?|in )", "", unit) for unit in found]


def words_of(text: str) -> str:
    spaced = _BETWEEN_WORDS.sub(" ", plain_digits(text).translate(_GREEK))
    return " ".join(_WORD.findall(spaced.lower()))


def in_metres_a_second(unit: str) -> float | None:
    match = re.fullmatch(r"(\w+)(?:/s(?:ec)?|s\^?-1)", unit.lower().replace(" ", ""))
    return METRES.get(match[1]) if match else None


def is_a_rule(line: str) -> bool:
    return bool(re.fullmatch(r"[-=_*\s+|#%]{4,}", line))


def is_row_of_units(cells: Sequence[str]) -> bool:
    units = [cell.strip("[]() ") for cell in cells]
    known = (_PLAIN_UNIT.fullmatch(u) or in_g(u) or in_metres_a_second(u) for u in units)
    return any(units) and all(known)


def with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Headings that are written on two rows."""
    bare = [unit.strip("[]() -") for unit in units] + [""] * len(names)
    return [f"{name} [{unit}]" if unit else name for name, unit in zip(names, bare, strict=False)]


def split_headings(line: str, width: int, is_spaced: bool) -> list[str] | None:
    """A line as the headings of `width` columns, if any usual delimiter makes it so.

    `is_spaced` tells that spaces part the columns below it.
    """
    line = line.strip(" ")[: _LONGEST * width]
    bare = _COMMENT_MARK.sub("", line)
    if width == 1:
        return [bare.strip(' ",;\t')]
    # Single spaces part the words of a title too, so they count only where nothing else does.
    has_a_mark = re.search(r"[,;\t|]", re.sub(_INSIDE, "", bare).strip(",;\t"))
    marks = [_SPACES] * is_spaced + [r"\t", ";", r"\|", ",", _SPACES] + [_SPACE] * (not has_a_mark)
    for mark in marks:
        for text in (bare, line):
            cells = _split(text, mark)
            if not any(cells[width:]):
                cells = cells[:width]
            for headings in (cells, list(filter(None, cells))):
                if len(headings) == width and any(headings):
                    return headings
    return None


def _split(line: str, mark: str) -> list[str]:
    """A mark within brackets or quotes is part of its heading."""
    parted = re.sub(f"({_INSIDE})|{mark}", lambda match: match[1] or "\0", line)
    return [cell.strip(' "\t') for cell in parted.split("\0")]


def listed(headings: Iterable[Heading]) -> str:
    names = [str(heading) for heading in headings]
    if len(names) > 8:
        names[7:] = [f"{len(names) - 7} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def not_used(headings: Iterable[Heading]) -> list[str]:
    """The phrase that names the columns that were left, if any of them has a heading."""
    left = [heading for heading in headings if heading.text]
    return [f"{listed(left)} {'are' if left[1:] else 'is'} not used"] if left else []
