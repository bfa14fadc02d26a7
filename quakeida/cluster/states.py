"""What each queue says of a job: its state, and why it waits."""

import re
from enum import Enum, auto
from typing import NamedTuple
from xml.etree import ElementTree

from quakeida.cluster.commands import Answer, call, user


class State(Enum):
    UNKNOWN = auto()  # the queue did not answer
    NEW = auto()  # the scheduler has given no reason yet
    WAITING = auto()
    UNFIT = auto()  # it fits no node, unless the scheduler has yet to give the true reason
    NEVER_STARTS = auto()  # nor would another job like it
    LAUNCH_FAILED = auto()  # it stays in the queue, but another job may fare better
    RUNNING = auto()
    ENDED = auto()


class Status(NamedTuple):
    state: State
    reason: str = ""  # in the queue's words, and only if it is more than a busy cluster


_SLURM_ENDED = re.compile(
    r"BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT"
)
_SLURM_USUAL = re.compile(
    r"Priority|Resources|Prolog|Cleaning|Nodes required for job are DOWN, DRAINED or reserved.*"
)
# The job's own request is at fault. PartitionNodeLimit may only mean that nodes are down, and
# InvalidAccount or InvalidQOS that the accounting database is out of step.
_SLURM_NEVER = re.compile(
    r"PartitionTimeLimit|BadConstraints|DependencyNeverSatisfied|QOSMin\w+"
    r"|(QOS|Assoc)Max\w+Per(Job|Node)\w*"
)
_PBS_USUAL = re.compile(
    r"Not Running: (Insufficient amount|Not enough free|No available resources|Job would conflict)"
)
_LSF_USUAL = re.compile(
    r"New job is waiting|Job slot limit reached|Not enough (job slot|processors|hosts)"
    r"|Just started a job|Not specified in job|Not usable to the queue|exclusive job"
    r"|Closed by LSF|Load information unavailable|load .*beyond threshold",
    re.IGNORECASE,
)
_SGE_USUAL = re.compile(r"queue instance .* dropped|All queues dropped|information is turned off")
_MOST_REASONS = 3  # LSF and SGE may give one for each host


def ask(queue: str, job: str) -> Status:
    return {"slurm": _slurm, "pbs": _pbs, "lsf": _lsf, "sge": _sge}[queue](job)


def describe(queue: str, job: str, status: Status) -> str:
    name, reason = queue.upper(), status.reason.rstrip(".")
    match status.state:
        case State.UNKNOWN:
            return f"{name} did not say what has become of job {job}. It said:\n{status.reason}"
        case State.NEVER_STARTS:
            return f"{name} will never start job {job}: {reason}."
        case State.LAUNCH_FAILED:
            return f"{name} could not launch job {job}: {reason}."
    return f"Job {job} is waiting. {name} gives the reason: {reason}."


def _pbs_attributes(text: str) -> dict[str, str]:
    """Those of one job in `qstat -f`, which goes on with a long value after a tab."""
    return dict(re.findall(r"^ +(\S+) = (.*)", text.replace("\n\t", ""), re.MULTILINE))


def sge_states(answer: Answer) -> dict[str, str] | None:
    """Each job's state in `qstat -xml`, or None if that gave no list."""
    try:
        root = ElementTree.fromstring(answer.out[answer.out.find("<") :])
    except ElementTree.ParseError:
        return None
    if answer.code != 0 or root.tag != "job_info":
        return None
    jobs = root.iter("job_list")
    return {job.findtext("JB_job_number", ""): job.findtext("state", "") for job in jobs}


def _ended_or_unknown(answer: Answer, no_such_job: str) -> Status:
    if answer.code is not None and re.search(no_such_job, answer.words, re.IGNORECASE):
        return Status(State.ENDED)
    return Status(State.UNKNOWN, answer.words)


def _slurm(job: str) -> Status:
    answer = call(["squeue", "--noheader", "--states=all", "--format=%T|%P|%r", f"--jobs={job}"])
    line = re.search(r"^([A-Z_]+)\|(.*?)\|(.*)", answer.out, re.MULTILINE)
    if answer.code != 0 or line is None:
        return _ended_or_unknown(answer, "invalid job id")
    state, partitions, reason = line.groups()
    if _SLURM_ENDED.fullmatch(state):
        return Status(State.ENDED)
    if state in ("RUNNING", "CONFIGURING", "COMPLETING"):
        return Status(State.RUNNING)
    if state != "PENDING":
        return Status(State.WAITING, state if reason == "None" else f"{state}, {reason}")
    if reason in ("None", "WaitingForScheduling"):
        return Status(State.NEW)
    if re.match(r"launch.failed|JobLaunchFailure", reason):
        return Status(State.LAUNCH_FAILED, reason)
    if "," not in partitions:  # or the reason may hold for only one of them
        if _SLURM_NEVER.fullmatch(reason):
            return Status(State.NEVER_STARTS, reason)
        if reason == "PartitionConfig":  # also the first word on a job over any partition limit
            return Status(State.UNFIT, reason)
    return Status(State.WAITING, "" if _SLURM_USUAL.fullmatch(reason) else reason)


def _pbs(job: str) -> Status:
    answer = call(["qstat", "-f", job])
    attributes = _pbs_attributes(answer.out)
    state, comment = attributes.get("job_state"), attributes.get("comment", "")
    if state is None:
        return _ended_or_unknown(answer, "unknown job id|job has finished")
    if state in ("F", "X", "C"):  # C is Torque's
        return Status(State.ENDED)
    if state in ("R", "E", "B"):
        return Status(State.RUNNING)
    if state == "H" and "too many failed attempts" in comment:
        return Status(State.LAUNCH_FAILED, comment)
    if state not in ("Q", "T"):
        meaning = {"H": "held", "S": "suspended", "U": "suspended", "M": "moved"}.get(state)
        words = [f"state {state}", meaning, comment]
        return Status(State.WAITING, ", ".join(word for word in words if word))
    if not comment:
        return Status(State.NEW)
    # "Can Never Run" is only shown: it speaks of today's nodes, and a cloud adds more on demand.
    return Status(State.WAITING, "" if _PBS_USUAL.match(comment) else comment)


def _lsf(job: str) -> Status:
    answer = call(["bjobs", "-noheader", "-o", "jobid stat", job])
    line = re.search(rf"^{job}\s+([A-Z]+)\s*$", answer.out, re.MULTILINE)
    if line is None:
        return _ended_or_unknown(answer, rf"Job <{job}> is not found")
    state = line[1]
    if state in ("DONE", "EXIT"):
        return Status(State.ENDED)
    if state in ("RUN", "PROV"):
        return Status(State.RUNNING)
    if state not in ("PEND", "PSUSP"):
        return Status(State.WAITING, f"state {state}")
    reasons = re.findall(r"^\s*(\S.*);\s*$", call(["bjobs", "-p", job]).out, re.MULTILINE)
    unusual = [reason for reason in reasons if not _LSF_USUAL.search(reason)]
    said = "; ".join(unusual[:_MOST_REASONS])
    if state == "PSUSP":
        return Status(State.WAITING, said or "state PSUSP, held")
    if "invalid or never satisfied" in said:
        return Status(State.NEVER_STARTS, said)
    is_new = all(reason.startswith("New job") for reason in reasons)
    return Status(State.NEW if is_new else State.WAITING, said)


def _sge(job: str) -> Status:
    # The list has the state and no reasons. The details have the reasons and no state.
    details = call(["qstat", "-j", job])
    if "job_number:" not in details.out:
        return _ended_or_unknown(details, "jobs do not exist")
    listing = call(["qstat", "-xml", "-s", "prs", "-u", user()])
    if (states := sge_states(listing)) is None:
        return Status(State.UNKNOWN, listing.words)
    state = states.get(job, "r")  # it has only just ended, which the next answer will say
    if "E" in state:
        errors = re.findall(r"^error reason\s*\d*:\s*(.*)", details.out, re.MULTILINE)
        return Status(State.LAUNCH_FAILED, ", ".join([f"state {state}", *errors[:1]]))
    if "q" not in state:
        is_suspended = bool(set(state) & set("sST"))
        return Status(State.WAITING, f"state {state}") if is_suspended else Status(State.RUNNING)
    if "h" in state:
        return Status(State.WAITING, f"state {state}, held")
    reasons = details.out.partition("scheduling info:")[2].strip().splitlines()
    unusual = [reason.strip() for reason in reasons if not _SGE_USUAL.search(reason)]
    return Status(State.WAITING if unusual else State.NEW, "; ".join(unusual[:_MOST_REASONS]))
