"""What a repeated sample of runs says."""

from typing import Any

import numpy as np

from quakeida.common.layout import COMPARED

_ROUNDING = 1e-9  # below it, as in a symmetric building's twist, a peak is zero


def summarised(found: dict[str, Any]) -> dict[str, Any]:
    """Peaks are compared only where both runs completed: a collapse stops at its limit."""
    runs = [
        run | {"differences": _differences(run) if set(run["status"]) == {"completed"} else None}
        for run in found["runs"]
    ]
    compared = [run["differences"] for run in runs if run["differences"]]
    spread = {
        name: {"median": float(np.median(sizes)), "largest": float(sizes.max())}
        for name in COMPARED
        if (sizes := np.abs([one[name] for one in compared if name in one])).size
    }
    alike = sum(len(set(run["status"])) == 1 for run in runs)
    return found | {"runs": runs, "same_outcome": alike, "differences": spread}


def _differences(run: dict[str, Any]) -> dict[str, float]:
    peaks = {name: np.maximum(run[name], _ROUNDING) for name in COMPARED if name in run}
    return {name: float(stored / again - 1) for name, (stored, again) in peaks.items()}


def sentence(summary: dict[str, Any]) -> str:
    text = (
        f"Against {summary['against']}: {summary['same_outcome']} of {len(summary['runs'])} runs "
        "end the same way."
    )
    if drift := summary["differences"].get("peak_drift"):
        text += (
            f" Where both complete, peak drift differs by {drift['median']:.2%} (median) and "
            f"{drift['largest']:.2%} at most."
        )
    if drift := summary["differences"].get("peak_drift_y"):
        text += (
            f" That is along the first axis. Along the second, it is {drift['median']:.2%} and "
            f"{drift['largest']:.2%}."
        )
    return text


def rows(summary: dict[str, Any]) -> list[tuple[str, ...]]:
    """A table, with its header first."""
    header = ("frame", "record", "im", "outcome", "drift", "again")
    names = [name for name in COMPARED if any(name in run for run in summary["runs"])]
    return [(*header, *map(_heading, names))] + [
        (
            *(run["frame"], run["record"], f"{run['im']:.4g}"),
            " / ".join(dict.fromkeys(run["status"])).replace("_", " "),
            *(f"{drift:.3%}" for drift in np.fmax(run["peak_drift"], run.get("peak_drift_y", 0))),
            *(f"{differences[name]:+.2%}" if name in differences else "–" for name in names),
        )
        for run in summary["runs"]
        for differences in [run["differences"] or {}]
    ]


def _heading(name: str) -> str:
    words = name.removeprefix("peak_").removeprefix("floor_").removeprefix("base_")
    return "Δ " + words.replace("corner_drift", "corner").replace("_", " ")
