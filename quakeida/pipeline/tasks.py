"""What a worker does with a batch."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from distributed import WorkerPlugin, get_worker

from quakeida.common import layout
from quakeida.common.errors import InputError, QuakeidaError
from quakeida.common.location import Location
from quakeida.common.version import fingerprint
from quakeida.pipeline import storing
from quakeida.pipeline.batch import Batch, NotCompiled, Push, Run, Timing
from quakeida.pipeline.engine_cache import EngineCache, Engines
from quakeida.pipeline.pools import require_fingerprint
from quakeida.pipeline.speculation import SpeculativeBatch
from quakeida.pipeline.study import Study
from quakeida.scripts import library
from quakeida.store import receipts
from quakeida.store.batches import Merge
from quakeida.store.histories import BatchWriter, folder
from quakeida.store.reading import StoreReader
from quakeida.store.receipts import Receipt, Summary
from quakeida.workers.engine import Response
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.compiling import is_kept
from quakeida.workers.native.gpu.errors import TooSlowError
from quakeida.workers.native.gpu.layout import Layout
from quakeida.workers.native.gpu.pace import Pace
from quakeida.workers.native.gpu.timing import measure

# With no limit given, a run hangs once it has taken some ten times what a slow machine needs.
_PATIENCE_SECONDS = 600
_SECONDS_PER_STEP_AND_DOF = {"native": 2e-5, "opensees": 5e-4}
_RUNS_PAST_THE_MOST = 2  # the time that a full batch may take to end the runs in its lanes


class Timed(NamedTuple):
    summaries: list[Summary]
    seconds: float  # that the batch took, or would have taken if a GPU gave up on it


def time_limit(study: Study, batch: Batch) -> float:
    records = [record for record, _ in batch.runs]
    if batch.searches:
        longest = max(batch.searches, key=lambda record: study.steps(batch.frame, record))
        records += [longest] * (max(batch.most_runs - len(records), 0) + _RUNS_PAST_THE_MOST)
    if study.campaign.analysis.time_limit:
        return study.campaign.analysis.time_limit * len(records)
    steps = sum(study.steps(batch.frame, record) for record in records)
    prepared = study.frames[batch.frame]
    rate = _SECONDS_PER_STEP_AND_DOF[prepared.engine] * prepared.dof_count
    return _PATIENCE_SECONDS + rate * steps


class CampaignPlugin(WorkerPlugin):
    """The study, which Dask hands to each worker once, late arrivals included."""

    def __init__(self, study: Study, store: Location, store_id: str) -> None:
        self.study, self.store, self.store_id = study.without_models(), store, store_id
        self.version, self._is_checked = fingerprint(), False
        self._cache, self._is_closed = EngineCache(), False

    def teardown(self, worker: object) -> None:
        self._is_closed = True

    def check(self) -> None:
        """That this worker is fit for the work."""
        if self._is_checked:
            return
        require_fingerprint(self.version, fingerprint())
        if "opensees" in self.study.engines:
            library.require()
        try:
            is_ours = StoreReader(self.store).attributes["store_id"] == self.store_id
        except InputError:
            is_ours = False
        if not is_ours:
            raise QuakeidaError(
                f"{self.store}: a worker cannot see this store. Put it on a disk that the workers "
                "share, or at a URL such as s3://bucket/results.zarr."
            )
        probe = self.store / layout.PROGRESS / f"probe-{get_worker().id}"
        probe.write(b"")
        probe.remove()
        self._is_checked = True

    def time_gpu(self, timing: Timing) -> Pace | NotCompiled:
        study, frame, gpu = self.study, timing.frame, timing.gpu
        engines = self._engines(timing)
        host = engines.native()
        if not (timing.may_compile or is_kept(Layout(host), gpu.capability)):
            return NotCompiled()
        engine = engines.on_gpu(gpu)
        load_cases = [study.load_case(frame, *run) for run in timing.runs]
        pace = measure(engine, load_cases, study.frames[frame].settings)
        each = storing.seconds_per_step(study, frame, timing.runs[0], host)
        return Pace(pace.at_width, pace.on_a_core + each, storing=each)

    def run(self, batch: Batch) -> Timed:
        engines = self._engines(batch)
        engines.on_a_cpu()  # which compiles, and so is not timed
        began, needed = time.monotonic(), 0.0
        histories, summaries = BatchWriter(), {}
        try:
            for run, response in self._responses(batch, engines):
                if self._is_closed:  # a thread cannot be stopped from outside
                    raise QuakeidaError("The campaign was stopped.")
                summaries[run] = storing.summary_of(
                    self.study, batch.frame, run, response, histories, batch.number
                )
        except TooSlowError as late:
            needed = late.seconds
        in_order = [summaries.pop(run) for run in batch.runs if run in summaries or not needed]
        if in_order := in_order + list(summaries.values()):
            self._write(histories, Receipt(batch.number, batch.frame, in_order))
        return Timed(in_order, max(time.monotonic() - began, needed))

    def _responses(self, batch: Batch, engines: Engines) -> Iterator[tuple[Run, Response]]:
        study, engine = self.study, engines.on_a_cpu()
        if batch.searches and isinstance(engine, NativeEngine):
            yield from SpeculativeBatch(engine, study, batch).runs()
            return
        longest = max(batch.runs, key=lambda run: study.steps(batch.frame, run[0]))
        limit = time_limit(study, replace(batch, runs=[longest]))
        settings = replace(study.frames[batch.frame].settings, time_limit=limit)
        load_cases = [study.load_case(batch.frame, *run) for run in batch.runs]
        if on_gpu := batch.on_gpu:
            responses = engines.on_gpu(on_gpu.gpu).time_history(
                load_cases, settings, on_gpu.width, on_gpu.most_seconds
            )
        else:
            responses = engine.time_history(load_cases, settings)
        for position, response in responses:
            yield batch.runs[position], response

    def _write(self, histories: BatchWriter, receipt: Receipt) -> None:
        try:
            if histories.samples:
                histories.write(self.store, self.store_id, receipt.batch)
            receipts.write(self.store, receipt)
        except OSError:
            # The next driver would take a whole batch with no receipt for a sign of damage, and
            # keep it. Dask may have run this task before, on a worker that wrote one and died.
            if receipt.batch not in receipts.numbers(self.store):
                (self.store / folder(receipt.batch)).remove()
            raise

    def _engines(self, work: Batch | Timing | Push) -> Engines:
        frame = self.study.frames[work.frame]
        return self._cache.of(frame, work.content, get_worker().state.nthreads)

    def pushover(self, push: Push) -> dict[str, Any]:
        return self._engines(push).pushover() | {"frame": push.frame}


def _plugin(name: str) -> CampaignPlugin:
    plugin = get_worker().plugins[name]
    plugin.check()
    return plugin


def run_batch(plugin: str, batch: Batch) -> Timed:
    return _plugin(plugin).run(batch)


def run_timing(plugin: str, timing: Timing) -> Pace | NotCompiled:
    return _plugin(plugin).time_gpu(timing)


def run_merge(plugin: str, merge: Merge) -> list[int | None]:
    here = _plugin(plugin)
    return merge.write(here.store, here.store_id)


def run_pushover(plugin: str, push: Push) -> dict[str, Any]:
    return _plugin(plugin).pushover(push)
