"""Pushes a frame over, and gathers what its curve is read with."""

import itertools
from typing import Any

import numpy as np

from quakeida.common import standard_2800
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, suggest
from quakeida.common.units import GRAVITY
from quakeida.structures.frames import Frame
from quakeida.workers.native.cpu import stand
from quakeida.workers.native.pushing import Push
from quakeida.workers.opensees import pushing
from quakeida.workers.opensees.child import Child

PATTERNS = ("first-mode", "triangular", "uniform", "code")
# Roof drifts, and the step taken below each: braces buckle early and suddenly.
_STEPS = ((0.005, 5e-5), (0.02, 2e-4), (np.inf, 5e-4))
_LOWEST_SHARE = 0.3  # of the peak shear, where the push ends


def push_over(
    frame: Frame, pattern: str = "first-mode", drift: float = 0.10, engine: str = "native"
) -> dict[str, Any]:
    """The fields of a `Pushover`, as plain values."""
    if pattern not in PATTERNS:
        raise InputError(f"There is no pattern '{pattern}'. {suggest(pattern, PATTERNS)}")
    if not 0 < drift <= 0.5:
        raise InputError(f"A roof drift of {drift:g} cannot be pushed to. Give a ratio, as 0.04.")
    masses, height = np.array(frame.model.floor_masses), sum(frame.model.storey_heights)
    if frame.script:
        standing = None if frame.obstacles else stand(frame)
        period, mode = frame.script.periods[0], np.array(frame.script.first_mode)
    else:
        standing = stand(frame)
        period = float(standing.periods[0])
        mode = (standing.at_rest.assembly.floors @ standing.shapes[:, 0])[1:]
    if not masses.any():
        raise InputError(f"{frame.source}: a pushover needs masses on the nodes, and it has none.")
    mode /= mode[-1]
    forces = _forces(frame, masses, period, pattern, mode)
    forces, roofs = (forces / forces.sum()).tolist(), (height * _drifts(drift)).tolist()

    shears = [0.0]
    if engine == "opensees" or standing is None:
        source = frame.script or (standing and standing.model)
        with Child() as child:
            shears += child.call(pushing.push, source, forces, roofs, _LOWEST_SHARE)
    else:
        for state in Push(standing, forces).through(roofs):
            shears.append(state.base_shear)
            if shears[-1] < _LOWEST_SHARE * max(shears):
                break
    return {
        "frame": frame.name,
        "pattern": pattern,
        "roof_drift": (np.array([0.0, *roofs])[: len(shears)] / height).tolist(),
        "base_shear": shears,
        "converged": len(shears) > len(roofs) or shears[-1] < _LOWEST_SHARE * max(shears),
        "first_yield_shear": standing
        and Push(standing, forces).first_yield(roofs[: len(shears) - 1]),
        "weight": float(GRAVITY * masses.sum()),
        "height": height,
        "period": period,
        "participation": float(masses @ mode / (masses @ mode**2)),
        "design_coefficient": frame.design.base_shear_coefficient if frame.design else None,
        "design_period": frame.design.period if frame.design else None,
    }


def _forces(frame: Frame, masses: Floats, period: float, pattern: str, mode: Floats) -> Floats:
    if pattern == "first-mode":
        return masses * mode
    period = (frame.design and frame.design.period) or period
    is_older = pattern == "code" and frame.design is not None and frame.design.edition < 4
    exponents = {"uniform": 0.0, "triangular": 1.0, "code": standard_2800.height_exponent(period)}
    forces = masses * np.cumsum(frame.model.storey_heights) ** (
        1.0 if is_older else exponents[pattern]
    )
    at_roof = is_older * standard_2800.roof_share(period)
    forces[-1] += forces.sum() * at_roof / (1 - at_roof)
    return forces


def _drifts(last: float) -> Floats:
    starts = itertools.chain([0.0], (end for end, _ in _STEPS))
    drifts = np.concatenate(
        [
            np.arange(start + step, min(end + step / 2, last - step / 2), step)
            for start, (end, step) in zip(starts, _STEPS, strict=False)
        ]
    )
    return np.append(drifts, last)
