"""Pushes a frame over, and gathers what its curve is read with."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from quakeida.common import standard_2800
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, suggest
from quakeida.common.units import GRAVITY
from quakeida.elements.dofs import PLANE
from quakeida.frames.frame import BuiltFrame
from quakeida.frames.hinged_columns import hinged_columns
from quakeida.pipeline import groups, push_demands
from quakeida.pipeline.motions import has_two_axes
from quakeida.workers.engine import Engine
from quakeida.workers.native.cpu import NativeEngine, native_engine
from quakeida.workers.opensees.engine import OpenSeesEngine

PATTERNS = ("first-mode", "triangular", "uniform", "code")
# Roof drifts, and the step taken below each: braces buckle early and suddenly.
_STEPS = ((0.005, 5e-5), (0.02, 2e-4), (np.inf, 5e-4))
_LOWEST_SHARE = 0.3  # of the peak shear, where the push ends


def push_over(
    frame: BuiltFrame,
    pattern: str = "first-mode",
    drift: float = 0.10,
    engine: str = "native",
    native: NativeEngine | None = None,
) -> dict[str, Any]:
    """The fields of a `Pushover`, as plain values. A frame with two axes is pushed along each.

    `native` is the frame's engine, if the caller has made it already.
    """
    if pattern not in PATTERNS:
        raise InputError(f"There is no pattern '{pattern}'. {suggest(pattern, PATTERNS)}")
    check_drift(drift)
    if frame.script and not frame.obstacles:
        frame = replace(frame, model=groups.with_groups(frame.model, frame.script))
    native = None if frame.obstacles else native or native_engine(frame)
    period, mode = _own_first_mode(frame, native)
    fields = _along_the_first_axis(frame, native, period, mode, pattern, drift, engine)
    if not has_two_axes(frame):
        return fields
    frame = _with_axes_swapped(frame)
    native = None if frame.obstacles else native_engine(frame)
    period, mode = _first_mode(frame, native)
    across = _along_the_first_axis(frame, native, period, mode, pattern, drift, engine)
    return fields | {"across": across}


def check_drift(drift: float) -> None:
    if not 0 < drift <= 0.5:
        raise InputError(f"A roof drift of {drift:g} cannot be pushed to. Give a ratio, as 0.04.")


def first_mode_forces(frame: BuiltFrame, native: NativeEngine) -> list[float]:
    """The pattern of a campaign's pushover, along the first axis."""
    forces = np.array(frame.model.floor_masses) * _own_first_mode(frame, native)[1]
    return (forces / forces.sum()).tolist()


def _own_first_mode(frame: BuiltFrame, native: NativeEngine | None) -> tuple[float, Floats]:
    if frame.script:
        return frame.script.periods[0], np.array(frame.script.first_mode)
    return _first_mode(frame, native)


def _with_axes_swapped(frame: BuiltFrame) -> BuiltFrame:
    script = frame.script and replace(frame.script, shaken_dofs=frame.script.shaken_dofs[::-1])
    model = replace(frame.model, horizontal=frame.model.horizontal[::-1])
    return replace(frame, model=model, script=script)


def _first_mode(frame: BuiltFrame, native: NativeEngine | None) -> tuple[float, Floats]:
    """Its period, and its shape above the base. In 3D it is that with most mass along the axis."""
    modes = (native or OpenSeesEngine(frame.script or frame.model)).modes()
    if frame.model.node_dofs == PLANE and not frame.script:
        return float(modes.periods[0]), modes.shapes[0, 1:]
    first = int(modes.mass_shares.argmax())
    return float(modes.periods[first]), modes.shapes[first, 1:]


def _along_the_first_axis(
    frame: BuiltFrame,
    native: NativeEngine | None,
    period: float,
    mode: Floats,
    pattern: str,
    drift: float,
    engine: str,
) -> dict[str, Any]:
    masses, height = np.array(frame.model.floor_masses), sum(frame.model.storey_heights)
    if not masses.any():
        raise InputError(f"{frame.source}: a pushover needs masses on the nodes, and it has none.")
    mode = mode / mode[-1]
    forces = _forces(frame, masses, period, pattern, mode)
    forces, roofs = (forces / forces.sum()).tolist(), (height * roof_drifts(drift)).tolist()

    pushing: Engine
    if native and engine != "opensees":
        pushing = native
    else:
        pushing = OpenSeesEngine(frame.script or (native.model if native else frame.model))
    columns = hinged_columns(frame)
    nodes = [node for column in columns for node in column.nodes]
    pushed = pushing.push(forces, roofs, _LOWEST_SHARE, nodes)
    shears = pushed.base_shear
    return {
        "frame": frame.name,
        "pattern": pattern,
        "roof_drift": (np.array([0.0, *roofs])[: len(shears)] / height).tolist(),
        "base_shear": shears,
        "storey_drift": pushed.storey_drift.tolist(),
        "envelopes": push_demands.envelopes(frame, pushed),
        "overloaded_columns": push_demands.overloaded_columns(columns, pushed.vertical),
        "converged": len(shears) > len(roofs) or shears[-1] < _LOWEST_SHARE * max(shears),
        "first_yield_shear": native and native.first_yield(forces, roofs[: len(shears) - 1]),
        "weight": float(GRAVITY * masses.sum()),
        "height": height,
        "period": period,
        "participation": float(masses @ mode / (masses @ mode**2)),
        "design_coefficient": frame.design.base_shear_coefficient if frame.design else None,
        "design_period": frame.design.period if frame.design else None,
    }


def _forces(frame: BuiltFrame, masses: Floats, period: float, pattern: str, mode: Floats) -> Floats:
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


def roof_drifts(last: float) -> Floats:
    """The steps of a pushover."""
    starts = itertools.chain([0.0], (end for end, _ in _STEPS))
    drifts = np.concatenate(
        [
            np.arange(start + step, min(end + step / 2, last - step / 2), step)
            for start, (end, step) in zip(starts, _STEPS, strict=False)
        ]
    )
    return np.append(drifts, last)
