"""The demands on a damage map, beside closed forms and OpenSees, and a soft storey's mechanism."""

import math

import cantilevers
import numpy as np
import pytest
from cantilevers import HEIGHT, HINGE_STIFFNESS, INERTIA, MODULUS, YIELD_MOMENT
from helpers import G, needs_opensees, noise, portal
from matplotlib.figure import Figure

import quakeida
from quakeida import Campaign, FitError, InputError
from quakeida.results.mechanisms import in_words

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
RECORDS = [noise(seed) for seed in range(5)]
ONE_RUN = {"records": RECORDS[:1], "intensity": {"measure": "scale", "levels": [0.1]}}
STRONG, WEAK = "I600x400x25x40", "I260x200x8x12"


@pytest.fixture(scope="module", params=[1, 3])
def soft(request, client, tmp_path_factory):
    """The soft storey of four, and its frame's results."""
    sections = [WEAK if storey == request.param else STRONG for storey in range(1, 5)]
    keys = portal(
        storey_heights=[3.5] * 4, columns={"sections": sections}, beams={"sections": STRONG}
    )
    campaign = Campaign(
        frames=[quakeida.Frame("soft", **keys | {"p_delta": True})],
        records=RECORDS,
        intensity={"fill": False},
        store=tmp_path_factory.mktemp("soft") / "r.zarr",
    )
    return request.param, quakeida.run(campaign, client=client, progress=False)


def test_a_soft_storey_has_all_the_collapses(soft):
    storey, results = soft
    found = results.mechanisms()
    assert found.shares == {(storey,): 1.0}
    assert found.by_storey == found.taking_part == [float(n == storey) for n in range(1, 5)]


@pytest.mark.parametrize("when", [{}, {"im": 0.5}, {"roof_drift": "2%"}])
def test_a_soft_storey_has_all_the_damage(soft, when):
    storey, results = soft
    damage = results.damage(**when)
    assert not [one for one in damage.cautions if "beyond the pushover's δu" not in one]
    yielded = damage.to_dataframe().query("plastic_rotation > 0")
    assert set(yielded.storey) == {storey}
    assert sorted(yielded.member) == [
        f"column-{storey}-{line}-{end}" for line in (1, 2) for end in ("bottom", "top")
    ]
    # And so it is drawn: four coloured hinges, all between that storey's floors.
    lines = damage.plot(Figure().add_subplot()).lines
    hinges = [one for one in lines if one.get_marker() == "o" and one.get_mfc() != "white"]
    heights = np.concatenate([line.get_ydata() for line in hinges]) / 3.5
    assert len(heights) == 4 and (np.ceil(heights) == storey).all()


def test_the_collapse_is_drawn_at_the_collapse_drift(soft):
    storey, results = soft
    damage = results.damage()
    assert damage.im == results.capacities().upper.sel(record=damage.records[0])
    heights, sway = damage._wireframe.heights, damage._snapshot.displacement[:, 0]
    below, above = (sway[np.isclose(heights, 3.5 * n)].mean() for n in (storey - 1, storey))
    assert 0.1 <= abs(above - below) / 3.5 < 0.105


def test_the_report_names_the_soft_storey(soft, tmp_path):
    storey, results = soft
    page = results.report(tmp_path / "report.html").read_text()
    assert f"100 % in storey {storey}." in page
    assert page.count(f"in a hinge of storey {storey} (column-{storey}-") >= 4
    assert 'class="lacks"' not in page


def test_storeys_in_words():
    cases = [(2,), (1, 2, 3), (1, 2, 5, 7, 8)]
    assert list(map(in_words, cases)) == ["storey 2", "storeys 1–3", "storeys 1–2, 5 and 7–8"]


def test_an_elastic_oscillator_s_ductility_is_its_sa_over_its_strength(run):
    frame = quakeida.Frame("sdof", type="oscillator", period=0.8, yield_strength=2.0)
    results = run([frame], RECORDS, intensity={"levels": [0.2, 0.4]}, analysis={"time_step": 0.002})
    for found in (results.damage(im=0.5), results.damage(record="noise-2", im="490.3325 cm/s^2")):
        assert found.to_dataframe().ductility.tolist() == pytest.approx([0.5 / 2.0], rel=1e-3)
    # Arias intensity goes with the square of the scale.
    record = RECORDS[2]
    arias = math.pi * G / 2 * np.trapezoid(record.acceleration**2, dx=record.dt)
    as_recorded = results.with_measure("pga").damage(record=record.name, im=0.4)
    halved = results.with_measure("arias").damage(record=record.name, im=arias / 4)
    ratio = halved.to_dataframe().ductility / as_recorded.to_dataframe().ductility
    assert ratio.item() == pytest.approx(0.5, rel=1e-6)
    with pytest.raises(FitError, match="no run has collapsed"):
        results.damage()
    with pytest.raises(InputError, match="Give no record or im"):
        results.damage(im=1, roof_drift=0.01)


@needs_opensees
def test_a_script_s_hinge_in_a_pushover_and_in_opensees(run, tmp_path):
    group = '[groups.base]\nelements = 7\nresponse = "deformation"\n'
    frame = cantilevers.write(tmp_path, cantilevers.HINGED, group)
    levels = {"measure": "scale", "levels": [1.0]}
    results = run([frame], RECORDS[:1], intensity=levels, engine="opensees")
    at_yield = YIELD_MOMENT * (HEIGHT / (3 * MODULUS * INERTIA) + 1 / HINGE_STIFFNESS)
    (hinge,) = results.damage(roof_drift=0.03).to_dict()["members"]
    assert (hinge["member"], hinge["kind"], hinge["storey"]) == ("element 7", "hinge", 1)
    assert hinge["plastic_rotation"] == pytest.approx(0.03 - at_yield, rel=1e-6)

    in_opensees = results.runs.peak_base.values.max() - YIELD_MOMENT / HINGE_STIFFNESS
    assert in_opensees > 0.002
    (hinge,) = results.damage(im=1.0).to_dict()["members"]
    assert hinge["plastic_rotation"] == pytest.approx(in_opensees, rel=1e-6)


@needs_opensees
def test_a_fibre_member_s_ductility_is_its_outer_fibre_s(run, tmp_path):
    results = run([cantilevers.write(tmp_path, cantilevers.OF_FIBRES)], **ONE_RUN)
    foot, head = results.damage(roof_drift=0.005).to_dict()["members"]
    strain = 5.0 * 3 * 0.005 / HEIGHT  # the curvature at its foot is 3Δ/L²
    assert foot["ductility"] == pytest.approx(strain * MODULUS / 50.0, rel=1e-6)
    # The third of four Lobatto points is the lower of those in its top third.
    assert head["ductility"] / foot["ductility"] == pytest.approx((1 - 5**-0.5) / 2, rel=1e-6)
    assert (foot["y"], head["y"]) == pytest.approx(np.array([1, 5]) / 6 * HEIGHT * 0.0254)
    lines = results.damage(roof_drift=0.02).plot(Figure().add_subplot()).lines
    (yielded,) = (line for line in lines if line.get_linewidth() > 2)
    assert np.nanmax(yielded.get_ydata()) == pytest.approx(HEIGHT * 0.0254 / 3, rel=0.01)


@needs_opensees
def test_a_tie_yields_and_then_fractures(run, tmp_path):
    results = run([cantilevers.write(tmp_path, cantilevers.TIED)], **ONE_RUN)
    (tie,) = results.damage(roof_drift=0.01).to_dict()["members"]
    assert tie["ductility"] == pytest.approx(0.01 * HEIGHT / 100 / 0.002, rel=1e-6)
    assert not tie["fractured"]
    broken = results.damage(roof_drift=0.02)
    (tie,) = broken.to_dict()["members"]
    assert (tie["ductility"], tie["fractured"]) == (None, True)
    labels = broken.plot(Figure().add_subplot()).get_legend().get_texts()
    assert labels[-1].get_text() == "fractured"


def test_the_hinges_of_a_building_s_sway_mechanism_turn_with_its_drift(run):
    frame = quakeida.Frame(
        "box",
        type="steel-building",
        storey_heights=[4.0],
        bay_widths_x=[6.0],
        bay_widths_y=[5.0],
        p_delta=False,
        steel={"yield_stress": 300e6},
        columns={"sections": "BOX200x10", "hinges": "bilinear", "hardening": 1e-4},
        beams={"sections": STRONG, "hinges": "bilinear"},
        loads={"dead": "3 kPa"},
    )
    chosen = {"suite": "p695-far-field", "names": ["RSN953_NORTHR_MUL009"]}
    results = run([frame], chosen, intensity={"levels": [0.01]}, analysis={"pushover": False})
    first, second = (results.damage(roof_drift=drift) for drift in (0.04, 0.07))
    turned = second.to_dataframe().plastic_rotation - first.to_dataframe().plastic_rotation
    assert turned[turned > 1e-6].tolist() == pytest.approx([0.03] * 8, rel=1e-3)
    assert second.plot(Figure().add_subplot(), elevation="y").get_xlim()[1] < 6
