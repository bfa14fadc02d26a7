"""What a [cluster] table or a site file may say."""

import contextlib
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from dask.utils import parse_bytes
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from quakeida.common.schema import Count, Table, validate
from quakeida.common.text import named_path
from quakeida.common.toml_files import read_toml
from quakeida.common.units import bare_number, to_si

_MEMORY_PER_CORE = 2_000_000_000
_CLOCK = re.compile(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d)")


def _word(text: str) -> str:
    # A directive has no quoting that every queue understands.
    if not re.fullmatch(r"\w[\w.,:@/+=-]*", text):
        raise ValueError(f"{text!r} cannot stand in a job script. Use letters, digits and .,:@/+=-")
    return text


def _one_line(text: str) -> str:
    if not text.isprintable():
        raise ValueError(f"{text!r} must be one line")
    return text


def _seconds(given: Any) -> float:
    if match := _CLOCK.fullmatch(str(given)):
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return ((24 * days + hours) * 60 + minutes) * 60 + seconds
    # A queue would take "90" for minutes.
    if not (isinstance(given, str) and bare_number(given) is not None):
        with contextlib.suppress(ValueError):
            return to_si(given, "s")
    raise ValueError(f'{given!r} is not a time. Write "01:30:00" or "90 min"')


def _bytes(given: Any) -> int:
    if not re.fullmatch(r"[\d.]+\s*[MGT]i?B?", str(given), re.IGNORECASE):
        raise ValueError(f'{given!r} is not an amount of memory. Write, for example, "16 GB"')
    return parse_bytes(given)


Word = Annotated[str, AfterValidator(_word)]
Line = Annotated[str, AfterValidator(_one_line)]
WallTime = Annotated[float, BeforeValidator(_seconds), Field(ge=60)]
Memory = Annotated[int, BeforeValidator(_bytes)]


class Site(Table):
    queue: Literal["slurm", "pbs", "lsf", "sge"] = "slurm"
    partition: Word | None = None
    account: Word | None = None
    cores: Annotated[Count, Field(le=1024)] = 1
    memory: Memory | None = None
    walltime: WallTime = 3600
    gpus: Annotated[int, Field(strict=True, ge=0)] = 0
    jobs: Annotated[Count, Field(le=10_000)] = 10
    interface: Word | None = None
    setup: tuple[str, ...] = ()
    directives: tuple[Line, ...] = ()
    omit: tuple[Line, ...] = ()
    driver_directives: tuple[Line, ...] = ()
    driver_walltime: WallTime = 86_400
    driver_memory: Memory = 4_000_000_000
    # One allocation of several nodes, in place of many jobs.
    nodes: Count | None = None
    launcher: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _can_reach_its_nodes(self) -> Self:
        if self.nodes and self.queue != "slurm" and not self.launcher:
            raise ValueError(
                "nodes needs a launcher that starts a command once on each node, such as "
                '["mpirun", "--map-by", "ppr:1:node", "--bind-to", "none"]'
            )
        return self

    @property
    def job_memory(self) -> int:
        return self.memory or self.cores * _MEMORY_PER_CORE

    @property
    def is_allocation(self) -> bool:
        return bool(self.nodes or self.launcher)


def read_site(table: dict[str, Any], folder: Path, source: str) -> Site:
    """The table's own keys replace those of the file that its `site` names."""
    keys = dict(table)
    if "site" in keys:
        path = named_path(folder, str(keys.pop("site")))
        shared = read_toml(path)
        shared = shared.get("cluster", shared)
        keys, source = shared | keys, f"{source} or {path}"
    return validate(Site, keys, f"{source}: cluster")
