"""Steel buildings against hand values, their plane frames, and OpenSees."""

import math
from dataclasses import replace

import numpy as np
import pytest
from buildings import BEARINGS, building, l_shaped
from helpers import G, in_order, model_of, needs_opensees, noise, portal, push

from quakeida.common.outcomes import Status
from quakeida.elements.dofs import SPACE, Dof
from quakeida.elements.transformations import Transformation
from quakeida.frames import biaxial_sections, supports
from quakeida.frames.sections import find_section
from quakeida.model.model import Model, Node
from quakeida.pipeline import frame_modes
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine

E, FY = 2e11, 300e6
SETTINGS = Settings(0.01, 0.0)


def test_an_l_shaped_floor_has_the_mass_centre_and_inertia_of_a_rectangle_less_its_corner():
    loads = {"dead": [6000, 5000], "live": [2000, 1000], "live_share": 0.3}
    model = model_of(**l_shaped(loads=loads))
    # 10 × 8 m about (5, 4), less 4 × 3 m about (8, 6.5).
    area, x, y = 68, (80 * 5 - 12 * 8) / 68, (80 * 4 - 12 * 6.5) / 68
    whole = 80 * ((10**2 + 8**2) / 12 + (5 - x) ** 2 + (4 - y) ** 2)
    corner = 12 * ((4**2 + 3**2) / 12 + (8 - x) ** 2 + (6.5 - y) ** 2)
    for floor, z, load in zip(model.floors[1:], (4, 7), (6600, 5300), strict=True):
        node = model.nodes[floor]
        assert (node.x, node.y, node.z) == pytest.approx((x, y, z))
        assert node.mass == pytest.approx(
            load / G * np.array([area, area, 0, 0, 0, whole - corner])
        )


@pytest.mark.parametrize(
    ("span", "along_x", "along_y"), [("two-way", 8.75, 6.25), ("x", 0, 15), ("y", 15, 0)]
)
def test_a_bays_load_goes_to_its_beams_by_tributary_area(span, along_x, along_y):
    # Of 6 × 5 m: a trapezoid of (6 + 1)/2 × 2.5, and a triangle of 5 × 2.5/2.
    model = model_of(**building(loads={"span": span}))
    for beam in (one for one in model.elements if one.label == "IPE330"):
        length = math.dist(*model.coordinates[list(beam.nodes)])
        total = -sum(load.y for load in beam.loads) * length
        assert total == pytest.approx(8000 * (along_x if length == 6 else along_y))


def test_the_columns_carry_the_whole_load_with_pinned_beams_too():
    keys = l_shaped(
        columns={"hinges": "elastic"},
        frame_lines={"along": "x", "lines": [2], "connection": "pinned"},
    )
    native = NativeEngine(model_of(**keys))
    assembly, area = native.at_rest.assembly, 0.3**2 - 0.276**2
    moved = assembly.dof_map.by_node(assembly.transformation @ native.at_rest.displacement[:, None])
    sunk = moved[0, native.model.heights == 4, 2]
    assert -E * area / 4 * sunk.sum() == pytest.approx(2 * 8000 * 68, rel=1e-6)


@pytest.mark.parametrize("inertias", [(4e-4, 1e-4), (1e-4, 2e-5)])
def test_an_eccentric_storey_has_the_coupled_periods(inertias):
    def slender(inertia):  # and so large in area that it does not shorten
        return {"area": 2.0, "inertia": inertia, "weak_inertia": inertia}

    def portal_stiffness(beam, span):  # Chopra, Dynamics of Structures, section 1.3
        ratio = (beam / span) / (2 * 1e-4 / 4)
        return 24 * E * 1e-4 / 4**3 * (12 * ratio + 1) / (12 * ratio + 4)

    keys = building(
        p_delta=False,
        columns={"sections": slender(1e-4), "hinges": "elastic"},
        beams={"sections": slender(inertias[1]), "hinges": "elastic"},
        frame_lines={"along": "x", "lines": [1], "beams": slender(inertias[0])},
    )
    stiff, soft = (portal_stiffness(inertia, 6) for inertia in inertias)
    across, mass = portal_stiffness(inertias[1], 5), 8000 * 30 / G
    polar = mass * (6**2 + 5**2) / 12
    sway, twist = (stiff + soft) / mass, ((stiff + soft) * 2.5**2 + 2 * across * 3**2) / polar
    coupling = (stiff - soft) * 2.5 / math.sqrt(mass * polar)
    root = math.hypot((sway - twist) / 2, coupling)
    share = (1 + (twist - sway) / 2 / root) / 2
    expected = {
        (sway + twist) / 2 - root: [share, 0, 1 - share],
        (sway + twist) / 2 + root: [1 - share, 0, share],
        2 * across / mass: [0, 1, 0],
    }
    modes = frame_modes.of_building(NativeEngine(model_of(**keys)))
    assert [mode.name for mode in modes] == ["1", "2", "twist 1"]
    for mode, (squared, shares) in zip(modes, sorted(expected.items()), strict=True):
        assert mode.period == pytest.approx(2 * math.pi / math.sqrt(squared), rel=2e-4)
        assert mode.mass_shares == pytest.approx(shares, abs=2e-5)


def test_t1_is_not_a_twisting_mode_and_equal_modes_lie_along_the_axes():
    core = [{"along": axis, "lines": [2, 3], "connection": "wuf-w"} for axis in "xy"]
    keys = building(
        bay_widths_x=[6.0, 2.0, 6.0],
        bay_widths_y=[6.0, 2.0, 6.0],
        base="pinned",
        p_delta=False,
        beams={"connection": "pinned"},
        frame_lines=core,
    )
    native = NativeEngine(model_of(**keys))
    modes = frame_modes.of_building(native)
    assert [mode.name for mode in modes] == ["twist 1", "1", "2"]
    assert np.array([mode.mass_shares for mode in modes]) == pytest.approx(
        np.eye(3)[[2, 0, 1]], abs=1e-6
    )
    assert native.periods[0] == modes[1].period < modes[0].period


def plastic_moment(section, angle, load=0.0):
    """Of a building's column as a cantilever, whose web is at this angle to the push."""
    keys = building(columns={"sections": section, "hardening": 1e-4}, loads={"dead": 1000})
    column = model_of(**keys).elements[0]
    across = (-math.sin(angle), math.cos(angle), 0.0)
    column = replace(column, start=0, end=1, vecxz=across, transformation=Transformation.LINEAR)
    top = Node(0, 0, (), (1.0, 1.0), (0.0, 0.0, -load), z=4.0)
    axes = {"node_dofs": SPACE, "horizontal": (Dof.UX, Dof.UY), "vertical": Dof.UZ}
    model = Model((Node(0, 0, SPACE), top), (column,), (0, 1), **axes)
    return 4 * push(model, np.linspace(0.01, 0.4, 40).tolist())[-1]


@pytest.mark.parametrize("degrees", [0, 20, 45, 70, 90])
@pytest.mark.parametrize("axial", [0.0, 0.15])
def test_a_box_column_yields_on_the_plastic_surface_of_a_thin_square_tube(degrees, axial):
    """While the neutral axis cuts two opposite walls, m1 + 3/4·m2² + 4/3·p² = 1.

    At 45° with an axial load it cuts two that meet, and each moment is 2/3·(1 − p²).
    """
    side, wall, angle = 0.39, 0.01, math.radians(degrees)
    larger, smaller = sorted((math.cos(angle), math.sin(angle)), reverse=True)
    expected = max(np.roots([0.75 * smaller**2, larger, 4 / 3 * axial**2 - 1]))
    if degrees == 45:
        expected = 2 / 3 * (1 - axial**2) * math.sqrt(2)
    found = plastic_moment("BOX400x10", angle, axial * 4 * side * wall * FY)
    assert found / (1.5 * side**2 * wall * FY) == pytest.approx(expected, rel=0.02)


def test_an_i_column_has_the_tables_plastic_moment_about_each_axis():
    # HE 300 B has Wpl,y = 1869 cm³ and Wpl,z = 870.1 cm³.
    assert plastic_moment("HEB300", 0) == pytest.approx(1869e-6 * FY, rel=0.01)
    assert plastic_moment("HEB300", math.pi / 2) == pytest.approx(870.1e-6 * FY, rel=0.03)


@pytest.mark.parametrize("name", ["HEB300", "BOX300x200x12", "SHS200x10", "CHS219.1x8", "2UNP200"])
def test_a_columns_fibres_have_its_area_and_both_inertias(name):
    section = find_section(name)
    y, z, area = np.array(biaxial_sections.spots(section)).T
    weak = section.area * section.weak_radius**2
    found = [area.sum(), area @ y**2, area @ z**2, area @ (y * z), area @ y, area @ z]
    assert found == pytest.approx([section.area, section.inertia, weak, 0, 0, 0])
    assert area @ abs(y) == pytest.approx(section.plastic_modulus, rel=0.015)


def test_a_box_has_bredts_torsion_constant():
    assert biaxial_sections.torsion_constant(find_section("BOX400x10")) == pytest.approx(
        0.39**3 * 0.01
    )


@pytest.mark.parametrize(
    ("axis", "hinges", "connection", "more"),
    [
        ("x", "bilinear", "wuf-w", {}),
        ("y", "imk", "rbs", {}),
        ("x", "imk", "wuf-w", {"base": "pinned"}),
        ("y", "bilinear", "wuf-w", {"bearings": BEARINGS | {"period": 1.0}}),
    ],
)
def test_a_symmetric_building_shaken_along_one_axis_is_its_plane_frame(
    axis, hinges, connection, more, monkeypatch
):
    # A plane frame's bearings stand on stiff springs, where a building's are rigid.
    monkeypatch.setattr(supports, "_RIGID_TO_COLUMN_STIFFNESS", 1e5)
    other = "y" if axis == "x" else "x"
    shared = {"storey_heights": [4.0, 3.0], "p_delta": True, "damping": {"ratio": 0}, **more}
    columns = {"sections": "HEB240", "hinges": hinges}
    beams = {"sections": "IPE330", "hinges": hinges, "connection": connection}
    widths = {f"bay_widths_{axis}": [6.0, 4.0], f"bay_widths_{other}": [5.0]}
    whole = building(
        columns=columns | {"web": axis}, beams=beams, loads={"span": other}, **widths, **shared
    )
    half = portal(bay_widths=[6.0, 4.0], columns=columns, beams=beams, **shared)
    half["loads"] = {"beams": 8000 * 2.5}
    record = noise(3, peak=0.9)
    still = replace(record, acceleration=1e-12 * record.acceleration)
    pair = (record, still) if axis == "x" else (still, record)
    (found,) = in_order(NativeEngine(model_of(**whole)), [LoadCase(pair[0], 1, pair[1])], SETTINGS)
    (plane,) = in_order(NativeEngine(model_of(**half)), [LoadCase(record, 1)], SETTINGS)
    along, across = (found, found.across) if axis == "x" else (found.across, found)
    peak = np.abs(plane.drift).max()
    assert plane.status == Status.COMPLETED and peak > 0.015
    assert along.drift == pytest.approx(plane.drift, abs=1e-3 * peak)
    assert along.base_shear == pytest.approx(
        2 * plane.base_shear, abs=2e-3 * np.abs(plane.base_shear).max()
    )
    assert np.abs(across.drift).max() < 1e-8


def test_a_bearing_is_followed_along_each_axis_and_its_demand_is_the_resultant():
    model = model_of(**building(bay_widths_y=[6.0], bearings=BEARINGS))
    model = replace(model, watched=("bearing-1-1-x", "bearing-1-1-y"))
    record = noise(1, peak=1.0)
    still, part = (replace(record, acceleration=k * record.acceleration) for k in (1e-12, 0.75))
    cases = [LoadCase(record, 1.25, still), LoadCase(record, 1.0, part)]
    straight, oblique = in_order(NativeEngine(model), cases, SETTINGS)
    peak = np.abs(straight.members[:, 0, 0]).max()
    assert peak > 0.05
    # A circular yield surface makes the direction immaterial.
    assert oblique.demands["peak_bearing_displacement"] == pytest.approx([peak], rel=1e-3)
    assert np.abs(oblique.members[:, :, 0]).max(0) == pytest.approx([0.8 * peak, 0.6 * peak], 1e-3)
    assert 4 * straight.members[:, 0, 1] == pytest.approx(straight.base_shear, abs=1.0)


def test_the_bearings_are_not_damped_by_the_frames_rayleigh_damping():
    """In a free vibration below their yield force, only the stiff frame's own strain is damped."""
    keys = building(bearings=BEARINGS | {"period": 8.0}, damping={"ratio": 0.05}, p_delta=False)
    native = NativeEngine(replace(model_of(**keys), watched=("bearing-1-1-x",)))
    record = noise(1, seconds=1.0, peak=0.005)
    (response,) = in_order(native, [LoadCase(record, 1.0, record)], Settings(0.01, 20.0))
    moved = np.abs(response.members[:, 0, 0])
    assert moved[-400:].max() > 0.98 * moved[100:500].max()


def test_deteriorating_hinges_let_a_building_lose_its_strength_and_collapse():
    keys = l_shaped(beams={"hinges": "imk"}, columns={"hinges": "imk"})
    native = NativeEngine(model_of(**keys | {"p_delta": False}))
    shears = native.pushover([1.0, 2.0], np.linspace(0.005, 1.05, 210).tolist())
    assert len(shears) == 210 and shears[-1] < 0.6 * max(shears)
    case = LoadCase(noise(1), 25.0, noise(2))
    assert in_order(NativeEngine(model_of(**keys)), [case], SETTINGS)[0].status == Status.COLLAPSED


def test_a_vertical_record_shakes_each_joints_tributary_mass():
    model = model_of(vertical=True, **l_shaped())
    assert model.nodal("mass")[:, 2].sum() == pytest.approx(2 * 8000 * 68 / G)
    assert NativeEngine(model).periods == pytest.approx(
        NativeEngine(model_of(**l_shaped())).periods, rel=0.01
    )


@needs_opensees
@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "scale"),
    [({"beams": {"connection": "rbs"}}, 2.5), ({"bearings": BEARINGS | {"period": 0.8}}, 3.5)],
)
def test_both_engines_agree_on_a_yielding_building(changes, scale):
    line = {"along": "y", "lines": [1], "columns": "HEB260", "beams": "IPE400"}
    pinned = {"along": "x", "lines": [2], "connection": "pinned"}
    native = NativeEngine(model_of(**l_shaped(frame_lines=[line, pinned], **changes)))
    watched = tuple(one.name for one in native.model.recorders[:2])
    model = replace(native.model, watched=watched)
    cases = [LoadCase(noise(1, seconds=3), scale, noise(2, seconds=3))]
    (ours,), (theirs,) = (
        in_order(engine(model), cases, SETTINGS) for engine in (NativeEngine, OpenSeesEngine)
    )
    assert ours.status == theirs.status == Status.COMPLETED
    assert np.abs(theirs.drift).max() > 0.015  # the frames yield at about 0.01
    for one, other in ((ours, theirs), (ours.across, theirs.across)):
        for name in ("drift", "floor_acceleration", "base_shear"):
            expected = getattr(other, name)
            assert getattr(one, name) == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())
    assert ours.demands.keys() == theirs.demands.keys()
    for name, expected in theirs.demands.items():
        assert ours.demands[name] == pytest.approx(expected, rel=1e-6, nan_ok=True)
    if watched:
        peaks = np.abs(theirs.members).max(axis=0)
        assert ours.members / peaks == pytest.approx(theirs.members / peaks, abs=1e-6)


@needs_opensees
@pytest.mark.slow
@pytest.mark.parametrize(("damping", "tolerance"), [(0.0, 1e-5), (0.02, 2e-3)])
def test_opensees_cuts_no_step_of_a_building_with_deteriorating_hinges(damping, tolerance):
    keys = l_shaped(beams={"hinges": "imk"}, columns={"hinges": "imk"}, damping={"ratio": damping})
    native = NativeEngine(model_of(**keys))
    cases = [LoadCase(noise(1, seconds=3), 5.0, noise(2, seconds=3))]
    (ours,), (theirs,) = (
        in_order(engine, cases, SETTINGS) for engine in (native, OpenSeesEngine(native.model))
    )
    assert theirs.status == Status.COMPLETED and theirs.cut_steps == 0
    peak = np.abs(theirs.drift).max()
    assert peak > 0.02  # the frames yield at about 0.01
    assert ours.drift == pytest.approx(theirs.drift, abs=tolerance * peak)
