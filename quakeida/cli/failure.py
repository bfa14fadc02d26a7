"""Commands that show how a frame fails."""

from pathlib import Path
from typing import Annotated

import typer

from quakeida.cli.output import (
    AsJson,
    Force,
    Picture,
    print_json,
    print_table,
    save_picture,
)
from quakeida.cli.stores import CampaignPath, FrameName, MeasureName, Period, beside, open_store

_DEMANDS = (("plastic_rotation", 0, " rad"), ("ductility", 1, " × yield"))
RecordName = Annotated[str | None, typer.Option(help="Default: a typical one.")]


def mechanisms(
    store: str,
    frame: FrameName = None,
    as_json: AsJson = False,
) -> None:
    """Give the share of the collapses by the storeys where they form."""
    from quakeida.common.errors import FitError, warn
    from quakeida.results.mechanisms import in_words

    results, found, reasons = open_store(store, False, frame)._without_samples(), [], []
    for name in results.frames:
        try:
            found.append(results.mechanisms(name))
        except FitError as error:
            reasons.append(str(error))
    if not found:
        raise FitError("\n".join(reasons))
    for reason in reasons:
        warn(reason)
    if as_json:
        return print_json([one.to_dict() for one in found])
    rows = (
        (one.frame, in_words(storeys), round(share * len(one.by_record)), f"{100 * share:.0f} %")
        for one in found
        for storeys, share in one.shares.items()
    )
    print_table(("frame", "mechanism", "collapses", "share"), rows)
    print("A storey takes part if its peak drift is at least half the largest.")


def damage(
    store: str,
    im: Annotated[str | None, typer.Option(help="At this intensity. Default: at collapse.")] = None,
    roof_drift: Annotated[
        str | None, typer.Option(help="This far along the pushover: 0.02 or 2%.")
    ] = None,
    record: RecordName = None,
    frame: FrameName = None,
    measure: MeasureName = None,
    period: Period = None,
    campaign: CampaignPath = None,
    plot: Picture = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Give the demand on each hinge, brace and fibre member, by repeating a few runs."""
    from quakeida.report.display import figure_of

    results = open_store(store, False, frame, measure, period, campaign)._without_samples()
    found = results.damage(record=record, im=im, roof_drift=roof_drift)
    if plot is not None:
        save_picture(figure_of(found.plot, found._size), plot, f"{found.frame}-damage", force)
    if as_json:
        return print_json(found.to_dict())
    title = found.title.replace("\n", ", ")
    print(f"{found.frame}: {title}\n")
    rows = []
    for (storey, kind), members in found.to_dataframe().groupby(["storey", "kind"]):
        has_yielded, largest = members.fractured, []
        for demand, at_yield, unit in _DEMANDS:
            has_yielded = has_yielded | (members[demand] > at_yield)
            if members[demand].max() > at_yield:
                worst = members.loc[members[demand].idxmax()]
                named = f" ({worst.member})" * bool(worst.member)
                largest.append(f"{worst[demand]:.3g}{unit}{named}")
        counts = (len(members), has_yielded.sum(), members.fractured.sum())
        rows.append((storey, kind, *counts, ", ".join(largest)))
    print_table(("storey", "kind", "count", "yielded", "fractured", "largest demand"), rows)


def animate(
    store: str,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Default: film.gif beside the store.")
    ] = None,
    im: Annotated[
        str | None, typer.Option(help="At this intensity. Default: the first collapse.")
    ] = None,
    record: RecordName = None,
    frame: FrameName = None,
    measure: MeasureName = None,
    period: Period = None,
    campaign: CampaignPath = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Make a short film of one run, with the ground motion, the frame and its hinges."""
    results = open_store(store, False, frame, measure, period, campaign)._without_samples()
    path = output or beside(results) / "film.gif"
    results.animate(path, record=record, im=im, force=force)
    if as_json:
        return print_json({"film": str(path)})
    print(f"Film: {path}")
