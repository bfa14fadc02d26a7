"""A lean loop for OpenSeesPy or xara: recorders keep the histories, and Python only watches."""

import importlib
import math
import multiprocessing
import os
import signal
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quakeida.common.outcomes import Status
from quakeida.common.units import GRAVITY
from quakeida.frames.script import Script
from quakeida.scripts import library
from quakeida.scripts.commands import script_commands
from quakeida.scripts.translation import translate
from quakeida.workers.opensees import transient
from quakeida.workers.opensees.session import Session

LOADERS = {
    "OpenSeesPy": library.load,
    "xara": lambda: importlib.import_module("opensees.openseespy"),
}
STEPS_AT_ONCE = 10


class Run(NamedTuple):
    status: Status
    drift: float
    steps: int
    seconds: float


class PeerError(Exception):
    pass


def time_history(name, *run):
    """In a process of its own, which is not charged for starting."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    with ProcessPoolExecutor(1, context) as pool:
        try:
            return pool.submit(_time_history, name, *run).result()
        except BrokenProcessPool:
            raise PeerError("its process ended") from None


def _time_history(name, *run):
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        with tempfile.TemporaryDirectory() as folder:
            return _loop(LOADERS[name](), Path(folder), *run)
    except Exception as error:
        raise PeerError(f"{type(error).__name__}: {error}".strip()[:120]) from None


def _excite(ops, source, dt, ground):
    """As loads on the masses: xara's UniformExcitation passes over the centre of a Joint2D."""
    ops.timeSeries("Path", 2, "-dt", dt, "-values", *(GRAVITY * ground).tolist(), 0.0, 0.0)
    ops.pattern("Plain", 2, 2)
    for tag, node in enumerate(source.nodes, 1):
        if node.mass[0]:
            ops.load(tag, -float(node.mass[0]), *[0.0] * (len(ops.nodeDisp(tag)) - 1))


def _loop(ops, folder, source, load_case, settings, method=None):
    is_script = isinstance(source, Script)
    commands = script_commands(source) if is_script else translate(source)
    commands = replace(commands, solver=method or commands.solver)
    start, record = time.process_time(), load_case.record
    session, dof = Session(ops, commands), commands.shaken_dofs[0]
    if is_script or len(commands.shaken_dofs) > 1:
        for axis, motion in zip(commands.shaken_dofs, (record, load_case.across), strict=False):
            transient._excite(session, axis, record.dt, load_case.scale * motion.acceleration)
        # Its runs are short, so that building it would weigh too much.
        start = time.process_time()
    else:
        _excite(ops, source, record.dt, load_case.scale * record.acceleration)
    step, tolerance = settings.step(record), settings.tolerance / commands.length_unit
    algorithm = transient.first_algorithm(commands)
    transient.begin_transient(ops, algorithm, tolerance)
    for kind in ("disp", "accel"):
        file = ("-binary", str(folder / kind))
        ops.recorder("Node", *file, "-node", *commands.floors, "-dof", dof, kind)
    heights = np.array(commands.storey_heights) / commands.length_unit
    at_rest = np.array([ops.nodeDisp(node, dof) for node in commands.floors])
    status, done, steps = Status.COMPLETED, 0, settings.steps(record)
    limit = settings.time_limit or math.inf  # after which it reports the steps made so far
    if settings.time_limit:
        signal.alarm(math.ceil(2 * limit))  # for a single step that takes as long
    while done < steps and status == Status.COMPLETED and time.process_time() - start < limit:
        has_failed = ops.analyze(min(STEPS_AT_ONCE, steps - done), step) != 0
        sways = np.array([ops.nodeDisp(node, dof) for node in commands.floors]) - at_rest
        if (np.abs(np.diff(sways)) >= settings.collapse_drift * heights).any():
            status = Status.COLLAPSED
        elif has_failed and transient.retry_step(ops, algorithm, step, tolerance) is None:
            status = Status.NOT_CONVERGED
        done = round(ops.getTime() / step)
    ops.wipe()
    seconds = time.process_time() - start
    rows = np.fromfile(folder / "disp", [("sways", "f8", (len(at_rest),)), ("end", "u1")])
    drift = np.abs(np.diff(rows["sways"] - at_rest) / heights).max()
    return Run(status, float(drift), done, seconds)
