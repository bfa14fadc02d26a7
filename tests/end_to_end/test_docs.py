"""The manual's examples run as they are written."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from helpers import model_of, needs_opensees
from user_scripts import needs_tcl

from quakeida import Campaign, run
from quakeida.cluster.site import read_site
from quakeida.workers.native.cpu import NativeEngine

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert found
    return found


def test_python_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for page in ("results.md", "store.md", "failure.md", "report.md"):
        for block in blocks(page, "python"):
            exec(block, names)
    assert names["fragility"].n == 44
    peak = abs(names["history"].drift).max("sample").values
    assert peak == pytest.approx(names["run"].peak_drift.values)


@pytest.mark.slow
def test_variants_in_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("variants.md", "python"):
        exec(block, names)
    assert names["grid"].sizes["damping"] == 2 and names["pooled"].samples == 8


@pytest.mark.slow
@needs_opensees
@needs_tcl
def test_the_sweep_of_a_tcl_model(tmp_path, run):
    _, frame, campaign, _ = blocks("variants.md", "toml")
    (tmp_path / "pier.tcl").write_text(blocks("variants.md", "tcl")[0])
    (tmp_path / "pier.toml").write_text(frame)
    sweep = tomllib.loads(campaign)["sweep"]
    results = run([tmp_path / "pier.toml"], intensity={"levels": [0.1]}, sweep=sweep)
    mass, strength = results.runs.variables_mass.values, results.runs.variables_My.values
    stiffness = 1 / (4**2 / 1e5 + 4**3 / (3 * 2e8 * 1e-3)) - 9.81 * mass / 4
    assert results.runs.period.values == pytest.approx(2 * np.pi * np.sqrt(mass / stiffness))
    found = np.array([results.pushover(name).base_shear.max() for name in results.frames])
    at_yield = strength * (4 / 1e5 + 4**2 / (3 * 2e8 * 1e-3))
    assert found == pytest.approx(1e3 * stiffness * at_yield, rel=0.002)


def test_frame_examples():
    periods = [
        NativeEngine(model_of(**keys)).periods
        for keys in map(tomllib.loads, blocks("frames.md", "toml"))
        if "type" in keys
    ]
    assert periods[0] == pytest.approx([1.0])
    assert periods[1] == pytest.approx([0.764522022, 0.207994362], abs=1e-9)  # by OpenSees


def test_the_readmes_figure(tmp_path, monkeypatch):
    """On the oscillator, which is quicker than the demo."""
    monkeypatch.chdir(tmp_path)
    records = {"suite": "p695-far-field", "names": ["RSN953", "RSN960"]}
    campaign = Campaign(frames=["example:oscillator"], records=records)
    run(campaign, store="quakeida-demo/results.zarr", workers=1, progress=False)
    exec(blocks("../README.md", "python")[0], {})
    assert (tmp_path / "demo.png").exists()


def test_campaign_examples():
    for block in blocks("clusters.md", "toml"):
        assert read_site(tomllib.loads(block)["cluster"], Path(), "").walltime == 4 * 3600
    for block in blocks("campaigns.md", "toml") + blocks("variants.md", "toml")[::3]:
        assert "example:moment-3" in repr(Campaign(**tomllib.loads(block)))


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^.*pytest$", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert command in (ROOT / ".ci" / "run").read_text()


def test_every_link_leads_somewhere():
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings], page
