"""uniaxialMaterial, in the script's own units."""

from collections.abc import Callable
from itertools import pairwise

from quakeida.scripts.capture.words import Words
from quakeida.structures.materials import (
    IMK,
    Backbone,
    Bilinear,
    Breaking,
    Contact,
    Deterioration,
    Elastic,
    Fatigue,
    Growth,
    Material,
    Parallel,
    Pinching,
    Plastic,
    Scaled,
    SmoothSteel,
    strands,
)

_FAR = 1e16


def read(kind: str, words: Words, material: Callable[[int], Material]) -> Material:
    match kind:
        case "Elastic":
            modulus, *rest = words.numbers(1, 2, 3)
            law = Elastic(modulus, *rest[:1])
            is_even = rest[1:] in ([], [modulus])
            return law if is_even else Parallel((law, Contact(rest[1] - modulus)))
        case "ElasticPP":
            modulus, tension, *rest = words.numbers(2, 3, 4)
            compression = abs(rest[0] if rest else tension)
            return Plastic(modulus, modulus * abs(tension), modulus * compression, *rest[1:])
        case "ENT":
            return Contact(*words.numbers(1))
        case "Steel01":
            strength, modulus, hardening, *growth = words.numbers(3, 7)
            return Bilinear(modulus, strength, hardening, _growth(growth))
        case "Steel02":
            strength, modulus, hardening, *rest = words.numbers(3, 6, 10, 11)
            if any(rest[7:]):
                raise words.refuse("an initial stress")
            r0, c1, c2 = rest[:3] or (15.0, 0.925, 0.15)
            return SmoothSteel(modulus, strength, hardening, (r0, c1, c2), _growth(rest[3:7]))
        case "Hysteretic":
            return _pinching(words)
        case "IMKBilin":
            return _hinge(words)
        case "Parallel":
            factors = words.option("-factors")
            parts = list(map(material, words.tags()))
            if factors and len(factors) != len(parts):
                raise words.refuse("too few factors")
            return Parallel(tuple(map(Scaled, parts, factors) if factors else parts))
        case "MinMax" | "Fatigue":
            return _breaking(kind, words, material(words.tag()))
    raise words.refuse()


def _growth(numbers: list[float]) -> Growth | None:
    return Growth(*numbers) if any(numbers[::2]) else None


def _breaking(kind: str, words: Words, inner: Material) -> Breaking:
    low, high = words.value("-min", -_FAR), words.value("-max", _FAR)
    parts, fatigue = strands(inner), None
    if kind == "Fatigue":
        fatigue = Fatigue(words.value("-E0", 0.191), words.value("-m", -0.458))
        if len(parts) > 1 or parts[0].fatigue:
            raise words.refuse("a material of several parts")
    if any(isinstance(part.law, Elastic) and part.law.viscosity for part in parts):
        raise words.refuse("a viscous material")
    far = float("inf")
    return Breaking(inner, fatigue, (low if low > -_FAR else -far, high if high < _FAR else far))


def _pinching(words: Words) -> Pinching:
    numbers = words.numbers(12, 13, 16, 17)
    each = 6 if len(numbers) > 13 else 4
    sides = []
    for sign, side in ((1, numbers[:each]), (-1, numbers[each : 2 * each])):
        corners = [(sign * x, sign * force) for force, x in zip(side[::2], side[1::2], strict=True)]
        if len(corners) == 2:
            (x0, f0), (x1, f1) = corners
            corners.insert(1, ((x0 + x1) / 2, (f0 + f1) / 2))
        rises = all(a[0] < b[0] for a, b in pairwise([(0.0, 0.0), *corners]))
        if not rises or min(force for _, force in corners[:2]) <= 0 or corners[2][1] < 0:
            raise words.refuse("an envelope that turns back or crosses zero")
        sides.append(tuple(corners))
    pinch_x, pinch_y, of_ductility, of_energy, *exponent = numbers[2 * each :]
    return Pinching(sides[0], sides[1], (pinch_x, pinch_y), (of_ductility, of_energy), *exponent)


def _hinge(words: Words) -> IMK:
    stiffness, *numbers = words.numbers(21)
    sides = []
    for side, rate in ((numbers[:6], numbers[18]), (numbers[6:12], numbers[19])):
        plastic, post_capping, ultimate, strength, capping, residual = side
        if min(side[:5]) <= 0 or not 0 <= residual < 1:
            raise words.refuse("a backbone that is not in magnitudes, with a residual under 1")
        sides.append(Backbone(strength, capping, residual, plastic, post_capping, ultimate, rate))
    if min(numbers[12:18]) <= 0:
        raise words.refuse("a Λ or a c that is not above zero")
    strength_loss, capping_loss, stiffness_loss = map(Deterioration, numbers[12:15], numbers[15:18])
    return IMK(stiffness, sides[0], sides[1], strength_loss, capping_loss, stiffness_loss)
