"""Opens the store that a command names, with the options that choose from it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from quakeida.cli.output import seconds_option, tell

if TYPE_CHECKING:
    from quakeida.report.results import Results

MeasureName = Annotated[
    str | None,
    typer.Option(
        help="In place of the campaign's: sa, sa_geomean, sa_rotd50, avgsa, fiv3, pga, pgv, "
        "arias, cav."
    ),
]
Period = Annotated[float | None, seconds_option("One period of Sa or AvgSa for every frame.")]
FrameName = Annotated[str | None, typer.Option(help="Only this frame.")]
Listed = Annotated[
    bool, typer.Option("--listed", help="Leave out frames and records that the campaign dropped.")
]
CampaignPath = Annotated[
    Path | None,
    typer.Option(help="Its scripts and records. Default: the campaign file beside the store."),
]


def open_store(
    store: str,
    listed: bool,
    frame: str | None,
    measure: str | None = None,
    period: float | None = None,
    campaign: Path | None = None,
) -> "Results":
    from quakeida.common.layout import SPECTRA
    from quakeida.stores import results_of

    results = results_of(store, campaign, say=tell)
    results = results.listed() if listed else results
    if measure or period is not None:
        own = results._measure.name
        results = results.with_measure(measure or (own if own in SPECTRA else "sa"), period)
    variants = (item.get("variant") or {} for item in results._items("frames"))
    if frame not in results.frames and any(one.get("of", "") == frame for one in variants):
        return results.select(variant_of=frame)
    return results.select(frame=frame) if frame else results


def beside(results: "Results") -> Path:
    return results.store.parent if isinstance(results.store, Path) else Path()
