"""Puts one member of a frame through a cyclic protocol, alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.elements.disp_beam_column import DispBeamColumn
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.elastomeric_bearing_plasticity import ElastomericBearingPlasticity
from quakeida.elements.zero_length import ZeroLength
from quakeida.materials.base import Material
from quakeida.materials.steel01 import Steel01
from quakeida.materials.viscous_damper import ViscousDamper
from quakeida.model.members import Recorder
from quakeida.model.model import Model, Node
from quakeida.model.recorders import spring
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.static import StaticAnalysis

_STEPS_IN_A_CYCLE = 400


def material_of(model: Model, recorder: Recorder) -> Material | None:
    """None for a brace of fibres."""
    if isinstance(bearing := model.elements[recorder.elements[-1]], ElastomericBearingPlasticity):
        strength = bearing.strength / (1 - bearing.alpha1)
        return Steel01(bearing.stiffness, strength, bearing.alpha1)  # along any one direction
    followed = spring(model, recorder)
    return followed.material if followed else None


def facts_of(model: Model, recorder: Recorder) -> dict[str, float]:
    material = material_of(model, recorder)
    if isinstance(material, ViscousDamper):
        return {
            "coefficient [N/(m/s)^α]": material.coefficient,
            "stiffness [N/m]": material.stiffness,
            "exponent": material.exponent,
        }
    return dict(recorder.facts)


def cycle(
    model: Model, recorder: Recorder, amplitudes: Sequence[float], cycles: int, period: float
) -> tuple[Floats, Floats]:
    """Deformation and force along whole sine waves of this `period`, which pull first."""
    wave = np.sin(np.linspace(0, 2 * math.pi, _STEPS_IN_A_CYCLE + 1)[1:])
    path = np.outer(np.repeat(amplitudes, cycles), wave).ravel()
    if (material := material_of(model, recorder)) is None:
        forces = NativeEngine(_alone(model, recorder)).pushover([1.0], path.tolist())
        if len(forces) < len(path):
            raise InputError(
                f"{recorder.name} did not converge in cycle {len(forces) // wave.size + 1}: it may "
                "have broken. Use fewer or smaller cycles."
            )
    else:
        nodes = (Node(0, 0, PLANE), Node(0, 1, (Dof.UY, Dof.RZ)))
        alone = StaticAnalysis(
            Assembly(Model(nodes, (ZeroLength(0, 1, Dof.UX, material),), (0, 1)))
        )
        step = period / _STEPS_IN_A_CYCLE
        forces = [
            alone.resisting_force(one, commit=True, time_step=step)[0] for one in path[:, None]
        ]
    return np.append(0.0, path), np.append(0.0, forces)


def _alone(model: Model, recorder: Recorder) -> Model:
    """The brace laid along x, between a pin and a roller, with any gussets held."""
    assert recorder.ends is not None
    parts = [model.elements[number] for number in recorder.elements]
    bars = [part for part in parts if isinstance(part, DispBeamColumn)]
    old = [bars[0].start, *(bar.end for bar in bars)]
    places = np.array([complex(model.nodes[n].x, model.nodes[n].y) for n in old])
    places -= places[0]
    places *= abs(places[-1]) / places[-1]
    nodes = [Node(at.real, at.imag, mass=(1.0, 0.0, 0.0)) for at in places.tolist()]
    nodes[0] = Node(0.0, 0.0, (Dof.UX, Dof.UY))
    nodes[-1] = replace(nodes[-1], y=1e-9, fixed=(Dof.UY,))  # a hair's rise makes it a storey
    elements: list[DispBeamColumn | ZeroLength] = [
        replace(bar, start=start, end=end)
        for bar, (start, end) in zip(bars, pairwise(range(len(old))), strict=True)
    ]
    for gusset in (part for part in parts if isinstance(part, ZeroLength)):
        elements.append(replace(gusset, start=len(old), end=old.index(gusset.end)))
    return Model((*nodes, Node(0.0, 0.0, PLANE)), tuple(elements), (0, len(old) - 1))
