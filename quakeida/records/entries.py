"""Records as a campaign holds them: horizontals, with what is known of each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, first_few, warn
from quakeida.records import plausibility
from quakeida.records.component import Component
from quakeida.records.correction import corrected
from quakeida.records.record import Record, altered


@dataclass(frozen=True)
class Entry:
    record: Record
    pair: str = ""  # the name of the other horizontal
    factor: float = 1.0
    normalisation: float | None = None  # P695's own, in its suites
    levels: tuple[float, ...] = ()  # its own stripes
    columns: dict[str, str] = field(default_factory=dict)  # the rest of its row in a table
    across: Record | None = None  # the other horizontal itself
    angle: float = 0.0  # in degrees, from a frame's first axis towards its second


def correct(
    components: Sequence[Component], baseline: bool, band: tuple[float, float] | None
) -> list[Component]:
    """Corrects them if asked to, and else warns of those that need it."""
    if baseline or band:
        return [replace(one, record=corrected(one.record, baseline, band)) for one in components]
    if raw := list(dict.fromkeys(one.path.name for one in components if one.uncorrected)):
        warn(
            f"{first_few(raw)}: uncorrected, so velocities and long periods may be wrong. To "
            "correct them, set baseline = true and filter = [0.1, 25] under [records], or use "
            "--baseline and --filter."
        )
    if one_sided := list(dict.fromkeys(one.path.name for one in components if _is_one_sided(one))):
        warn(
            f"{first_few(one_sided)}: it never changes sign, which a ground motion does. Unless it "
            "is a load that you mean, leave it out, or take off its offset with baseline = true "
            "under [records], or --baseline."
        )
    return list(components)


def _is_one_sided(component: Component) -> bool:
    values = component.record.acceleration
    return plausibility.keeps_its_sign(values) and not plausibility.is_pulse(values)


def with_vertical(horizontal: Record, vertical: Component) -> Record:
    if not np.isclose(vertical.record.dt, horizontal.dt, rtol=1e-6, atol=0):
        raise InputError(
            f"{vertical.path}: its time step is {vertical.record.dt:g} s, and that of "
            f"{horizontal.name} is {horizontal.dt:g} s. Resample one of them."
        )
    return altered(horizontal, vertical=(vertical.upwards or 1) * vertical.record.acceleration)


def from_components(components: Sequence[Component], take_all: bool, vertical: bool) -> list[Entry]:
    """Each horizontal, with the other components of its station as its pair and its vertical."""
    stations = defaultdict(list)
    for component in components:
        stations[component.station].append(component)
    entries, mistakes = [], []
    for component in components:
        if component.upwards and not take_all:
            continue
        others = [other for other in stations[component.station] if other is not component]
        across = [other.record.name for other in others if not other.upwards]
        upright = [other for other in others if other.upwards]
        record = component.record
        if vertical and len(upright) == 1:
            record = with_vertical(record, upright[0])
        elif vertical:
            mistakes.append(
                f"{component.path}: {len(upright)} verticals of its station are among the files. "
                "Add the one it needs, or name it in a record table's column 'vertical'."
            )
        entries.append(Entry(record, across[0] if len(across) == 1 else ""))
    if mistakes:
        raise InputError("\n".join(dict.fromkeys(mistakes)))
    return entries


def normalisations(entries: Sequence[Entry], velocities: Floats) -> Floats:
    """P695's factors: the set's median PGV over the geometric mean PGV of each record's pair."""
    published = [entry.normalisation for entry in entries]
    if None not in published:
        return np.array(published)
    by_name = {entry.record.name: pgv for entry, pgv in zip(entries, velocities, strict=True)}
    pairs = np.sqrt(velocities * [by_name.get(e.pair, by_name[e.record.name]) for e in entries])
    return np.median(pairs) / pairs
