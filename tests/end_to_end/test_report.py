"""The page in a browser, and every plot's keywords, units and legend."""

import html
import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from helpers import noise
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import same_color
from matplotlib.figure import Figure

import quakeida
from quakeida import Campaign

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is absent")
NAMES = ["</script><img src=x onerror=alert(1)>", "=1+1", "$a$", "d", "e", "a-long-name-" * 5]
RECORDS = [replace(noise(seed), name=name) for seed, name in enumerate(NAMES)]
ODD_FRAME = '<b>"o\'" & $x$' + "_long" * 8
KIP = 4448.2216152605


@pytest.fixture(scope="module")
def results(client, tmp_path_factory):
    odd = quakeida.Frame.load("example:oscillator").replace(name=ODD_FRAME)
    campaign = Campaign(frames=["example:moment-3", odd], records=RECORDS)
    store = tmp_path_factory.mktemp("report") / "r.zarr"
    return quakeida.run(campaign, client=client, store=store, progress=False)


@pytest.fixture(scope="module")
def hazard(tmp_path_factory):
    path = tmp_path_factory.mktemp("hazard") / "site.txt"
    path.write_text("\n".join(f"{im} {1e-4 / im**2}" for im in np.geomspace(1e-3, 100, 9)))
    return path


@pytest.fixture(scope="module")
def pages(results, hazard, tmp_path_factory):
    folder, asked = tmp_path_factory.mktemp("pages"), {"hazard": hazard, "p695": {"period": 0.6}}
    one = results.select(frame="moment-3").report(folder / "one.html", units="us", **asked)
    return {"one": one.read_text(), "two": results.report(folder / "two.html", **asked).read_text()}


def chromium(page, folder, *options):
    (folder / "probe.html").write_text(page)
    usual = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    arguments = [*usual, f"--user-data-dir={folder / 'profile'}", *options, folder / "probe.html"]
    return subprocess.check_output(["chromium", *arguments], text=True, timeout=120)


def seen_by(probe, page, folder, width=1280):
    """What the probe puts in `seen`, with any error of the page's own scripts."""
    first = "<script>seen = {errors: []}; onerror = alert = (e) => seen.errors.push(e)</script>"
    last = f"<script>{probe}</script><script>document.title = JSON.stringify(seen)</script>"
    page = page.replace("<body>", f"<body>{first}").replace("</body>", f"{last}</body>")
    dom = chromium(page, folder, f"--window-size={width},900", "--dump-dom")
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))
    assert not seen.pop("errors")
    return seen


CLICKS = """
const section = document.querySelector('section[data-frame="moment-3"]');
const shown = (query) =>
  [...document.querySelectorAll(query)].filter((n) => n.getBoundingClientRect().height).length;
seen.clicked = {};
for (const curve of section.querySelectorAll("figure.ida g[data-record]")) {
  curve.scrollIntoView({block: "center"});
  const path = curve.querySelector(".reach");
  // Wherever a pointer would meet this curve, and no other.
  for (let share = 0.98; share > 0.1; share -= 0.01) {
    const {x, y} = path.getPointAtLength(path.getTotalLength() * share)
      .matrixTransform(path.getScreenCTM());
    const target = document.elementFromPoint(x, y);
    if (target?.parentNode !== curve) continue;
    for (const kind of ["mousemove", "click"]) {
      target.dispatchEvent(new MouseEvent(kind, {bubbles: true}));
    }
    const lines = (panel) => Object.fromEntries([...section.querySelectorAll(`${panel} polyline`)]
      .map((line) => [line.classList[0], [...line.points].map((point) => [point.x, point.y])]));
    seen.clicked[curve.dataset.record] = {
      tip: document.getElementById("tip").textContent,
      chosen: section.querySelector("select").value,
      key: section.querySelector(".key").textContent,
      histories: lines(".history"), profiles: lines(".profile"),
    };
    break;
  }
}
seen.fetched = performance.getEntriesByType("resource").length;
seen.injected = document.querySelectorAll("img, b").length;
for (const [kind, name] of [["record", "d"], ["frame", "moment-3"]]) {
  const query = `g[data-${kind}="${name}"], figure[data-${kind}="${name}"]`, before = shown(query);
  document.querySelector(`input[value="${name}"]`).click();
  seen[kind] = [before, shown(query)];
}
"""


@needs_chromium
def test_clicking_a_curve_shows_the_runs_around_its_collapse(results, pages, tmp_path):
    seen = seen_by(CLICKS, pages["two"], tmp_path)
    assert list(seen["clicked"]) == NAMES
    for name, shown in seen["clicked"].items():
        assert shown["tip"] == shown["chosen"] == name
        runs = results.runs.sel(frame="moment-3", record=name).load()
        collapses = runs.im.where(runs.status == 2).min().item()
        stands = runs.im.where((runs.status == 1) & (runs.im < collapses)).max().item()
        assert re.findall(r"= ([\d.]+) g", shown["key"]) == [f"{stands:.4g}", f"{collapses:.4g}"]
        drifts = [results.history("moment-3", name, im=im).drift for im in (stands, collapses)]
        # The lines are the store's numbers, on one linear axis.
        peaks = np.concatenate([abs(one).max("time").values.repeat(2) for one in drifts])
        drawn = np.concatenate([shown["profiles"][key] for key in ("stands", "collapses")])[:, 0]
        assert np.polyval(np.polyfit(peaks, drawn, 1), peaks) == pytest.approx(drawn, abs=0.2)
        storey = abs(drifts[1]).max("time").argmax("storey").item()
        extremes = [pick(one.values[:, storey]) for one in drifts for pick in (np.min, np.max)]
        lines = [np.array(shown["histories"][key]) for key in ("stands", "collapses")]
        drawn = [pick(line[:, 1]) for line in lines for pick in (np.max, np.min)]
        assert np.polyval(np.polyfit(extremes, drawn, 1), extremes) == pytest.approx(drawn, abs=0.5)
        lengths = [np.ptp(line[:, 0]) for line in lines]
        seconds = [one.time.values[-1] for one in drifts]
        assert lengths[1] / lengths[0] == pytest.approx(seconds[1] / seconds[0], abs=1e-3)
    assert (seen["fetched"], seen["injected"]) == (0, 0)
    assert seen["record"][0] > 0 == seen["record"][1]
    assert seen["frame"][0] > 0 == seen["frame"][1]


LAYOUT = """
const box = (node) => node.getBoundingClientRect(), all = (q) => [...document.querySelectorAll(q)];
const width = (seen.width = document.documentElement.clientWidth);
seen.tops = ["figure.collapse", "figure.ida", "figure.mechanisms", "figure.collapse-shape",
  "figure.building", "figure.pushover"].map((query) => box(document.querySelector(query)).top);
all("details").forEach((one) => (one.open = true));
seen.scrolls = document.documentElement.scrollWidth - width;
seen.clipped = all("table, figure, svg, pre, select, p").filter((node) =>
  box(node).right > Math.min(width, box(node.parentNode).right) + 1
  || node.scrollWidth > node.clientWidth + 1).map((node) => node.outerHTML.slice(0, 80));
seen.cutWords = all("figure svg text").filter((text) => {
  const own = box(text), svg = box(text.closest("svg"));
  return own.left < svg.left - 1 || own.right > svg.right + 1 || own.bottom > svg.bottom + 1;
}).map((text) => text.textContent);
seen.used = all(":not(.tall) > .figures:has(figure), .beside, .tall").map((row) =>
  Math.max(...[...row.children].map((child) => box(child).right)) / width);
// An axes' first patch is its background.
seen.legends = all('figure g[id^="legend"]').map((legend) => {
  const lines = [...legend.parentNode.children].filter((node) => node !== legend
    && node.querySelector("[clip-path]"));
  const patch = legend.parentNode.querySelector(':scope > g[id^="patch"]');
  return box(legend).top - Math.max(...(patch ? [patch] : lines).map((node) => box(node).bottom));
});
"""


@needs_chromium
@pytest.mark.parametrize("width", [1280, 800])
@pytest.mark.parametrize("page", ["one", "two"])
def test_the_layout(pages, tmp_path, page, width):
    seen = seen_by(LAYOUT, pages[page], tmp_path, width)
    assert width - 20 <= seen["width"] <= width
    assert (seen["scrolls"], seen["clipped"], seen["cutWords"]) == (0, [], [])
    assert min(seen["used"]) > 0.95
    assert len(seen["legends"]) > 12 and min(seen["legends"]) > 0
    assert seen["tops"] == sorted(seen["tops"])
    if (page, width) == ("one", 1280):  # the answer, the curves and the mechanism are side by side
        assert seen["tops"][0] == seen["tops"][2] < 600


@needs_chromium
def test_the_page_prints(pages, tmp_path):
    chromium(pages["one"], tmp_path, f"--print-to-pdf={tmp_path / 'r.pdf'}")
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "r.pdf").read_bytes())) <= 7


def test_the_page_has_what_was_asked_for(results, pages):
    page, fit = pages["one"], results.fragility(frame="moment-3")
    rate = 1e-4 / fit.median**2 * np.exp(2 * fit.dispersion**2)  # under a power law
    assert f"<strong>{rate:.3e}</strong>" in page
    verdict = results.p695("moment-3", period=0.6)
    assert f"<strong>{'passes' if verdict.passes else 'fails'}</strong> FEMA P695" in page
    assert f">{verdict.acmr:.3g}</td>" in page and "calibrated for its own whole record" in page
    assert f"<td>{results.pushover('moment-3').peak_shear / KIP:.4g}</td>" in page
    assert "seismic weight 2,400 kip" in page and "Height [ft]" in page
    assert not re.search(r"\bkN\b", page[: page.index("<summary>The campaign")])
    assert "seismic weight 10,676 kN" in pages["two"]
    assert not re.search(r"https?://", pages["two"])


def test_the_command_s_options(results, hazard, command, tmp_path):
    page = tmp_path / "r.html"
    options = ("report", results.store, "-o", page, "--frame", ODD_FRAME, "--store-only")
    command(*options)
    assert "FEMA P695</h2>" not in page.read_text() and "annual rate" not in page.read_text()
    command(*options, "--hazard", hazard, "--category", "Cmin", "--im", 0.123, "--units", "us")
    for words in ("Category Cmin", "Hazard and annual rate", "= 0.123 g", "Vmax [kip]"):
        assert words in page.read_text()
    assert "no category" in command.refused(*options, "--category", "Z")
    assert "above zero" in command.refused(*options, "--im", 0)


@pytest.fixture(scope="module")
def drawables(results, hazard):
    moment, run = results.select(frame="moment-3"), {"record": NAMES[0], "im": 0.1}
    return {
        "medians": results,
        "fragility": moment.fragility(),
        "ida": moment.ida_curves(),
        "pushover": moment.pushover(),
        "profile": moment.profile(0.5),
        "p695": moment.p695(),
        "loop": moment.loop(**run),
        "history": moment.history(**run),
        "risk": moment.fragility().risk(hazard),
        "mechanisms": moment.mechanisms(),
        "damage": moment.damage(roof_drift=0.02),
        "cycle": quakeida.cycle("example:moment-3", "beam-1-1-left", [0.02], cycles=1),
        "modes": quakeida.modes("example:moment-3"),
    }


def test_every_plot_takes_keywords_and_keeps_its_legend_clear(drawables):
    for name, result in drawables.items():
        figure = Figure()  # which does not lay itself out
        canvas, ax = FigureCanvasAgg(figure), figure.add_subplot()
        assert result.plot(ax, c="teal", lw=4, label="mine", title="T", xlim=(0, 9)) is ax
        assert (ax.get_title(), ax.get_xlim()) == ("T", (0, 9))
        styled = [(line.get_color(), line.get_linewidth()) for line in ax.lines]
        styled += [(bar.get_facecolor(), bar.get_linewidth()) for bar in ax.patches]
        assert any(same_color(colour, "teal") and width == 4 for colour, width in styled), name
        canvas.draw()
        legend = ax.get_legend().get_window_extent()
        assert 0 <= legend.y0 < legend.y1 < ax.bbox.y0, name
        assert name == "damage" or "mine" in str(ax.get_legend().findobj()), name
        assert result.plot(Figure().add_subplot(), legend=False).get_legend() is None
        with pytest.raises(AttributeError, match="colour"):
            result.plot(ax, colour="teal")
        assert "<img" not in result._repr_html_()


def test_plots_share_their_units(results, drawables):
    loop, history = drawables["loop"], drawables["history"]
    for units, name, size in ((None, "kN", 1e3), ("us", "kip", KIP)):
        for ax in (
            loop.plot(Figure().add_subplot(), units=units),
            history.plot(Figure().add_subplot(), "base_shear", units=units),
        ):
            assert ax.get_ylabel().endswith(f"[{name}]")
            assert ax.lines[0].get_ydata() == pytest.approx(loop.base_shear / size, rel=1e-6)
        ida = results.ida_curves("moment-3", "base_shear")
        ax = ida.plot(Figure().add_subplot(), units=units)
        assert ax.get_xlabel().endswith(f"[{name}]")
        assert ax.lines[0].get_xdata()[1] == pytest.approx(ida.curves[NAMES[0]].demand[0] / size)
    ax = results.fragility("base_shear=500kip", "moment-3").plot(Figure().add_subplot(), units="us")
    assert ax.get_ylabel() == "Probability of base shear ≥ 500 kip"
    assert drawables["fragility"].plot(ax).get_ylabel() == "Probability"
    ax = drawables["cycle"].plot(Figure().add_subplot(), units="us")
    assert ax.lines[0].get_ydata() == pytest.approx(drawables["cycle"].force / (KIP * 0.3048))
