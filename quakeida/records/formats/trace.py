"""What a reader finds in a file, before what the user says is added to it."""

import re
from dataclasses import dataclass

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError

_UP = re.compile(r"(?<![a-z])(up|u[-_]?d|z|ve?rt\w*|ver|v|u)(?![a-z])", re.IGNORECASE)
_DOWN = re.compile(r"(?<![a-z])(do?wn|dn)(?![a-z])", re.IGNORECASE)


class NotAcceleration(InputError):
    def __init__(self, content: str) -> None:
        super().__init__(
            f"the file holds {content.lower()}, not acceleration. Use the acceleration file."
        )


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


def upwards(component: str) -> int:
    """From a component's name."""
    return -1 if _DOWN.search(component) else int(bool(_UP.search(component)))
