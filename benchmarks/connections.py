"""Runs the connection study as a user would, and makes its page's tables and figures.

python benchmarks/connections.py DIR

A study that DIR holds already is resumed.
"""

import math
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import quakeida
from quakeida.common import standard_2800
from quakeida.common.units import GRAVITY
from quakeida.design import aisc
from quakeida.frames.frame import described_by, load_frame
from quakeida.frames.frame_layout import Layout
from quakeida.results.overview import count_outcomes

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
CODE_LIMIT = "drift=2%"
NOMINAL_STRESS = 2400 * GRAVITY * 1e4  # of ST37


def design_check(storeys):
    """Of the assumed mass, with the braced bay taking all the design shear."""
    frame = described_by(load_frame(f"example:dual-{storeys}-wuf").definition, "")
    layout, design = Layout(frame), frame.design
    weights, heights = GRAVITY * np.array(layout.masses), np.array(layout.y)
    shear = design.base_shear_coefficient * weights.sum()
    forces = weights * heights ** standard_2800.height_exponent(design.period)
    forces *= shear / forces.sum()
    run, rise = frame.bay_widths[1] / 2, frame.storey_heights[0]
    length, ratios = math.hypot(run, rise), []
    for storey in range(storeys):
        section = layout.braces[storey, 1].size
        stress = aisc.critical_stress(
            length / section.least_radius, NOMINAL_STRESS, frame.steel.elastic_modulus
        )
        force = forces[storey:].sum() / 2 * length / run
        ratios.append(force / (aisc.RESISTANCE_FACTOR * stress * section.area))
    uplift = forces @ heights / frame.bay_widths[1] / layout.axial_loads[0][1]
    print(
        f"| {storeys} | {weights.sum() / 1e3:,.0f} | {shear / 1e3:,.0f} | {max(ratios):.2f} "
        f"| {uplift:.1f} |"
    )


def describe(results, frame, ax):
    whole, limited = (
        quakeida.pushover(f"example:{frame}", limits=limits) for limits in ([], [CODE_LIMIT])
    )
    collapse, prevention = (results.fragility(one, frame) for one in ("collapse", "cp"))
    cells = (
        *(whole.period, whole.peak_shear / whole.weight, whole.design_overstrength),
        *(limited.ductility, limited.ductility_reduction),
        *(prevention.median, prevention.dispersion, collapse.median, collapse.dispersion),
        results.with_measure("sa", 1.0).fragility(frame=frame).median,
    )
    print(f"| {frame} |", *(f"{cell:#.3g} |" for cell in cells), flush=True)
    print("   ", limited.governed_in_words, f"; μ {whole.ductility:.1f},", whole.governed_in_words)
    print("   ", whole.cautions)
    storeys, connection = frame.split("-")[1:3]
    colour = f"C{('3', '10', '15').index(storeys)}"
    up_to = whole.roof_drift <= whole.ultimate_drift
    ax.plot(
        100 * whole.roof_drift[up_to],
        whole.base_shear[up_to] / whole.weight,
        "-" if connection == "wuf" else "--",
        color=colour,
        label=f"{storeys} storeys, {'WUF-W' if connection == 'wuf' else 'RBS'}",
    )
    at_limit = np.interp(limited.ultimate_drift, whole.roof_drift, whole.base_shear)
    ax.plot(100 * limited.ultimate_drift, at_limit / whole.weight, "o", color=colour, markersize=4)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder = Path(sys.argv[1])
    for arguments in (("init", "connections", folder), ("run", folder / "campaign.toml")):
        subprocess.run([sys.executable, "-m", "quakeida", *arguments], check=True)
    results = quakeida.open_results(folder / "results.zarr")
    print(count_outcomes(results.runs.status.values))
    for storeys in (3, 10, 15):
        design_check(storeys)
    figure = Figure(figsize=(9, 4), layout="constrained")
    free, anchored = figure.subplots(1, 2, sharex=True, sharey=True)
    for frame in results.frames:
        describe(results, frame, free if frame.endswith("uplift") else anchored)
    free.set(title="Free to lift", xlabel="Roof drift [%]", ylabel="Base shear / weight")
    anchored.set(title="Anchored", xlabel="Roof drift [%]", xlim=0, ylim=0)
    figure.legend(
        *free.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=6,
        frameon=False,
        fontsize=8,
    )
    figure.savefig(PICTURES / "connections-pushovers.svg", metadata={"Date": None})
    figure.savefig(folder / "pushovers.png")
    lifting = results.select(frame=[name for name in results.frames if name.endswith("uplift")])
    lifting.save_figures(folder / "figures", ["svg", "png"], store_only=True, force=True)
    for name in ("median-ida", "collapse"):
        shutil.copy(folder / "figures" / f"{name}.svg", PICTURES / f"connections-{name}.svg")
