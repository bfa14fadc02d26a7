"""The child that compiles the Newton loop is only a help."""

import subprocess
import sys

import numba
import pytest

from quakeida.common.compiling import Compiled, cached_jit
from quakeida.pipeline import first_run


def twice(value):
    return 2 * value


@pytest.fixture
def loop(tmp_path, monkeypatch):
    """A stand-in, with a cache of its own."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(first_run, "usable_cpus", lambda: 2)
    monkeypatch.setattr(first_run, "newton_loop", lambda: compiled)
    compiled = cached_jit(twice, (), variant=str(tmp_path))
    return compiled


def child(monkeypatch, program):
    process = subprocess.Popen([sys.executable, "-c", program])
    monkeypatch.setattr(first_run, "_start", lambda: process)
    return process


def test_a_child_that_fails_leaves_it_to_the_parent(loop, monkeypatch, tmp_path):
    failing = child(monkeypatch, "raise SystemExit(3)")
    with first_run.compiling_ahead():
        assert loop(2) == 4
        assert failing.returncode == 3
    assert not cached_jit(twice, (), variant=str(tmp_path)).is_wanted_on_disk


def test_an_error_ends_the_child(loop, monkeypatch):
    slow = child(monkeypatch, "import time; time.sleep(100)")
    with pytest.raises(KeyboardInterrupt), first_run.compiling_ahead():
        raise KeyboardInterrupt
    assert slow.returncode is not None


def test_no_child_starts_on_one_cpu_or_with_nowhere_to_keep_it(loop, monkeypatch):
    assert loop.is_wanted_on_disk and not Compiled(numba.njit(twice)).is_wanted_on_disk
    monkeypatch.setattr(first_run, "usable_cpus", lambda: 1)
    monkeypatch.setattr(first_run, "_start", None)
    with first_run.compiling_ahead():
        assert loop(2) == 4
