"""The command line in a process of its own, to be disturbed."""

import os
import subprocess
import sys
import time

from distributed import WorkerPlugin

from quakeida.pipeline import tasks


def start(*arguments, before=(), **options):
    command = [*before, sys.executable, "-m", "quakeida", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, start_new_session=True, **pipes, **options)


def finish(process, code=0):
    try:
        out, error = process.communicate(timeout=180)
    finally:
        process.kill()
    assert process.returncode == code, error
    assert "Traceback" not in error, error
    return out, error


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def batches(store):
    return set(store.glob("histories/*/zarr.json"))


def sleep_for_ever(ops):
    time.sleep(1000)


class Saboteur(WorkerPlugin):
    """One record ends its worker's process, one hangs it, and one raises."""

    def setup(self, worker):
        sound = tasks.NativeEngine.time_history

        def time_history(engine, load_cases, settings):
            names = {load_case.record.name for load_case in load_cases if load_case.scale == 0.2}
            if "noise-0" in names:
                os._exit(1)
            if "noise-1" in names:
                time.sleep(1000)
            if "noise-2" in names:
                raise ArithmeticError("a fault in one run")
            return sound(engine, load_cases, settings)

        tasks.NativeEngine.time_history = time_history
