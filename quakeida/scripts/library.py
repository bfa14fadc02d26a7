"""Finds and imports OpenSeesPy."""

import ctypes
import importlib.util
from pathlib import Path
from typing import Any

from quakeida.common.errors import InputError


def require() -> None:
    if importlib.util.find_spec("openseespy") is None:
        raise InputError(
            "The OpenSees engine needs OpenSeesPy, which is not installed. Install it with "
            "`pip install openseespy`, or use the native engine."
        )


def load() -> Any:
    """The module. It keeps one model per process and may call exit(), so use it in a child."""
    # The Linux wheel of 3.7.1 ships a BLAS that its own library cannot find.
    linux = importlib.util.find_spec("openseespylinux")
    if linux and linux.origin:
        for blas in Path(linux.origin).parent.glob("lib/libblas.so.3"):
            ctypes.CDLL(str(blas), ctypes.RTLD_GLOBAL)
    return importlib.import_module("openseespy.opensees")
