"""What a repeated sample of runs says."""

from typing import Any

import numpy as np

from quakeida.common.demands import history_peaks

_PEAKS = [demand.variable for demand in history_peaks().values()]


def summarised(found: dict[str, Any]) -> dict[str, Any]:
    """Peaks are compared only where both runs completed: a collapse stops at its limit."""
    runs = [
        run | {"differences": _differences(run) if set(run["status"]) == {"completed"} else None}
        for run in found["runs"]
    ]
    compared = [run["differences"] for run in runs if run["differences"]]
    spread = {
        name: {"median": float(np.median(sizes)), "largest": float(sizes.max())}
        for name in (_PEAKS if compared else ())
        for sizes in [np.abs([differences[name] for differences in compared])]
    }
    alike = sum(len(set(run["status"])) == 1 for run in runs)
    return found | {"runs": runs, "same_outcome": alike, "differences": spread}


def _differences(run: dict[str, Any]) -> dict[str, float]:
    return {name: run[name][0] / run[name][1] - 1 if run[name][1] else 0.0 for name in _PEAKS}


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
    return text


def rows(summary: dict[str, Any]) -> list[tuple[str, ...]]:
    """A table, with its header first."""
    header = ("frame", "record", "im", "outcome", "drift", "again")
    differences = [f"Δ {name.split('_')[-1]}" for name in _PEAKS]
    return [(*header, *differences)] + [
        (
            *(run["frame"], run["record"], f"{run['im']:.4g}"),
            " / ".join(dict.fromkeys(run["status"])).replace("_", " "),
            *(f"{drift:.3%}" for drift in run["peak_drift"]),
            *(f"{run['differences'][name]:+.2%}" if run["differences"] else "–" for name in _PEAKS),
        )
        for run in summary["runs"]
    ]
