"""Runs a campaign, store and all, and accounts for its CPU time."""

import multiprocessing
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

ENGINES = []


class Cost(NamedTuple):
    seconds: float  # of the driver and its workers, from before their imports
    in_solver: float
    useful: float  # the same, by the share of the lanes that held a run


def measured(keys, store, workers=1):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_drive, keys, store, workers).result()


def _drive(keys, store, workers):
    import quakeida
    from quakeida.cluster.connect import local_cluster

    warnings.simplefilter("ignore")
    with local_cluster(workers, workers) as pool:
        pool.client.run(_watch_engines)
        quakeida.run(quakeida.Campaign(**keys), client=pool.client, store=store, progress=False)
        cost = Cost(*map(sum, zip(*pool.client.run(_read_engines).values(), strict=True)))
    return cost._replace(seconds=cost.seconds + time.process_time())


def _watch_engines():
    from quakeida.pipeline import engine_cache

    new_engine = engine_cache.new_engine
    engine_cache.new_engine = lambda *given: ENGINES.append(new_engine(*given)) or ENGINES[-1]


def _read_engines():
    seconds = (sum(getattr(one, key) for one in ENGINES) for key in ("seconds", "useful_seconds"))
    return Cost(time.process_time(), *seconds)
