"""Merges the user's directives with ours, by the option or resource that each one sets."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from quakeida.cluster.site import Site
from quakeida.common.errors import InputError

_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'|\S)+""")
_LIST_ITEM = re.compile(r"""(?:"[^"]*"|'[^']*'|[^,])+""")
_SECTION = re.compile(r"\w+\s*\[[^\]]*\]")  # of LSF's resource requirement string
_GETOPT_FLAG = re.compile(r"--[\w-]+|-[A-Za-z]")  # the value may follow with no space
_WORD_FLAG = re.compile(r"-[A-Za-z_]+")

# SGE's sites choose which resource stands for memory, and may define their own.
_SGE_MEMORY = (
    "mem_free",
    "mf",
    "virtual_free",
    "vf",
    "h_vmem",
    "s_vmem",
    "h_data",
    "h_rss",
    "mem",
    "memory",
    "tmem",
    "mfree",
    "mem_req",
    "ram_free",
)
# Each name of ours, and the others that take its place.
_ALTERNATIVES: dict[str, dict[str, tuple[str, ...]]] = {
    "slurm": {
        "-J": ("--job-name",),
        "-p": ("--partition",),
        "-A": ("--account",),
        "-t": ("--time",),
        "-o": ("--output",),
        "-e": ("--error",),
        "--qos": ("-q",),  # not ours, but the driver's may replace the workers'
        "--nodes": ("-N",),
        "--ntasks-per-node": ("--tasks-per-node", "--ntasks-per-gpu"),
        "--cpus-per-task": ("-c", "--cpus-per-gpu"),
        "--mem": ("--mem-per-cpu", "--mem-per-gpu"),
        "gpu": ("-G", "--gpus", "--gpus-per-node", "--gpus-per-task", "--gpus-per-socket"),
    },
    # PBS refuses the older requests beside select or place.
    "pbs": {"select": ("nodes", "ncpus"), "place": ("nodes", "ncpus")},
    "lsf": {"-o": ("-oo",), "-e": ("-eo",), "-n": ("-nnodes",)},
    "sge": {"m_mem_free": _SGE_MEMORY, "gpu": ("gpus", "ngpus"), "-cwd": ("-wd",)},
}
# What sets the cores, the memory and the time of a job.
_CORES = {
    "slurm": ("--nodes", "--ntasks-per-node", "--cpus-per-task"),
    "pbs": ("select", "ngpus"),
    "lsf": ("-n", "span"),
    "sge": ("-pe",),
}
_MEMORY = {"slurm": "--mem", "pbs": "mem", "lsf": "-M", "sge": "m_mem_free"}
_TIME = {"slurm": "-t", "pbs": "walltime", "lsf": "-W", "sge": "h_rt"}
_GPUS = ("gpu", "-gpu")


class _Request(NamedTuple):
    """One option, or one resource in an option's list."""

    name: str
    flag: str
    directive: str  # that asks for this alone


def merge(queue: str, ours: Sequence[str], theirs: Sequence[str]) -> list[str]:
    """Ours, less what theirs set again, and then theirs as they were written."""
    given, is_soft = set(), False
    for directive in theirs:
        for request in _requests(queue, directive):
            if request.flag in ("-soft", "-hard"):
                is_soft = request.flag == "-soft"
            if not is_soft:  # SGE is free to ignore a soft request
                given |= _our_names(queue, request.name)
    merged = [*_without(queue, ours, given), *theirs]
    return _with_one_gres(merged) if queue == "slurm" else merged


def omit(queue: str, ours: Sequence[str], names: Sequence[str]) -> list[str]:
    """Ours, less those that `names` give by option or by resource."""
    unwanted = set()
    for name in names:
        unwanted |= _our_names(queue, _bare(name))
    kept = []
    for directive in _without(queue, ours, unwanted):
        if directive.startswith("-l select="):
            for resource in unwanted:
                directive = re.sub(rf":{re.escape(resource)}=[^:,]*", "", directive)
        kept.append(directive)
    return kept


def check_omitted(queue: str, ours: Sequence[str], names: Sequence[str]) -> None:
    known = []
    for directive in ours:
        for request in _requests(queue, directive):
            known.append(request.flag if request.flag == "--gres" else request.name)
            if request.name == "select":
                known += re.findall(r":(\w+)=", request.directive)
    for name in names:
        if omit(queue, ours, [name]) == list(ours):
            raise InputError(
                f"cluster.omit: quakeida writes no '{name}' for {queue}. Choose from "
                f"{', '.join(known)}."
            )


def for_driver(site: Site) -> list[str]:
    """The workers' directives, less their cores, and less what the driver's own keys set.

    A site that wants memory or cores in another form wants the driver's in that form too. A GPU
    that only a directive asks for stays, since a partition may run no job without one.
    """
    queue, megabytes = site.queue, math.ceil(site.driver_memory / 2**20)
    own, left_out = [], {*_CORES[queue], *(_GPUS if site.gpus else ())}
    if "driver_walltime" in site.model_fields_set:
        left_out.add(_TIME[queue])
    if has_own_memory := "driver_memory" in site.model_fields_set:
        left_out.add(_MEMORY[queue])
    for directive in site.directives:
        for request in _requests(queue, directive):
            if request.name == "--mem-per-cpu":  # the driver has one core
                own.append(f"--mem-per-cpu={megabytes}M")
                left_out.add(_MEMORY[queue])
            elif request.name == "--mem-per-gpu" and site.gpus:  # and no GPU
                left_out.add(_MEMORY[queue])
            elif queue == "sge" and request.name in _SGE_MEMORY and has_own_memory:
                own.append(f"-l {request.name}={megabytes}M")
            elif queue == "pbs" and request.name in ("nodes", "ncpus"):
                own += [f"-l {request.name}=1", f"-l mem={megabytes}mb"]
                left_out.add(_MEMORY[queue])
    return [*dict.fromkeys(own), *_without(queue, site.directives, left_out)]


def _without(queue: str, directives: Sequence[str], names: set[str]) -> list[str]:
    kept = []
    for directive in directives:
        requests = _requests(queue, directive)
        others = []
        for request in requests:
            if names.isdisjoint({request.flag, *_our_names(queue, request.name)}):
                others.append(request.directive)
        kept += [directive] if len(others) == len(requests) else others
    return kept


def _with_one_gres(directives: list[str]) -> list[str]:
    """sbatch keeps only the last --gres, so the user's scratch disk would cost the job its GPUs."""
    resources = {}
    for directive in directives:
        for request in _requests("slurm", directive):
            if request.flag == "--gres":
                resource = request.directive.removeprefix("--gres=")
                resources[resource.rstrip("0123456789KMGT")] = resource  # its last count wins
    if sum("--gres" in directive for directive in directives) < 2 or not resources:
        return directives
    return [*_without("slurm", directives, {"--gres"}), f"--gres={','.join(resources.values())}"]


def _our_names(queue: str, name: str) -> set[str]:
    return {name} | {ours for ours, others in _ALTERNATIVES[queue].items() if name in others}


def _bare(name: str) -> str:
    """A resource may be named with its option, as in "-l select"."""
    return name.strip().rpartition(" ")[2]


def _requests(queue: str, directive: str) -> list[_Request]:
    flag_pattern = _GETOPT_FLAG if queue in ("slurm", "pbs") else _WORD_FLAG
    options: list[tuple[str, list[str]]] = []
    for word in _WORD.findall(directive):
        if word.startswith("#"):
            break
        if flag := flag_pattern.match(word):
            options.append((flag[0], [word]))
        elif options:
            options[-1][1].append(word)
    requests = []
    for flag_name, words in options:
        requests += _split_option(queue, flag_name, " ".join(words))
    return requests


def _split_option(queue: str, flag: str, option: str) -> list[_Request]:
    value = option.removeprefix(flag).lstrip("= ")
    if quoted := re.fullmatch(r"""(["'])((?:(?!\1).)*)\1""", value):
        value = quoted[2]
    requests = []
    if queue == "slurm" and flag == "--gres":
        for item in value.split(","):
            name = item.removeprefix("gres:").removeprefix("gres/").partition(":")[0]
            requests.append(_Request(name, flag, f"--gres={item}"))
    elif queue in ("pbs", "sge") and flag == "-l":
        for item in map(str.strip, _LIST_ITEM.findall(value)):
            requests.append(_Request(item.partition("=")[0], flag, f"-l {item}"))
    elif queue == "lsf" and flag == "-R" and "{" in value:  # a compound string cannot be split
        requests.append(_Request("span" if "span[" in value else flag, flag, option))
    elif queue == "lsf" and flag == "-R":
        if selection := _SECTION.sub("", value).strip():  # select[] may be left unwritten
            requests.append(_Request("select", flag, f'-R "{selection}"'))
        for section in _SECTION.findall(value):
            requests.append(_Request(section.partition("[")[0].strip(), flag, f'-R "{section}"'))
    else:
        requests.append(_Request(flag, flag, option))
    return requests
