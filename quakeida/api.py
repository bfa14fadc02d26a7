"""Runs a campaign, here or through a queue."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from distributed import Client

from quakeida.cluster import connect
from quakeida.cluster.cpus import usable_cpus
from quakeida.cluster.site import Site, read_site
from quakeida.common import stopping
from quakeida.common.errors import InputError, suggest
from quakeida.common.layout import is_listed
from quakeida.common.location import Location
from quakeida.common.variants import VariantAttributes
from quakeida.frames.frame_file import FrameInMemory, name_of
from quakeida.pipeline import devices, identity, verification
from quakeida.pipeline.campaign import Campaign, CampaignFile, resolve
from quakeida.pipeline.driver import Tally, run_study
from quakeida.pipeline.first_run import compiling_ahead
from quakeida.pipeline.opening import say_nothing
from quakeida.pipeline.pools import Need, Opener, Pools
from quakeida.pipeline.progress import tell
from quakeida.pipeline.study import Study, prepare
from quakeida.report.results import Results
from quakeida.results.verification import summarised
from quakeida.store.reading import StoreReader
from quakeida.stores import results_of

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
    redo: Sequence[str | FrameInMemory] = ()


class Outcome(NamedTuple):
    results: Results
    tally: Tally


class _Plan(NamedTuple):
    study: Study
    location: Location
    site: Site | None
    redo: frozenset[str]  # by the store's names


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
    redo: str | FrameInMemory | Sequence[str | FrameInMemory] = (),
) -> Results:
    """Runs or resumes a campaign: on `client`, on `workers` local workers, or where it says.

    `store` and `engine` replace those that the campaign names. `redo` names frames whose runs are
    to be replaced. The results are those of the campaign's own frames and records.
    """
    redo = [redo] if isinstance(redo, str | FrameInMemory) else redo
    choices = Choices(
        client, store, workers, engine, retry_failed, progress, device=device, redo=redo
    )
    with compiling_ahead():
        return conduct(campaign, choices).results


@stopping.repeated_if_dropped()
def conduct(campaign: Campaign | str | Path, choices: Choices) -> Outcome:
    with Pools() as pools:
        study, location, site, redo = _plan(campaign, choices, pools)
        is_local = choices.scheduler is None and bool(choices.workers or not site)
        choice = devices.choose(
            choices.device, study, is_local, site if choices.scheduler is None else None
        )
        tally = run_study(
            study,
            location,
            lambda need: pools.for_the_last_time(_opener(choices, site, choice, need)),
            choice,
            choices.retry_failed,
            choices.progress,
            redo,
        )
    return Outcome(results_of(location.address, campaign, study).listed(), tally)


def _opener(choices: Choices, site: Site | None, choice: devices.Choice, need: Need) -> Opener:
    if isinstance(choices.scheduler, str):
        return partial(connect.given_scheduler, choices.scheduler)
    if choices.scheduler is not None:
        return partial(connect.given_client, choices.scheduler)
    if site and not choices.workers:
        return partial(connect.on_site, site, choices.dashboard)
    threads = choices.workers or min(usable_cpus(), need.workers)
    is_plain = choices.workers in (None, 1) and not choices.dashboard
    if is_plain and need.is_brief and threads <= _MOST_THREADS:
        return partial(connect.in_this_process, threads)
    workers = choices.workers or {"gpu": choice.gpus, "gpu-simulator": 1}.get(choice.device)
    return partial(connect.local_cluster, workers, threads, choices.dashboard)


def verify(
    campaign: Campaign | str | Path,
    *,
    runs: int = 8,
    half_step: bool = False,
    seed: int = 0,
    store: str | Path | None = None,
    workers: int | None = None,
) -> dict[str, Any]:
    """Repeats `runs` of each frame in OpenSees, or with half the step, and compares them.

    Of a frame's variants it takes the first, the middle one and the last.
    """
    described, folder, _ = resolve(campaign)
    location = Location.of(store) if store else Location.of(described.store, folder)
    reader = StoreReader(location, warns=True)
    # The store may have been run with --engine.
    listed = [item for item in reader.attributes["frames"] if is_listed(item)]
    was_opensees = all(item["engine"] == "opensees" for item in listed)
    engine = "opensees" if was_opensees else "auto"
    choices = Choices(store=store, workers=workers, engine=engine, progress=False)
    study = _plan(campaign, choices).study
    return summarised(verification.verify(study, reader, runs, half_step, seed, workers))


def submit(
    campaign: Path, choices: Choices, arguments: Sequence[str], dry_run: bool
) -> dict[str, str]:
    """Checks the campaign here, and then puts `quakeida ARGUMENTS` in the queue."""
    from quakeida.cluster import keys, queues, scripts

    study, location, site, redo = _plan(campaign, choices)
    devices.choose(choices.device, study, is_local=False)
    if site is None:
        raise InputError(f"{campaign}: there is no [cluster] table to say which queue. Add one.")
    if choices.device == "gpu" and not site.gpus:
        raise InputError(f"{campaign}: --device gpu needs GPUs in each job. Set cluster.gpus.")
    if identity.stored_frames(location):  # a refusal comes now, and not after hours in the queue
        identity.continued(StoreReader(location), study, redo)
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


def _plan(campaign: Campaign | str | Path, choices: Choices, pools: Pools | None = None) -> _Plan:
    """Without workers, it has only a few of each frame's variants."""
    if choices.workers is not None and choices.workers < 1:
        raise InputError(f"The number of workers must be at least 1, not {choices.workers}.")
    if choices.workers is not None and choices.scheduler is not None:
        raise InputError("A given scheduler has its own workers. Leave out the number of workers.")
    described, folder, source = resolve(campaign)
    site = None if described.cluster is None else read_site(described.cluster, folder, source)
    location = Location.of(choices.store) if choices.store else Location.of(described.store, folder)
    stored, say = identity.stored_frames(location), tell if choices.progress else say_nothing
    asked = _redone(choices, described)
    redone = {name for name, item in stored.items() if asked & _names(name, item.get("variant"))}
    kept = {name: item for name, item in stored.items() if name not in redone}
    command = None if isinstance(campaign, Campaign) else _command(campaign, choices)
    on_cpus = partial(_opener, choices, site, devices.Choice("cpu"))
    spread = partial(pools.spread, on_cpus) if pools else None
    study = prepare(described, folder, source, choices.engine, kept, say, command, spread)
    names = {name: _names(name, packed.variant) for name, packed in study.frames.items()}
    if described.has_variants and not pools:  # the store knows those that were not prepared
        names |= {name: _names(name, stored[name].get("variant")) for name in redone}
    known = set[str]().union(*names.values())
    if unknown := asked - known:
        name = min(unknown)
        raise InputError(f"--redo: {source} has no frame '{name}'. {suggest(name, sorted(known))}")
    return _Plan(study, location, site, frozenset(n for n, own in names.items() if asked & own))


def _names(frame: str, variant: VariantAttributes | None) -> set[str]:
    """Those by which --redo may name it. A frame's name stands for all its variants."""
    return {frame, variant["of"], variant["base"] or frame} if variant else {frame}


def _command(campaign: str | Path, choices: Choices) -> str:
    """That which runs the campaign into the same store."""
    words = ["quakeida", "run", str(campaign)]
    for option, value in (("--store", choices.store), ("--engine", choices.engine)):
        words += [option, str(value)] if value else []
    return shlex.join(words)


def _redone(choices: Choices, campaign: CampaignFile) -> frozenset[str]:
    """Each by its name in the store, or as the campaign lists it, and then on all its soils."""
    listed, found = set(map(name_of, campaign.frames)), set[str]()
    for name in map(name_of, choices.redo):
        found.update([soil.under(name) for soil in campaign.soils] if name in listed else [name])
    return frozenset(found)
