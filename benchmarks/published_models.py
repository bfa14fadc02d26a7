"""Reads other people's OpenSees models as they are, and sets one run of each beside plain OpenSees.

python benchmarks/published_models.py CLONES [NAME ...] [--read-only]

CLONES holds a clone of each repository in published_models.toml, at its commit, in a folder named
OWNER+NAME+COMMIT, OWNER+NAME or NAME. These scripts are code: read them before you run this.
Tcl models are compared with the program `OpenSees`, if it is on the PATH.
"""

import argparse
import sys
import tempfile
import tomllib
import warnings
from pathlib import Path

import numpy as np
import plain_scripts

from quakeida import InputError, Record
from quakeida.common.units import GRAVITY
from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.engine_cache import new_engine
from quakeida.pipeline.opening import open_frame
from quakeida.pipeline.prepared_frame import prepare_frame
from quakeida.records.spectra import spectrum
from quakeida.records.suites import load_suite
from quakeida.workers.engine import LoadCase, Settings

MODELS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
NOT_OF_A_FRAME = (
    "repository",
    "commit",
    "T1",
    "units",
    "before",
    "path",
    "plain",
    "ends_in_pushover",
    "seconds",
    "window",
)
START, SECONDS, STEP = 4.0, 6.0, 0.01
DRIFT = 0.012  # that the record would give the roof of an elastic building


def clone_of(model, clones):
    owner, name = model["repository"].split("/")
    names = (f"{owner}+{name}+{model['commit']}", f"{owner}+{name}", name)
    return next((clones / name for name in names if (clones / name).is_dir()), None)


def frame_keys(model, clone, folder):
    keys = {key: value for key, value in model.items() if key not in NOT_OF_A_FRAME}
    names = [model["script"]] if isinstance(model["script"], str) else model["script"]
    keys["script"] = [str(clone / name) for name in names]
    keys["directory"] = str(clone / model.get("directory", Path(names[0]).parent))
    if "before" in model:
        (folder / "before.tcl").write_text(model["before"])
        keys["script"].insert(0, str(folder / "before.tcl"))
    keys["force_unit"], keys["length_unit"] = model["units"].split()
    return keys | {"type": "opensees"}


def as_toml(value):
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {as_toml(item)}' for key, item in value.items())}}}"
    return str(value).lower() if isinstance(value, bool) else repr(value)


def strong_motion(script, seconds):
    """The strong part of one Northridge record, scaled to take the building well past yield."""
    whole = load_suite("p695-far-field")[0]
    samples = np.interp(
        np.arange(0, seconds, STEP) + START, np.arange(whole.npts) * whole.dt, whole.acceleration
    )
    record = Record("northridge", STEP, np.append(0.0, samples))
    period = script.periods[0]
    sway = spectrum(record, np.array([period]))[0] * GRAVITY * (period / (2 * np.pi)) ** 2
    scale = min(DRIFT * sum(script.storey_heights) / (1.3 * sway), 4.0)
    return Record("northridge", STEP, scale * record.acceleration)


def write_frame(name, clone, folder):
    """Its frame file, and that file's keys."""
    keys, path = frame_keys(MODELS[name], clone, folder), folder / f"{name}.toml"
    path.write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in keys.items()))
    return path, keys


def compare(name, model, clone, folder, is_read_only):
    path, keys = write_frame(name, clone, folder)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            frame = open_frame(path, with_trial=not is_read_only)
        except InputError as error:
            return ["refused", "", "", "", "", "", ""], [str(error)]
    script = frame.script
    prepared = prepare_frame(frame, Analysis())
    row = [
        "unchanged",
        f"{script.periods[0]:.4f}",
        f"{model['T1']:.4f}" if "T1" in model else "none",
    ]
    row += [f"{script.damping:.1%}", prepared.engine]
    notes = [str(warning.message) for warning in caught]
    if is_read_only:
        return row, notes
    record = strong_motion(script, model.get("seconds", SECONDS))
    runs = new_engine(prepared, prepared.engine).time_history(
        [LoadCase(record, 1.0)], Settings(STEP, 0.0)
    )
    ((_, ours),) = runs
    try:
        ((sways,),) = plain_scripts.time_histories(
            model | keys, clone, [[record]], script.length_unit
        )
    except RuntimeError as error:
        return [*row, f"{np.abs(ours.drift).max():.5f}", "not run"], [*notes, str(error)]
    theirs = np.diff(sways - sways[0]) * script.length_unit / script.storey_heights
    steps = min(len(theirs), len(ours.drift))
    if steps < record.npts:
        notes.append(f"Ours is {ours.status.name} at step {len(ours.drift)}.")
        notes.append(f"Plain OpenSees made {len(theirs)} steps. Those that both made are compared.")
        steps -= 1  # the last step before a failure may be far off
    return row + [f"{np.abs(drift[:steps]).max():.5f}" for drift in (ours.drift, theirs)], notes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=lambda name: Path(name).resolve())
    parser.add_argument("names", nargs="*", default=list(MODELS))
    parser.add_argument("--read-only", action="store_true", help="Make no trial and no run.")
    arguments = parser.parse_args()
    print("| Model | Read | T1 [s] | Listed | Damping | Engine | Peak drift | Plain OpenSees |")
    print("|---" * 8 + "|")
    for name in arguments.names:
        model, path = MODELS[name], sys.path.copy()
        if (clone := clone_of(model, arguments.clones)) is None:
            print(f"| {name} | no clone |")
            continue
        sys.path += [str(clone)] * model.get("path", False)
        with tempfile.TemporaryDirectory() as folder:
            row, notes = compare(name, model, clone, Path(folder), arguments.read_only)
        sys.path[:] = path
        print(f"| {name} | {' | '.join(row)} |", flush=True)
        for note in notes:
            print(f"    {note.replace(f'{folder}/{name}.toml: ', '')}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    main()
