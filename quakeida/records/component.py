"""A record with what is known of the file that it came from."""

from dataclasses import dataclass, replace
from pathlib import Path

from quakeida.records.formats.archives import COMPRESSED_SUFFIXES
from quakeida.records.record import Record, altered


@dataclass(frozen=True)
class Reading:
    """How a component was read. `readings.report` tells the user."""

    source: Path  # the file or archive that was named
    format: str
    dt_is_stated: bool
    unit: str
    unit_is_stated: bool
    taken: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    overruled: tuple[str, ...] = ()  # what was given, and the file says otherwise
    is_vertical_by_name: bool = False
    # Of the rest of its source. Only the source's first component has these.
    left: tuple[tuple[str, str], ...] = ()  # each one's name, and what it is
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Component:
    record: Record
    path: Path  # through the archive, if it came in one
    label: str  # what the file calls it
    upwards: int  # 1 or −1 for a vertical
    station: tuple[Path, str]  # the same for the components of one recording
    uncorrected: bool
    reading: Reading

    def renamed(self, name: str) -> "Component":
        return replace(self, record=altered(self.record, name=name))


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path
