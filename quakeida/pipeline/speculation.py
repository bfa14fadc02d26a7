"""A batch that goes on with its records' searches, so that no SIMD lane is idle.

A lane takes a level that a search wants now, or else one that it is likely to want. Such a
speculative run counts only once the search asks for it, so the levels are those of any other batch.
"""

from collections.abc import Iterator

import numpy as np

from quakeida.common.outcomes import bracket
from quakeida.pipeline import search
from quakeida.pipeline.batch import Batch, Run
from quakeida.pipeline.forecast import Forecast
from quakeida.pipeline.study import Study
from quakeida.workers.engine import Response
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.lane_runs import PASSES_PER_CALL, LaneRuns

_LEAST_SURVIVAL = 0.02  # a frame may still collapse in free vibration
_FORECASTS_IN_A_RUN, _PASSES_IN_A_STEP, _FEWEST_PASSES = 6, 2, 500


class _Search:
    """One record's, as far as this worker has taken it."""

    def __init__(self, study: Study, frame: str, record: str, outcomes: search.Outcomes) -> None:
        self.intensity, self.outcomes = study.intensity(record), dict(outcomes)
        self.unasked: dict[float, Response] = {}  # speculative runs that have ended
        self._forecast = Forecast(self.intensity)
        prepared, motion = study.frames[frame], study.motion(frame, record).record
        self._substeps = prepared.settings.substeps(motion)
        self._arias = np.cumsum(np.square(motion.acceleration))

    def chances(self, steps_done: dict[float, int]) -> dict[float, float]:
        """That each level will be wanted, given how far the runs under way have come."""
        known = self.outcomes | {level: run.status for level, run in self.unasked.items()}
        survivals = {level: self._survival(steps) for level, steps in steps_done.items()}
        return self._forecast.chances(known, survivals)

    def _survival(self, steps: int) -> float:
        """A collapse is taken to be as likely as the share of the Arias intensity still to come."""
        sample = min(steps // self._substeps, len(self._arias) - 1)
        if not self._arias[-1]:
            return 1.0
        return max(1 - self._arias[sample] / self._arias[-1], _LEAST_SURVIVAL)


class SpeculativeBatch:
    def __init__(self, engine: NativeEngine, study: Study, batch: Batch) -> None:
        self._study, self._batch, frame = study, batch, batch.frame
        self._steps = {record: study.steps(frame, record) for record, _ in batch.runs}
        self._searches = {
            record: _Search(study, frame, record, outcomes)
            for record, outcomes in batch.searches.items()
        }
        load_cases = [study.load_case(frame, *run) for run in batch.runs]
        self._lanes: LaneRuns[Run] = LaneRuns(engine, load_cases, study.frames[frame].settings)
        self._given, self._wanted = set(batch.runs), set(batch.runs)
        self._count = len(batch.runs)  # with those that have been added

    def runs(self) -> Iterator[tuple[Run, Response]]:
        """The batch's own, and those that their searches went on to ask for."""
        while True:
            self._assign_lanes()
            if not self._wanted.intersection(self._lanes.running):
                return
            for (record, level), response in self._lanes.advance(self._passes()):
                if record in self._searches:
                    self._searches[record].unasked[level] = response
                    yield from self._follow_search(record)
                elif (record, level) in self._wanted:  # and not left over from a finished search
                    self._wanted.remove((record, level))
                    yield (record, level), response

    def _follow_search(self, record: str) -> Iterator[tuple[Run, Response]]:
        own = self._searches[record]
        while levels := search.next_levels(own.intensity, own.outcomes):
            self._wanted.update((record, level) for level in levels)
            if not (ended := [level for level in levels if level in own.unasked]):
                return
            for level in ended:
                response = own.unasked.pop(level)
                own.outcomes[level] = int(response.status)
                self._wanted.remove((record, level))
                self._count += (record, level) not in self._given
                yield (record, level), response
        del self._searches[record]
        for run in self._lanes.running:
            if run[0] == record:
                self._lanes.abandon(run)

    def _assign_lanes(self) -> None:
        lanes, records = self._lanes, self._records_that_may_go_on()
        waiting = [
            run
            for run in sorted(self._wanted.difference(lanes.running), key=self._urgency)
            if run in self._given or run[0] in records
        ]
        speculative = [run for run in lanes.running if run not in self._wanted]
        chances: dict[Run, float] = {}
        if speculative or len(waiting) < lanes.idle:
            chances = self._chances(records | {record for record, _ in speculative})
        # A wanted run never waits for a speculative one. The one with the least to lose gives way.
        speculative.sort(key=lambda run: chances.get(run, 0.0) * (1 + lanes.steps_done(run)))
        for run in speculative:
            if run not in chances or len(waiting) > lanes.idle:
                lanes.abandon(run)
        taken = self._wanted.union(lanes.running)
        likely = [run for run in chances if run[0] in records and run not in taken]
        likely.sort(key=lambda run: -chances[run])
        for run in (waiting + likely)[: lanes.idle]:
            lanes.start(run, self._study.load_case(self._batch.frame, *run))

    def _records_that_may_go_on(self) -> set[str]:
        """Once the batch is full, only those whose runs would end before it does anyway."""
        if self._count < self._batch.most_runs:
            return set(self._searches)
        running, steps_left = self._lanes.running, 0
        for run in self._wanted:
            if run in running:
                steps_left = max(steps_left, self._steps[run[0]] - self._lanes.steps_done(run))
            elif run in self._given:
                steps_left = max(steps_left, self._steps[run[0]])
        return {record for record in self._searches if self._steps[record] <= steps_left}

    def _urgency(self, run: Run) -> tuple[bool, bool, int, Run]:
        """A fill can best wait. The longest go first, so that the lanes run dry together."""
        is_added = run not in self._given
        is_fill = is_added and bracket(self._searches[run[0]].outcomes).is_closed
        return is_added, is_fill, -self._steps[run[0]], run

    def _chances(self, records: set[str]) -> dict[Run, float]:
        lanes, chances = self._lanes, {}
        for record in sorted(records):
            steps_done = {
                run[1]: lanes.steps_done(run) for run in lanes.running if run[0] == record
            }
            for level, chance in self._searches[record].chances(steps_done).items():
                chances[record, level] = chance
        return chances

    def _passes(self) -> int:
        """Until the next forecast, which changes as the runs under way outlast the shaking."""
        steps = [self._steps[run[0]] for run in self._lanes.running if run not in self._wanted]
        if not steps:
            return PASSES_PER_CALL
        passes = max(min(steps) * _PASSES_IN_A_STEP // _FORECASTS_IN_A_RUN, _FEWEST_PASSES)
        return min(passes, PASSES_PER_CALL)
