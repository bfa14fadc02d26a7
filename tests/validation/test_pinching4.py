"""Pinching4 beyond the contract test: random and published parameters, and OpenSees's quirks."""

import numpy as np
import pytest
from helpers import needs_opensees
from springs import legs

from quakeida.common.arguments import Arguments, UnsupportedError
from quakeida.materials import pinching4_damage as rows
from quakeida.materials.pinching4 import Pinching4
from quakeida.scripts.child import Child

ENVELOPE = [10, 1, 15, 3, 18, 6, 5, 12]
NO_DAMAGE = [0] * 15
PLAIN = [*ENVELOPE, 0.4, 0.3, 0.05, *NO_DAMAGE, 10, "energy"]
STICK = [*ENVELOPE, 0.5, 0.25, 0.05, *[0, 0.1, 0, 0, 0.2] * 2, 0, 0.4, 0, 0.4, 0.9, 10, "energy"]
PUBLISHED = {
    "infill strut": [*ENVELOPE, 0.8, 0.1, 0, *NO_DAMAGE, 0, "energy"],
    "strut of three corners": [
        *[0.01, 1, 0.02, 3, 0.01, 6, 0.01, 6, -10, -1, -15, -3, -1.5, -6, -1.5, -6],
        *[0.8, 0.1, 0, 0.8, 0.1, 0, *NO_DAMAGE, 0, "energy"],
    ],
    "column hinge": [*ENVELOPE, 0.1, 0.3, -0.8, *NO_DAMAGE, 0, "energy"],
    "stick with a plateau": [10, 1, 15, 3, 15, 6, 15, 12, *STICK[8:11], *NO_DAMAGE, 10, "energy"],
    "shear tab": [
        *[2.5, 0.42, 10, 2, 10.01, 3.9, 5.3, 4, -2.5, -0.42, -10, -1.1, -10.01, -3, -5.4, -5.5],
        *[0.4, 0.13, 0.01, 0.5, 0.53, 0.05],
        *[0, 0, 0, 0, 0.3, 0, 0, 0, 0, 0.05, 0, 0, 0, 0, 0.05, 10, "energy"],
    ],
}


@pytest.fixture(scope="module")
def child():
    with Child() as child:
        yield child


def read(words):
    return Pinching4.from_opensees(Arguments("uniaxialMaterial", words), None)


def native(words, path):
    """The stress and tangent at each step, and the last state."""
    material = read(words)
    constants, state = material.constants(), material.initial_state()
    return np.array([material.respond(constants, state, 0, x, True, 0.0) for x in path]), state


def opensees(ops, words, path):
    ops.wipe()
    ops.uniaxialMaterial("Pinching4", 1, *map(float, words[:-1]), words[-1])
    ops.testUniaxialMaterial(1)
    found = []
    for strain in path:
        ops.setStrain(strain)
        found.append((ops.getStress(), ops.getTangent()))
    return np.array(found)


def difference(child, words, path):
    """In the stress and in the tangent, as shares of their largest values."""
    path = list(map(float, path))
    theirs = child.call(opensees, words, path)
    return (np.abs(native(words, path)[0] - theirs) / np.abs(theirs).max(axis=0)).max(axis=0)


def random_history(random):
    points = random.normal(size=14) * np.geomspace(0.3, random.uniform(2, 16), 14)
    if random.random() < 0.4:
        points = np.cumsum(points * random.choice([1, 0.5, 0.05], 14))
    return legs(points, random.choice([1, 3, 12]))


def random_words(random, units=(1.0, 1.0)):
    words = []
    for sign in (1, -1):
        stresses = np.cumsum(random.uniform([5, 0, -3], [12, 6, 4]))
        corners = [[*stresses, stresses[2] * random.uniform(0.02, 1.2)]]
        corners.append(np.cumsum(random.uniform(0.3, [1.5, 3, 4, 8])))
        words += list(sign * (np.transpose(corners) * units).ravel())
    for _ in "PN":
        words += list(random.uniform([-0.3, 0, -0.9], [1, 1, 0.7]))
    for index in "KDF":
        rule = random.uniform([0, 0, 0, 0.7, 0], [1, 0.5, 2, 2, 0.95])
        rule *= random.random(5) < [0.7, 0.7, 0.8, 1, 0.9]
        if index == "K" and random.random() < 0.2:
            rule *= [-1, -1, 1, 1, random.choice([-1, 1])]
        words += list(rule)
    return [*words, random.choice([0, 1, 10, 10]), str(random.choice(["energy", "cycle"]))]


@needs_opensees
def test_random_materials_match_opensees_in_any_units(child):
    random, reached = np.random.default_rng(0), set()
    for _ in range(600):
        force, length = 10.0 ** random.integers(-1, 7), 10.0 ** random.integers(-4, 2)
        words, path = random_words(random, (force, length)), length * random_history(random)
        assert (difference(child, words, path) < [1e-9, 1e-7]).all()
        constants, state = read(words).constants(), native(words, path)[1]
        first, second, target = state[rows.PATH :: 3]
        branches = {
            "three segments": first < second < target,
            "two segments": first == second < target,
            "straight": first == target,
            "through the origin": first == second == 0,
            "spent": 0 < constants["capacity"] < state[rows.WORK],
            "past the ultimate strain": abs(path[-1]) > constants["ultimate"],
            "softer": state[rows.STIFFNESS] < 0.5,
            "stiffer": state[rows.STIFFNESS] > 1,
            "weaker": state[rows.STRENGTH] < 0.5,
        }
        reached |= {name for name, is_reached in branches.items() if is_reached}
    assert reached == set(branches)


@needs_opensees
@pytest.mark.parametrize("name", PUBLISHED)
def test_published_pinching_matches_opensees(name, child):
    random = np.random.default_rng(1)
    for _ in range(20):
        assert difference(child, PUBLISHED[name], random_history(random))[0] < 1e-12


@needs_opensees
@pytest.mark.parametrize(
    "start",
    [
        [10, 1, 15, 3, 15, 6, 5, 12, 0.4, 0.3, 0.05],
        [10, 1, 10, 3, 18, 6, 19, 12, 0.4, 0.3, 0.05],
        [*ENVELOPE, 0.5, 1, 0.1],
        [*ENVELOPE, 0.2, 0, 0],
    ],
)
def test_level_segments_jump_as_in_opensees(start, child):
    path = legs([5.1, -5.2, 7.3, -2.1, 13, -13.1], 37)
    assert difference(child, [*start, *NO_DAMAGE, 10, "energy"], path)[0] < 1e-9


@needs_opensees
def test_an_exponent_of_zero_matches_opensees_if_it_yields_before_it_reverses(child):
    random = np.random.default_rng(2)
    for _ in range(20):
        assert difference(child, STICK, [*legs([2.0], 5), *random_history(random)])[0] < 1e-9


@needs_opensees
def test_rounding_decides_opensees_response_to_an_exponent_of_zero(child):
    """Its runs differ from each other by as much as the native one differs from them."""
    path = legs([0.3, -0.4, 0.5, -0.7, 2, -2, 4, -4], 29)
    runs = [child.call(opensees, STICK, list(path * (1 + n * 1e-13)))[:, 0] for n in range(20)]
    differences = np.abs(runs - native(STICK, path)[0][:, 0]).max(axis=1) / 18
    assert differences.min() < 1e-5 and 0.03 < differences.max() < 0.07


def test_a_loop_passes_through_the_manuals_points():
    unloaded = -5 + (17 + 0.05 * 18) / 10
    path = [1, 3, 5, -5, unloaded, 0.4 * 5, 5, 6, 12]
    expected = [10, 15, 17, -17, 0.05 * 18, 0.3 * 17, 17, 18, 5]
    assert native(PLAIN, path)[0][:, 0] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("place", "word", "cause"),
    [
        (3, 0.5, "turns back"),
        (6, -1, "crosses zero"),
        (8, 1.2, "rDisp above 1"),
        (16, -0.1, "negative"),
        (25, 1.5, "gFLim above 1"),
        (27, "damage", "damage type"),
    ],
)
def test_what_is_not_followed_is_refused(place, word, cause):
    with pytest.raises(UnsupportedError, match=cause):
        read([*PLAIN[:place], word, *PLAIN[place + 1 :]])


@needs_opensees
def test_a_strut_that_reverses_in_tension_before_it_yields_mostly_goes_as_in_opensees(child):
    """Two slopes are then equal, and OpenSees goes either way."""
    random, gaps, is_straight = np.random.default_rng(0), [], []
    for _ in range(200):
        force, strain = random.uniform(5, 50), random.uniform(3e-4, 2e-3)
        strains = np.array([1, 2.5, 9, 9]) * strain
        tension = np.column_stack([[0.001, 0.002, 0.001, 0.001], strains])
        compression = -np.column_stack([np.array([1, 1.25, 0.1, 0.1]) * force, strains])
        words = [*tension.flat, *compression.flat, *[0.8, 0.1, 0] * 2, *NO_DAMAGE, 0, "energy"]
        path = (strain * random.uniform(0.02, 0.5) * np.array([-1, 1, 0.9])).tolist()
        is_straight.append(child.call(opensees, words, path)[-1, 0] < 0)
        gaps.append(difference(child, words, path)[0])
    assert 0.2 < np.mean(is_straight) < 0.8
    assert np.mean(np.less(gaps, 1e-9)) > 0.85
