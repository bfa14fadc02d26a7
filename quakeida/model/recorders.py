"""What a member's recorder measures, and the demands that are read from it."""

from collections.abc import Iterable

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.demands import Reading, from_members, group_variable
from quakeida.elements.dofs import Dof, Weights, elongation
from quakeida.elements.terms import Spring
from quakeida.model.members import GROUP_FORCE, Recorder
from quakeida.model.model import Model

PEAK, PEAK_FORCE, PLASTIC, ACCUMULATED, READINGS = range(5)

# Where a recorder keeps each reading that a demand may ask for.
_COLUMNS = {
    Reading.PEAK_DEFORMATION: PEAK,
    Reading.PEAK_FORCE: PEAK_FORCE,
    Reading.CUMULATIVE_PLASTIC_DEFORMATION: ACCUMULATED,
}


def spring(model: Model, recorder: Recorder) -> Spring | None:
    """The one that it follows. A brace of fibres has none."""
    return spring_of(model, recorder.elements[-1], recorder.face)


def spring_of(model: Model, element: int, face: int | None) -> Spring | None:
    terms = model.elements[element].terms(model.coordinates)
    springs = (term for term in terms if isinstance(term, Spring))
    return next((one for one in springs if one.face == face), None)


def deformation(model: Model, recorder: Recorder) -> Weights:
    if recorder.direction is not None:
        return _sliding(recorder, recorder.direction)
    if recorder.ends:
        return elongation(model.coordinates, *recorder.ends)
    followed = spring(model, recorder)
    assert followed is not None
    return followed.deformation


def deformation_across(model: Model, recorder: Recorder) -> Weights:
    """A bearing's along the other horizontal. Any other member has none."""
    if recorder.direction is None:
        return {}
    return _sliding(recorder, next(dof for dof in model.horizontal if dof != recorder.direction))


def _sliding(recorder: Recorder, dof: Dof) -> Weights:
    assert recorder.ends is not None
    return {(recorder.ends[0], dof): -1.0, (recorder.ends[1], dof): 1.0}


def needs_force(model: Model, recorder: Recorder) -> bool:
    is_demand = any(source == (recorder.kind, Reading.PEAK_FORCE) for _, source in from_members())
    return is_demand or recorder.kind == GROUP_FORCE or recorder.name in model.watched


def demand_names(model: Model) -> list[str]:
    """The store's variables for the demands of this model's members."""
    kinds = {recorder.kind for recorder in model.recorders}
    return [demand.variable for demand, source in from_members() if source.kind in kinds]


def demands(model: Model, readings: Floats) -> dict[str, list[float]]:
    """The largest in each storey, and NaN where it has no such member. A row is a recorder's."""
    found = {}
    for demand, (kind, reading) in from_members():
        if not (own := [n for n, recorder in enumerate(model.recorders) if recorder.kind == kind]):
            continue
        units = [1.0 if reading is Reading.PEAK_FORCE else model.recorders[n].unit for n in own]
        storeys = [model.recorders[n].storey for n in own]
        peaks = readings[own, _COLUMNS[reading]] / units
        found[demand.variable] = _by_storey(storeys, peaks, len(model.floors) - 1)
    in_groups = (
        (one.name, one.storey, own[PEAK_FORCE if one.kind == GROUP_FORCE else PEAK])
        for one, own in zip(model.recorders, readings, strict=False)
        if one.is_in_group
    )
    return found | group_demands(in_groups, len(model.floors) - 1)


def group_demands(peaks: Iterable[tuple[str, int, float]], storeys: int) -> dict[str, list[float]]:
    """From the group, the storey and the peak of each response."""
    by_group: dict[str, tuple[list[int], list[float]]] = {}
    for name, storey, peak in peaks:
        places, values = by_group.setdefault(group_variable(name), ([], []))
        places.append(storey)
        values.append(peak)
    return {name: _by_storey(*own, storeys) for name, own in by_group.items()}


def _by_storey(places: list[int], peaks: Floats | list[float], storeys: int) -> list[float]:
    largest = np.full(storeys, np.nan)
    np.fmax.at(largest, places, peaks)
    return largest.tolist()
