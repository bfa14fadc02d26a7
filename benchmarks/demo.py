"""Times the demo as a user meets it, first with nothing compiled, and watches its memory.

python benchmarks/demo.py
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

ONE_RECORD = """frames = ["example:moment-3"]
records = { suite = "p695-far-field", names = ["RSN953_NORTHR_MUL009"] }
"""


def measure(*arguments, cache):
    """Wall time, and the largest resident memory of any one process, in MB."""
    start, largest = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "quakeida", *arguments],
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            largest = max(largest, *(member.memory_info().rss for member in family))
        time.sleep(0.1)
    assert process.returncode == 0
    return time.perf_counter() - start, largest / 1e6


def timings(folder):
    """Each case and its seconds: the median of three, once compiled."""
    yield "The demo, the first time", measure("demo", folder / "first", cache=folder)[0]
    (folder / "one.toml").write_text(ONE_RECORD)
    for case, name, arguments in (
        ("The demo", "demo", ["demo"]),
        ("A one-record campaign", "one", ["run", folder / "one.toml", "--store"]),
    ):
        tries = [measure(*arguments, folder / f"{name}-{n}", cache=folder)[0] for n in range(3)]
        yield case, sorted(tries)[1]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for case, seconds in timings(Path(scratch)):
            print(f"{case}: {seconds:.1f} s")
        print(f"Memory: {measure('demo', Path(scratch, 'more'), cache=scratch)[1]:.0f} MB")
        print(f"--help: {measure('--help', cache=scratch)[0]:.2f} s")
