"""What an engineer checks first about a frame."""

import math
from collections.abc import Sequence
from typing import Any

from quakeida.common.display_units import Unit, unit_of
from quakeida.common.errors import first_few
from quakeida.common.units import GRAVITY
from quakeida.elements import beam_loads
from quakeida.elements.beam_column_3d import BeamColumn3d
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.frames.frame import BuiltFrame
from quakeida.model.model import Model
from quakeida.pipeline import groups
from quakeida.pipeline.opening import NOT_ASKED_FOR


def facts_of(
    frame: BuiltFrame, model: Model, periods: Sequence[float], engine: str
) -> dict[str, Any]:
    """In SI. `model` has explicit damping."""
    if script := frame.script:
        masses, heights = list(script.floor_masses), list(script.storey_heights)
        damping, gravity_load = script.damping, script.gravity_load
    else:
        masses, heights = model.floor_masses, model.storey_heights
        frequency, rayleigh = 2 * math.pi / periods[0], model.rayleigh
        damping = (rayleigh.mass / frequency + rayleigh.stiffness * frequency) / 2
        damping += model.modal_damping.ratios[0] if model.modal_damping else 0.0
        gravity_load = _gravity_load(model)
    plan, why_no_plan = (script.plan, script.why_no_plan) if script else (model.plan, "")
    in_plan = {"corners": plan and plan.places, "why_no_corners": why_no_plan}
    return (in_plan if plan or why_no_plan else {}) | {
        "periods": list(periods),
        "weight": GRAVITY * sum(masses),
        "gravity_load": gravity_load,
        "floor_masses": masses,
        "storey_heights": heights,
        "damping": damping,
        "engine": engine,
        "fall_back": [reason for reason in frame.obstacles if reason != NOT_ASKED_FOR],
        "groups": groups.described(script.groups if script else ()),
    }


def in_words(name: str, facts: dict[str, Any]) -> str:
    engine = "native" if facts["engine"] == "native" else "OpenSees"
    if facts["fall_back"]:
        engine += ", and not the native one, since"
    weight, load = (unit_of("force").text(facts[key], ",.1f") for key in ("weight", "gravity_load"))
    rows = {
        "weight": f"{weight}, under {load} of gravity load",
        "floor masses": _listed(facts["floor_masses"], unit_of("mass")),
        "storey heights": _listed(facts["storey_heights"], unit_of("length")),
        "periods": _listed(facts["periods"][:3], Unit("s", 1.0)),
        "damping at T1": f"{100 * facts['damping']:.2f} %" if facts["damping"] else "NONE",
        "engine": engine,
    }
    lines = [name, *(f"  {label:<16}{text}" for label, text in rows.items())]
    lines += [f"{'':<20}{reason}" for reason in facts["fall_back"]]
    if "corners" in facts:
        lines.append(f"  {'corners':<16}{_corners(facts)}")
    for group, one in facts["groups"].items():
        elements = f"{one['elements']} element{'s' * (one['elements'] > 1)}"
        lines.append(
            f"  {'group':<16}{group}: the {one['response']} of {elements}, in {one['unit']}"
        )
    return "\n".join(lines)


def _corners(facts: dict[str, Any]) -> str:
    if not facts["corners"]:
        return (
            f"none, so no twist is stored: {facts['why_no_corners']}. The frame file's `corners` "
            "can name them."
        )
    lowest, (name, size) = facts["corners"][0], unit_of("length")
    places = first_few(
        [f"({along / size + 0:.4g}, {across / size + 0:.4g})" for along, across in lowest], ", ", 8
    )
    return f"{places} {name}" + " in storey 1" * any(one != lowest for one in facts["corners"])


def _listed(values: Sequence[float], unit: Unit) -> str:
    """From the lowest up. A run of equal values is given once, with its count."""
    runs: list[list[str]] = []
    for text in (f"{value / unit.size:.4g}" for value in values):
        if not runs or runs[-1][0] != text:
            runs.append([])
        runs[-1].append(text)
    listed = ", ".join(f"{len(run)} × {run[0]}" if run[1:] else run[0] for run in runs)
    return f"{listed} {unit.name}"


def _gravity_load(model: Model) -> float:
    total = -float(model.nodal("load")[:, model.node_dofs.index(model.vertical)].sum())
    for element in model.elements:
        if isinstance(element, ElasticBeamColumn):
            total -= element.line_load * (model.nodes[element.end].x - model.nodes[element.start].x)
        elif isinstance(element, BeamColumn3d) and element.loads:
            chord = element.chord(model.coordinates)
            forces = beam_loads.on_simple_span(element.loads, chord.length) @ chord.local
            total -= float(forces @ [dof == model.vertical for _, dof in chord.dofs])
    return total + 0.0
