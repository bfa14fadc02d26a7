"""The runs that are ready, dealt into batches."""

import math
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from quakeida.common.outcomes import Status
from quakeida.kernels.tables import WIDTH
from quakeida.pipeline import limits, search
from quakeida.pipeline.batch import Batch, Run
from quakeida.pipeline.progress import Counts
from quakeida.pipeline.store import Store
from quakeida.pipeline.study import Study
from quakeida.store import merging
from quakeida.workers.engine import ATTEMPTS

# Steps × DOFs that take an engine a few seconds, and the fewest runs that keep it busy.
_WORK = {"native": 1.5e8, "opensees": 1e6}
_FEWEST_RUNS = {"native": 24, "opensees": 1}
# A batch goes on with its searches for that much work too, within these numbers of runs.
_FEWEST_SEARCHED, _MOST_SEARCHED = 8, 40
_BRIEF_WORK = 2e9  # about a minute
_STEP_OVERHEAD = 10  # in DOFs
_MOST_HISTORY_VALUES = 1.2e7  # bounds a worker's memory


class Backlog:
    def __init__(
        self, study: Study, store: Store, repeats: dict[tuple[str, str], list[float]] | None = None
    ) -> None:
        """`repeats` are levels to be run by frame and record, whatever the campaign says."""
        self._study, self._store, self._repeats = study, store, repeats or {}
        self._ready: dict[str, deque[Run]] = {name: deque() for name in study.frames}
        self._retries: deque[Batch] = deque()
        self.last_chances: deque[Batch] = deque()
        self._issued: set[tuple[str, str, float]] = set()
        self._troubled: set[tuple[str, str]] = set()  # records that were in a batch that failed
        self._left: dict[tuple[str, str], int] = {}
        self._collapses: dict[tuple[str, str], int] = {}
        self._awaited: dict[str, dict[str, int]] = {name: {} for name in study.frames}
        # Sums, which every batch asks for, of what may be thousands of frames.
        self.runs_left, self._all_awaited = 0, dict.fromkeys(study.frames, 0)
        self._work_left = dict.fromkeys(study.frames, 0.0)
        self.unpushed = [
            frame
            for frame in study.frames
            if study.campaign.analysis.pushover
            and not store.has_pushover(frame)
            and study.frames[frame].has_mass
        ]
        for frame in study.frames:
            for record in study.entries:
                self.review(frame, record)

    @property
    def ready(self) -> int:
        return sum(map(len, self._ready.values())) + len(self._retries)

    @property
    def ready_runs(self) -> Mapping[str, Sequence[Run]]:
        """By frame, in the order that they are taken, and without those to be tried again."""
        return self._ready

    @property
    def useful_workers(self) -> int:
        """How many the ready runs could keep busy."""
        widths = {n: WIDTH if s.engine == "native" else 1 for n, s in self._study.frames.items()}
        waiting = sum(len(runs) / widths[frame] for frame, runs in self._ready.items())
        return math.ceil(waiting + len(self._retries))

    @property
    def most_tasks(self) -> int:
        return self.runs_left + len(self.unpushed)

    @property
    def work_left(self) -> dict[str, float]:
        """By frame."""
        return dict(self._work_left)

    def counts(self) -> Counts:
        records_left = sum(runs > 0 for runs in self._left.values())
        records_done, collapses = len(self._left) - records_left, sum(self._collapses.values())
        return Counts(self._store.runs, self.runs_left, records_done, records_left, collapses)

    def work(self, frame: str, record: str) -> float:
        """Of one run, if it stands."""
        return self._study.steps(frame, record) * self.work_per_step(frame)

    def work_per_step(self, frame: str) -> float:
        return self._study.frames[frame].dof_count + _STEP_OVERHEAD

    @property
    def is_brief(self) -> bool:
        """Whether starting processes would be much of the time that it takes."""
        study = self._study
        can_be_left = study.engine == "native" and not study.campaign.analysis.time_limit
        return can_be_left and sum(self.work_left.values()) < _BRIEF_WORK

    def take_share(self, idle: int, soon_idle: int, workers: float) -> Batch:
        """For one of the idle CPU workers. Busy ones are left a share too, so all end together."""
        if self._study.campaign.intensity.levels:
            return self.take(max(idle, min(workers, self.useful_workers)))
        # In a hunt they will bring runs of their own. Batches only shrink towards the end.
        most_runs = max(math.ceil(self.runs_left / max(2 * workers - 1, 1)), 2 * WIDTH)
        sharers = max(idle, min(idle + soon_idle, self.useful_workers), self.ready / most_runs)
        batch = self.take(sharers)
        if workers > 1 and len(batch.searches) > 1:  # a lone search cannot be shared
            return replace(batch, most_runs=min(batch.most_runs, most_runs))
        return batch

    def bytes_left(self) -> float:
        study, keeps_histories = self._study, self._study.campaign.analysis.histories
        return sum(
            runs * limits.run_bytes(study.frames[f].channels, keeps_histories * study.steps(f, r))
            for (f, r), runs in self._left.items()
        )

    def inodes_left(self) -> int:
        """About how many files and folders the runs to come add, at the most."""
        study, inodes = self._study, 0
        runs = dict.fromkeys(study.frames, 0)
        values = dict.fromkeys(study.frames, 0.0)
        for (frame, record), left in self._left.items():
            runs[frame] += left
            values[frame] += left * study.steps(frame, record) * study.frames[frame].channels
        for frame, prepared in study.frames.items():
            if not runs[frame]:
                continue
            inodes += limits.table_inodes(runs[frame], len(study.entries), len(prepared.variables))
            if study.campaign.analysis.histories:
                in_a_batch = _WORK[prepared.engine] / self.work_per_step(frame)
                full = values[frame] / min(in_a_batch * prepared.channels, _MOST_HISTORY_VALUES)
                full = min(full, runs[frame] / _FEWEST_RUNS[prepared.engine])
                inodes += merging.inodes(runs[frame], full, values[frame])
        return inodes

    def review(self, frame: str, record: str) -> None:
        """Queues whatever this record's outcomes now call for."""
        intensity, outcomes = self._study.intensity(record), self._store.outcomes(frame, record)
        levels = search.next_levels(intensity, outcomes)
        lost = [level for level in self._repeats.get((frame, record), ()) if level not in outcomes]
        self._collapses[frame, record] = list(outcomes.values()).count(Status.COLLAPSED)
        awaited = len({*levels, *lost})
        self._all_awaited[frame] += awaited - self._awaited[frame].get(record, 0)
        self._awaited[frame][record] = awaited
        for level in levels + lost:
            if (frame, record, level) not in self._issued:
                self._issued.add((frame, record, level))
                self._ready[frame].append((record, level))
        left = max(search.runs_left(intensity, outcomes), awaited)
        added = left - self._left.get((frame, record), 0)
        self._left[frame, record] = left
        self.runs_left += added
        self._work_left[frame] += added * self.work(frame, record)  # whole numbers, and so exact

    def retry(self, batch: Batch) -> None:
        """Each of its runs alone, so that a bad one takes no other with it."""
        # A speculative run may have been the bad one, and would be started again.
        self._troubled.update((batch.frame, record) for record in batch.searches)
        attempt = batch.attempt + 1 if len(batch.runs) == 1 and not batch.searches else 1
        waiting = self._retries if attempt < ATTEMPTS else self.last_chances
        waiting.extend(Batch(0, batch.frame, [run], attempt) for run in batch.runs)

    def take_last_chance(self) -> Batch:
        return self._numbered(self.last_chances.popleft())

    def _numbered(self, batch: Batch) -> Batch:
        self._store.last_batch += 1
        return replace(batch, number=self._store.last_batch)

    def take_first(self, frame: str, count: int) -> Batch:
        return self._numbered(Batch(0, frame, [self._ready[frame].popleft() for _ in range(count)]))

    def take(self, sharers: float) -> Batch:
        """One CPU worker's share of the ready runs, all of one frame."""
        if self._retries:
            return self._numbered(self._retries.popleft())
        study, frame = self._study, max(self._ready, key=self._urgency)
        prepared, queue = study.frames[frame], self._ready[frame]
        share = math.ceil(self.ready / sharers)
        runs: list[tuple[str, float]] = []
        steps = 0
        while queue and len(runs) < share and steps * prepared.channels < _MOST_HISTORY_VALUES:
            is_long = steps * self.work_per_step(frame) > _WORK[prepared.engine]
            has_enough = len(runs) >= _FEWEST_RUNS[prepared.engine]
            # A last few would leave most lanes idle in a batch of their own.
            leaves_few = prepared.engine == "native" and len(queue) < 2 * WIDTH
            if is_long and has_enough and not leaves_few:
                break
            runs.append(queue.popleft())
            steps += study.steps(frame, runs[-1][0])
        return self._numbered(self._with_searches(Batch(0, frame, runs)))

    def _with_searches(self, batch: Batch) -> Batch:
        """Those of the records that wait for this batch alone."""
        study, frame, prepared = self._study, batch.frame, self._study.frames[batch.frame]
        if prepared.engine != "native":
            return batch
        searches: dict[str, search.Outcomes] = {}
        for record, count in Counter(record for record, _ in batch.runs).items():
            is_hunt = not study.intensity(record).levels and (frame, record) not in self._repeats
            has_all = count == self._awaited[frame][record]
            # Every lane will hold a history, however few runs the batch starts with.
            values = WIDTH * study.steps(frame, record) * prepared.channels
            has_room = values <= 2 * _MOST_HISTORY_VALUES
            if is_hunt and has_all and has_room and (frame, record) not in self._troubled:
                searches[record] = self._store.outcomes(frame, record)
        if not searches:
            return batch
        steps = fmean(study.steps(frame, record) for record in searches)
        by_work = _WORK["native"] / fmean(self.work(frame, record) for record in searches)
        by_memory = _MOST_HISTORY_VALUES / (steps * prepared.channels)
        most_runs = min(max(by_work, _FEWEST_SEARCHED), _MOST_SEARCHED, by_memory)
        return replace(batch, searches=searches, most_runs=int(most_runs))

    def _urgency(self, frame: str) -> tuple[bool, int]:
        """A frame with no run under way can gather no more by waiting.

        The largest of those goes first, or its last rounds would keep one worker alone at the end.
        """
        ready, dof_count = len(self._ready[frame]), self._study.frames[frame].dof_count
        is_waiting = ready > 0 and ready == self._all_awaited[frame]
        return is_waiting, dof_count if is_waiting else ready * dof_count

    def give_back(self, batch: Batch) -> None:
        """Those of its runs that the store does not have."""
        for record, level in reversed(batch.runs):
            if level not in self._store.outcomes(batch.frame, record):
                self._ready[batch.frame].appendleft((record, level))
