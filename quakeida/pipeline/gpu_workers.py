"""Which workers hold a campaign's GPUs, and which GPUs have been dropped."""

import socket
from collections import Counter
from typing import Any, NamedTuple

import psutil

from quakeida.cluster.memory import job_memory
from quakeida.common.errors import InputError, warn
from quakeida.pipeline.devices import Choice
from quakeida.workers.native.gpu import hardware
from quakeida.workers.native.gpu.hardware import Gpu

_MOST_LOSSES = 2  # in a row. The first may be a job's wall time.


class Hardware(NamedTuple):
    """What a worker finds on its machine."""

    host: str
    gpus: list[Gpu]
    job_bytes: float
    free_bytes: float  # on the whole machine
    error: InputError | None = None  # why it has no GPU


def inspect(is_simulated: bool) -> Hardware:
    host = socket.gethostname()
    try:
        gpus = [hardware.SIMULATED] if is_simulated else hardware.find_gpus()
        return Hardware(host, gpus, job_memory(), psutil.virtual_memory().available)
    except InputError as error:
        return Hardware(host, [], 0, 0, error)
    except Exception as error:  # the driver would take it for a lost worker, and ask for ever
        return Hardware(host, [], 0, 0, InputError(f"the search for GPUs failed ({error!r})."))


class GpuWorkers:
    """One worker for each GPU. A machine's other workers keep to their CPUs."""

    def __init__(self, client: Any, choice: Choice) -> None:
        self._client, self._choice = client, choice
        self._hardware: dict[str, Hardware] = {}
        self._dropped: set[str] = set()  # by UUID
        self._losses: Counter[str] = Counter()
        self._reported: set[str] = set()
        self.held: dict[str, Gpu] = {}  # by the worker's address
        self.cpus_may_work = choice.device in ("auto", "cpu")

    def review(self) -> None:
        """Workers may have come or gone."""
        if self._choice.device == "cpu":
            return
        is_simulated, present = self._choice.device == "gpu-simulator", self._client.nthreads()
        if new := [worker for worker in present if worker not in self._hardware]:
            found = self._client.run(inspect, is_simulated, workers=new, on_error="ignore")
            self._hardware |= found
        self._hardware = {w: found for w, found in self._hardware.items() if w in present}
        self.held = {worker: gpu for worker, gpu in self.held.items() if worker in present}
        problems = []
        for worker, found in self._hardware.items():
            taken = self._dropped | {gpu.uuid for gpu in self.held.values()}
            free = [gpu for gpu in found.gpus if gpu.uuid not in taken and not gpu.problem]
            if free and worker not in self.held:
                self.held[worker] = free[0]
            problems += [
                f"{one} cannot be used: {one.problem}" for one in found.gpus if one.problem
            ]
            if found.error and not isinstance(found.error, hardware.NoGpuError):
                problems.append(f"{found.host} has no usable GPU: {found.error}")
        if self._hardware and not (self.held or self.cpus_may_work):
            if not self._dropped:
                cause = next(iter(problems), next(iter(self._hardware.values())).error)
                raise InputError(f"--device gpu: on the workers, {cause}")
            self.cpus_may_work = True
        for problem in problems:
            self._report(problem)

    def host_bytes(self, worker: str) -> float:
        """Its GPU's share of the memory of its job, and of its machine."""
        own = self._hardware[worker]
        on_the_machine = sum(self._hardware[other].host == own.host for other in self.held)
        in_the_job = min(own.job_bytes, self._choice.job_bytes) / len(own.gpus)
        return min(in_the_job, own.free_bytes / on_the_machine)

    def drop(self, gpu: Gpu, cause: str) -> None:
        self._dropped.add(gpu.uuid)
        self.held = {worker: one for worker, one in self.held.items() if one.uuid != gpu.uuid}
        self._report(f"{gpu} is dropped, and its runs go to the other workers: {cause}")
        self.review()

    def note_loss(self, gpu: Gpu) -> None:
        """Of its worker, which had work for it."""
        self._losses[gpu.uuid] += 1
        if self._losses[gpu.uuid] == _MOST_LOSSES:
            self.drop(gpu, f"{_MOST_LOSSES} workers in a row have died while they used it.")

    def note_success(self, gpu: Gpu) -> None:
        self._losses[gpu.uuid] = 0

    def _report(self, message: str) -> None:
        if message not in self._reported:
            self._reported.add(message)
            warn(message)
