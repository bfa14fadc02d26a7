"""Submitting a job and asking after it, with stand-ins for each queue's commands."""

import pytest
from stand_ins import StandIns, fails, says

from quakeida import QuakeidaError, QuakeidaWarning
from quakeida.cluster import commands, queues, states
from quakeida.cluster.states import State

SUBMIT = {"slurm": "sbatch", "pbs": "qsub", "lsf": "bsub", "sge": "qsub"}
CANCEL = {"slurm": "scancel", "pbs": "qdel", "lsf": "bkill", "sge": "qdel"}
ASK = {"slurm": "squeue", "pbs": "qstat", "lsf": "bjobs", "sge": "qstat"}
ACCEPTED = {
    "slurm": says("Submitted batch job 8"),
    "pbs": says("8.server"),
    "lsf": says("Job <8> is submitted to default queue <normal>."),
    "sge": says('Your job 8 ("quakeida") has been submitted'),
}
DOWN = {
    "slurm": fails("error: Socket timed out on send/recv operation"),
    "pbs": fails("cannot connect to server head (errno=111)"),
    "lsf": fails("LSF is down. Please wait ..."),
    "sge": fails("error: commlib error: got select error (Connection refused)"),
}


@pytest.fixture
def fake(tmp_path, monkeypatch):
    monkeypatch.setattr(queues, "SECONDS_BETWEEN_ATTEMPTS", 0)
    monkeypatch.setattr(queues, "SECONDS_FOR_A_REASON", 0)
    return StandIns(tmp_path, monkeypatch)


def sge_list(states):
    jobs = [
        f"<job_list><JB_job_number>{job}</JB_job_number><state>{state}</state></job_list>"
        for job, state in states.items()
    ]
    return says(f"<?xml version='1.0'?>\n<job_info><job_info>{''.join(jobs)}</job_info></job_info>")


def show(fake, queue, state, reason):
    """Job 7 is in this state."""
    if queue == "slurm":
        fake.set("squeue", says(f"{state}|debug|{reason}"))
    elif queue == "pbs":
        comment = f"    comment = {reason[:20]}\n\t{reason[20:]}" if reason else ""
        fake.set("qstat", says(f"Job Id: 7.server\n    job_state = {state}\n{comment}"))
    elif queue == "lsf":
        reasons = f"JOBID USER STAT QUEUE\n7 me {state} normal\n {reason};"
        fake.set("bjobs", says(f"7 {state}"), when={" -p ": says(reasons)})
    else:
        fake.set("qstat", says(f"job_number:   7\n{reason}"), when={"-xml": sge_list({7: state})})


def hold(fake, queue, tags):
    """The queue lists these jobs, each with its tag."""
    if queue == "slurm":
        fake.set("squeue", says("\n".join(f"{job} /tmp/{tag}" for job, tag in tags.items())))
    elif queue == "pbs":
        fake.set("qselect", says("\n".join(f"{job}.server" for job in tags)))
        jobs = [f"Job Id: {job}.s\n    Submit_arguments = /\n\t{tag}" for job, tag in tags.items()]
        fake.set("qstat", says("\n\n".join(jobs)))
    elif queue == "lsf":
        found = "\n".join(str(job) for job, tag in tags.items() if tag == "TAG")
        fake.set("bjobs", says(found) if found else fails("No job found"))
    else:
        jobs = [f"====\njob_number:  {job}\ncontext:  quakeida={tag}" for job, tag in tags.items()]
        listed = sge_list(dict.fromkeys(tags, "qw"))
        fake.set("qstat", says("\n".join(jobs)), when={"-xml": listed})


@pytest.mark.parametrize(
    ("queue", "state", "reason", "shown"),
    [
        ("slurm", "PENDING", "InvalidAccount", "InvalidAccount"),
        ("slurm", "PENDING", "PartitionConfig", "PartitionConfig"),
        ("slurm", "PENDING", "JobHeldAdmin", "JobHeldAdmin"),
        ("slurm", "PENDING", "QOSMaxJobsPerUserLimit", "QOSMaxJobsPerUserLimit"),
        ("pbs", "H", "", "state H, held"),
        ("pbs", "Q", "Can Never Run: Insufficient amount of resource", "Never Run: Insufficient"),
        ("lsf", "PSUSP", "The job was suspended by the user while pending", "by the user"),
        ("lsf", "PEND", "The queue is inactivated by the administrator", "inactivated"),
        ("sge", "hqw", "", "hqw, held"),
        ("sge", "qw", 'scheduling info:  cannot run in PE "smp"', 'cannot run in PE "smp"'),
    ],
)
def test_an_unusual_reason_is_shown_and_the_job_stays(fake, queue, state, reason, shown):
    show(fake, queue, state, reason)
    with pytest.warns(QuakeidaWarning, match=shown):
        assert not queues.has_ended(queue, "7")
    assert not fake.calls(CANCEL[queue])


@pytest.mark.parametrize(
    ("queue", "state", "reason", "expected"),
    [
        ("slurm", "PENDING", "Priority", State.WAITING),
        ("slurm", "RUNNING", "None", State.RUNNING),
        ("slurm", "FAILED", "NonZeroExitCode", State.ENDED),
        ("pbs", "Q", "Not Running: Insufficient amount of resource: ncpus", State.WAITING),
        ("pbs", "R", "Job run at Thu Dec 24 on (node:ncpus=1)", State.RUNNING),
        ("pbs", "C", "", State.ENDED),
        ("lsf", "PEND", "Job slot limit reached: 3 hosts", State.WAITING),
        ("lsf", "RUN", "", State.RUNNING),
        ("lsf", "EXIT", "", State.ENDED),
        ("sge", "qw", "scheduling info:  All queues dropped because of overload", State.NEW),
        ("sge", "r", "", State.RUNNING),
    ],
)
def test_a_usual_state_has_no_reason(fake, queue, state, reason, expected):
    show(fake, queue, state, reason)
    assert states.ask(queue, "7") == (expected, "")


@pytest.mark.parametrize(
    ("queue", "state", "reason"),
    [
        ("slurm", "PENDING", "QOSMinGRES"),
        ("slurm", "PENDING", "QOSMaxWallDurationPerJobLimit"),
        ("slurm", "PENDING", "launch failed requeued held"),
        ("pbs", "H", "job held, too many failed attempts to run"),
        ("lsf", "PEND", "Dependency condition invalid or never satisfied"),
        ("sge", "Eqw", "error reason    1:      error: can't chdir to /gone"),
    ],
)
def test_a_driver_that_will_not_start_is_cancelled(fake, queue, state, reason):
    show(fake, queue, state, reason)
    with pytest.raises(QuakeidaError, match=reason[-20:]):
        queues.has_ended(queue, "7")
    assert fake.calls(CANCEL[queue]) == ["7"]


def test_another_partition_may_yet_start_the_job(fake):
    fake.set("squeue", says("PENDING|short,long|PartitionTimeLimit"))
    assert states.ask("slurm", "7") == (State.WAITING, "PartitionTimeLimit")


@pytest.mark.parametrize(
    ("queue", "gone"),
    [
        ("slurm", "slurm_load_jobs error: Invalid job id specified"),
        ("pbs", "qstat: 7.server Job has finished, use -x or -H"),
        ("lsf", "Job <7> is not found"),
        ("sge", "Following jobs do not exist: \n7"),
    ],
)
def test_only_the_queue_can_say_that_a_job_has_ended(fake, queue, gone):
    for silence in (DOWN[queue], says(), fails(""), fails("sh: ssh: not found"), "kill -9 $$"):
        fake.set(ASK[queue], silence)
        with pytest.warns(QuakeidaWarning, match="did not say"):
            assert not queues.has_ended(queue, "7")
    fake.set(ASK[queue], fails(gone))
    assert queues.has_ended(queue, "7")


@pytest.mark.parametrize("queue", SUBMIT)
@pytest.mark.parametrize(
    ("tags", "job", "sent", "cancelled"),
    [
        ({5: "another"}, "8", 2, []),
        ({5: "another", 7: "TAG"}, "7", 1, []),
        ({6: "TAG", 7: "TAG"}, "6", 1, ["7"]),
    ],
)
def test_a_time_out_leaves_one_job(fake, queue, tags, job, sent, cancelled):
    fake.set(SUBMIT[queue], DOWN[queue], ACCEPTED[queue])
    hold(fake, queue, tags)
    with pytest.warns(QuakeidaWarning, match="tried again"):
        assert queues.submit(queue, "") == job
    assert len(fake.calls(SUBMIT[queue])) == sent
    assert fake.calls(CANCEL[queue]) == cancelled


def test_an_attempt_that_is_accepted_after_the_next_is_cancelled(fake):
    fake.set("sbatch", DOWN["slurm"], ACCEPTED["slurm"])
    fake.set("squeue", says(), says("8 /tmp/TAG\n9 /tmp/TAG"))
    with pytest.warns(QuakeidaWarning):
        assert queues.submit("slurm", "") == "8"
    assert fake.calls("scancel") == ["9"]


def test_a_command_that_hangs_is_tried_again(fake, monkeypatch):
    monkeypatch.setattr(commands, "SECONDS_TO_ANSWER", 1)
    fake.set("sbatch", "exec sleep 60", ACCEPTED["slurm"])
    with pytest.warns(QuakeidaWarning, match="no answer in"):
        assert queues.submit("slurm", "") == "8"


@pytest.mark.parametrize("queue", SUBMIT)
def test_nothing_is_sent_again_while_the_queue_cannot_list_its_jobs(fake, queue):
    for command in (SUBMIT[queue], ASK[queue], "qselect"):
        fake.set(command, DOWN[queue])
    with pytest.warns(QuakeidaWarning) as said, pytest.raises(QuakeidaError, match="did not list"):
        queues.submit(queue, "")
    assert "before you submit again" in str(said[-1].message)
    assert len(fake.calls(SUBMIT[queue])) == 1


def test_a_refusal_is_not_tried_again(fake):
    fake.set("sbatch", fails("sbatch: error: invalid partition specified: timeout"))
    with pytest.raises(QuakeidaError, match="refused the job"):
        queues.submit("slurm", "")
    assert len(fake.calls("sbatch")) == 1


@pytest.mark.parametrize(
    ("queue", "answer"),
    [
        ("slurm", says("You have 500 hours left\n8;cluster")),
        ("slurm", says("Submitted batch job 8\nYou have 500 hours left")),
        ("sge", fails('Unable to run job: warning: no queue\nYour job 8 ("a") has been submitted')),
    ],
)
def test_the_id_is_found_among_other_words(fake, queue, answer):
    fake.set(SUBMIT[queue], answer)
    assert queues.submit(queue, "") == "8"
