"""On a first run, another CPU compiles the Newton loop while this one does the rest."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator

import numpy as np

from quakeida.cluster.cpus import usable_cpus
from quakeida.common.threads import ONE_THREAD
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.zero_length import ZeroLength
from quakeida.materials.elastic import Elastic
from quakeida.model.model import Model, Node
from quakeida.records import measures
from quakeida.records.record import quiet_record
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.compiling import newton_loop
from quakeida.workers.native.static import StaticAnalysis

_PATIENCE_SECONDS = 120


@contextlib.contextmanager
def compiling_ahead() -> Iterator[None]:
    """The child only fills the cache. If it fails, the loop is compiled here as usual."""
    loop = newton_loop()
    if not loop.is_wanted_on_disk or usable_cpus() < 2 or (child := _start()) is None:
        yield
        return

    def wait() -> None:
        _compile_the_measures()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(_PATIENCE_SECONDS)

    loop.before_first_call = wait
    try:
        yield
    finally:
        loop.before_first_call = None
        child.kill()  # Numba writes each file whole or not at all
        child.wait()


def _start() -> subprocess.Popen[bytes] | None:
    program = f"import gc; gc.disable(); from {__name__} import compile_loop; compile_loop()"
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | paths | ONE_THREAD,
        )
    except OSError:
        return None


def compile_loop() -> None:
    """The child's whole life. Every model has the same loop, and this one has no kinds."""
    nodes = (Node(0.0, 0.0, PLANE), Node(0.0, 1.0, (Dof.UY, Dof.RZ), (1.0, 0.0, 0.0)))
    spring = ZeroLength(0, 1, Dof.UX, Elastic(1.0))
    StaticAnalysis(Assembly(Model(nodes, (spring,), floors=(0, 1))))
    os._exit(0)  # the parent is waiting


def _compile_the_measures() -> None:
    measures.at_period(quiet_record("pulse", 0.01, np.array([0.0, 1.0, 0.0])), period=1.0)
