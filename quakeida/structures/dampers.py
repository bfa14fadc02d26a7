"""Sizes viscous dampers to add a damping ratio to the first mode (Hwang et al., 2008)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy  # which imports its slow `optimize` only on first use

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.structures.gauges import elongation
from quakeida.structures.materials import Maxwell
from quakeida.structures.model import Axis, Model, Strut


def sized(model: Model, period: float, shape: Floats) -> Model:
    """`shape` is the first mode, by node and axis."""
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
    for number, (_, law) in _dampers(model).items():
        stronger = replace(law, coefficient=factor * law.coefficient)
        elements[number] = replace(elements[number], material=stronger)  # type: ignore[arg-type]
    return replace(model, elements=tuple(elements), sizing=None)


def added_damping(model: Model, period: float, shape: Floats) -> float | None:
    """At a roof drift of 1 %. None if it has no dampers."""
    return _damping_by_factor(model, period, shape, 0.01)(1.0) if _dampers(model) else None


def least_stroke(model: Model, period: float, shape: Floats) -> float:
    """At a roof drift of 1 %, as a share of its diagonal's stretch. The brace takes the rest."""
    stretches = _stretches(model, _scaled(model, shape, 0.01))
    frequency = 2 * math.pi / period
    shares = (
        _stroke(law, stretch, 1.0, frequency) / stretch for law, stretch in stretches if stretch
    )
    return min(shares, default=1.0)


def _scaled(model: Model, shape: Floats, roof_drift: float) -> Floats:
    roof = roof_drift * sum(model.storey_heights)
    return shape * roof / (shape[model.floors[-1], Axis.X] - shape[model.floors[0], Axis.X])


def _stretches(model: Model, shape: Floats) -> list[tuple[Maxwell, float]]:
    return [
        (law, abs(sum(w * shape[at] for at, w in elongation(model, bar.start, bar.end).items())))
        for bar, law in _dampers(model).values()
    ]


def _dampers(model: Model) -> dict[int, tuple[Strut, Maxwell]]:
    return {
        number: (element, element.material)
        for number, element in enumerate(model.elements)
        if isinstance(element, Strut) and isinstance(element.material, Maxwell)
    }


def _damping_by_factor(
    model: Model, period: float, shape: Floats, roof_drift: float
) -> Callable[[float], float]:
    """ζ = W/(2π·ω²·Σmφ²), where a damper with the stroke u does W = λ·C·ω^α·u^(1+α) in a cycle.

    The factor is on every C. The stroke is what the brace's own stretch leaves of it.
    """
    shape = _scaled(model, shape, roof_drift)
    frequency = 2 * math.pi / period
    masses = np.array([node.mass for node in model.nodes])
    full_work = 2 * math.pi * frequency**2 * (masses * shape**2).sum()
    dampers = _stretches(model, shape)
    return lambda factor: sum(_work(*damper, factor, frequency) for damper in dampers) / full_work


def _work(law: Maxwell, stretch: float, factor: float, frequency: float) -> float:
    a, coefficient = law.exponent, factor * law.coefficient
    if not stretch or not coefficient:
        return 0.0
    stroke = _stroke(law, stretch, factor, frequency)
    shape_factor = 2 ** (2 + a) * math.gamma(1 + a / 2) ** 2 / math.gamma(2 + a)
    return shape_factor * coefficient * frequency**a * stroke ** (1 + a)


def _stroke(law: Maxwell, stretch: float, factor: float, frequency: float) -> float:
    def gap(share: float) -> float:  # the brace's stretch is a quarter of a cycle from the stroke
        force = factor * law.coefficient * (frequency * share * stretch) ** law.exponent
        return math.hypot(share, force / law.stiffness / stretch) - 1

    return float(stretch * scipy.optimize.brentq(gap, 0.0, 1.0))
