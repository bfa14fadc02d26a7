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
PYTHON = """
import importlib.abc, importlib.machinery, inspect, json, os, pathlib, re, runpy, sys, types
from unittest.mock import MagicMock
from quakeida.workers.opensees.library import load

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


def take_over():
    real.remove("recorders")
    if not state.get("is_loaded") and real.getPatterns():
        real.wipeAnalysis(), real.constraints(*state["handler"]), real.system("UmfPack")
        real.integrator("LoadControl", 0.1), real.analysis("Static"), real.analyze(10)
    real.loadConst("-time", 0.0)
    real.timeSeries("Path", 987654, "-dt", job["step"], "-values", *job["motion"], 0.0, 0.0)
    real.pattern("UniformExcitation", 987654, 1, "-accel", 987654)
    real.wipeAnalysis(), real.constraints(*state["handler"]), real.numberer("RCM")
    real.system("UmfPack"), real.test("NormDispIncr", job["tolerance"], 50), real.algorithm("Newton")
    real.integrator("Newmark", 0.5, 0.25), real.analysis("Transient")
    with open(job["output"], "w") as file:
        for _ in job["motion"]:
            print(*(real.nodeDisp(node, 1) for node in job["floors"]), file=file, flush=True)
            for words in (["Newton"], ["NewtonLineSearch"], ["KrylovNewton"], ["ModifiedNewton", "-initial"]):
                real.test("NormDispIncr", job["tolerance"], 50 if words == ["Newton"] else 1000)
                real.algorithm(*words)
                if real.analyze(1, job["step"]) == 0:
                    break
                real.domainChange()
            else:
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


ops.pattern, ops.analyze, ops.constraints, ops.model, ops.wipe = pattern, analyze, constraints, model, wipe
ops.integrator, ops.groundMotion, ops.imposedMotion = integrator, MagicMock(), MagicMock()
sys.meta_path.insert(0, NoPlots())
script = pathlib.Path(job["script"][0])
sys.path[:0] = [str(script.parent), os.getcwd(), job["root"]]
exec(job["plain"])
if script.suffix == ".ipynb":
    cells = [cell for cell in json.loads(script.read_bytes())["cells"] if cell["cell_type"] == "code"]
    text = "\\n".join("".join(cell["source"]) for cell in cells)
    exec(re.sub("(?m)^[%!].*", "", text), {"__name__": "__main__"})
elif "function" in job:
    parts = script.relative_to(job["root"]).with_suffix("").parts
    function = getattr(importlib.import_module(".".join(parts)), job["function"])
    kinds, arguments = inspect.get_annotations(function), job.get("arguments", {})
    function(**{k: pathlib.Path(v) if kinds.get(k) is pathlib.Path else v for k, v in arguments.items()})
else:
    runpy.run_path(str(script), run_name="__main__")
take_over()
"""
TCL = """
proc hold {name value} {
    set ::$name $value
    trace add variable ::$name write [list apply {{name value args} {set ::$name $value}} $name $value]
}
foreach name {analyze constraints model wipe recorder source exit} {rename $name real_$name}
foreach name {recorder display prp vup vpn vrp viewWindow plane port projection fill print} {proc $name args {}}
namespace eval plain {set handler Transformation; set is_shaking 0; set is_wiped 0; set is_pushing 0}
proc source {path} {
    if {![file exists $path]} {
        set others [glob -nocomplain -directory [file dirname $path] *]
        set path [lindex [concat [lsearch -all -inline -nocase $others *[file tail $path]] [list $path]] 0]
    }
    uplevel 1 [list real_source $path]
}
proc constraints {args} {set ::plain::handler $args; real_constraints {*}$args}
proc wipe {args} {set ::plain::is_wiped 1}
proc exit {args} {take_over}
proc model {args} {
    if {$::plain::is_wiped} {real_wipe; set ::plain::is_wiped 0}
    catch {rename real_pattern {}}
    real_model {*}$args
    rename pattern real_pattern
    proc pattern {kind args} {
        if {$kind eq "Plain"} {uplevel 1 [list real_pattern $kind {*}$args]} {set ::plain::is_shaking 1}
    }
}
trace add execution integrator enter {apply {{call _} {set ::plain::is_pushing [string match *Displ* $call]}}}
proc analyze {args} {
    if {$::plain::is_shaking || ($::plain::is_pushing && $::plain::stops_at_pushover)} take_over
    set ::plain::is_loaded 1
    real_analyze {*}$args
}
proc take_over {} {
    if {![info exists ::plain::is_loaded]} {
        wipeAnalysis; real_constraints {*}$::plain::handler; system UmfPack
        test NormDispIncr $::plain::tolerance 50; integrator LoadControl 0.1; analysis Static; real_analyze 10
    }
    loadConst -time 0.0
    timeSeries Path 987654 -dt $::plain::step -values [concat $::plain::motion 0 0]
    real_pattern UniformExcitation 987654 1 -accel 987654
    wipeAnalysis; real_constraints {*}$::plain::handler; numberer RCM; system UmfPack
    test NormDispIncr $::plain::tolerance 50; algorithm Newton
    integrator Newmark 0.5 0.25; analysis Transient
    set file [open $::plain::output w]
    foreach _ $::plain::motion {
        puts $file [lmap node $::plain::floors {nodeDisp $node 1}]
        foreach words {Newton NewtonLineSearch KrylovNewton {ModifiedNewton -initial}} {
            test NormDispIncr $::plain::tolerance [expr {$words eq "Newton" ? 50 : 1000}]
            algorithm {*}$words
            if {![set failed [real_analyze 1 $::plain::step]]} break
            domainChange
        }
        if {$failed} break
    }
    close $file
    real_exit
}
"""


def shake(keys, clone, record, length_unit):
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
                f"Plain OpenSees stopped: {ran.stderr.decode(errors='replace')[-600:]}"
            )
        return np.loadtxt(folder / "sways.txt", ndmin=2)


def _python_command(job, folder):
    (folder / "job.json").write_text(json.dumps(job))
    return [sys.executable, "-c", PYTHON, folder / "job.json"]


def _tcl_command(job, folder):
    if not shutil.which("OpenSees"):
        raise RuntimeError("The program OpenSees is not on the PATH.")
    lines = [TCL]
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
