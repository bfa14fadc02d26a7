"""Tending the workers' jobs, with stand-ins for SLURM, the scheduler and the clock."""

import warnings
from types import SimpleNamespace

import pytest
from stand_ins import StandIns, fails, says

from quakeida import QuakeidaError
from quakeida.cluster import batch_jobs
from quakeida.cluster.site import Site

ACCEPTED = says("Submitted batch job COUNT")
TIME_OUT = fails("sbatch: error: Batch job submission failed: Socket timed out on send/recv")
LIMIT = fails("sbatch: error: QOSMaxSubmitJobPerUserLimit")
INVALID = fails("sbatch: error: Invalid account or account/partition combination specified")


def pending(reason):
    return says(f"PENDING|debug|{reason}")


class Campaign:
    """It could keep two jobs busy."""

    def __init__(self, folder):
        self.now, self.workers, self.said = 0.0, {}, []
        client = SimpleNamespace(
            scheduler=SimpleNamespace(address="tls://127.0.0.1:1"),
            processing=dict,
            nthreads=lambda: dict.fromkeys(self.workers, 1),
            run_on_scheduler=lambda _: self.workers,
        )
        self.pool = batch_jobs.BatchJobs(client, Site(jobs=2), folder)

    def poll(self, times=1, seconds=100):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for _ in range(times):
                self.now += seconds
                self.pool.tend(2)
        self.said += [str(warning.message) for warning in caught]


@pytest.fixture
def fake(tmp_path, monkeypatch):
    fake = StandIns(tmp_path, monkeypatch)
    fake.set("sbatch", ACCEPTED)
    fake.set("squeue", pending("Priority"))
    return fake


@pytest.fixture
def campaign(fake, tmp_path, monkeypatch):
    campaign = Campaign(tmp_path)
    monkeypatch.setattr(batch_jobs, "time", SimpleNamespace(monotonic=lambda: campaign.now))
    return campaign


def jobs_at_the_end(campaign, fake):
    campaign.pool.close()
    return " ".join(fake.calls("scancel")).split()


@pytest.mark.parametrize(("failure", "words"), [(TIME_OUT, "timed out"), (LIMIT, "MaxSubmitJob")])
def test_a_failed_submission_is_said_once_and_caps_nothing(campaign, fake, failure, words):
    fake.set("sbatch", ACCEPTED, failure, failure, ACCEPTED)
    campaign.poll(5, seconds=1)
    assert len(fake.calls("sbatch")) == 2
    campaign.poll(3)
    (said,) = campaign.said
    assert words in said
    assert jobs_at_the_end(campaign, fake) == ["1", "4"]


def test_a_job_that_was_never_confirmed_is_cancelled_at_the_end(campaign, fake):
    fake.set("sbatch", ACCEPTED, TIME_OUT)
    fake.set("squeue", says("2 /tmp/TAG"))
    campaign.poll()
    assert jobs_at_the_end(campaign, fake) == ["1", "2"]


def test_a_limit_that_other_jobs_fill_is_waited_out(campaign, fake):
    fake.set("sbatch", *[LIMIT] * 10, ACCEPTED)
    campaign.poll(11, seconds=1000)
    assert jobs_at_the_end(campaign, fake) == ["11", "12"]


def test_a_queue_that_has_never_answered_stops_the_campaign(campaign, fake):
    fake.set("sbatch", TIME_OUT)
    campaign.poll(3)
    with pytest.raises(QuakeidaError, match="timed out"):
        campaign.poll()


def test_a_refusal_of_a_job_that_was_accepted_before_must_last(campaign, fake):
    fake.set("sbatch", ACCEPTED, INVALID)
    campaign.poll(10, seconds=1000)
    fake.set("squeue", says("COMPLETED|debug|None"))
    campaign.poll(5, seconds=1000)
    with pytest.raises(QuakeidaError, match="Invalid account"):
        campaign.poll(5, seconds=1000)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (pending("InvalidAccount"), "InvalidAccount"),
        (pending("PartitionNodeLimit"), "PartitionNodeLimit"),
        (pending("JobHeldUser"), "JobHeldUser"),
        (fails("slurm_load_jobs error: Unable to contact slurm controller"), "Unable to contact"),
    ],
)
def test_a_wait_is_said_once_and_the_jobs_are_kept(campaign, fake, answer, words):
    fake.set("squeue", answer)
    campaign.poll(10)
    (said,) = campaign.said
    assert words in said
    assert len(fake.calls("sbatch")) == 2 and not fake.calls("scancel")


def test_a_usual_wait_is_said_only_when_it_is_long(campaign):
    campaign.poll(10)
    assert not campaign.said
    campaign.poll(4, seconds=1000)
    (said,) = campaign.said
    assert "has waited for 30 minutes" in said


def test_a_job_that_fits_no_node_is_given_time_for_a_better_reason(campaign, fake):
    fake.set("squeue", pending("PartitionConfig"))
    campaign.poll(4)
    with pytest.raises(QuakeidaError, match=r"never start job \d: PartitionConfig"):
        campaign.poll(4)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (pending("QOSMinGRES"), "QOSMinGRES"),
        (pending("launch failed requeued held"), "launch failed"),
        (says("FAILED|debug|NonZeroExitCode"), "before any worker connected"),
    ],
)
def test_jobs_that_cannot_start_stop_the_campaign_once_no_other_works(
    campaign, fake, answer, words
):
    campaign.poll()
    campaign.workers["address"] = "job1"
    fake.set("squeue", answer)
    campaign.poll(12)
    (said,) = campaign.said
    assert words in said
    assert "1" not in fake.calls("scancel")
    assert len(fake.calls("sbatch")) < 9  # not one a poll
    campaign.workers.clear()
    with pytest.raises(QuakeidaError, match=words):
        campaign.poll(3, seconds=200)


def test_one_failed_launch_is_replaced(campaign, fake):
    fake.set("squeue", pending("launch failed requeued held"), pending("Priority"))
    campaign.poll(4)
    assert fake.calls("scancel") == ["1"] and len(fake.calls("sbatch")) == 3


def test_a_cancellation_with_no_answer_is_repeated_at_the_end(campaign, fake):
    fake.set("squeue", pending("launch failed requeued held"), pending("Priority"))
    fake.set("scancel", fails("scancel: error: Unable to contact slurm controller"), says())
    campaign.poll(2)
    assert jobs_at_the_end(campaign, fake) == ["1", "1", "2", "3"]
