"""A frame file's [damping] in place of the script's, and the ratio that T1 ends up with."""

import math
from collections.abc import Sequence

import numpy as np

from quakeida.frames.script import Call, Damping
from quakeida.scripts.events import Build, ScriptError, sets_damping
from quakeida.scripts.gravity_state import MODAL_DAMPING
from quakeida.scripts.modes import Mode
from quakeida.scripts.operators import Operators

_PLACE = "[damping]"
_STIFFNESSES = ("current", "initial", "committed")  # in the order of `rayleigh`
_SAME_EIGENVALUE = 0.01


def without_damping(calls: Sequence[Call]) -> list[Call]:
    kept = []
    for call in calls:
        if call.name == "element" and "-damp" in call.arguments:
            at = call.arguments.index("-damp")
            kept.append(call._replace(arguments=call.arguments[:at] + call.arguments[at + 2 :]))
        elif call.name != "eigen" and not sets_damping(call):
            kept.append(call)
    return kept


def modes_needed(damping: Damping | None, storeys: int) -> int:
    asked = damping.modes if damping and damping.modes else (1,)
    return max(min(storeys, 3), *asked)


def commands(
    damping: Damping, modes: list[Mode], operators: Operators, handler: Call, build: Build
) -> list[Call]:
    if damping.type == "modal":
        if call := spoils_modal_damping(build, handler):
            raise ScriptError(f'damping.type: {wrong_modes(call)} Or use type = "rayleigh".')
        return _modal(damping, modes, operators, handler)
    numbers = damping.modes or (1, min(3, len(modes)))
    if max(numbers) > len(modes):
        raise ScriptError(
            f"damping.modes: there is no mode {max(numbers)}. The model has {len(modes)} with "
            "mass along the axis that is shaken."
        )
    first, second = (
        math.sqrt(modes[number - 1].eigenvalue) for number in (numbers[0], numbers[-1])
    )
    factor = 2 * damping.ratio / (first + second)
    of_stiffness = (factor * (name == damping.stiffness) for name in _STIFFNESSES)
    return [Call("rayleigh", (factor * first * second, *of_stiffness), _PLACE)]


def _modal(damping: Damping, modes: list[Mode], operators: Operators, handler: Call) -> list[Call]:
    """OpenSees damps the modes of its own `eigen`, so that must give the checked ones."""
    wanted = [mode.eigenvalue for mode in modes[: max(damping.modes or (len(modes),))]]
    for solver in ((), ("-fullGenLapack",)):
        for count in (len(wanted) * times for times in (1, 2, 3, 6)):
            values = operators.eigen(*solver, count)[0]
            if not (values.size and (values > 0).all() and np.isfinite(values).all()):
                break
            if all(np.abs(values / value - 1).min() < _SAME_EIGENVALUE for value in wanted):
                return [
                    *(Call("wipeAnalysis", ()), handler, Call("numberer", ("RCM",))),
                    Call("eigen", (*solver, count), _PLACE),
                    Call("modalDamping", (damping.ratio,), _PLACE),
                ]
    raise ScriptError(
        "damping.type: OpenSees's eigen cannot find this model's modes, which modal damping "
        'needs. Use type = "rayleigh".'
    )


def ratio_of(mode: Mode, calls: Sequence[Call], operators: Operators) -> float:
    """φᵀCφ / 2ω, of Rayleigh and modal damping. Dampers and viscous materials add to it."""
    frequency = math.sqrt(mode.eigenvalue)
    ratio = float(mode.shape @ operators.damping_times(mode.shape)) / (2 * frequency)
    modal = [call.arguments for call in calls if call.name in MODAL_DAMPING]
    if modal and (values := np.array(operators.own_eigenvalues)).size:
        nearest = int(np.abs(values - mode.eigenvalue).argmin())
        ratios = [word for word in modal[-1] if not isinstance(word, str)]
        own = ratios[0] if len(ratios) == 1 else [*ratios, *[0.0] * values.size][nearest]
        # The script may have found its modes before gravity, which moves them a little.
        if 0.5 < values[nearest] / mode.eigenvalue < 2:
            ratio += own * math.sqrt(values[nearest]) / frequency
    return ratio


def spoils_modal_damping(build: Build, handler: Call) -> Call | None:
    """The first constraint for which OpenSees would damp shapes that are not the modes.

    Under Transformation, a retained node's values are overwritten by those of any constrained node
    with a higher tag. Those differ where that node is on an arm that turns.
    """
    if handler.arguments[0] != "Transformation":
        return None
    for call in build.calls:
        if call.name not in ("rigidDiaphragm", "rigidLink"):
            continue
        kind, retained, *nodes = call.arguments
        if call.name == "rigidDiaphragm":
            turns = len(build.nodes[retained]) == 3 or kind == 3
        else:
            turns = str(kind).endswith("beam")
        if turns and (last := max(nodes)) > retained and build.nodes[last] != build.nodes[retained]:
            return call
    return None


def wrong_modes(call: Call) -> str:
    return (
        f"OpenSees's modal damping is wrong for the {call.name} at {call.place}. Under constraints "
        "Transformation it damps shapes that are not the modes, and often far too much. Give each "
        "retained node a higher tag than the nodes that follow it."
    )
