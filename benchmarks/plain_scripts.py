"""Runs a script in plain OpenSeesPy or the Tcl program, with another record in place of its own.

It shares no code with quakeida's reader. The script runs in a copy of its clone, and is taken
over at its first step of an earthquake, or else at its end.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

GRAVITY = 9.80665
TAKEOVER = Path(__file__).with_name("plain_takeover")


def time_histories(keys, clone, motions, length_unit):
    """A motion has a record for the first axis, or for both.

    Its displacements are by axis, sample and floor, in the model's units.
    """
    with tempfile.TemporaryDirectory() as name:
        folder, root = Path(name), Path(name, "clone")
        shutil.copytree(clone, root, ignore=shutil.ignore_patterns(".git"), symlinks=True)
        job = json.loads(json.dumps(keys).replace(str(clone), str(root)))
        job |= {"root": str(root), "plain": keys.get("plain", "")}
        job |= {"step": motions[0][0].dt, "tolerance": 1e-8 / length_unit}
        job |= {
            "dofs": ["xyz".index(axis) + 1 for axis in keys.get("axes", "x")[: len(motions[0])]]
        }
        job |= {"stops_at_pushover": int(keys.get("ends_in_pushover", False))}
        runs = [
            {
                "output": str(folder / f"sways{number}.txt"),
                "motion": [(one.acceleration * GRAVITY / length_unit).tolist() for one in motion],
            }
            for number, motion in enumerate(motions)
        ]
        # Python forks for each run. Tcl cannot, and so builds the model again.
        if job["script"][0].endswith(".tcl"):
            commands = (_tcl_command(job | run, folder) for run in runs)
        else:
            commands = [_python_command(job | {"runs": runs}, folder)]
        for command in commands:
            ran = subprocess.run(
                command,
                cwd=job["directory"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                env=os.environ | {"OMP_NUM_THREADS": "1"},
            )
        if not all(Path(run["output"]).exists() for run in runs):
            raise RuntimeError(
                f"Plain OpenSees stopped: {ran.stderr.decode(errors='replace')[-3000:]}"
            )
        return [np.hsplit(np.loadtxt(run["output"], ndmin=2), len(job["dofs"])) for run in runs]


def _python_command(job, folder):
    (folder / "job.json").write_text(json.dumps(job))
    return [sys.executable, "-P", TAKEOVER.with_suffix(".py"), folder / "job.json"]


def _tcl_list(value):
    return f"{{{' '.join(map(_tcl_list, value))}}}" if isinstance(value, list) else f"{{{value}}}"


def _tcl_command(job, folder):
    if not shutil.which("OpenSees"):
        raise RuntimeError("The program OpenSees is not on the PATH.")
    lines = [TAKEOVER.with_suffix(".tcl").read_text()]
    for name in ("step", "tolerance", "output", "stops_at_pushover", "motion", "floors", "dofs"):
        lines.append(f"set plain::{name} {_tcl_list(job[name])}")
    for name, value in job.get("variables", {}).items():
        items = (
            {f"{name}({key})": item for key, item in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
        lines += [f"hold {key} {{{item}}}" for key, item in items.items()]
    lines += [job["plain"], *(f"source {{{path}}}" for path in job["script"]), "take_over"]
    (folder / "job.tcl").write_text("\n".join(lines) + "\n")
    return ["OpenSees", folder / "job.tcl"]
