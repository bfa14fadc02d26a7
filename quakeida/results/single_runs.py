"""Chooses runs of a selection, and gives their time histories and hysteresis loops."""

import numpy as np
import xarray as xr

from quakeida.common.demands import AXES, roof_drift
from quakeida.common.errors import InputError
from quakeida.common.outcomes import Status
from quakeida.results import histories
from quakeida.results.selection import Selection, choose
from quakeida.results.views import Loop, MemberLoop


def history(
    results: Selection, frame: str | None, record: str | None, im: float | None, run: int | None
) -> xr.Dataset:
    _require_histories(results)
    record = choose("record", record, results.records)
    runs = results._of_frame(frame).sel(record=record)
    levels = runs.im.where(runs.status > 0).values
    if (im is None) == (run is None):
        raise InputError("Choose the run by either im or run.")
    chosen = runs.run.values == run if im is None else np.isclose(levels, im, 1e-9, 0)
    if not (chosen & np.isfinite(levels)).any():
        listed = ", ".join(f"{level:.10g}" for level in np.sort(levels[np.isfinite(levels)]))
        raise InputError(f"{record} has no such run. It was run at im = {listed}.")
    cell = runs.isel(run=int(chosen.argmax()))
    if cell.status == Status.FAILED:
        raise InputError(f"That run of {record} failed, and left no history.")
    return histories.read_run(results._reader, cell, results._frame_attributes(frame)).load()


def all_histories(results: Selection, frame: str | None) -> xr.Dataset:
    _require_histories(results)
    results._warn_of_cautions()
    return histories.read_runs(
        results._reader, results._of_frame(frame), results._frame_attributes(frame)
    )


def frame_loop(results: Selection, frame: str | None, history: xr.Dataset, axis: str) -> Loop:
    described = results._frame_attributes(frame)
    end = AXES["_" + choose("shaken axis", axis, ["x", "y"][: 1 + described["two_axes"]])]
    roof = roof_drift(history[f"drift{end}"].values, described["storey_heights"])
    which = f", {'second' if end else 'first'} axis" * described["two_axes"]
    return Loop(_title(history) + which, roof, history[f"base_shear{end}"].values)


def member_loop(
    results: Selection, frame: str | None, history: xr.Dataset, member: str
) -> MemberLoop:
    if not (kept := results._frame_attributes(frame)["members"]):
        raise InputError("No member's history was kept. Name some in analysis.members.")
    one = history.sel(member=choose("kept member", member, kept))
    return MemberLoop(
        title=f"{member}: {_title(history)}",
        deformation=one.member_deformation.values,
        force=one.member_force.values,
        is_rotation=member.startswith(("beam", "column", "saddle")),
    )


def _title(history: xr.Dataset) -> str:
    return f"{history.record.item()} at {history.im.item():.4g}"


def _require_histories(results: Selection) -> None:
    if not results._attributes["settings"]["histories"]:
        raise InputError(
            f"{results.store}: this campaign kept no histories. Run it into a new store with "
            "histories = true."
        )
