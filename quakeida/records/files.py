"""Record files, read into named components."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from quakeida.common.acceleration_units import require_unit
from quakeida.common.errors import InputError
from quakeida.common.text import read_bytes
from quakeida.records.formats import archives, detect, seismic
from quakeida.records.formats.trace import NotAcceleration, Trace
from quakeida.records.record import Record

_LARGEST_PEAK = 5.0
_STEPS = (1e-5, 0.5)


@dataclass(frozen=True)
class Component:
    record: Record
    path: Path  # through the archive, if it came in one
    label: str  # what the file calls it
    upwards: int  # 1 or −1 for a vertical
    station: tuple[Path, str]  # the same for the components of one recording
    uncorrected: bool


def read_components(
    paths: Sequence[Path], dt: float | None = None, unit: str | None = None
) -> list[Component]:
    """`dt` and `unit` serve the files that lack them. All bad files are reported at once."""
    unit_in_g = None if unit is None else require_unit(unit)
    found, mistakes = list[Component](), list[str]()
    for path in paths:
        try:
            found += _of_file(path, dt, unit_in_g, mistakes)
        except InputError as error:
            mistakes.append(str(error))
    if mistakes:
        raise InputError("\n".join(mistakes))
    return named_apart(found)


def _of_file(
    path: Path, dt: float | None, unit_in_g: float | None, mistakes: list[str]
) -> Iterator[Component]:
    raw = read_bytes(path)
    if seismic.is_station_xml(raw):  # a pattern may take it in with its records
        return
    is_archive, taken = archives.is_archive(raw), 0
    try:
        members = archives.accelerations_in(raw) if is_archive else [("", raw)]
        for member, content in members:
            try:
                traces = detect.read_traces(content, path.parent)
                yield from _components(path / member, traces, dt, unit_in_g)
            except InputError as error:
                if is_archive and isinstance(error, NotAcceleration):
                    continue
                mistakes.append(f"{path / member}: {error}")
            taken += 1
        if not taken:
            raise InputError("the archive holds no acceleration file.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _components(
    path: Path, traces: list[Trace], dt: float | None, unit_in_g: float | None
) -> Iterator[Component]:
    if not traces:
        raise InputError("the file holds no component.")
    labels = [re.sub(r"[^\w.-]+", "", trace.component) for trace in traces]
    if len(set(labels)) < len(labels):
        labels = [f"{number}_{label}".rstrip("_") for number, label in enumerate(labels, 1)]
    for trace, label in zip(traces, labels, strict=True):
        # K-NET's components differ only in their extension.
        is_told_apart = len(traces) > 1 or (label and path.suffix[1:].upper() == label.upper())
        name = f"{path.stem}_{label}" if is_told_apart else path.stem
        station = (path.parent, trace.station) if trace.station else (path, "")
        record = _record(name, trace, dt, unit_in_g)
        yield Component(record, path, label, trace.upwards, station, trace.uncorrected)


def _record(name: str, trace: Trace, dt: float | None, unit_in_g: float | None) -> Record:
    dt = dt if trace.dt is None else trace.dt
    unit_in_g = trace.unit_in_g or unit_in_g
    if dt is None or unit_in_g is None:
        lacks = {"time step": dt, "unit": unit_in_g}
        raise InputError(
            f"the file gives no {' and no '.join(k for k in lacks if lacks[k] is None)}. Say "
            'so under [records] (dt = 0.01, unit = "g"), or with --dt and --unit.'
        )
    if not (math.isfinite(dt) and _STEPS[0] <= dt <= _STEPS[1]):
        raise InputError(f"a time step of {dt:g} s is not that of a record. Give it in seconds.")
    try:
        record = Record(name, dt, trace.values * unit_in_g)
    except InputError as error:
        raise InputError(str(error).removeprefix(f"{name}: ")) from None
    if record.pga > _LARGEST_PEAK:
        raise InputError(
            f"the peak would be {record.pga:.3g} g, which is likely a mistake in the unit. Check "
            "whether the values are in cm/s2 or m/s2."
        )
    return record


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
        for depth in range(1, max(len(path.parts) for path in paths) + 1):
            names = ["/".join(p.parts[-depth:]) + name.removeprefix(p.stem) for p in paths]
            if Counter(names).most_common(1)[0][1] == 1:
                break
        for position, longer in zip(positions, names, strict=True):
            component = components[position]
            renamed[position] = replace(component, record=replace(component.record, name=longer))
    return renamed
