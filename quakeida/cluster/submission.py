"""Puts one job in a queue, and only one, however many attempts that takes.

A submission that timed out may have been accepted. So each carries a tag by which the queue can
find it, in a place that leaves the job's name to the user.
"""

import re
import tempfile
import uuid
from pathlib import Path

from quakeida.cluster import states
from quakeida.cluster.commands import Answer, call, user
from quakeida.cluster.scripts import JOBS
from quakeida.common.errors import QuakeidaError

_ACCEPTED = {
    "slurm": r"^Submitted batch job (\d+)",
    "pbs": r"^(\d+)(?:\[\])?\.[A-Za-z][\w.-]*$",
    "lsf": r"^Job <(\d+)> is submitted",
    "sge": r"^Your job(?:-array)? (\d+)",  # even after "Unable to run job", if that is a warning
}
_NO_ANSWER = re.compile(
    r"timed out|unable to contact|zero bytes|temporarily un|standby mode|try again"
    r"|cannot connect|connection (refused|reset|failure)|communication failure|end of file"
    r"|LSF is down|not responding|failed in an LSF library call"
    r"|commlib error|unable to send message|failed receiving gdi",
    re.IGNORECASE,
)
_JOB_LIMIT = re.compile(
    r"(Max|Grp)SubmitJob|Maximum number of jobs|would exceed .*per-\w+ limit(?! on resource)"
    r"|Pending job threshold|jobs are allowed per"
)
_GONE = re.compile(r"unknown job id|job has finished|jobs do not exist", re.IGNORECASE)


class NoAnswer(QuakeidaError):
    """The queue has neither accepted the job nor refused it."""


class Refusal(QuakeidaError):
    """The queue does not have the job."""


class JobLimit(Refusal):
    """The queue would accept the job if it held fewer."""


class Submission:
    def __init__(self, queue: str, script: str) -> None:
        self._queue, self._script = queue, script
        self._tag = f"quakeida-{uuid.uuid4().hex}"
        self.is_in_doubt = False  # whether an attempt went unanswered

    def attempt(self) -> str:
        """Gives the job's id. Nothing is sent again until the queue says that it has no copy."""
        if self.is_in_doubt and (found := self._find()):
            return found[0]
        answer, command = self._send(), JOBS[self._queue].submit_command
        if job := self._job_in(answer):
            return job
        if _JOB_LIMIT.search(answer.words) and answer.code:
            raise JobLimit(f"{command} takes no more jobs for now. It said:\n{answer.words}")
        if answer.code in (None, 0) or _NO_ANSWER.search(answer.words):
            self.is_in_doubt = True
            raise NoAnswer(f"{command} did not confirm the job. It said:\n{answer.words}")
        raise Refusal(f"{command} refused the job. Check [cluster]. It said:\n{answer.words}")

    def cancel_copies(self, keep: str | None = None) -> bool:
        """A busy queue may act on an attempt after the next one. Gives whether it answered."""
        if not self.is_in_doubt:
            return True
        try:
            return cancel(self._queue, [job for job in self._find() if job != keep])
        except NoAnswer:
            return False

    def _send(self) -> Answer:
        if self._queue == "lsf":  # which reads directives only from standard input
            return call(["bsub", "-Jd", self._tag], self._script)
        if self._queue == "sge":
            return call(["qsub", "-ac", f"quakeida={self._tag}"], self._script)
        # SLURM and PBS copy the script, and remember the name of its file.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, self._tag)
            path.write_bytes(self._script.encode(errors="surrogateescape"))
            return call([JOBS[self._queue].submit_command, str(path)])

    def _job_in(self, answer: Answer) -> str | None:
        if accepted := re.search(_ACCEPTED[self._queue], answer.words, re.MULTILINE):
            return accepted[1]
        # --parsable, -terse or a site's wrapper gives another form, after any notices.
        last_line = answer.out.strip().rpartition("\n")[2]
        number = re.search(r"\d+", last_line)
        return number[0] if number and answer.code == 0 else None

    def _find(self) -> list[str]:
        """The jobs that carry the tag."""
        match self._queue:
            case "slurm":
                options = ["--noheader", "--all", "--states=all", f"--user={user()}"]
                records = _listing(["squeue", *options, "--format=%A %o"]).splitlines()
            case "pbs":
                jobs = _listing(["qselect", "-u", user()]).split()
                details = _listing(["qstat", "-f", *jobs], _GONE) if jobs else ""
                records = details.replace("\n\t", "").split("Job Id:")
            case "lsf":
                command = ["bjobs", "-a", "-noheader", "-o", "jobid", "-Jd", self._tag]
                found = _listing(command, re.compile(r"No .*job.* found|Job .* is not found"))
                return re.findall(r"^\d+", found, re.MULTILINE)
            case _:
                answer = call(["qstat", "-xml", "-s", "prs", "-u", user()])
                if (listed := states.sge_states(answer)) is None:
                    raise NoAnswer(f"qstat did not list the jobs. It said:\n{answer.words}")
                details = _listing(["qstat", "-j", ",".join(listed)], _GONE) if listed else ""
                records = details.split("job_number:")
        tagged = []
        for record in records:
            if self._tag in record and (number := re.match(r"\s*(\d+)", record)):
                tagged.append(number[1])
        return sorted(tagged, key=int)


def cancel(queue: str, jobs: list[str]) -> bool:
    """Gives whether the queue answered."""
    if not jobs:
        return True
    answer = call([JOBS[queue].cancel_command, *jobs])
    return answer.code is not None and not _NO_ANSWER.search(answer.words)


def _listing(command: list[str], harmless: re.Pattern[str] | None = None) -> str:
    """A `harmless` error says only that some job is not there."""
    answer = call(command)
    if answer.code == 0 or (answer.code and harmless and harmless.search(answer.words)):
        return answer.out
    raise NoAnswer(f"{command[0]} did not list the jobs. It said:\n{answer.words}")
