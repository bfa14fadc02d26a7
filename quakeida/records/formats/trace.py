"""What a reader finds in a file, before what the user says is added to it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError

_SEED_VERTICAL = r"[BCDEHS][GHLN]Z"  # band, instrument, orientation
_UP = re.compile(
    rf"(?<![a-z])(z?up|u[-_]?d|z|ve?rt\w*|ver|vt|v|u|{_SEED_VERTICAL})(?![a-z])", re.IGNORECASE
)
_DOWN = re.compile(r"(?<![a-z])(?<!up[-/_ ])(do?wn|dn)(?![a-z])", re.IGNORECASE)

# A file's name holds much besides the component, so each spelling counts only in its usual place.
_AFTER_THE_COMPONENT = re.compile(
    r"([\W_]{1,3}(acc[a-z]*|at2|txt|dat|g|gal|(un)?scaled|(un)?cor(r|rected)?|sf_?[\d.]+|\(\d+\)))+$",
    re.IGNORECASE,
)
_NAMED_UP = re.compile(
    rf"""(?<![A-Za-z]) (?i: vert(icale?)? | vrt | u-?d | {_SEED_VERTICAL} ) (?![A-Za-z])
    | (^|[\W_]) (?i: up([-_]?down)? | ver | vt | v | z ) $ | (^|[\W_])U$
    | (?<=[A-Z])-V1$ | [a-z\d]UP$ | \dV$ | (?<!\d\d)\dZ$
    | ^(RSN|NGA)[\W_]*\d+_.+_.{{3,}}(UP|UD[12]?|VER|VRT|-V\d|{_SEED_VERTICAL})$""",
    re.VERBOSE,
)
_NAMED_DOWN = re.compile(r"(DWN|[\W_](?<!(?i:up).)(?i:do?wn))$")
_NOT_A_DIRECTION = re.compile(
    r"(scal|ramp|sampl|set|back|clean)[a-z]*[\W_](up|down)$", re.IGNORECASE
)


class NotAcceleration(InputError):
    def __init__(self, content: str) -> None:
        super().__init__(
            f"the file holds {content.lower()}, not acceleration. Use the acceleration file."
        )


class Hints(NamedTuple):
    """What its titles mention without stating it. What the user gives is compared with these."""

    steps: Mapping[float, int] = {}  # with the line of each
    units: Mapping[float, tuple[str, int]] = {}  # by size in g
    peaks: tuple[float, ...] = ()  # in g


@dataclass(frozen=True)
class Trace:
    values: Floats
    dt: float | None  # None where the file does not say
    unit_in_g: float | None
    component: str = ""
    upwards: int = 0  # 1 or −1 for a vertical, by its sense
    station: str = ""  # the same for the components of one recording, in whichever files
    uncorrected: bool = False
    format: str = ""
    taken: tuple[str, ...] = ()  # what its columns and header lines were taken to be
    doubts: tuple[str, ...] = ()  # what it says that was not used, as sentences
    hints: Hints | None = None


def upwards(component: str) -> int:
    """From a component's name."""
    return -1 if _DOWN.search(component) else int(bool(_UP.search(component)))


def seed_sensor(component: str) -> str:
    """What a SEED channel's name shares with the other two of its sensor: HN00 of HNZ00."""
    match = re.fullmatch(r"([BCDEHS][GHLN])[ZNEU123]\.?(\w{0,2})", component.upper())
    return match[1] + match[2] if match else ""


def upwards_by_file_name(stem: str) -> int:
    """For a file whose content names no component."""
    stem = _AFTER_THE_COMPONENT.sub("", stem)
    if _NOT_A_DIRECTION.search(stem):
        return 0
    return -1 if _NAMED_DOWN.search(stem) else int(bool(_NAMED_UP.search(stem)))
