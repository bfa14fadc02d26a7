"""Guesses a model's floor nodes and units, for the user to confirm. In a child."""

from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.units import GRAVITY, METRES
from quakeida.frames.script import Call
from quakeida.scripts import axes
from quakeida.scripts.events import Build, ScriptError
from quakeida.scripts.gravity_state import GravityState
from quakeida.scripts.loading import leading_numbers
from quakeida.scripts.operators import Operators

# In the order of their use with each length.
_METRIC = {"kN": 1e3, "N": 1.0, "MN": 1e6, "tf": 1e3 * GRAVITY, "kgf": GRAVITY}
_IMPERIAL = {"kip": 4448.2216, "lbf": 4.4482216}
_USUAL_STOREY = 3.6  # m
_USUAL_FLOOR_MASS, _HEAVIEST_FLOOR = 2e5, 1e7  # kg
_STEEL, _CONCRETE = (1.85e11, 2.15e11), (1.4e10, 4.5e10)  # their moduli, in Pa
_LEAST_FLOOR = 0.15  # of the heaviest level's mass
_SAME_LEVEL = 0.25  # of a storey


class Guess(NamedTuple):
    floors: list[int]
    places: list[list[float]]  # of the floor nodes
    up: int | None
    is_up_sure: bool
    length_unit: str
    length_reason: str
    force_unit: str
    force_reason: str
    has_damping: bool


def guess(ops: Any, build: Build) -> Guess | ScriptError:
    try:
        return _guess(ops, build)
    except ScriptError as error:
        return error


def _guess(ops: Any, build: Build) -> Guess:
    dimensions = axes.dimensions_of(build)
    signs = list(axes.signs_of_vertical(build).values()) if dimensions == 3 else [1]
    up = None if dimensions == 1 else max(signs or [2], key=signs.count)
    state = GravityState(build, up)
    operators = Operators(ops, state.calls, state.solver[0])
    moving = operators.along(0) * operators.is_free
    masses = dict.fromkeys(operators.nodes, 0.0)
    for node, mass in zip(
        operators.node_of.tolist(), operators.mass_times(moving) * moving, strict=True
    ):
        masses[node] += mass
    if not (total := sum(masses.values())) > 0:
        raise ScriptError("the model has no mass along x.")
    supports = operators.node_of[(operators.dof_of == 1) & ~operators.is_free].tolist()
    if not supports:
        raise ScriptError("the model has no support along x.")
    places = {node: np.array(ops.nodeCoord(node)) for node in operators.nodes}
    floors = _floors(places, masses, supports, up, state.calls)
    heights = np.diff([0.0 if up is None else places[node][up] for node in floors])
    weight = 0.0 if up is None else -float(operators.along(up) @ operators.loads)
    length, length_reason = _length_unit(float(np.median(heights)), weight / total)
    force, force_reason = _force_unit(state.calls, length, total / (len(floors) - 1))
    coordinates = [places[node].tolist() for node in floors]
    units = (length, length_reason, force, force_reason)
    return Guess(floors, coordinates, up, len(set(signs)) == 1, *units, build.is_damped)


def _floors(
    places: dict[int, Floats],
    masses: dict[int, float],
    supports: list[int],
    up: int | None,
    calls: list[Call],
) -> list[int]:
    """A floor is a level with much of the mass. Its nodes are on one line, if they can be."""
    heavy = [node for node, mass in masses.items() if mass > 1e-3 * max(masses.values())]
    if up is None or not np.ptp([places[node][up] for node in [*heavy, *supports]]):
        return [supports[0], *sorted(heavy)]
    height = {node: float(place[up]) for node, place in places.items()}
    plan = {node: np.delete(place, up) for node, place in places.items()}
    # Basements and soil are held sideways up to the ground, where the storeys begin.
    middle = np.average([height[node] for node in heavy], weights=[masses[node] for node in heavy])
    below = [node for node in supports if height[node] < middle]
    if not below:
        raise ScriptError("no support lies below its mass. Write the frame file by hand.")
    base = max(height[node] for node in below)
    levels = _levels(heavy, height, masses, base)
    centres = {call.arguments[1] for call in calls if call.name == "rigidDiaphragm"}
    candidates = [[node for node in level if node in centres] or level for level in levels]

    def nearest(nodes: list[int], line: Floats) -> int:
        return min(
            nodes, key=lambda node: (float(np.linalg.norm(plan[node] - line)), -masses[node])
        )

    def straying(top: int) -> float:
        return sum(
            float(np.linalg.norm(plan[nearest(level, plan[top])] - plan[top]))
            for level in candidates
        )

    line = plan[min(candidates[-1], key=lambda node: (straying(node), -masses[node]))]
    on_the_ground = [node for node in below if height[node] == base]
    return [nearest(nodes, line) for nodes in (on_the_ground, *candidates)]


def _levels(
    heavy: list[int], height: dict[int, float], masses: dict[int, float], base: float
) -> list[list[int]]:
    grain = 1e-4 * (max(height.values()) - min(height.values()))
    by_height: dict[int, list[int]] = {}
    for node in heavy:
        by_height.setdefault(round((height[node] - base) / grain), []).append(node)
    weights = {level: sum(masses[node] for node in nodes) for level, nodes in by_height.items()}
    levels = sorted(
        level
        for level in weights
        if level > 0 and weights[level] > _LEAST_FLOOR * max(weights.values())
    )
    if not levels:
        raise ScriptError("its mass lies at its base. Write the frame file by hand.")
    # A panel zone or a layer of bearings puts two levels close together.
    gaps = np.diff([0, *levels])
    storey, kept = float(np.median(gaps[gaps > _SAME_LEVEL * gaps.max()])), [0]
    for level in levels:
        if level - kept[-1] > _SAME_LEVEL * storey:
            kept.append(level)
        elif kept[-1] and weights[level] > weights[kept[-1]]:
            kept[-1] = level
    return [by_height[level] for level in kept[1:]]


def _length_unit(storey: float, gravity: float) -> tuple[str, str]:
    def misfit(name: str) -> float:
        ratios = [storey * METRES[name] / _USUAL_STOREY, gravity * METRES[name] / GRAVITY]
        # Loads fit masses only loosely, as in a frame that carries a part of the weight.
        return sum(
            weight * abs(np.log(r)) for weight, r in zip((3, 1), ratios, strict=True) if r > 0
        )

    name = min(METRES, key=misfit)
    for other, metres in METRES.items():
        if abs(gravity * metres / GRAVITY - 1) < 0.03 and 2 < storey * metres < 15:
            return (
                other,
                f"its loads over its masses are then g, and a storey is {storey:.4g} {other}",
            )
    if storey > 0:
        return (
            name,
            f"a storey is {storey:.4g} {name} high, which is {storey * METRES[name]:.3g} m",
        )
    return name, "a mere guess, since the model has no heights"


def _force_unit(calls: list[Call], length: str, floor_mass: float) -> tuple[str, str]:
    units = _IMPERIAL if length in ("in", "ft") else _METRIC
    masses = {name: floor_mass * unit / METRES[length] for name, unit in units.items()}
    units = {name: unit for name, unit in units.items() if masses[name] < _HEAVIEST_FLOOR} or units
    moduli = np.array([modulus for call in calls if (modulus := _modulus(call))])

    def plausible(name: str) -> Floats:
        pascals = moduli * units[name] / METRES[length] ** 2
        return pascals[[any(low < p < high for low, high in (_STEEL, _CONCRETE)) for p in pascals]]

    best = max(units, key=lambda name: plausible(name).size if moduli.size else 0)
    if moduli.size and plausible(best).size:
        return best, f"an elastic modulus is then {plausible(best).max() / 1e9:.3g} GPa"
    best = min(list(units)[:2], key=lambda name: abs(np.log(masses[name] / _USUAL_FLOOR_MASS)))
    return best, f"a floor then has a mass of {masses[best] / 1e3:.4g} t"


def _modulus(call: Call) -> float:
    if call.name not in ("element", "uniaxialMaterial", "section"):
        return 0.0
    kind, numbers = call.arguments[0], leading_numbers(call.arguments[2:])
    if kind in ("elasticBeamColumn", "ModElasticBeam2d") and len(numbers) > 5:
        return numbers[3]
    if kind in ("Steel01", "Steel02", "SteelMPF") and len(numbers) > 2:
        return numbers[2 if kind == "SteelMPF" else 1]
    if kind in ("Concrete01", "Concrete02") and len(numbers) > 1 and numbers[1]:
        return 2 * numbers[0] / numbers[1]
    return numbers[0] if (call.name, kind) == ("section", "Elastic") else 0.0
