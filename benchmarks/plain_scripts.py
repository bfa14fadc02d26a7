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


def time_history(keys, clone, record, length_unit):
    """Each floor's displacement at each step, in the model's units."""
    with tempfile.TemporaryDirectory() as name:
        folder, root = Path(name), Path(name, "clone")
        shutil.copytree(clone, root, ignore=shutil.ignore_patterns(".git"), symlinks=True)
        job = json.loads(json.dumps(keys).replace(str(clone), str(root)))
        job |= {
            "root": str(root),
            "plain": keys.get("plain", ""),
            "output": str(folder / "sways.txt"),
        }
        job |= {"step": record.dt, "tolerance": 1e-8 / length_unit}
        job |= {"stops_at_pushover": int(keys.get("ends_in_pushover", False))}
        job["motion"] = (record.acceleration * GRAVITY / length_unit).tolist()
        is_tcl = job["script"][0].endswith(".tcl")
        ran = subprocess.run(
            _tcl_command(job, folder) if is_tcl else _python_command(job, folder),
            cwd=job["directory"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
        )
        if not (folder / "sways.txt").exists():
            raise RuntimeError(
                f"Plain OpenSees stopped: {ran.stderr.decode(errors='replace')[-3000:]}"
            )
        return np.loadtxt(folder / "sways.txt", ndmin=2)


def _python_command(job, folder):
    (folder / "job.json").write_text(json.dumps(job))
    return [sys.executable, "-P", TAKEOVER.with_suffix(".py"), folder / "job.json"]


def _tcl_command(job, folder):
    if not shutil.which("OpenSees"):
        raise RuntimeError("The program OpenSees is not on the PATH.")
    lines = [TAKEOVER.with_suffix(".tcl").read_text()]
    for name in ("step", "tolerance", "output", "stops_at_pushover", "motion", "floors"):
        lines.append(f"set plain::{name} {{{' '.join(map(str, np.atleast_1d(job[name])))}}}")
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
