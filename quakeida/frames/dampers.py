"""Sizes viscous dampers to add a damping ratio to the first mode (Hwang et al., 2008)."""

import math
from collections.abc import Callable
from dataclasses import replace

import scipy  # which imports its slow `optimize` only on first use

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.elements.dofs import elongation
from quakeida.elements.two_node_link import TwoNodeLink
from quakeida.materials.viscous_damper import ViscousDamper
from quakeida.model.model import Model


def sized(model: Model, period: float, shape: Floats) -> Model:
    """`shape` is the first mode, by node and DOF."""
    assert model.sizing is not None
    damping = _damping_by_factor(model, period, shape, model.sizing.roof_drift)
    low, wanted = 1e-3, model.sizing.damping
    while (reached := damping(1.2 * low)) < wanted:
        if reached <= damping(low):
            raise InputError(
                f"dampers: their braces are too flexible to add {wanted:.0%} of damping. The most "
                f"is {reached:.1%}. Make them stiffer, or use more dampers."
            )
        low *= 1.2
    # Rounded, so that it is the same on every machine.
    factor = float(f"{scipy.optimize.brentq(lambda x: damping(x) - wanted, 0.0, 1.2 * low):.5g}")
    elements = list(model.elements)
    for number, (link, material) in _dampers(model).items():
        stronger = replace(material, coefficient=factor * material.coefficient)
        elements[number] = replace(link, material=stronger)
    return replace(model, elements=tuple(elements), sizing=None)


def added_damping(model: Model, period: float, shape: Floats) -> float | None:
    """At a roof drift of 1 %. None if it has no dampers."""
    return _damping_by_factor(model, period, shape, 0.01)(1.0) if _dampers(model) else None


def least_stroke(model: Model, period: float, shape: Floats) -> float:
    """At a roof drift of 1 %, as a share of its diagonal's stretch. The brace takes the rest."""
    stretches = _stretches(model, _scaled(model, shape, 0.01))
    frequency = 2 * math.pi / period
    shares = (
        _stroke(material, stretch, 1.0, frequency) / stretch
        for material, stretch in stretches
        if stretch
    )
    return min(shares, default=1.0)


def _scaled(model: Model, shape: Floats, roof_drift: float) -> Floats:
    roof = roof_drift * sum(model.storey_heights)
    sways = shape[:, model.node_dofs.index(model.horizontal[0])]
    return shape * roof / (sways[model.floors[-1]] - sways[model.floors[0]])


def _stretches(model: Model, shape: Floats) -> list[tuple[ViscousDamper, float]]:
    found = []
    for link, material in _dampers(model).values():
        weights = elongation(model.coordinates, link.start, link.end)
        moves = (w * shape[node, model.node_dofs.index(dof)] for (node, dof), w in weights.items())
        found.append((material, abs(sum(moves))))
    return found


def _dampers(model: Model) -> dict[int, tuple[TwoNodeLink, ViscousDamper]]:
    return {
        number: (element, element.material)
        for number, element in enumerate(model.elements)
        if isinstance(element, TwoNodeLink) and isinstance(element.material, ViscousDamper)
    }


def _damping_by_factor(
    model: Model, period: float, shape: Floats, roof_drift: float
) -> Callable[[float], float]:
    """ζ = W/(2π·ω²·Σmφ²), where a damper with the stroke u does W = λ·C·ω^α·u^(1+α) in a cycle.

    The factor is on every C. The stroke is what the brace's own stretch leaves of it.
    """
    shape = _scaled(model, shape, roof_drift)
    frequency = 2 * math.pi / period
    masses = model.nodal("mass")
    full_work = 2 * math.pi * frequency**2 * (masses * shape**2).sum()
    dampers = _stretches(model, shape)
    return lambda factor: sum(_work(*damper, factor, frequency) for damper in dampers) / full_work


def _work(material: ViscousDamper, stretch: float, factor: float, frequency: float) -> float:
    a, coefficient = material.exponent, factor * material.coefficient
    if not stretch or not coefficient:
        return 0.0
    stroke = _stroke(material, stretch, factor, frequency)
    shape_factor = 2 ** (2 + a) * math.gamma(1 + a / 2) ** 2 / math.gamma(2 + a)
    return shape_factor * coefficient * frequency**a * stroke ** (1 + a)


def _stroke(material: ViscousDamper, stretch: float, factor: float, frequency: float) -> float:
    def gap(share: float) -> float:  # the brace's stretch is a quarter of a cycle from the stroke
        force = factor * material.coefficient * (frequency * share * stretch) ** material.exponent
        return math.hypot(share, force / material.stiffness / stretch) - 1

    return float(stretch * scipy.optimize.brentq(gap, 0.0, 1.0))
