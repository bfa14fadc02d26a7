"""A script's groups of elements: on the native engine, in its trial, and in the store."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from quakeida.common.arguments import UnsupportedError
from quakeida.common.demands import group_variable
from quakeida.common.errors import InputError
from quakeida.elements.beam_column_3d import BeamColumn3d
from quakeida.elements.corot_truss import CorotTruss
from quakeida.elements.corot_truss_3d import CorotTruss3d
from quakeida.elements.dofs import ROTATIONS
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.elements.elastomeric_bearing_plasticity import ElastomericBearingPlasticity
from quakeida.elements.fibre_beam_column import FibreBeamColumn
from quakeida.elements.joint2d import Joint2D
from quakeida.elements.terms import Spring
from quakeida.elements.transformations_3d import TWIST
from quakeida.elements.truss import Truss
from quakeida.elements.two_node_link import TwoNodeLink
from quakeida.elements.zero_length import ZeroLength
from quakeida.frames.script import ElementResponse, Group, Script
from quakeida.model.members import AXIAL, GROUP_DEFORMATION, GROUP_FORCE, Recorder
from quakeida.model.model import Model
from quakeida.workers.engine import Response

_PANEL = 4  # its place in a Joint2D's response, after the four hinges
_PLANE_BEAM_WIDTH = 3
# Just past yield, a stiff spring's deformation magnifies a difference in drift.
_TRIAL_TOLERANCE = 0.05
_ROUNDING = {"deformation": 1e-8, "force": 1e-3}  # in SI. Less than this is no difference


def with_groups(model: Model, script: Script) -> Model:
    """The captured Model, with a recorder for each response in the script's groups."""
    parts: dict[int, list[int]] = {}
    for number, tag in enumerate(model.element_tags):
        parts.setdefault(tag, []).append(number)
    recorders = tuple(
        _recorder(model, group, response, parts.get(response.element, []))
        for group in script.groups
        for response in group.responses
    )
    return replace(model, recorders=recorders) if recorders else model


def _recorder(model: Model, group: Group, response: ElementResponse, parts: list[int]) -> Recorder:
    kind = GROUP_FORCE if group.response == "force" else GROUP_DEFORMATION
    recorder = Recorder(
        group.name, kind, response.storey, tuple(parts[:1]), at_rest=response.at_rest
    )
    elements, column = [model.elements[number] for number in parts], response.columns[0]
    match elements[:1]:
        case [Joint2D()]:  # whose signs need not be OpenSees's
            return replace(recorder, face=None if column == _PANEL else column, at_rest=None)
        case [CorotTruss3d()]:
            pass
        case [CorotTruss()]:
            return replace(recorder, basic=AXIAL)
        case [Truss()]:
            return recorder
        case [ElasticBeamColumn() | FibreBeamColumn()]:
            if response.width == _PLANE_BEAM_WIDTH or column == AXIAL:
                return replace(recorder, basic=column)
        case [BeamColumn3d() as member]:
            terms = member.terms(model.coordinates)
            if column != TWIST or not any(isinstance(term, Spring) for term in terms):
                return replace(recorder, basic=column)
        case [ElastomericBearingPlasticity()]:
            dof = model.node_dofs[column]
            return replace(recorder, face=dof) if dof in ROTATIONS else replace(recorder, basic=dof)
    springs = tuple(
        number
        for number, part in zip(parts, elements, strict=True)
        if isinstance(part, ZeroLength | TwoNodeLink) and part.number in response.directions
    )
    if not springs:
        raise UnsupportedError(
            f"direction {response.directions[0]} of element {response.element} in a group "
            f"(groups.{group.name})"
        )
    return replace(recorder, elements=springs)


def disagreement(script: Script, ours: Response, theirs: Response) -> str:
    """How the groups' peaks in a native run differ from those in OpenSees's, if they do.

    If OpenSees's run ended sooner, its peaks are only lower bounds.
    """
    for group in script.groups:
        mine, wanted = (np.array(run.demands[group_variable(group.name)]) for run in (ours, theirs))
        gaps = wanted - mine if len(theirs.history) < len(ours.history) else np.abs(wanted - mine)
        gap, largest = gaps[~np.isnan(wanted)].max(), max(np.nanmax(wanted), np.nanmax(mine))
        if not gap <= _TRIAL_TOLERANCE * largest + _ROUNDING[group.response]:
            return f"its group {group.name} in a trial run is {gap / largest:.1%} off OpenSees's"
    return ""


def described(groups: Iterable[Group]) -> dict[str, dict[str, Any]]:
    """As the store's attributes have them, by name."""
    return {
        group.name: {
            "response": group.response,
            "unit": group.unit,
            "elements": len({one.element for one in group.responses}),
            "checksum": _checksum(group),
        }
        for group in groups
    }


def _checksum(group: Group) -> str:
    """Of what is measured, so that the frame file may name the same elements in another way."""
    measured = [[one.element, one.storey, *one.columns] for one in group.responses]
    return hashlib.sha256(f"{group.response} {group.unit} {measured}".encode()).hexdigest()


def changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    """Between two versions of a frame's attributes."""
    old, new = before.get("groups", {}), now["groups"]
    for name in new | old:
        if name not in old:
            yield f"'{now['name']}' was run without the group {name}"
        elif name not in new:
            yield f"'{now['name']}' was run with the group {name}, which it no longer has"
        elif old[name]["checksum"] != new[name]["checksum"]:
            yield f"the group {name} of '{now['name']}' has changed since it was run"


def check_names(frames: Iterable[Mapping[str, Any]], columns: Iterable[str], place: object) -> None:
    """Groups of one name share a variable of the store, which no record column may be named."""
    first: dict[str, tuple[str, str]] = {}
    for frame in frames:
        for name, group in frame.get("groups", {}).items():
            other, unit = first.setdefault(name, (frame["name"], group["unit"]))
            if unit != group["unit"]:
                raise InputError(
                    f"{place}: the group {name} is in {unit} in '{other}', and in "
                    f"{group['unit']} in '{frame['name']}'. Rename one of them."
                )
    taken = set(columns)
    for name in (name for name in first if group_variable(name) in taken):
        raise InputError(
            f"{place}: the group {name} is stored as {group_variable(name)}, which is a column of "
            "the record table too. Rename the group."
        )
