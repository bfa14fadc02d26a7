"""The calls by which the first release knew a script, so that its stores can be resumed.

That release took a script's calls as they came, up to its first pushover or earthquake. Where
they make the model that is read now, its checksum still stands for that model.
"""

from quakeida.frames.script import Call
from quakeida.scripts.events import SETTINGS, Analysis, Build, Ignored, Load, Pattern
from quakeida.scripts.gravity_state import MODAL_DAMPING, GravityState

_PUSHES = ("DisplacementControl", "ArcLength", "MinUnbalDispNorm")
_LEFT_OUT = ("imposedMotion", "imposedSupportMotion", "groundMotion", "save")
_PROCEDURE = (
    *SETTINGS,
    "analyze",
    "wipeAnalysis",
    "loadConst",
    "setTime",
    "eigen",
    "timeSeries",
    "pattern",
    "initialize",
)
_GRAVITY = (
    Call("test", ("NormDispIncr", 1e-8, 100)),
    Call("algorithm", ("Newton",)),
    Call("integrator", ("LoadControl", 0.1)),
    Call("analysis", ("Static",)),
)


def calls_if_equivalent(build: Build, state: GravityState) -> tuple[Call, ...] | None:
    calls, acting, is_held = list[Call](), list[Call](), False
    for at, event in enumerate(build.events):
        call = event if isinstance(event, Call) else event.call
        is_held |= call.name == "loadConst"
        if isinstance(event, Analysis):
            if is_held if len(call.arguments) > 1 else event.integrator[0] in _PUSHES:
                break
            if at in state.stages.lateral or (event.is_transient and event.factors):
                return None
        if call.name in _LEFT_OUT or (isinstance(event, Pattern) and event.kind != "Plain"):
            continue
        calls.append(call)
        is_lateral = isinstance(event, Load) and at in state.stages.lateral
        if is_lateral and event.pattern.shape == "constant":  # type: ignore[union-attr]
            return None
        if not (is_lateral or isinstance(event, Ignored)):
            acting.append(call)
    names = {call.name for call in calls}
    was_completed = bool(names & {"load", "eleLoad"}) and "analyze" not in names
    if state.stages.excitations or state.is_completed != was_completed:
        return None
    if _of_the_model(acting) != _of_the_model(state.calls):
        return None
    if was_completed:
        calls += [Call("wipeAnalysis", ()), *state.solver, *_GRAVITY]
    series = {call.arguments[2] for call in calls if call.name == "pattern"}
    return tuple(
        call
        for call in (*calls, Call("loadConst", ("-time", 0.0)))
        if (call.name != "eigen" or MODAL_DAMPING[0] in names)
        and (call.name != "timeSeries" or call.arguments[1] in series)
    )


def _of_the_model(calls: list[Call]) -> list[str]:
    return sorted(repr(call[:2]) for call in calls if call.name not in _PROCEDURE)
