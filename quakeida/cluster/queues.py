"""Submits the driver's job, and says at once what would keep it from starting."""

import time

from quakeida.cluster import states
from quakeida.cluster.states import State
from quakeida.cluster.submission import NoAnswer, Submission, cancel
from quakeida.common.errors import QuakeidaError, warn

SECONDS_BETWEEN_ATTEMPTS: float = 10
SECONDS_FOR_A_REASON: float = 5  # a scheduler takes a moment to look at a new job
_MOST_ATTEMPTS = 4
_MAY_BE_QUEUED = "Look at your jobs in the queue before you submit again."


def submit(queue: str, script: str) -> str:
    """Gives the job's id."""
    submission, job = Submission(queue, script), None
    try:
        job = _attempt_until_answered(submission)
        return job
    finally:
        if not submission.cancel_copies(keep=job):
            warn(f"An attempt that had no answer may have been accepted. {_MAY_BE_QUEUED}")


def has_ended(queue: str, job: str) -> bool:
    """A queue that does not answer has not said so. A job that can never start is an error."""
    deadline, status = time.monotonic() + SECONDS_FOR_A_REASON, states.ask(queue, job)
    while status.state in (State.NEW, State.UNFIT) and time.monotonic() < deadline:
        time.sleep(1)
        status = states.ask(queue, job)
    if status.state in (State.NEVER_STARTS, State.LAUNCH_FAILED):
        outcome = "It is cancelled" if cancel(queue, [job]) else "Cancel it"
        raise QuakeidaError(
            f"{states.describe(queue, job, status)} {outcome}. Check [cluster], where "
            "driver_walltime, driver_memory and driver_directives shape the driver's job."
        )
    if status.reason:
        warn(states.describe(queue, job, status))
    return status.state is State.ENDED


def _attempt_until_answered(submission: Submission) -> str:
    for _ in range(_MOST_ATTEMPTS - 1):
        try:
            return submission.attempt()
        except NoAnswer as error:
            warn(f"{error}\nThis is tried again.")
        time.sleep(SECONDS_BETWEEN_ATTEMPTS)
    return submission.attempt()
