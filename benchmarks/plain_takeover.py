"""The Python side of plain_scripts.py, which starts it with the path of a job."""

import importlib.abc
import importlib.machinery
import inspect
import json
import os
import pathlib
import re
import runpy
import sys
import types
from unittest.mock import MagicMock

from quakeida.scripts.library import load

ops, job = load(), json.loads(pathlib.Path(sys.argv[1]).read_text())
real, state = types.SimpleNamespace(**vars(ops)), {"handler": ["Transformation"]}
sys.modules["opensees"] = ops


class NoPlots(importlib.abc.Loader):
    def find_spec(self, name, *_):
        if re.match("matplotlib|opsvis|vfo|eSEES|openseespy.postprocessing", name):
            return importlib.machinery.ModuleSpec(name, self, is_package=True)

    def create_module(self, spec):
        module = MagicMock()
        module.subplots.return_value = (MagicMock(), MagicMock())
        return module

    def exec_module(self, module):
        pass


def advance(step):
    for words, looser in ((["Newton"], 1), (["NewtonLineSearch"], 1), (["KrylovNewton"], 100)):
        real.test("NormDispIncr", looser * job["tolerance"], 30)
        real.algorithm(*words)
        if real.analyze(1, step) == 0:
            return True
        real.domainChange()
    return step > job["step"] / 50 and advance(step / 2) and advance(step / 2)


def take_over():
    real.remove("recorders")
    if not state.get("is_loaded") and real.getPatterns():
        real.wipeAnalysis()
        real.constraints(*state["handler"])
        real.system("UmfPack")
        real.integrator("LoadControl", 0.1)
        real.analysis("Static")
        real.analyze(10)
    real.loadConst("-time", 0.0)
    for run in job["runs"]:
        if not (process := os.fork()):
            shake(run["motion"], run["output"])
        os.waitpid(process, 0)
    os._exit(0)


def shake(motion, output):
    for dof, samples in zip(job["dofs"], motion, strict=True):
        real.timeSeries("Path", 987654 + dof, "-dt", job["step"], "-values", *samples, 0.0, 0.0)
        real.pattern("UniformExcitation", 987654 + dof, dof, "-accel", 987654 + dof)
    real.wipeAnalysis()
    real.constraints(*state["handler"])
    real.numberer("RCM")
    real.system("UmfPack")
    real.test("NormDispIncr", job["tolerance"], 50)
    real.algorithm("Newton")
    real.integrator("Newmark", 0.5, 0.25)
    real.analysis("Transient")
    with pathlib.Path(output).open("w") as file:
        for _ in motion[0]:
            sways = (real.nodeDisp(node, dof) for dof in job["dofs"] for node in job["floors"])
            print(*sways, file=file, flush=True)
            if not advance(job["step"]):
                break
    os._exit(0)


def pattern(kind, *words):
    state["is_shaking"] = kind != "Plain"
    return None if state["is_shaking"] else real.pattern(kind, *words)


def analyze(*words):
    if state.get("is_shaking") or (state.get("is_pushing") and job["stops_at_pushover"]):
        take_over()
    state["is_loaded"] = True
    return real.analyze(*words)


def integrator(kind, *words):
    state["is_pushing"] = kind == "DisplacementControl"
    return real.integrator(kind, *words)


def constraints(*words):
    state["handler"] = words
    return real.constraints(*words)


def model(*words):
    if state.pop("is_wiped", False):
        real.wipe()
        state["is_loaded"] = False
    return real.model(*words)


def wipe():
    state["is_wiped"] = True
    real.remove("recorders")


ops.pattern, ops.analyze, ops.constraints, ops.model, ops.wipe = (
    pattern,
    analyze,
    constraints,
    model,
    wipe,
)
ops.integrator, ops.groundMotion, ops.imposedMotion = integrator, MagicMock(), MagicMock()
sys.meta_path.insert(0, NoPlots())
script = pathlib.Path(job["script"][0])
sys.path[:0] = [str(script.parent), str(pathlib.Path.cwd()), job["root"]]
exec(job["plain"])
if script.suffix == ".ipynb":
    cells = [
        cell for cell in json.loads(script.read_bytes())["cells"] if cell["cell_type"] == "code"
    ]
    text = "\n".join("".join(cell["source"]) for cell in cells)
    exec(re.sub("(?m)^[%!].*", "", text), {"__name__": "__main__"})
elif "function" in job:
    parts = script.relative_to(job["root"]).with_suffix("").parts
    function = getattr(importlib.import_module(".".join(parts)), job["function"])
    kinds, arguments = inspect.get_annotations(function), job.get("arguments", {})
    function(
        **{k: pathlib.Path(v) if kinds.get(k) is pathlib.Path else v for k, v in arguments.items()}
    )
else:
    runpy.run_path(str(script), run_name="__main__")
take_over()
