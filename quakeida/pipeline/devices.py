"""Which device a campaign runs on, and which workers hold its GPUs."""

import os
import socket
from typing import Any, NamedTuple

import psutil

from quakeida.common.errors import InputError, suggest
from quakeida.pipeline.study import Study
from quakeida.workers.native.gpu import device

DEVICES = ("auto", "cpu", "gpu", "gpu-simulator")
WIDE_ENOUGH = 1000  # analyses at once, below which most of a GPU would idle


class Choice(NamedTuple):
    device: str  # "auto" is GPUs where workers have them, and CPUs beside those
    reason: str = ""
    gpus: int = 0  # on this machine


class Slot(NamedTuple):
    """A worker's GPU."""

    machine: tuple[str, str]  # its host and CUDA_VISIBLE_DEVICES
    number: int
    host_bytes: float  # its share of the free memory, for histories


def choose(asked: str, study: Study, is_local: bool) -> Choice:
    if asked not in DEVICES:
        raise InputError(f"There is no device '{asked}'. {suggest(asked, DEVICES)}")
    if asked == "cpu" or (asked == "auto" and study.engine != "native"):
        return Choice("cpu")
    if study.engine != "native":
        raise InputError(f"--device {asked}: OpenSees runs only on CPUs. Use the native engine.")
    widths = (
        len(study.intensity(r).levels or ()) or study.campaign.intensity.width
        for r in study.entries
    )
    if asked == "auto" and (at_once := len(study.frames) * sum(widths)) < WIDE_ENOUGH:
        return Choice("cpu", f"Using CPUs: {at_once} runs at once are too few for a GPU.")
    try:
        if asked == "gpu-simulator":
            device.require_simulator()
            return Choice(asked)
        gpus = device.count_gpus() if is_local else 0
    except InputError as error:
        if asked == "auto":
            return Choice("cpu", f"Using CPUs: {error}")
        raise InputError(f"--device {asked}: {error}") from None
    reason = "Using the workers' GPUs, if any, beside their CPUs: the campaign is wide enough."
    return Choice(asked, reason if asked == "auto" else "", gpus)


class _Hardware(NamedTuple):
    """What a worker finds on its machine."""

    machine: tuple[str, str]  # its host and CUDA_VISIBLE_DEVICES
    gpus: int
    free_bytes: float
    error: str = ""  # why it has no GPU


def _inspect(is_simulated: bool) -> _Hardware:
    machine = (socket.gethostname(), os.environ.get("CUDA_VISIBLE_DEVICES", ""))
    try:
        gpus = 1 if is_simulated else device.count_gpus()
    except InputError as error:
        return _Hardware(machine, gpus=0, free_bytes=0, error=str(error))
    return _Hardware(machine, gpus, psutil.virtual_memory().available)


class Gpus:
    """One worker for each GPU. A machine's other workers keep to their CPUs."""

    def __init__(self, client: Any, choice: Choice) -> None:
        self._client, self._device = client, choice.device
        self._hardware: dict[str, _Hardware] = {}
        self.slots: dict[str, Slot] = {}  # by the worker's address

    @property
    def cpus_may_work(self) -> bool:
        return self._device in ("auto", "cpu")

    def review(self) -> None:
        if self._device == "cpu":
            return
        is_simulated, present = self._device == "gpu-simulator", self._client.nthreads()
        if new := [worker for worker in present if worker not in self._hardware]:
            self._hardware |= self._client.run(
                _inspect, is_simulated, workers=new, on_error="ignore"
            )
        self._hardware = {w: found for w, found in self._hardware.items() if w in present}
        self.slots = {worker: slot for worker, slot in self.slots.items() if worker in present}
        for worker, (machine, count, memory, _) in self._hardware.items():
            taken = {slot.number for slot in self.slots.values() if slot.machine == machine}
            numbers = {device.SIMULATOR} if is_simulated else set(range(count))
            if worker not in self.slots and numbers - taken:
                self.slots[worker] = Slot(machine, min(numbers - taken), memory / count)
        if self._hardware and not (self.slots or self.cpus_may_work):
            raise InputError(
                f"--device gpu: on the workers, {next(iter(self._hardware.values())).error}"
            )
