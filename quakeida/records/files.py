"""Record files and archives, read into named components."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from quakeida.common.acceleration_units import require_unit
from quakeida.common.errors import InputError, first_few
from quakeida.common.text import read_bytes
from quakeida.records import processings
from quakeida.records.archive_contents import Contents
from quakeida.records.component import Component, uncompressed
from quakeida.records.formats import archives, detect, seismic
from quakeida.records.formats.trace import NotAcceleration
from quakeida.records.traces import NoMotion, components_of

_NOTE = "a note, or in no record format"
_MOST_REASONS = 3


def read_components(
    paths: Sequence[Path],
    dt: float | None = None,
    unit: str | None = None,
    names: Sequence[str] = (),
) -> list[Component]:
    """`dt` and `unit` serve the files that lack them. All bad files are reported at once.

    It says nothing else: give what it finds to `readings.report`. An archive gives a channel's last
    processing, unless a word of `names` picks another.
    """
    unit_in_g = None if unit is None else require_unit(unit)
    sources = [_Source(path, dt, unit_in_g) for path in paths]
    if mistakes := [mistake for source in sources for mistake in source.mistakes]:
        raise InputError("\n".join(mistakes))
    # Names come first, so that a store that has both processings still knows the one that is kept.
    named = iter(named_apart([one for source in sources for one in source.components]))
    found = []
    for source in sources:
        found += source.finished([next(named) for _ in source.components], names)
    return found


class _Source:
    """A file or an archive that was named, and all that reading it finds."""

    def __init__(self, path: Path, dt: float | None, unit_in_g: float | None) -> None:
        self.path, self.dt, self.unit_in_g = path, dt, unit_in_g
        self.components: list[Component] = []
        self.mistakes: list[str] = []
        self.cautions: list[str] = []
        self.left: list[tuple[str, str]] = []
        try:
            raw = read_bytes(path)
        except InputError as error:
            self.mistakes.append(str(error))
            return
        try:
            if archives.is_packed(raw):
                self._read_archive(Contents(raw))
            elif reason := archives.other_kind(raw):
                raise InputError(reason)
            elif not seismic.is_station_xml(raw):  # a pattern may take it in with its records
                self._read(path, raw, path.parent)
        except InputError as error:
            self.mistakes.append(f"{path}: {error}")

    def finished(self, named: list[Component], names: Sequence[str]) -> list[Component]:
        """Its components in their last processing. The first tells of all that was left."""
        earlier = processings.superseded(named, names)
        kept = [one for position, one in enumerate(named) if position not in earlier]
        left = self.left + [(named[n].path.name, "an earlier processing") for n in earlier]
        for first in kept[:1]:
            reading = replace(first.reading, left=tuple(left), cautions=tuple(self.cautions))
            kept[0] = replace(first, reading=reading)
        return kept

    def _read(self, path: Path, raw: bytes, folder: Path) -> None:
        traces = detect.read_traces(raw, folder)
        found, dead = components_of(self.path, path, traces, self.dt, self.unit_in_g)
        self.components += found
        if dead:
            self.cautions.append(
                f"{path}: left out as dead, with every value the same: channel {first_few(dead)}."
            )

    def _read_archive(self, contents: Contents) -> None:
        with contents.station_folder(self.path.parent) as folder:
            for member in contents.members():
                self._read_member(contents, member, folder)
        if self.components or self.mistakes:
            return
        if self.left or self.cautions or not contents.has_stations:
            left = first_few([f"{name} ({kind})" for name, kind in self.left])
            reasons = [f"It has only {left}."] * bool(left) + self.cautions[:_MOST_REASONS]
            raise InputError(" ".join(["the archive holds no acceleration file.", *reasons]))

    def _read_member(self, contents: Contents, member: archives.Member, folder: Path) -> None:
        name, path = member.path.name, self.path / member.path
        try:
            if reason := archives.other_kind(member.content):
                raise NoMotion(reason)
            if contents.is_aside(member):
                self.left.append((name, _NOTE))
            else:
                self._read(path, member.content, folder)
        except InputError as error:
            if not name:  # a single compressed file
                raise
            if isinstance(error, NoMotion):
                self.cautions.append(f"{path} is left out: {error}")
            elif isinstance(error, NotAcceleration):
                self.left.append((name, "not acceleration"))
            elif contents.may_be_left(member):
                self.left.append((name, _NOTE))
            else:
                self.mistakes.append(f"{path}: {error}")


def named_apart(components: list[Component]) -> list[Component]:
    """Where names clash, each takes as much more of its path as tells it apart."""
    rivals = defaultdict(list)
    for position, component in enumerate(components):
        rivals[component.record.name].append(position)
    renamed = list(components)
    for name, positions in rivals.items():
        if len(positions) == 1:
            continue
        paths = [components[position].path.absolute() for position in positions]
        labels = [name.removeprefix(uncompressed(path).stem) for path in paths]
        for depth in range(1, max(len(path.parts) for path in paths) + 1):
            names = ["/".join(p.parts[-depth:]) + end for p, end in zip(paths, labels, strict=True)]
            if Counter(names).most_common(1)[0][1] == 1:
                break
        for position, longer in zip(positions, names, strict=True):
            renamed[position] = components[position].renamed(longer)
    return renamed
