"""Makes a GIF of one run: the moving structure with its hinges, over the ground motion."""

import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from quakeida.common.arrays import Floats
from quakeida.common.outputs import MARK
from quakeida.drawing import damage, shapes
from quakeida.drawing.axes import graph
from quakeida.drawing.wireframe import Snapshot, Wireframe

_PICTURE_MS, _LAST_MS = 60, 2500  # how long each is shown


class Traces(NamedTuple):
    time: Floats
    ground: Floats  # in g, by time and axis
    drift: Floats  # of one storey, by time
    storey: int


def film(wireframe: Wireframe, snapshots: Sequence[Snapshot], traces: Traces, title: str) -> bytes:
    width, height = shapes.extent(wireframe)
    tall = float(np.clip(5.6 * height / width, 2.4, 4.6)) + 1.0 * bool(wireframe.parts)
    figure = Figure(figsize=(7.2, tall + 2.7), dpi=100, layout="constrained")
    canvas = FigureCanvasAgg(figure)
    above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=[tall + 0.4, 2.3])[:, 0]
    ax, (ground, drift) = above.add_subplot(), below.subplots(2, 1, sharex=True)

    furthest = max(snapshots, key=lambda one: np.abs(one.displacement[:, :3]).max())
    factor = damage.magnification(wireframe, furthest.displacement)
    drawing = damage.DamageDrawing(wireframe, ax)
    drawing.fit(*(factor * one.displacement for one in snapshots))
    damage.draw_legend(wireframe, snapshots[-1].demands, ax)
    ax.set_title(f"{title}\n{damage.scale_in_words(factor)}", fontsize=10)

    shown = (traces.time >= snapshots[0].time) & (traces.time <= snapshots[-1].time)
    graph(ground).plot(traces.time[shown], traces.ground[shown], linewidth=0.6)
    graph(drift).plot(traces.time[shown], 100 * traces.drift[shown], "C3", linewidth=0.9)
    ground.set_ylabel("Ground\n[g]")
    drift.set(xlabel="Time [s]", ylabel=f"Storey {traces.storey}\ndrift [%]")
    below.align_ylabels()
    cursors = [one.axvline(snapshots[0].time, color="0.15", linewidth=1) for one in (ground, drift)]

    # Only what moves is drawn again.
    moving = [*drawing.artists, *cursors]
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()
    background, pictures = canvas.copy_from_bbox(figure.bbox), []
    for snapshot in snapshots:
        canvas.restore_region(background)
        drawing.show(factor * snapshot.displacement, snapshot.demands)
        for cursor in cursors:
            cursor.set_xdata([snapshot.time] * 2)
        for artist in moving:
            figure.draw_artist(artist)
        pictures.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    return _as_gif(pictures)


def _as_gif(pictures: list[Image.Image]) -> bytes:
    """One palette, so that the colours hold still. The legend in the last picture has them all."""
    palette = pictures[-1].quantize(48, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    first, *rest = (one.quantize(palette=palette, dither=Image.Dither.NONE) for one in pictures)
    content, durations = io.BytesIO(), [_PICTURE_MS] * len(rest) + [_LAST_MS]
    first.save(
        content, "GIF", save_all=True, append_images=rest, duration=durations, loop=0, comment=MARK
    )
    return content.getvalue()
