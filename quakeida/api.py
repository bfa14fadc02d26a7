"""Runs a campaign, here or through a queue."""

import contextlib
import shlex
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from distributed import Client

from quakeida import examples
from quakeida.cluster import connect
from quakeida.cluster.cpus import usable_cpus
from quakeida.cluster.pool import Pool
from quakeida.cluster.site import Site, read_site
from quakeida.common import stopping
from quakeida.common.errors import InputError, suggest
from quakeida.common.layout import is_listed
from quakeida.common.location import Location
from quakeida.pipeline import devices, identity, verification
from quakeida.pipeline.campaign import Campaign, CampaignFile, resolve
from quakeida.pipeline.driver import Need, Tally, run_study
from quakeida.pipeline.first_run import compiling_ahead
from quakeida.pipeline.opening import say_nothing
from quakeida.pipeline.progress import tell
from quakeida.pipeline.study import Study, prepare
from quakeida.report.results import Results, open_results
from quakeida.results.verification import summarised
from quakeida.store.reading import StoreReader

_MOST_THREADS = 4  # beyond which they would queue for the interpreter


@dataclass(frozen=True)
class Choices:
    """What a caller may say beside the campaign."""

    scheduler: Client | str | None = None
    store: str | Path | None = None
    workers: int | None = None
    engine: str | None = None
    retry_failed: bool = False
    progress: bool = True
    dashboard: bool = False
    device: str = "auto"
    redo: Sequence[str] = ()


class Outcome(NamedTuple):
    results: Results
    tally: Tally


def run(
    campaign: Campaign | str | Path,
    *,
    client: Client | None = None,
    store: str | Path | None = None,
    workers: int | None = None,
    engine: str | None = None,
    device: str = "auto",
    retry_failed: bool = False,
    progress: bool = True,
    redo: str | Sequence[str] = (),
) -> Results:
    """Runs or resumes a campaign: on `client`, on `workers` local workers, or where it says.

    `store` and `engine` replace those that the campaign names. `redo` names frames whose runs are
    to be replaced. The results are those of the campaign's own frames and records.
    """
    redo = [redo] if isinstance(redo, str) else redo
    choices = Choices(
        client, store, workers, engine, retry_failed, progress, device=device, redo=redo
    )
    with compiling_ahead():
        return conduct(campaign, choices).results


@stopping.repeated_if_dropped()
def conduct(campaign: Campaign | str | Path, choices: Choices) -> Outcome:
    study, location, site = _plan(campaign, choices)
    is_local = choices.scheduler is None and bool(choices.workers or not site)
    choice = devices.choose(
        choices.device, study, is_local, site if choices.scheduler is None else None
    )

    def pool(need: Need) -> AbstractContextManager[Pool]:
        if isinstance(choices.scheduler, str):
            return connect.given_scheduler(choices.scheduler)
        if choices.scheduler is not None:
            return contextlib.nullcontext(Pool(choices.scheduler))
        if site and not choices.workers:
            return connect.on_site(site, choices.dashboard)
        threads = choices.workers or min(usable_cpus(), need.workers)
        is_plain = choices.workers in (None, 1) and not choices.dashboard
        if is_plain and need.is_brief and threads <= _MOST_THREADS:
            return connect.in_this_process(threads)
        workers = choices.workers or {"gpu": choice.gpus, "gpu-simulator": 1}.get(choice.device)
        return connect.local_cluster(workers, need.workers, choices.dashboard)

    redo = _redone(choices, study.campaign)
    tally = run_study(study, location, pool, choice, choices.retry_failed, choices.progress, redo)
    return Outcome(open_results(location.address).listed(), tally)


def verify(
    campaign: Campaign | str | Path,
    *,
    runs: int = 8,
    half_step: bool = False,
    seed: int = 0,
    store: str | Path | None = None,
    workers: int | None = None,
) -> dict[str, Any]:
    """Repeats `runs` of each frame in OpenSees, or with half the step, and compares them."""
    described, folder, _ = resolve(campaign)
    location = Location.of(store) if store else Location.of(described.store, folder)
    reader = StoreReader(location, warns=True)
    # The store may have been run with --engine.
    listed = [item for item in reader.attributes["frames"] if is_listed(item)]
    was_opensees = all(item["engine"] == "opensees" for item in listed)
    engine = "opensees" if was_opensees else "auto"
    choices = Choices(store=store, workers=workers, engine=engine, progress=False)
    study = _plan(campaign, choices)[0]
    return summarised(verification.verify(study, reader, runs, half_step, seed, workers))


def submit(
    campaign: Path, choices: Choices, arguments: Sequence[str], dry_run: bool
) -> dict[str, str]:
    """Checks the campaign here, and then puts `quakeida ARGUMENTS` in the queue."""
    from quakeida.cluster import keys, queues, scripts

    study, location, site = _plan(campaign, choices)
    devices.choose(choices.device, study, is_local=False)
    if site is None:
        raise InputError(f"{campaign}: there is no [cluster] table to say which queue. Add one.")
    if choices.device == "gpu" and not site.gpus:
        raise InputError(f"{campaign}: --device gpu needs GPUs in each job. Set cluster.gpus.")
    if identity.stored_frames(location):  # a refusal comes now, and not after hours in the queue
        identity.continued(StoreReader(location), study, _redone(choices, study.campaign))
    log = campaign.absolute().with_suffix(".log")
    answer = {"store": str(location), "log": str(log)}
    answer["driver_script"] = scripts.driver_script(site, arguments, log)
    if not site.is_allocation:
        stand_ins = ("tls://SCHEDULER", keys.home() / "cluster-ID", "job1")
        answer["worker_script"] = scripts.worker_script(site, *stand_ins)
    if not dry_run:
        answer["job"] = queues.submit(site.queue, answer["driver_script"])
        queues.has_ended(site.queue, answer["job"])  # which refuses one that can never start
    return answer


def _plan(campaign: Campaign | str | Path, choices: Choices) -> tuple[Study, Location, Site | None]:
    if choices.workers is not None and choices.workers < 1:
        raise InputError(f"The number of workers must be at least 1, not {choices.workers}.")
    if choices.workers is not None and choices.scheduler is not None:
        raise InputError("A given scheduler has its own workers. Leave out the number of workers.")
    described, folder, source = resolve(campaign)
    site = None if described.cluster is None else read_site(described.cluster, folder, source)
    location = Location.of(choices.store) if choices.store else Location.of(described.store, folder)
    stored, say = identity.stored_frames(location), tell if choices.progress else say_nothing
    redo = _redone(choices, described)
    kept = {name: item for name, item in stored.items() if name not in redo}
    command = None if isinstance(campaign, Campaign) else _command(campaign, choices)
    study = prepare(described, folder, source, choices.engine, kept, say, command)
    if unknown := redo - study.frames.keys():
        name = min(unknown)
        raise InputError(f"--redo: {source} has no frame '{name}'. {suggest(name, study.frames)}")
    return study, location, site


def _command(campaign: str | Path, choices: Choices) -> str:
    """That which runs the campaign into the same store."""
    words = ["quakeida", "run", str(campaign)]
    for option, value in (("--store", choices.store), ("--engine", choices.engine)):
        words += [option, str(value)] if value else []
    return shlex.join(words)


def _redone(choices: Choices, campaign: CampaignFile) -> frozenset[str]:
    """Each by its name in the store, or as the campaign lists it, and then on all its soils."""
    listed, found = set(map(_frame_name, campaign.frames)), set[str]()
    for name in map(_frame_name, choices.redo):
        found.update(campaign.soils_under(name) if name in listed else [name])
    return frozenset(found)


def _frame_name(reference: str) -> str:
    return Path(reference.removeprefix(examples.PREFIX)).name.removesuffix(".toml")
