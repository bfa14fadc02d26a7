"""What samples of a frame cost, beside the frame alone: python benchmarks/sampling.py

Each case is a whole campaign with its store and its fit, in a process of its own, on workers that
have run the frame once already. The frame alone is run before, between and after the others.
"""

import argparse
import multiprocessing
import resource
import statistics
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

DISPERSIONS = {
    "strength_factor": 0.1,
    "plastic_rotation_factor": 0.3,
    "post_capping_rotation_factor": 0.3,
    "lambda_factor": 0.4,
}
VARIABLES = {
    f"{members}.{factor}": {"distribution": "lognormal", "dispersion": dispersion}
    for members in ("beams", "columns")
    for factor, dispersion in DISPERSIONS.items()
} | {
    "loads.mass_factor": {"distribution": "normal", "dispersion": 0.1},
    "damping.ratio": {"distribution": "lognormal", "dispersion": 0.4},
}


class Cost(NamedTuple):
    runs: int
    seconds: float
    cpu_seconds: float  # of the driver and its workers
    drivers_bytes: int
    workers_bytes: int  # the largest's
    fit: str


def drive(samples, options):
    def usage():  # in here, so that it is sent to the workers whole
        return time.process_time(), 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

    import quakeida
    from quakeida.cluster.connect import local_cluster

    warnings.simplefilter("ignore")
    keys = {"frames": ["example:moment-3"], "records": {"suite": "p695-far-field"}}
    brief = quakeida.Campaign(**keys, intensity={"levels": [0.1]})
    keys |= {"intensity": {"fill": not options.unfilled}}
    keys |= {"sampling": {"samples": samples, "seed": 1, "variables": VARIABLES}} if samples else {}
    with (
        tempfile.TemporaryDirectory() as folder,
        local_cluster(options.workers, options.workers) as pool,
    ):

        def cpu_seconds():
            return time.process_time() + sum(used for used, _ in pool.client.run(usage).values())

        where = {"client": pool.client, "progress": False}
        quakeida.run(brief, store=f"{folder}/first.zarr", **where)
        began, before = time.perf_counter(), cpu_seconds()
        results = quakeida.run(quakeida.Campaign(**keys), store=f"{folder}/timed.zarr", **where)
        fit = results.pooled() if samples else results.fragility()
        return Cost(
            int((results.runs.status > 0).sum()),
            time.perf_counter() - began,
            cpu_seconds() - before,
            usage()[1],
            max(peak for _, peak in pool.client.run(usage).values()),
            f"{fit.median:.3f} g, β {fit.record_dispersion:.3f} and {fit.modelling_dispersion:.3f}",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200, help="and a tenth as many")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--unfilled", action="store_true", help="with intensity.fill = false")
    options = parser.parse_args()
    few, many = options.samples // 10, options.samples
    costs = {0: [], few: [], many: []}
    for samples in (0, few, 0, many, 0):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            cost = process.submit(drive, samples, options).result()
        costs[samples].append(cost)
        print(
            f"{samples:4} samples: {cost.runs:7,} runs in {cost.seconds:6.1f} s, "
            f"{1e3 * cost.cpu_seconds / cost.runs:.1f} ms of CPU each; driver "
            f"{cost.drivers_bytes / 1e6:.0f} MB, worker {cost.workers_bytes / 1e6:.0f} MB; "
            f"{cost.fit}",
            flush=True,
        )
    for name, key in (("CPU", "cpu_seconds"), ("Wall", "seconds")):
        whole = {n: statistics.median(getattr(one, key) for one in own) for n, own in costs.items()}
        each = {samples: whole[samples] / own[0].runs for samples, own in costs.items()}
        print(
            f"{name} time: a run of {many} samples takes {each[many] / each[0]:.2f} times one of "
            f"the frame alone, and they take {whole[many] / whole[few]:.1f} times as much as {few}."
        )


if __name__ == "__main__":
    main()
