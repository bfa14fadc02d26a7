"""Draws records: their traces, and their spectra with the mean."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.figure import Figure

from quakeida.common.arrays import Floats
from quakeida.drawing.axes import legend
from quakeida.records.record import Record
from quakeida.records.spectra import spectrum

_PERIODS = np.geomspace(0.02, 5, 200)
_MOST_TRACES = 12


def draw(
    records: Sequence[Record], damping: float, code: tuple[str, Callable[[float], float]] | None
) -> Figure:
    shown = records[:_MOST_TRACES]
    figure = Figure(figsize=(12, max(4.5, 0.7 * len(shown))), layout="constrained")
    left, right = figure.subfigures(1, 2, squeeze=False)[0]
    traces = left.subplots(len(shown), 1, sharex=True, sharey=True, squeeze=False)[:, 0]
    ax = right.add_subplot()
    spectra: Floats = np.array([spectrum(record, _PERIODS, damping) for record in records])
    ax.plot(_PERIODS, spectra[len(shown) :].T, color="0.8", linewidth=0.6)
    for record, trace, values in zip(shown, traces, spectra, strict=False):
        (line,) = ax.plot(_PERIODS, values, linewidth=0.8, alpha=0.7)
        times = record.dt * np.arange(record.npts)
        trace.plot(times, record.acceleration, linewidth=0.5, color=line.get_color())
        name = record.name.replace("$", r"\$")
        trace.text(1, 1, name, transform=trace.transAxes, ha="right", va="top", fontsize=8)
        trace.spines[["top", "right"]].set_visible(False)
    traces[-1].set_xlabel("Time [s]")
    left.supylabel("Acceleration [g]", fontsize=10)
    if len(shown) < len(records):
        traces[0].set_title(f"The first {len(shown)} of {len(records)} records", fontsize=10)
    ax.plot(_PERIODS, spectra.mean(axis=0), "k", linewidth=2.2, label=f"Mean of {len(records)}")
    if code is not None:
        ax.plot(_PERIODS, list(map(code[1], _PERIODS)), "k--", linewidth=2, label=code[0])
    ax.set(xlabel="Period [s]", ylabel=f"Sa ({100 * damping:g} %) [g]", xlim=(0, 5), ylim=(0, None))
    ax.spines[["top", "right"]].set_visible(False)
    legend(ax)
    return figure
