"""Finding a store's frames and records again, what is said when they are gone, and films."""

import html
import re
import shutil

import cantilevers
import pytest
from helpers import at2_text, needs_opensees, noise
from PIL import Image
from stores import set_status

import quakeida
from quakeida import InputError, QuakeidaWarning

pytestmark = [needs_opensees, pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")]
CAMPAIGN = """frames = ["column.toml", "example:oscillator"]
store = "out/r.zarr"
records = { files = ["*.AT2"] }
intensity = { measure = "scale", levels = [0.2, 12.0] }
"""


@pytest.fixture(scope="module")
def made(client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("repeating")
    cantilevers.write(folder, cantilevers.HINGED)
    for seed in range(2):
        (folder / f"n{seed}.AT2").write_text(at2_text(noise(seed)))
    (folder / "campaign.toml").write_text(CAMPAIGN)
    quakeida.run(folder / "campaign.toml", client=client, progress=False)
    return folder


@pytest.fixture
def study(made, tmp_path):
    return shutil.copytree(made, tmp_path / "study")


def lacks(store, tmp_path, command, *options):
    """What the report of the script says that it lacks, and its figures' names."""
    command("report", store, "-o", tmp_path / "r.html", "--frame", "column", *options)
    page = (tmp_path / "r.html").read_text()
    said = " ".join(re.findall('<p class="lacks">(.*?)</p>', page, re.DOTALL))
    return html.unescape(said), set(re.findall('<figure class="(.*?)"', page))


def test_a_moved_study_finds_its_campaign(study, tmp_path, command):
    said, figures = lacks(study / "out" / "r.zarr", tmp_path, command)
    assert not said
    assert figures >= {"building", "mode-1", "collapse-shape", "damage", "pushover-ultimate"}


def test_a_store_alone_says_what_it_lacks(study, tmp_path, command):
    (alone := tmp_path / "a" / "b").mkdir(parents=True)
    store = shutil.move(study / "out" / "r.zarr", alone)
    # The store names its script, and must not be able to run it.
    (alone / "column.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    said, figures = lacks(store, tmp_path, command)
    assert "no campaign file beside the store" in said and not (tmp_path / "ran").exists()
    assert figures >= {"ida", "mechanisms", "collapse-shape"} and "damage" not in figures
    assert "--campaign" in command.refused("damage", store, "--frame", "column")
    # A frame file is in the store, and so lacks only the records.
    results = quakeida.open_results(store)
    assert results.damage("oscillator", roof_drift=0.02).to_dict()["members"]
    with pytest.raises(InputError, match="its records cannot be read"):
        results.damage("oscillator")
    named = ("--frame", "column", "--campaign", study / "campaign.toml")
    assert command.json("damage", store, *named)["members"][0]["plastic_rotation"] > 0.09


def test_store_only_reads_no_script(study, tmp_path, command):
    (study / "column.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    said, _ = lacks(study / "out" / "r.zarr", tmp_path, command, "--store-only")
    assert "only the store" in said and not (tmp_path / "ran").exists()


def test_a_changed_script_or_record_is_not_drawn_as_the_store_s(study):
    cantilevers.write(study, cantilevers.HINGED.replace("1200.0", "1300.0"))
    (study / "n1.AT2").write_text(at2_text(noise(7)))
    results = quakeida.open_results(study / "out" / "r.zarr")
    with pytest.raises(InputError, match="no longer builds the model that was run"):
        results.damage("column")
    with pytest.raises(InputError, match="n1 has changed"):
        results.damage("oscillator", "n1")
    assert not results.damage("oscillator", "n0").cautions


def test_a_run_that_does_not_repeat_is_reported(study):
    store = study / "out" / "r.zarr"
    run = int(quakeida.open_results(store).runs.im[1, 0].argmin("run"))
    set_status(store, (1, 0, run), 2)
    with pytest.warns(QuakeidaWarning, match="now completed.*in the store it is collapsed"):
        quakeida.open_results(store).damage("oscillator", "n0")


def test_a_script_that_only_opensees_runs_has_a_shape_and_no_members(run, tmp_path):
    frame = cantilevers.write(tmp_path, cantilevers.ONLY_ON_OPENSEES)
    levels = {"measure": "scale", "levels": [12.0]}
    results = run([frame], [noise(0)], intensity=levels, analysis={"pushover": False})
    page = results.report(tmp_path / "r.html").read_text()
    assert "it runs on OpenSees" in page
    assert 'class="building"' in page and 'class="collapse-shape"' in page
    with pytest.warns(QuakeidaWarning, match="only the stored storey drifts"):
        assert Image.open(results.animate(tmp_path / "f.gif")).n_frames > 10


def test_a_film_shows_the_hinge_form(study, tmp_path, command):
    store, path = study / "out" / "r.zarr", tmp_path / "f.gif"
    options = ("--frame", "column", "-o", path)
    assert command.json("animate", store, *options) == {"film": str(path)}

    def most_damaged(picture):  # pixels of the darkest colour, which the legend always has
        counts = picture.convert("RGB").getcolors(1000)
        return sum(n for n, (r, g, b) in counts if abs(r - 74) + abs(g - 18) + abs(b - 115) < 30)

    with Image.open(path) as film:
        assert film.n_frames > 10
        at_first = most_damaged(film)
        film.seek(film.n_frames - 1)
        assert most_damaged(film) > at_first + 50
    options = ("--frame", "oscillator", "-o", path)
    command("animate", store, *options, "--im", 0.3, "--record", "n0")  # over its own film
    path.write_bytes(b"GIF89a mine")
    assert "did not write it" in command.refused("animate", store, *options)
    assert "ends in .gif" in command.refused("animate", store, *options[:3], tmp_path / "f.mp4")


def test_the_commands_tables(made, command):
    store = made / "out" / "r.zarr"
    found = command.json("mechanisms", store)
    assert [one["shares"] for one in found] == [[{"storeys": [1], "share": 1.0}]] * 2
    assert re.search(r"column +storey 1 +2 +100 %", command("mechanisms", store).out)
    printed = command("damage", store, "--frame", "oscillator", "--roof-drift", "5%").out
    assert re.search(r"1 +spring +1 +1 +0 +[\d.]+ × yield", printed)
    assert "Say which frame" in command.refused("damage", store)
