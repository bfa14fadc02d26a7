"""What OpenSees runs without a word, and an engineer should check."""

import re
from collections.abc import Iterator

import numpy as np

from quakeida.common.units import GRAVITY
from quakeida.frames.script import AXES, Call, Script, ScriptFile
from quakeida.scripts import damping, imk_bilin
from quakeida.scripts.events import Build
from quakeida.scripts.gravity_state import MODAL_DAMPING
from quakeida.scripts.loading import numbers_after
from quakeida.scripts.operators import Operators

NO_DAMPING = "NO DAMPING"
_BEARING = re.compile(r"Bearing|FrictionPendulum|LeadRubber|HDR|Slider|Isolator|^TFP|^FP")
_DAMPER = re.compile(r"Viscous|Damper|Maxwell|Viscoelastic", re.IGNORECASE)
_N_FACTOR = 25  # its place among the words of a ModIMKPeakOriented
_LOWEST_STOREY = 1.5  # metres
_USUAL_DAMPING = (0.002, 0.2)
_USUAL_GRAVITY = (0.75, 1.5)  # over the weight of the mass. Live load adds to it
_NET_HORIZONTAL, _DRIFT_AT_REST = 0.005, 0.001


def about(script: Script, build: Build, described: ScriptFile, operators: Operators) -> list[str]:
    return [
        *_of_damping(script, described),
        *_of_modal_damping(script, build),
        *_of_gravity(script, operators),
        *_of_storeys(script, build, operators),
        *_of_elements(script, build),
        *imk_bilin.misuses(script.calls),
    ]


def _of_damping(script: Script, described: ScriptFile) -> Iterator[str]:
    if any(call.name == "damping" for call in script.calls):
        yield "the ratio at T1 leaves out its `damping` objects, which act all the same."
    elif script.damping < 1e-9:
        if described.damping and not described.damping.ratio:
            return
        has_dampers = any(map(_is_viscous, script.calls))
        yield (
            f"{NO_DAMPING}: the model has no Rayleigh or modal damping at T1"
            f"{', only its viscous materials' * has_dampers}. Its drifts will be too large. Give "
            "the frame file a [damping] table, such as ratio = 0.02 and modes = [1, 3]."
        )
    elif described.damping and abs(script.damping / described.damping.ratio - 1) > 0.1:
        if 1 in (described.damping.modes or (1,)):
            yield (
                f"its damping at T1 is {script.damping:.2%}, and not the ratio of [damping]. "
                "Springs and trusses take stiffness damping only with -doRayleigh."
            )
    elif not _USUAL_DAMPING[0] <= script.damping <= _USUAL_DAMPING[1] and not described.damping:
        yield f"its damping at T1 is {script.damping:.2%}. To change it, give a [damping] table."


def _of_modal_damping(script: Script, build: Build) -> Iterator[str]:
    is_modal = any(call.name in MODAL_DAMPING for call in script.calls)
    if is_modal and (call := damping.spoils_modal_damping(build, script.analysis[0])):
        yield (
            f"{damping.wrong_modes(call)} Or give a [damping] table. Until then both engines do as "
            "OpenSees does, and the ratio at T1 is not the one that is reported."
        )


def _is_viscous(call: Call) -> bool:
    if call.name != "uniaxialMaterial":
        return False
    has_eta = call.arguments[0] == "Elastic" and any(call.arguments[3:4])
    return has_eta or bool(_DAMPER.search(str(call.arguments[0])))


def _of_gravity(script: Script, operators: Operators) -> Iterator[str]:
    moving = operators.along(script.shaken_dofs[0] - 1) * operators.is_free
    weight = (
        GRAVITY * moving @ operators.mass_times(moving) * script.force_unit / script.length_unit
    )
    if script.vertical_dof and not script.gravity_load:
        yield "it carries no gravity load, so it has no P-delta effect and may never collapse."
    elif (
        script.vertical_dof
        and not _USUAL_GRAVITY[0] * weight <= script.gravity_load <= _USUAL_GRAVITY[1] * weight
    ):
        yield (
            f"its gravity load, {script.gravity_load / 1e3:,.1f} kN, does not fit its mass, which "
            f"weighs {weight / 1e3:,.1f} kN. Check length_unit, the loads on any leaning column, "
            "and that the masses are not weights."
        )
    dimensions = len(operators.ops.nodeCoord(script.floors[0]))
    for axis in (axis for axis in range(dimensions) if axis + 1 != script.vertical_dof):
        net = float(operators.along(axis) @ operators.loads) * script.force_unit
        if abs(net) > _NET_HORIZONTAL * max(weight, script.gravity_load):
            yield (
                f"a net horizontal load of {net / 1e3:.4g} kN along {AXES[axis]} comes on with "
                "its gravity, and stays on. To leave it out, give it a pattern of its own."
            )
    for dof in script.shaken_dofs:
        sway = operators.at_nodes(operators.displacements, script.floors, dof - 1)
        drifts = np.abs(np.diff(sway)) * script.length_unit / script.storey_heights
        if drifts.max() > _DRIFT_AT_REST:
            yield (
                f"storey {drifts.argmax() + 1} has a drift of {drifts.max():.2%} at rest, under "
                "gravity. The drifts of its runs are counted from there."
            )


def _of_storeys(script: Script, build: Build, operators: Operators) -> Iterator[str]:
    usual = float(np.median(script.storey_heights))
    if not 1.0 <= max(script.storey_heights) <= 30:
        yield f"its storeys are {usual:.3g} m high. Check length_unit."
        return
    holding = set()
    if script.vertical_dof:
        levels = [build.nodes[floor][script.vertical_dof - 1] for floor in script.floors]
        for call in script.calls:
            if call.name == "element" and _BEARING.search(str(call.arguments[0])):
                ends = [build.nodes.get(node) for node in call.arguments[2:4]]
                if all(ends) and not is_on_bearings(script, operators):
                    top = max(end[script.vertical_dof - 1] for end in ends)  # type: ignore[index]
                    holding.add(max(int(np.searchsorted(levels, top)), 1))
    for storey, height in enumerate(script.storey_heights, 1):
        if storey in holding or height < _LOWEST_STOREY:
            yield (
                f"storey {storey}, which is {height:.3g} m high, looks like a layer of bearings. "
                "Their travel will count as its drift, and so as collapse. Begin floors with a "
                "node above the bearings."
            )


def is_on_bearings(script: Script, operators: Operators) -> bool:
    return bool(
        operators.at_nodes(operators.is_free * 1.0, script.floors[:1], script.shaken_dofs[0] - 1)[0]
    )


def _has_surplus(wall: Call) -> bool:
    flags = ("-thick", "-width", "-rho", "-matConcrete", "-matSteel")
    return any(len(numbers_after(wall, flag)) > wall.arguments[5] for flag in flags)


def _of_elements(script: Script, build: Build) -> Iterator[str]:
    elastic = (call for call in script.calls if call.arguments[:1] == ("elasticBeamColumn",))
    is_plane = len(build.nodes[script.floors[0]]) == 2
    if is_plane and any(any(numbers_after(call, "-mass")) for call in elastic):
        yield (
            "OpenSees 3.7 and 3.8 shake the -mass of a plane elasticBeamColumn twice as hard "
            "as the ground does, and so does the native engine. Put that mass on the nodes."
        )
    hinges = (call for call in script.calls if call.arguments[:1] == ("ModIMKPeakOriented",))
    if stiffened := [call for call in hinges if any(call.arguments[_N_FACTOR:])]:
        yield (
            f"{stiffened[0].place}: with an nFactor, OpenSees's ModIMKPeakOriented loses the "
            "strength of a side that has not yielded. Use IMKPeakOriented."
        )
    walls = [call for call in script.calls if call.arguments[:1] == ("MVLEM",)]
    if dense := [call for call in walls if call.arguments[2]]:
        yield (
            f"{dense[0].place}: OpenSeesPy 3.7 gives an MVLEM no mass, whatever its density. Put "
            "that mass on the nodes."
        )
    if long := [call for call in walls if _has_surplus(call)]:
        yield (
            f"{long[0].place}: an MVLEM has more values after a flag than it has fibres. OpenSees "
            "takes the first ones, so check that those are the ones that are meant."
        )
    rigid = [call for call in script.calls if call.name in ("rigidDiaphragm", "rigidLink")]
    if rigid and not is_plane and script.analysis[0].arguments[0] == "Plain":
        yield (
            f"{rigid[0].place}: with `constraints Plain`, OpenSees ignores a {rigid[0].name} "
            "between nodes that lie apart. Use Transformation."
        )
    kind, *numbers = build.choices.get("transient integrator", Call("", ("GimmeMCK",))).arguments
    if kind != "GimmeMCK" and (kind, *numbers[:2]) != ("Newmark", 0.5, 0.25):
        own = " ".join(map(str, [kind, *numbers]))
        yield f"average-acceleration Newmark takes the place of its {own}."
