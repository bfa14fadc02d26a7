"""Makes a Script of a user's model, by inspecting it under gravity. This runs in a child."""

from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.frames.script import AXES, Script, ScriptFile
from quakeida.scripts import axes, cautions, corners, damping, released
from quakeida.scripts.events import Build, ScriptError
from quakeida.scripts.gravity_state import GravityState
from quakeida.scripts.groups import find_groups
from quakeida.scripts.modes import find_modes
from quakeida.scripts.operators import Operators


def inspect(
    ops: Any, build: Build, described: ScriptFile
) -> tuple[Script, list[str]] | ScriptError:
    """With its cautions. An error is returned, since raising one would end the process."""
    try:
        return _inspect(ops, build, described)
    except ScriptError as error:
        return error


def _inspect(ops: Any, build: Build, described: ScriptFile) -> tuple[Script, list[str]]:
    up = axes.vertical_axis(build, described)
    heights = axes.storey_heights(build, described, up)
    state, shaken = GravityState(build, up), [AXES.index(axis) for axis in described.axes]
    handler, calls = state.solver[0], state.calls
    if described.damping:
        calls = damping.without_damping(calls)
    operators = Operators(ops, calls, handler)
    groups = find_groups(ops, calls, described, up)  # before anything moves it from rest
    geometry = corners.geometry_of(ops, described, heights, up)
    plan, why_no_plan = (
        corners.find_plan(ops, calls, described, geometry) if geometry else (None, "")
    )
    least = damping.modes_needed(described.damping, len(heights))
    modes = find_modes(operators, shaken[0], max(least, len(heights)), least)
    if described.damping:
        calls = calls + damping.commands(described.damping, modes, operators, handler, build)
        operators = Operators(ops, calls, handler)
    modes = modes[: len(heights)]

    masses = operators.mass_times(operators.along(shaken[0])) * operators.along(shaken[0])
    is_mass_vertical, gravity_load = False, 0.0
    if up is not None:
        lifted = operators.along(up) * operators.is_free
        is_mass_vertical = lifted @ operators.mass_times(lifted) > 1e-6 * masses.sum()
        gravity_load = -float(operators.along(up) @ operators.loads) * described.force_unit
    patterns = (call.arguments[1] for call in calls if call.name == "pattern")
    script = Script(
        calls=tuple(calls),
        analysis=state.solver,
        load_factors={tag: ops.getLoadFactor(tag) for tag in patterns if tag in ops.getPatterns()},
        floors=described.floors,
        length_unit=described.length_unit,
        force_unit=described.force_unit,
        shaken_dofs=tuple(axis + 1 for axis in shaken),
        vertical_dof=None if up is None else up + 1,
        storey_heights=heights,
        floor_masses=_floor_masses(operators, masses, described, up),
        periods=tuple(mode.period for mode in modes),
        mass_shares=tuple(mode.share for mode in modes),
        first_mode=tuple(
            operators.at_nodes(modes[0].shape, described.floors[1:], shaken[0]).tolist()
        ),
        dof_count=operators.dof_of.size,
        has_vertical_mass=bool(is_mass_vertical),
        gravity_load=gravity_load if abs(gravity_load) > 1e-9 * masses.sum() else 0.0,
        damping=damping.ratio_of(modes[0], calls, operators),
        damped_eigenvalues=tuple(operators.own_eigenvalues),
        damped_shapes=operators.damped_shapes,
        earlier_calls=None if described.damping else released.calls_if_equivalent(build, state),
        groups=groups,
        plan=plan,
        why_no_plan=why_no_plan,
    )
    if script.damping >= 1:
        raise ScriptError(
            f"its damping at T1 is {script.damping:.0%} of critical, so the periods that it sets "
            "it from may be wrong. Check them, or give a [damping] table."
        )
    notes = [*state.notes, *cautions.about(script, build, described, operators)]
    if geometry and plan:
        notes += corners.of_floor_nodes(geometry, cautions.is_on_bearings(script, operators))
    return script, notes


def _floor_masses(
    operators: Operators, masses: Floats, described: ScriptFile, up: int | None
) -> tuple[float, ...]:
    """In kg. Each node's goes to the floor that it is nearest to."""
    totals = np.array([masses[dofs].sum() for dofs in operators.by_floor(described.floors, up)])
    return tuple((totals[1:] * described.force_unit / described.length_unit).tolist())
