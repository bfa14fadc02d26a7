"""Workers in a batch queue's jobs, as many as the work calls for.

Dask's adaptive clusters do not replace a cancelled job that held several workers, and they log a
rejected one and wait on. So the jobs are tended here.
"""

import itertools
import math
import re
import time
from dataclasses import dataclass, field
from pathlib import Path

from distributed import Client

from quakeida.cluster import scripts, states
from quakeida.cluster.pool import Pool
from quakeida.cluster.site import Site
from quakeida.cluster.states import State, Status
from quakeida.cluster.submission import JobLimit, NoAnswer, Refusal, Submission, cancel
from quakeida.common.errors import QuakeidaError, warn

SECONDS_BETWEEN_QUESTIONS = 10  # about one job
_SECONDS_IDLE = 60  # before a job that is not needed is given back
_SECONDS_SILENT = 120  # before a job whose workers have gone is cancelled
_SECONDS_UNFIT = 300  # for the scheduler to give a better reason
_SECONDS_OF_A_LONG_WAIT = 1800
_MOST_STILLBORN = 3
# The pause before the next submission doubles with each failure in a row.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 10, 300
_MOST_UNANSWERED = 4  # by a queue that has never accepted a job
_MOST_REFUSALS = 8  # of a job that the queue accepted before


@dataclass
class _Job:
    id: str
    has_worked: bool = False
    state: State = State.NEW
    asked: float = field(default_factory=lambda: time.monotonic())
    seen: float = field(default_factory=lambda: time.monotonic())
    busy: float = field(default_factory=lambda: time.monotonic())
    changed: float = field(default_factory=lambda: time.monotonic())  # its state


class BatchJobs(Pool):
    grows = True

    def __init__(self, client: Client, site: Site, folder: Path) -> None:
        super().__init__(client)
        self._site, self._folder = site, folder
        self._jobs: dict[str, _Job] = {}
        self._names = (f"job{number}" for number in itertools.count(1))
        self._stillborn = 0
        self._unsent: tuple[str, Submission] | None = None  # the next job, and its name
        self._in_doubt: list[Submission] = []  # of which the queue may yet show a copy
        self._uncancelled: list[str] = []
        self._has_submitted = False
        self._next_submission, self._pause = 0.0, _SHORTEST_PAUSE
        self._failures = 0  # of submissions in a row, with no job in the queue
        self._said: set[str] = set()

    def tend(self, wanted: int) -> int:
        threads, now, site = super().tend(wanted), time.monotonic(), self._site
        at_work = {worker for worker, _ in self._since.values()}
        for address, name in self.client.run_on_scheduler(_worker_names).items():
            if job := self._jobs.get(name.partition("-")[0]):
                self._stillborn *= job.has_worked
                job.busy = now if address in at_work or not job.has_worked else job.busy
                job.has_worked, job.seen = True, now
        needed = min(math.ceil(wanted / site.cores), site.jobs)
        for name, job in list(self._jobs.items()):
            is_spare = len(self._jobs) > needed and now - job.busy > _SECONDS_IDLE
            if is_spare or (job.has_worked and now - job.seen > _SECONDS_SILENT):
                self._cancel(name)
        absent = [name for name, job in self._jobs.items() if job.seen < now]
        if absent:  # one question a time, so that many waiting jobs do not flood the queue
            name = min(absent, key=lambda name: self._jobs[name].asked)
            self._ask_after(name, others_work=threads > 0)
        while len(self._jobs) < needed and time.monotonic() >= self._next_submission:
            self._submit()
        return threads

    def close(self) -> None:
        jobs = [*self._uncancelled, *(job.id for job in self._jobs.values())]
        if not cancel(self._site.queue, jobs):
            warn(f"The queue did not answer, so cancel these jobs yourself: {' '.join(jobs)}.")
        for submission in self._in_doubt:
            if not submission.cancel_copies():
                warn("The queue did not answer. Cancel any worker job that is left in it.")
                break

    def _submit(self) -> None:
        """One attempt, since the driver must go on handing out work between them."""
        if self._unsent is None:
            name, address = next(self._names), self.client.scheduler.address
            script = scripts.worker_script(self._site, address, self._folder, name)
            self._unsent = name, Submission(self._site.queue, script)
        name, submission = self._unsent
        try:
            job = submission.attempt()
        except (NoAnswer, Refusal) as error:
            if submission.is_in_doubt and submission not in self._in_doubt:
                self._in_doubt.append(submission)
            self._after_a_failed_attempt(error)
            return
        self._jobs[name] = _Job(job)
        self._unsent, self._has_submitted = None, True
        self._failures, self._pause = 0, _SHORTEST_PAUSE
        submission.cancel_copies(keep=job)

    def _after_a_failed_attempt(self, error: NoAnswer | Refusal) -> None:
        if isinstance(error, NoAnswer):
            self._failures += not self._has_submitted
            is_final = not self._has_submitted and self._failures >= _MOST_UNANSWERED
        elif isinstance(error, JobLimit) or self._jobs:
            is_final = False
        else:
            self._failures += 1
            is_final = not self._has_submitted or self._failures >= _MOST_REFUSALS
        if is_final:
            raise error
        self._say_once(
            str(error), f"{error}\nThe campaign has {len(self._jobs)} of its jobs, and tries again."
        )
        self._next_submission = time.monotonic() + self._pause
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)

    def _ask_after(self, name: str, others_work: bool) -> None:
        job, queue = self._jobs[name], self._site.queue
        if time.monotonic() - job.asked < SECONDS_BETWEEN_QUESTIONS:
            return
        status = states.ask(queue, job.id)
        job.asked = time.monotonic()
        if status.state is not job.state:
            job.state, job.changed = status.state, job.asked
        if status.state is State.UNFIT and job.asked - job.changed > _SECONDS_UNFIT:
            status = Status(State.NEVER_STARTS, status.reason)
        message = states.describe(queue, job.id, status)
        match status.state:
            case State.ENDED:
                self._forget(name)
                self._stillborn += not job.has_worked
                if not job.has_worked and self._stillborn >= _MOST_STILLBORN:
                    problem = (
                        f"Job {job.id}, like those before it, ended before any worker connected. "
                        "Check cluster.setup and cluster.interface."
                    )
                    log = last_words(self._folder / f"{name}.log")
                    self._stop_unless(others_work, "stillborn", f"{problem} {log}")
            case State.LAUNCH_FAILED:  # perhaps only on that node
                self._cancel(name)
                self._stillborn += 1
                if self._stillborn >= _MOST_STILLBORN:
                    problem = f"{message} Those before it did not start either."
                    self._stop_unless(others_work, status.reason, problem)
                self._say_once(status.reason, f"{message} Another takes its place.")
            case State.NEVER_STARTS:
                self._cancel(name)
                problem = f"{message} Check [cluster]."
                self._stop_unless(others_work, f"never {status.reason}", problem)
            case _ if status.reason:
                self._say_once(status.reason, message)
            case State.NEW | State.WAITING if not others_work:
                # Not every queue tells a busy cluster from a request that no node can meet.
                if job.asked - job.seen > _SECONDS_OF_A_LONG_WAIT:
                    self._say_once(
                        "long wait",
                        f"Job {job.id} has waited for {_SECONDS_OF_A_LONG_WAIT // 60} minutes, and "
                        "the queue gives no unusual reason. Check that some node can run it.",
                    )

    def _stop_unless(self, others_work: bool, reason: str, problem: str) -> None:
        """If the problem lasts, a later job meets it when no others work."""
        if not others_work:
            raise QuakeidaError(problem)
        self._say_once(reason, f"{problem}\nThe campaign goes on with the jobs that work.")
        self._next_submission = time.monotonic() + _LONGEST_PAUSE

    def _cancel(self, name: str) -> None:
        job = self._jobs[name].id
        if not cancel(self._site.queue, [job]):
            self._uncancelled.append(job)
        self._forget(name)

    def _forget(self, name: str) -> None:
        if self._jobs.pop(name).has_worked:
            self._next_submission = 0.0  # its place under a limit is free

    def _say_once(self, reason: str, message: str) -> None:
        # Counts, ids and times change from one answer to the next.
        key = re.sub(r"\d+", "", reason)
        if key not in self._said:
            self._said.add(key)
            warn(message)


def last_words(log: Path) -> str:
    if not log.exists():
        return f"It wrote no log, so it may not see {log.parent}."
    return f"Its log ends:\n{log.read_text(errors='replace')[-2000:].strip()}"


def _worker_names(dask_scheduler: object) -> dict[str, str]:
    return {address: str(worker.name) for address, worker in dask_scheduler.workers.items()}  # type: ignore[attr-defined]
