"""Incremental dynamic analysis, from earthquake records to a fragility curve.

The names in `__all__` are the public interface. Everything in the sub-packages is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from quakeida.common.errors import FitError, InputError, QuakeidaError, QuakeidaWarning
from quakeida.common.version import __version__

if TYPE_CHECKING:
    from quakeida.api import run, verify
    from quakeida.frame import Frame
    from quakeida.modal import modes
    from quakeida.pipeline.campaign import Campaign
    from quakeida.records.record import Record
    from quakeida.report.results import Results
    from quakeida.statics import capacity, cycle, pushover
    from quakeida.stores import open_results

__all__ = [
    "Campaign",
    "FitError",
    "Frame",
    "InputError",
    "QuakeidaError",
    "QuakeidaWarning",
    "Record",
    "Results",
    "__version__",
    "capacity",
    "cycle",
    "modes",
    "open_results",
    "pushover",
    "run",
    "verify",
]

# Imported on first use, so that `quakeida --help` does not wait for Dask and Numba.
_HOMES = {
    "Campaign": "quakeida.pipeline.campaign",
    "Frame": "quakeida.frame",
    "Record": "quakeida.records.record",
    "Results": "quakeida.report.results",
    "capacity": "quakeida.statics",
    "cycle": "quakeida.statics",
    "modes": "quakeida.modal",
    "verify": "quakeida.api",
    "open_results": "quakeida.stores",
    "pushover": "quakeida.statics",
    "run": "quakeida.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'quakeida' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
