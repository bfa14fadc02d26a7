"""Which devices a campaign may run on, before it has any workers."""

import math
from typing import NamedTuple

from quakeida.cluster.site import Site
from quakeida.common.errors import InputError, suggest
from quakeida.pipeline.study import Study
from quakeida.workers.native.gpu import hardware

DEVICES = ("auto", "cpu", "gpu", "gpu-simulator")


class Choice(NamedTuple):
    device: str  # "auto" is CPUs, and any of the workers' GPUs that prove to help
    reason: str = ""
    gpus: int = 0  # on this machine, or in each of a queue's jobs
    job_bytes: float = math.inf  # that the queue is asked for

    def if_too_short(self) -> "Choice":
        """For a campaign with no frame that is worth timing a GPU on."""
        if self.device != "auto":
            return self
        reason = "Using CPUs: they will finish before a GPU could repay its timing."
        return Choice("cpu", reason if self.gpus else "")


def choose(asked: str, study: Study, is_local: bool, site: Site | None = None) -> Choice:
    if asked not in DEVICES:
        raise InputError(f"There is no device '{asked}'. {suggest(asked, DEVICES)}")
    if asked == "cpu" or (asked == "auto" and study.engine != "native"):
        return Choice("cpu")
    if study.engine != "native":
        raise InputError(f"--device {asked}: OpenSees runs only on CPUs. Use the native engine.")
    if asked == "gpu-simulator":
        return Choice(asked)
    if not is_local:
        return Choice(asked, "", site.gpus, site.job_memory) if site else Choice(asked)
    try:
        gpus = hardware.find_gpus()
        if all(gpu.problem for gpu in gpus):
            raise InputError(f"{gpus[0]} cannot be used: {gpus[0].problem}")
    except InputError as error:
        if asked == "gpu":
            raise InputError(f"--device gpu: {error}") from None
        return Choice(
            "cpu", "" if isinstance(error, hardware.NoGpuError) else f"Using CPUs: {error}"
        )
    return Choice(asked, gpus=sum(not gpu.problem for gpu in gpus))
