"""What a worker does with a run that has ended, and how long that takes."""

import tempfile
import time

import numpy as np

from quakeida.common.location import Location
from quakeida.common.outcomes import Status
from quakeida.pipeline.batch import Run
from quakeida.pipeline.study import Study
from quakeida.pipeline.summary import history_of, summarise
from quakeida.store.histories import BatchWriter
from quakeida.store.receipts import Summary
from quakeida.workers.engine import Response
from quakeida.workers.native import state as rows
from quakeida.workers.native.cpu import NativeEngine

_VALUES, _MOST_RUNS = 2e6, 64  # enough that a batch's fixed cost hardly counts


def summary_of(
    study: Study, frame: str, run: Run, response: Response, histories: BatchWriter, batch: int
) -> Summary:
    """Any history that is to be kept goes to `histories`, which are those of that batch."""
    prepared, load_case = study.frames[frame], study.load_case(frame, *run)
    settings, heights = prepared.settings, prepared.storey_heights
    step, tail = settings.step(load_case.record), settings.tail_steps(load_case.record)
    values = summarise(response, tail, prepared.periods[0] / step, heights)
    values["im"], values["scale"] = run[1], load_case.scale
    if study.campaign.analysis.histories and response.status != Status.FAILED:
        values["history_batch"] = batch
        values["history_start"] = histories.add(history_of(response, step))
    return Summary(load_case.record.name, values, response.log)


def seconds_per_step(study: Study, frame: str, run: Run, engine: NativeEngine) -> float:
    """From a made-up history of this run's length, which is written to a temporary folder.

    One core stores all of a GPU's runs, so this may be what limits it.
    """
    steps, ended = study.steps(frame, run[0]), np.zeros(rows.RUN_ROWS)
    ended[rows.STATUS] = Status.COMPLETED
    history = np.random.default_rng(0).normal(size=(steps + 1, engine.system.recorders.width))
    history, readings = history.cumsum(axis=0), np.zeros(engine.sizes["readings"])
    count = int(np.clip(_VALUES / history.size, 1, _MOST_RUNS))
    with tempfile.TemporaryDirectory(prefix="quakeida-") as folder:
        # The first batch only pays for what a process does once.
        for batch, runs in enumerate((1, count)):
            began, histories = time.perf_counter(), BatchWriter()
            for _ in range(runs):
                response = engine.response(ended, history.copy(), readings)
                summary_of(study, frame, run, response, histories, batch)
            if histories.samples:
                histories.write(Location.of(folder), "", batch)
        return (time.perf_counter() - began) / (count * steps)
