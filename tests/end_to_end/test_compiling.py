"""A model compiles only the kinds that it uses, once."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ANALYSES = """
import json, sys
from numba.core import event
from helpers import model_of, noise, portal, push, shake

stress, hardening, hinges = json.loads(sys.argv[1])
members = {"hinges": hinges, "hardening": hardening}
model = model_of(**portal(steel={"yield_stress": stress}, beams=members, columns=members))
with event.install_recorder("numba:compile") as compiles:
    push(model, [0.01])
    shake(model, noise(1, 0.5))
functions = (one.data["dispatcher"].py_func for _, one in compiles.buffer)
print(json.dumps(sorted({function.__module__ for function in functions})))
"""


@pytest.mark.slow
def test_only_a_new_kind_is_compiled(tmp_path):
    def compiled(*case):
        paths = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": paths}
        printed = subprocess.check_output(
            [sys.executable, "-c", ANALYSES, json.dumps(case)], env=environment
        )
        return {name.rpartition(".")[2] for name in json.loads(printed)}

    kinds = {
        "steel01",
        "steel02",
        "imk_bilin",
        "hysteretic",
        "disp_beam_column",
        "force_beam_column",
    }
    first = compiled(300e6, 0.03, "bilinear")
    assert "newton" in first and first & kinds == {"steel01"}
    assert compiled(250_000_000, 0, "bilinear") == set()
    more = compiled(300e6, 0.03, "fibre")
    assert "newton" not in more and more & kinds == {"steel02", "disp_beam_column"}
    assert compiled(345e6, 0.01, "fibre") == set()


FIRST_RUN = """
import json, sys
from numba.core import event
from helpers import model_of, noise, portal, shake
from quakeida.pipeline import first_run

first_run.usable_cpus = lambda: 2
with event.install_recorder("numba:compile") as compiles, first_run.compiling_ahead():
    shake(model_of(**portal()), noise(1, 0.5))
print(json.dumps([one.data["dispatcher"].py_func.__name__ for _, one in compiles.buffer]))
"""


@pytest.mark.slow
def test_on_a_first_run_another_process_compiles_the_loop(tmp_path):
    paths = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": paths}
    here = json.loads(subprocess.check_output([sys.executable, "-c", FIRST_RUN], env=environment))
    assert here and "iterate" not in here
