"""A model's modes along the axis that is shaken, each checked by its residual.

ARPACK's are tried first. It cannot find all the modes of a model with few masses, and under
Penalty constraints it finds false ones. Lanczos's method on the flexibility then takes its place.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.scripts.events import ScriptError
from quakeida.scripts.operators import Operators

_RESIDUAL = 2e-3  # of ω²·K⁻¹·M·φ − φ, in the norm of the mass
_LEAST_SHARE, _SAME_PERIOD = 1e-4, 1e-6
_FEWEST_MODES, _MOST_STEPS = 24, 80
_ACCELERATION = 1e-3  # in the model's units. Its loads leave any model linear
_LONGEST_PERIOD = 60.0


class Mode(NamedTuple):
    eigenvalue: float
    shape: Floats  # with φᵀMφ = 1
    share: float  # of the mass that can move along the axis

    @property
    def period(self) -> float:
        return 2 * math.pi / math.sqrt(self.eigenvalue)


# Whether these modes hold so many of the kind that is sought.
Has = Callable[[list[Mode], int], bool]


def find_modes(operators: Operators, axis: int, count: int, least: int) -> list[Mode]:
    """Those with mass along the axis: up to `count`, and `least` if there are so many.

    First is the one with the most mass, and the others follow, longest first.
    """
    modes, total = _solve(operators, axis, count, least, _has_with_mass)
    first = max(modes, key=lambda mode: mode.share)
    others = [mode for mode in modes if mode is not first and mode.share > _LEAST_SHARE]
    first = _as_deflection(operators, first, total)
    return [first, *sorted(others, key=lambda mode: mode.eigenvalue)][:count]


def sway_modes(
    operators: Operators, axis: int, floors: Sequence[int], up: int | None
) -> list[Mode]:
    """Those in which each floor moves as one, longest first. A brace's own mode is not one.

    There is one for each floor with mass. The base counts only if its own node has mass that can
    move, as on bearings. The highest are left out if they lie beyond more local modes than the
    solvers find.
    """
    # Each floor's inertia forces, for a translation of that floor alone with φᵀMφ = 1.
    inertias, moving = [], operators.along(axis) * operators.is_free
    is_base_fixed = not operators.at_nodes(operators.mass_times(moving) * moving, floors[:1], axis)[
        0
    ]
    for translation in operators.by_floor(floors, up)[int(is_base_fixed) :] * moving:
        inertia = operators.mass_times(translation)
        if (mass := translation @ inertia) > 0:
            inertias.append(inertia / math.sqrt(mass))
    if not inertias:
        raise ScriptError(f"the floors have no mass along {'xyz'[axis]}.")
    of_floors = np.array(inertias)

    def sway(mode: Mode) -> float:
        """The share of its kinetic energy. Over all modes, these sum to the count of floors."""
        return float(np.sum((of_floors @ mode.shape) ** 2))

    def count_among(modes: list[Mode]) -> int:
        return round(sum(map(sway, modes)))

    count = len(inertias)
    modes, total = _solve(operators, axis, count, count, lambda some, n: count_among(some) >= n)
    chosen = sorted(modes, key=sway, reverse=True)[: max(count_among(modes), 1)]
    chosen.sort(key=lambda mode: mode.eigenvalue)
    return [_as_deflection(operators, mode, total) for mode in chosen]


def _solve(
    operators: Operators, axis: int, count: int, least: int, has: Has
) -> tuple[list[Mode], float]:
    """The lowest modes, and the mass that can move along the axis."""
    ground = operators.along(axis) * operators.is_free
    inertia = operators.mass_times(ground)
    if not (total := float(ground @ inertia)) > 0:
        raise ScriptError(f"the model has no mass along {'xyz'[axis]}.")
    modes = _by_arpack(operators, inertia, total, count, least, has)
    modes = modes or _by_lanczos(operators, inertia, total, count, least, has)
    if any(mode.eigenvalue <= 0 for mode in modes):
        raise ScriptError("the model is unstable under gravity: an eigenvalue is below zero.")
    if not _is_settled(modes):
        raise ScriptError(
            "its periods cannot be trusted: no eigensolver gives modes that pass their check. "
            "Look for a mechanism, or for links so stiff that rounding hides the rest."
        )
    if (period := max(modes, key=lambda mode: mode.share).period) > _LONGEST_PERIOD:
        raise ScriptError(
            f"its period is {period:.3g} s, so it is all but a mechanism. Check its "
            "supports, and that its masses are not weights."
        )
    return modes, total


def _as_deflection(operators: Operators, mode: Mode, total: float) -> Mode:
    """Both methods leave errors where there is no mass, and a deflection has none."""
    size = _ACCELERATION * math.sqrt(total)
    deflection = operators.flexibility_times(size * operators.mass_times(mode.shape))
    return mode._replace(shape=deflection * mode.eigenvalue / size)


def _is_settled(modes: list[Mode]) -> bool:
    """The shares sum to at most 100 %, and no mode that was missed can have the largest."""
    shares = [mode.share for mode in modes]
    return bool(shares) and 1 - max(shares) < sum(shares) <= 1 + _RESIDUAL


def _has_with_mass(modes: list[Mode], count: int) -> bool:
    """So many that share in the motion, or all that do."""
    shares = [mode.share for mode in modes]
    return sum(share > _LEAST_SHARE for share in shares) >= count or sum(shares) > 1 - _LEAST_SHARE


def _by_arpack(
    operators: Operators, inertia: Floats, total: float, count: int, least: int, has: Has
) -> list[Mode]:
    masses = operators.mass_times(operators.is_free * 1.0) * operators.is_free
    massive = np.count_nonzero(np.abs(masses) > 1e-7 * np.abs(inertia).max())
    wanted = min(max(_FEWEST_MODES, 3 * count), int(massive) // 2)
    if wanted < count:
        return []
    values, shapes = operators.eigen(wanted)
    if not (values.size and np.isfinite(shapes).all() and (values > 0).all()):
        return []
    modes: list[Mode] = []
    for value, shape in zip(values.tolist(), shapes, strict=True):
        if not (modal_mass := shape @ operators.mass_times(shape)) > 0:
            return []
        shape = shape / math.sqrt(modal_mass)
        # A symmetric building has pairs of one period, whose mass moves as one mode.
        if modes and abs(value / modes[-1].eigenvalue - 1) < _SAME_PERIOD:
            pair = np.array([modes.pop().shape, shape])
            weights = pair @ inertia
            shape = weights @ pair / np.linalg.norm(weights) if weights.any() else shape
        modes.append(Mode(value, shape, float(shape @ inertia) ** 2 / total))
    used = [mode for mode in modes if mode.share > _LEAST_SHARE]
    if not (has(modes, least) and _is_settled(modes)):
        return []
    # The residual is linear in the shapes, so one solution checks them all.
    size = _ACCELERATION * math.sqrt(total) / used[0].eigenvalue
    forces = operators.mass_times(sum(mode.eigenvalue * mode.shape for mode in used))  # type: ignore[arg-type]
    residual = operators.flexibility_times(size * forces) / size - sum(mode.shape for mode in used)
    return modes if residual @ operators.mass_times(residual) < _RESIDUAL**2 else []


def _by_lanczos(
    operators: Operators, inertia: Floats, total: float, count: int, least: int, has: Has
) -> list[Mode]:
    """It starts from the deflection under the ground's inertia, so it finds the sway modes."""
    size = _ACCELERATION * math.sqrt(total)
    # By rows: an orthonormal basis X, then M·X, Y = K⁻¹·M·X and M·Y.
    basis, forces, deflections, weighted = (np.empty((0, inertia.size)) for _ in range(4))
    vector, modes = operators.flexibility_times(_ACCELERATION * inertia), list[Mode]()
    before = vector @ operators.mass_times(vector)
    for step in range(_MOST_STEPS):
        for _ in range(2):  # once leaves rounding error in the basis
            vector = vector - (forces @ vector) @ basis
        force = operators.mass_times(vector)
        if not (norm := vector @ force) > 1e-14 * before:
            break
        basis = np.vstack([basis, vector / math.sqrt(norm)])
        forces = np.vstack([forces, force / math.sqrt(norm)])
        vector = operators.flexibility_times(size * forces[-1]) / size
        deflections = np.vstack([deflections, vector])
        weighted = np.vstack([weighted, operators.mass_times(vector)])
        before, projected = vector @ weighted[-1], forces @ deflections.T

        flexibilities, mixes = np.linalg.eigh((projected + projected.T) / 2)
        modes, is_exact = [], True
        for number in np.argsort(-np.abs(flexibilities)):
            value, mix = 1 / flexibilities[number], mixes[:, number]
            shape = mix @ basis
            error = (value * mix @ deflections - shape) @ (mix @ (value * weighted - forces))
            if not error < _RESIDUAL**2:
                break
            is_exact &= error < 1e-10 or len(modes) >= count
            modes.append(Mode(float(value), shape, float(shape @ inertia) ** 2 / total))
        is_enough = is_exact and has(modes, count)
        if _is_settled(modes) and (is_enough or (step > count + 15 and has(modes, least))):
            break
    return modes
