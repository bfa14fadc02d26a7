"""Prints the tables of docs/studies/irregular-isolation.md from the study's store.

python benchmarks/irregular_isolation.py DIR

It first writes and runs whatever DIR lacks of the study, and of a small campaign on rock with the
nearly linear bearings of the paper's table.
"""

import contextlib
import subprocess
import sys
import time
import tomllib
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import quakeida
from quakeida.common.outcomes import Status

PLANS, BASES, SITES = (20, 40), ("", "-isolated"), ("rock", "II", "III", "IV")
# Each demand's variables in the store, and the factor to the page's unit.
DEMANDS = {
    "Drift, %": (("peak_drift", "peak_drift_y"), 100),
    "Corner drift, %": (("peak_corner_drift", "peak_corner_drift_y"), 100),
    "Twist, mrad": (("peak_twist",), 1000),
    "Roof displacement, mm": (("peak_roof_drift", "peak_roof_drift_y"), 16_000),
    "Floor acceleration, g": (("peak_floor_acceleration", "peak_floor_acceleration_y"), 1),
    "Bearing displacement, mm": (("peak_bearing_displacement",), 1000),
}
ROOF, ACCELERATION = "Roof displacement, mm", "Floor acceleration, g"
LINEAR = 'extends = "corner-20-isolated.toml"\n\n[bearings]\ndamping = 0.0025\n'


def run(campaign):
    """Prints its wall time, and the most memory that any one of its processes held."""
    start, most = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "quakeida", "run", campaign])
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            most = max(most, *(one.memory_info().rss for one in (process, *process.children(True))))
        time.sleep(0.5)
    if process.returncode:
        sys.exit(process.returncode)
    print(f"{campaign.name}: {time.perf_counter() - start:.0f} s, {most / 1e6:.0f} MB", flush=True)


def peaks(results, frame):
    """By record, the larger of x and y. A run that did not complete is infinite."""
    runs = results.runs.sel(frame=frame).isel(run=0, floor=slice(1, None)).load()
    table = pd.DataFrame(index=results.records)
    for label, (names, factor) in DEMANDS.items():
        values = [runs[name].values.reshape(len(table), -1) for name in names if name in runs]
        table[label] = factor * np.fmax.reduce(np.hstack(values), axis=1)
    table.loc[runs.status.values != Status.COMPLETED, table.notna().any()] = np.inf
    return table


def figure(value):
    return "" if np.isnan(value) else "collapse" if np.isinf(value) else f"{value:.3g}"


def change(new, old, demand):
    """Of the medians."""
    ratio = new[demand].median(skipna=False) / old[demand].median(skipna=False)
    return f"{100 * (ratio - 1):+.0f} %".replace("-", "−") if 0 < ratio < np.inf else "collapse"


def print_table(head, rows):
    print(f"\n| {' | '.join(head)} |\n|{'---|' * len(head)}")
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))


def describe(results, linear):
    found = {
        (plan, base, site): peaks(results, f"corner-{plan}{base}-on-{site}")
        for plan, base, site in product(PLANS, BASES, SITES)
    }
    found[20, "-linear", "rock"] = peaks(linear, "corner-20-linear")
    print_table(
        ("Corner", "Base", "Site", *DEMANDS, "Collapses"),
        (
            (
                f"{plan} %",
                base[1:] or "fixed",
                site,
                *map(figure, table.median(skipna=False)),
                str(np.isinf(table[ROOF]).sum()),
            )
            for (plan, base, site), table in found.items()
        ),
    )
    # From one case to another, for each plan.
    changes = {
        "Leaving out soil III, fixed": (("", "III"), ("", "rock")),
        "Leaving out soil III, isolated": (("-isolated", "III"), ("-isolated", "rock")),
        "Adding bearings on rock": (("", "rock"), ("-isolated", "rock")),
        "Adding linear bearings on rock": (("", "rock"), ("-linear", "rock")),
        "Adding bearings on soil III": (("", "III"), ("-isolated", "III")),
        "Soil IV in place of II, isolated": (("-isolated", "II"), ("-isolated", "IV")),
    }
    rows = [
        (f"{words}, {plan} %", found[plan, *old], found[plan, *new])
        for (words, (old, new)), plan in product(changes.items(), PLANS)
        if (plan, *new) in found
    ]
    on_soil = (found[plan, "-isolated", "III"] for plan in PLANS)
    rows.append(("The 40 % corner in place of 20 %, isolated on III", *on_soil))
    print_table(
        ("Change", "Roof displacement", "Floor acceleration"),
        ((words, change(b, a, ROOF), change(b, a, ACCELERATION)) for words, a, b in rows),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder = Path(sys.argv[1])
    if not (campaign := folder / "campaign.toml").exists():
        init = [sys.executable, "-m", "quakeida", "init", "irregular-isolation", folder]
        subprocess.run(init, check=True)
    run(campaign)
    (folder / "corner-20-linear.toml").write_text(LINEAR)
    keys = tomllib.loads(campaign.read_text())
    del keys["soil"]
    keys |= {"frames": [folder / "corner-20-linear.toml"], "store": folder / "linear.zarr"}
    describe(
        quakeida.open_results(folder / "results.zarr"), quakeida.run(quakeida.Campaign(**keys))
    )
