"""What OpenSees runs without a word, and an engineer should check."""

import re
from collections.abc import Iterator

import numpy as np

from quakeida.common.units import GRAVITY
from quakeida.scripts.events import Build
from quakeida.scripts.loading import leading_numbers, numbers_after
from quakeida.scripts.operators import Operators
from quakeida.structures.script import AXES, Call, Script, ScriptFile

NO_DAMPING = "NO DAMPING"
_BEARING = re.compile(r"Bearing|FrictionPendulum|LeadRubber|HDR|Slider|Isolator|^TFP|^FP")
_DAMPER = re.compile(r"Viscous|Damper|Maxwell|Viscoelastic", re.IGNORECASE)
_LOWEST_STOREY = 1.5  # metres
_USUAL_DAMPING = (0.002, 0.2)
_USUAL_GRAVITY = (0.75, 1.5)  # over the weight of the mass. Live load adds to it
_NET_HORIZONTAL, _DRIFT_AT_REST = 0.005, 0.001
# Lignos and Krawinkler's Λ is a few times θp + θpc. As γ, a multiple of θy, it is a hundred times more.
_LARGEST_LAMBDA = 50


def about(script: Script, build: Build, described: ScriptFile, operators: Operators) -> list[str]:
    return [
        *_of_damping(script, described),
        *_of_gravity(script, operators),
        *_of_storeys(script, build, operators),
        *_of_elements(script, build),
        *_of_hinges(script.calls),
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
        yield f"its damping at T1 is {script.damping:.2%}. If that is not meant, give a [damping] table."


def _is_viscous(call: Call) -> bool:
    if call.name != "uniaxialMaterial":
        return False
    has_eta = call.arguments[0] == "Elastic" and any(call.arguments[3:4])
    return has_eta or bool(_DAMPER.search(str(call.arguments[0])))


def _of_gravity(script: Script, operators: Operators) -> Iterator[str]:
    weight = GRAVITY * sum(script.floor_masses)
    if script.upwards and not script.gravity_load:
        yield "it carries no gravity load, so it has no P-delta effect and may never collapse."
    elif (
        script.upwards
        and not _USUAL_GRAVITY[0] * weight <= script.gravity_load <= _USUAL_GRAVITY[1] * weight
    ):
        yield (
            f"its gravity load, {script.gravity_load / 1e3:.4g} kN, does not fit its mass, which "
            f"weighs {weight / 1e3:.4g} kN. Check length_unit, the loads on any leaning column, "
            "and that the masses are not weights."
        )
    dimensions = len(operators.ops.nodeCoord(script.floors[0]))
    for axis in (axis for axis in range(dimensions) if axis + 1 != script.upwards):
        net = float(operators.along(axis) @ operators.loads) * script.force_unit
        if abs(net) > _NET_HORIZONTAL * max(weight, script.gravity_load):
            yield (
                f"a net horizontal load of {net / 1e3:.4g} kN along {AXES[axis]} comes on with "
                "its gravity, and stays on. To leave it out, give it a pattern of its own."
            )
    for dof in script.freedoms:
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
    if script.upwards:
        levels = [build.nodes[floor][script.upwards - 1] for floor in script.floors]
        for call in script.calls:
            if call.name == "element" and _BEARING.search(str(call.arguments[0])):
                ends = [build.nodes.get(node) for node in call.arguments[2:4]]
                if all(ends) and not _is_on_bearings(script, operators):
                    top = max(end[script.upwards - 1] for end in ends)  # type: ignore[index]
                    holding.add(max(int(np.searchsorted(levels, top)), 1))
    for storey, height in enumerate(script.storey_heights, 1):
        if storey in holding or height < _LOWEST_STOREY:
            yield (
                f"storey {storey}, which is {height:.3g} m high, looks like a layer of bearings. "
                "Their travel will count as its drift, and so as collapse. Begin floors with a "
                "node above the bearings."
            )


def _is_on_bearings(script: Script, operators: Operators) -> bool:
    return bool(
        operators.at_nodes(operators.is_free * 1.0, script.floors[:1], script.freedoms[0] - 1)[0]
    )


def _of_elements(script: Script, build: Build) -> Iterator[str]:
    elastic = (call for call in script.calls if call.arguments[:1] == ("elasticBeamColumn",))
    is_plane = len(build.nodes[script.floors[0]]) == 2
    if is_plane and any(any(numbers_after(call, "-mass")) for call in elastic):
        yield (
            "OpenSees 3.7 and 3.8 shake the -mass of a plane elasticBeamColumn twice as hard "
            "as the ground does. The native engine does not. Put that mass on the nodes."
        )
    rigid = [call for call in script.calls if call.name in ("rigidDiaphragm", "rigidLink")]
    if rigid and not is_plane and script.analysis[0].arguments[0] == "Plain":
        yield (
            f"{rigid[0].place}: with `constraints Plain`, OpenSees ignores a {rigid[0].name} "
            "between nodes that lie apart. Use Transformation."
        )
    kind, *numbers = build.choices.get("transient integrator", Call("", ("GimmeMCK",))).arguments
    if kind != "GimmeMCK" and (kind, *numbers[:2]) != ("Newmark", 0.5, 0.25):
        yield f"average-acceleration Newmark takes the place of its {' '.join(map(str, [kind, *numbers]))}."


def _of_hinges(calls: tuple[Call, ...]) -> Iterator[str]:
    """Each misuse is named once, at its first place."""
    found: dict[str, str] = {}
    for call in calls:
        if call.name == "uniaxialMaterial" and call.arguments[0] == "IMKBilin":
            for kind, message in _misuses(leading_numbers(call.arguments[2:])):
                found.setdefault(kind, f"{call.place}: {message}")
    yield from found.values()


def _misuses(numbers: list[float]) -> Iterator[tuple[str, str]]:
    if len(numbers) != 21:
        is_bilin = len(numbers) > 21 and numbers[4] < 0 < numbers[3]
        other = "Bilin's" if is_bilin else "those of an older IMKBilin, or of IMKPeakOriented"
        yield (
            "count",
            (
                f"IMKBilin takes 21 numbers, and these {len(numbers)} look like {other}. OpenSees "
                "reads the first 21 in its own order: Ke; θp, θpc, θu, My, Mmax/My and Mres/My for "
                "each direction; ΛS, ΛC, ΛK; cS, cC, cK; D+ and D−."
            ),
        )
        return
    sides, capacities = (numbers[1:7], numbers[7:13]), numbers[13:16]
    if min(numbers[1:13]) < 0:
        yield "sign", "IMKBilin takes both directions as magnitudes, and one of these is negative."
    elif any(side[4] < 1 or side[5] >= side[4] for side in sides):
        yield (
            "ratios",
            (
                "IMKBilin takes Mmax/My, which is at least 1, and a smaller Mres/My. These look like "
                "a hardening ratio or moments."
            ),
        )
    if min(capacities) <= 0:
        yield (
            "zero",
            "in IMKBilin a Λ of zero does not switch deterioration off, as it does in Bilin. Give a large Λ.",
        )
    elif min(capacities) > _LARGEST_LAMBDA * (sides[0][0] + sides[0][1]) > 0:
        yield (
            "large",
            (
                f"an IMKBilin Lambda (Λ) of {min(capacities):g} is implausible, unless it is meant to switch cyclic "
                "deterioration off. The energy capacity is Λ·My, with Λ near 1 for steel. A γ for "
                "γ·My·θy must be multiplied by θy."
            ),
        )
