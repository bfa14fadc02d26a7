"""Times whole campaigns beside another commit's, and prints "Whole campaigns" of performance.md.

python benchmarks/against_commit.py COMMIT [CASE ...] [--turns N]

The two versions take turns at the same commands, in one environment, and each is given its least
time. A campaign is charged the CPU time of all its processes, on one worker, once compiled. The
demo is charged its wall time, on two cores. It takes about 20 minutes, with one turn at each
long campaign and more at the others.
"""

import argparse
import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
FAR_FIELD = 'records = { suite = "p695-far-field" }\n'
ONE_RECORD = 'records = { suite = "p695-far-field", names = ["RSN953_NORTHR_MUL009"] }\n'
# The campaign of speed.py, from elastic response to collapse.
DUAL = """intensity.levels = [0.1, 0.3, 0.6, 1.0, 1.4, 2.0, 2.8, 4.0]
analysis.time_step = 0.01
[records]
suite = "p695-far-field"
names = ["RSN68", "RSN125", "RSN953", "RSN960", "RSN1111", "RSN1116"]
"""
CAPACITIES_ALONE = "intensity.fill = false\nanalysis.histories = false\n"
WARM_UP = ONE_RECORD + "intensity.levels = [0.01]\nanalysis.pushover = false\n"


class Case(NamedTuple):
    title: str
    frame: str
    keys: str
    turns: int
    own_keys: str = ""  # that the other commit need not know


CAMPAIGNS = {
    "moment-3": Case("moment-3, 44 records", "moment-3", FAR_FIELD, 3),
    "capacities-3": Case("Its capacities alone", "moment-3", FAR_FIELD, 3, CAPACITIES_ALONE),
    "moment-10": Case("moment-10, 44 records", "moment-10", FAR_FIELD, 1),
    "capacities-10": Case("Its capacities alone", "moment-10", FAR_FIELD, 1, CAPACITIES_ALONE),
    "one-record": Case("moment-10, one record", "moment-10", ONE_RECORD, 3),
    "dual-10-wuf": Case("dual-10-wuf, 12 records at 8 levels", "dual-10-wuf", DUAL, 1),
}


class Version:
    def __init__(self, source, scratch):
        self.source, self.scratch = source, scratch
        self.cache, self._is_warm = tempfile.mkdtemp(dir=scratch), set()

    def command(self, *arguments, cache=None):
        """Its CPU time and its wall time."""
        paths = {"PYTHONPATH": str(self.source), "NUMBA_CACHE_DIR": cache or self.cache}
        command = [sys.executable, "-P", "-m", "quakeida", *map(str, arguments)]
        before, began = os.times(), time.perf_counter()
        ended = subprocess.run(command, env=os.environ | paths, capture_output=True, text=True)
        after, wall = os.times(), time.perf_counter() - began
        if ended.returncode:
            sys.exit(ended.stderr)
        user = after.children_user - before.children_user
        return user + after.children_system - before.children_system, wall

    def campaign(self, frame, keys):
        if frame not in self._is_warm:
            self._is_warm.add(frame)
            self.campaign(frame, WARM_UP)
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            path = Path(folder, "campaign.toml")
            path.write_text(f'frames = ["example:{frame}"]\n{keys}')
            return self.command("run", path, "--workers", 1)[0]

    def demos(self):
        """The first, with nothing compiled, and a second."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            return [self.command("demo", Path(folder, name), cache=folder)[1] for name in "ab"]


def installed(commit, scratch):
    """A commit's package, or today's, with its bytecode, as pip would leave it."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    if commit:
        archive = subprocess.check_output(["git", "archive", commit, "quakeida"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    else:
        shutil.copytree(ROOT / "quakeida", folder / "quakeida")
    compileall.compile_dir(folder, quiet=1)
    return folder


def print_row(title, theirs, ours):
    by_turn = ", ".join(f"{a / b:.2f}" for a, b in zip(theirs, ours, strict=True))
    cells = (f"{min(theirs):.1f} s", f"{min(ours):.1f} s", f"**{min(theirs) / min(ours):.2f}×**")
    print(f"| {title} | {' | '.join(cells)} | {by_turn} |", flush=True)


def compare(old, new, cases, turns):
    known = {}  # the other commit's times, for cases that differ only in their own keys
    for case in (CAMPAIGNS[name] for name in cases if name != "demo"):
        theirs, ours = known.setdefault((case.frame, case.keys), []), []
        for turn in range(turns or case.turns):
            if len(theirs) == turn:
                theirs.append(old.campaign(case.frame, case.keys))
            ours.append(new.campaign(case.frame, case.keys + case.own_keys))
        print_row(case.title, theirs, ours)
    if "demo" in cases:
        theirs, ours = zip(*((old.demos(), new.demos()) for _ in range(turns or 2)), strict=True)
        for n, title in enumerate(["The demo, the first time", "The demo, once compiled"]):
            print_row(title, [turn[n] for turn in theirs], [turn[n] for turn in ours])


def main():
    every_case = [*CAMPAIGNS, "demo"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("cases", nargs="*", default=every_case, help=", ".join(every_case))
    parser.add_argument("--turns", type=int, help="at every case")
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as folder:
        sources = [installed(commit, Path(folder)) for commit in (arguments.commit, None)]
        old, new = (Version(source, folder) for source in sources)
        print(f"| Case | {arguments.commit} | Today | Speed-up | In each turn |\n{'|---' * 5}|")
        compare(old, new, arguments.cases, arguments.turns)


if __name__ == "__main__":
    main()
