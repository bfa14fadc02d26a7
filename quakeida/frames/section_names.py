"""A section's name, however it is spelt, as a family and its sizes."""

import re
import unicodedata
from typing import NamedTuple

from quakeida.common.errors import InputError
from quakeida.common.text import plain_digits

_SIZE = r"\d+-\d+/[1-9]\d*|\d+/[1-9]\d*|\d+\.?\d*|\.\d+"
_SIZES = rf"(?:{_SIZE})(?:X(?:{_SIZE}))*"
# 305x305UC158 has sizes on both sides of its letters.
_NAME = re.compile(rf"({_SIZES})?([A-Z]+)({_SIZES})?([A-Z][A-Z\d.]*)?")
_LONGEST = 60
_SYNONYMS = {
    "HEA": ("IPBL",),
    "HEB": ("IPB",),
    "HEM": ("IPBV",),
    "UNP": ("UPN",),
    "UB": ("UKB",),
    "UC": ("UKC",),
    "W": ("WF",),
    "I": ("BH", "WH"),
    "HSS": ("HSST", "HSSP"),
    "SHS": ("HFSHS", "SHSHF", "SHHF"),
    "RHS": ("HFRHS", "RHSHF", "RHHF"),
    "CHS": ("HFCHS", "CHSHF", "CHHF", "CFCHS", "CHSCF", "CHCF"),
    "CFSHS": ("SHSCF", "SHCF"),
    "CFRHS": ("RHSCF", "RHCF"),
}
_FAMILIES = {other: family for family, others in _SYNONYMS.items() for other in others}


class Name(NamedTuple):
    given: str
    family: str  # empty if the name has no known form
    words: tuple[str, ...] = ()  # its sizes, as they are written
    ending: str = ""  # a pipe's weight, or a tube's standard
    is_pair: bool = False

    @property
    def sizes(self) -> list[float]:
        return [to_size(word) for word in self.words]


def to_size(word: str) -> float:
    """12.7, .5, 3/8 or 5-1/2."""
    if "/" not in word:
        return float(word)
    whole, _, fraction = word.rpartition("-")
    above, below = fraction.split("/")
    return int(whole or 0) + int(above) / int(below)


def read_name(given: str) -> Name:
    key = _plain(given)
    match = _NAME.fullmatch(key) if len(key) <= _LONGEST else None
    if match is None:
        return Name(given, "")
    before, family, after, ending = match.groups("")
    is_pair = before == "2" and bool(after)
    if is_pair:
        before, family = "", family.removeprefix("X")
    if (family == "HE" and ending) or ending in ("CF", "HF") or family.startswith("IPE"):
        family, ending = family + ending, ""
    words = tuple(word for word in f"{before}X{after}".split("X") if word)
    return Name(given, _FAMILIES.get(family, family), words, ending, is_pair)


def _unified(given: str) -> str:
    text = re.sub(r"[¼-¾⅐-⅞]", r" \g<0>", given)
    text = unicodedata.normalize("NFKC", plain_digits(text)).upper().replace("⁄", "/")
    return re.sub(r"[×*✕Х]", "X", text)


def _plain(given: str) -> str:
    """In capitals, with an X between sizes. Two numbers are never run together."""
    text = _unified(given)
    text = re.sub(r"^\s*[Ø⌀Φ](?=[\d\s.,X]+(MM)?$)", "CHS", text)
    text = re.sub(r"[Ø⌀]|\.$", "", text.strip())
    if "PIPE" in text:
        text = re.sub(r"^(\d.*?)\s*PIPE", r"PIPE\1", text).replace("SCH.", "SCH")
    else:
        text = re.sub(r"(?<=[\d\s])(MM|KG(/M)?)\b", "", text)
    if "HSS" in text or "PIPE" in text:
        text = re.sub(r"""["”]|′′|''""", " ", text)
        # Identifiers and file names have 5_1_2 or 5-1-2 for 5-1/2, and 6_625 for 6.625.
        text = re.sub(r"(?<!\d)([1357])[_-](2|4|8|16)(?![\d_/])", r"\1/\2", text)
        text = re.sub(r"(?<=\d)[\s_-]+(?=\d+/)", "+", text)
        # Text copied from AISC's tables has 51/2.
        text = re.sub(r"(?<![\d.+])(\d\d?)(1/2|[13]/4|[1357]/8)(?!\d)", r"\1+\2", text)
        text = re.sub(r"(?<=\d)[,_](?=\d)", ".", text)
    else:
        text = re.sub(r"(?<=\d)\s*/\s*(?=\d)", "X", text)
        text = re.sub(r"(?<=\d)(,(?=\d\d?(?!\d))|_(?=\d(?!\d)))", ".", text)
    text = re.sub(r"(?<=\d)[\s_-]+(?=\.?\d)", "X", text)
    return re.sub(r"[\s_-]", "", text).replace("+", "-")


def refuse_a_decimal_slash(name: Name) -> None:
    """SHS150/150/8 has three sizes, but BOX150x12/5 may have a wall of 12.5 mm."""
    text = _unified(name.given)
    slash = re.search(r"(\d+)\s*/\s*(\d+)", text)
    if slash and re.search(r"\d[\sX_-]+\.?\d", text):
        raise InputError(
            f"section '{name.given}': {slash[0]} may be a decimal, a fraction or two sizes. Write "
            f"sizes in mm with an x between them, and decimals with a point: {slash[1]}.{slash[2]}."
        )
