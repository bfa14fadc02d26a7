"""The kernel's machine code for one set of kinds, kept on disk. Reading it imports no compiler."""

import contextlib
import hashlib
import os
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common.cache import cache_root
from quakeida.common.location import Location
from quakeida.kernels.arguments import mapped, type_name
from quakeida.kernels.compiling import files_of
from quakeida.workers.engine import Settings
from quakeida.workers.native import runs
from quakeida.workers.native.compiling import DRIVER_SOURCES, KIND_SOURCES
from quakeida.workers.native.gpu.hardware import cuda_version
from quakeida.workers.native.gpu.layout import Launch, Layout

ENTRY = "advance"
_DIGEST_BYTES = 32


def cubin(layout: Layout, capability: tuple[int, int]) -> bytes:
    """With nowhere to keep it, each process compiles its own."""
    path = _path(layout, capability)
    try:
        kept = path.read_bytes()
    except OSError:
        kept = b""
    digest, code = kept[:_DIGEST_BYTES], kept[_DIGEST_BYTES:]
    if hashlib.sha256(code).digest() == digest:
        return code
    code = _compile(layout, capability)
    with contextlib.suppress(OSError):
        Location(path).write(hashlib.sha256(code).digest() + code)
    return code


def is_kept(layout: Layout, capability: tuple[int, int]) -> bool:
    return os.access(_path(layout, capability), os.R_OK)


def _arguments(layout: Layout) -> tuple[Any, ...]:
    """Only their types count, and those are the same in every launch."""
    launch = Launch(None, None, runs.control(Settings(1.0, 0.0)), np.zeros(1))
    return layout.arguments(launch, is_in_shared_memory=False, passes=0)


def _compile(layout: Layout, capability: tuple[int, int]) -> bytes:
    from quakeida.kernels import cuda
    from quakeida.workers.native.gpu import kernel

    ptx = cuda.to_ptx(kernel.source(layout.elements), _arguments(layout), capability)
    return cuda.assemble(ptx, capability).cubin


def _path(layout: Layout, capability: tuple[int, int]) -> Path:
    files = {*KIND_SOURCES, *DRIVER_SOURCES, *Path(__file__).parent.glob("*.py")}
    for kind in (*layout.elements.kinds, *layout.elements.sections.materials):
        files.update(files_of(kind.kernel))
    digest = hashlib.sha256()
    for path in sorted(files):
        digest.update(path.read_bytes())
    versions = (cuda_version(), *map(metadata.version, ("numba", "numba-cuda")), sys.version)
    digest.update(repr((mapped(type_name, _arguments(layout)), capability, versions)).encode())
    return cache_root() / "gpu" / f"{digest.hexdigest()[:32]}.bin"
