"""The store's names, which its writer and its readers share. docs/store.md describes them."""

from typing import Any, NamedTuple

FORMAT_VERSION = 2
HISTORIES, PROGRESS, PUSHOVERS = "histories", "progress", "pushovers"
VERIFICATION = "verification"
BACKUP = "table-backup"  # no record column can have a hyphen
WITH_A_PERIOD = ("sa", "avgsa", "fiv3")
AVERAGED_PERIODS = tuple(tenths / 10 for tenths in range(2, 31))  # AvgSa's, times the period
MEASURE_UNITS = {"sa": "g", "avgsa": "g", "pga": "g", "pgv": "m/s", "fiv3": "m/s", "scale": "1"}


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    units: str  # "im" stands for the unit of the campaign's measure
    meaning: str


DIMENSIONS = {
    "frame": "frame name",
    "record": "record name",
    "run": "position among the record's runs",
    "storey": "storey, from 1 at the bottom",
    "floor": "floor, from 0 at the ground",
    "spectral_period": "period of the spectrum",
}
# From 0.01 to 10 s: round numbers, at most 5 % apart above 0.1 s.
SPECTRAL_PERIODS = tuple(
    milliseconds / 1000
    for span in (
        (10, 100, 10),
        (100, 300, 5),
        (300, 1000, 10),
        (1000, 3000, 50),
        (3000, 10001, 100),
    )
    for milliseconds in range(*span)
)
RUN = ("frame", "record", "run")
VARIABLES = {
    "period": Variable(("frame",), "s", "first period under gravity"),
    "im_period": Variable(("frame",), "s", "period of the intensity measure"),
    "time_step": Variable(("frame", "record"), "s", "analysis time step"),
    "pga": Variable(("record",), "g", "peak ground acceleration, as recorded"),
    "pgv": Variable(("record",), "m/s", "peak ground velocity, as recorded"),
    "arias": Variable(("record",), "m/s", "Arias intensity, as recorded"),
    "cav": Variable(("record",), "m/s", "cumulative absolute velocity, as recorded"),
    "significant_duration": Variable(("record",), "s", "time from 5 to 95 % of Arias intensity"),
    "normalisation": Variable(("record",), "1", "FEMA P695 normalisation factor"),
    "spectrum": Variable(("record", "spectral_period"), "g", "Sa at 5 % damping, as recorded"),
    "sa": Variable(("frame", "record"), "g", "spectral acceleration, as recorded"),
    "avgsa": Variable(("frame", "record"), "g", "average spectral acceleration, as recorded"),
    "fiv3": Variable(("frame", "record"), "m/s", "filtered incremental velocity, as recorded"),
    "im": Variable(RUN, "im", "intensity"),
    "scale": Variable(RUN, "1", "factor on the motion as recorded"),
    "peak_drift": Variable((*RUN, "storey"), "1", "peak storey drift ratio"),
    "residual_drift": Variable((*RUN, "storey"), "1", "residual storey drift ratio"),
    "peak_floor_acceleration": Variable((*RUN, "floor"), "g", "peak absolute floor acceleration"),
    "peak_base_shear": Variable(RUN, "N", "peak base shear"),
    "cut_steps": Variable(RUN, "1", "time steps that had to be divided"),
    "samples": Variable(RUN, "1", "instants analysed, from t = 0"),
    "history_batch": Variable(RUN, "1", "group under histories/ that holds the run"),
    "history_start": Variable(RUN, "1", "the run's first sample in that group"),
    "numerics_revision": Variable(RUN, "1", "revision of the numerics that made the run"),
    "status": Variable(RUN, "1", "how the run ended"),
}
_STOREY = (*RUN, "storey")
MEMBER_VARIABLES = {
    "peak_hinge_rotation": Variable(_STOREY, "rad", "peak rotation of a hinge or a connection"),
    "peak_link_rotation": Variable(_STOREY, "rad", "peak link rotation"),
    "peak_brace_ductility": Variable(_STOREY, "1", "peak brace ductility"),
    "cumulative_brace_ductility": Variable(_STOREY, "1", "cumulative plastic brace ductility"),
    "peak_damper_force": Variable(_STOREY, "N", "peak damper force"),
    "peak_damper_stroke": Variable(_STOREY, "m", "peak stroke of a damper with its brace"),
    "peak_bearing_displacement": Variable(_STOREY, "m", "peak bearing displacement"),
}


def _across(variables: dict[str, Variable], *names: str) -> dict[str, Variable]:
    return {
        f"{name}_y": variables[name]._replace(meaning=f"{variables[name].meaning}, second axis")
        for name in names
    }


ACROSS_VARIABLES = _across(
    VARIABLES, "peak_drift", "residual_drift", "peak_floor_acceleration", "peak_base_shear"
)
# A store has these only if one of its frames gives them.
OPTIONAL_VARIABLES = MEMBER_VARIABLES | ACROSS_VARIABLES
HISTORY_VARIABLES = {
    "time": Variable(("sample",), "s", "time from the start of the run"),
    "drift": Variable(("sample", "storey"), "1", "storey drift ratio"),
    "floor_acceleration": Variable(("sample", "floor"), "g", "absolute floor acceleration"),
    "base_shear": Variable(("sample",), "N", "base shear"),
}
ACROSS_HISTORIES = _across(HISTORY_VARIABLES, "drift", "floor_acceleration", "base_shear")
MEMBER_HISTORIES = {
    "member_deformation": Variable(("sample", "member"), "m or rad", "member deformation"),
    "member_force": Variable(("sample", "member"), "N or N m", "member force"),
}
ALL_HISTORIES = HISTORY_VARIABLES | ACROSS_HISTORIES | MEMBER_HISTORIES
LINKS = ("history_batch", "history_start")  # where a run's history is
# The run table's variable that holds each history's peak.
PEAKS = {name: f"peak_{name}" for name in HISTORY_VARIABLES | ACROSS_HISTORIES if name != "time"}
PUSHOVER_VARIABLES = {
    "roof_drift": Variable(("step",), "1", "roof drift ratio"),
    "base_shear": Variable(("step",), "N", "base shear"),
}


def is_listed(item: dict[str, Any]) -> bool:
    """Whether the campaign still has the frame or the record with these attributes."""
    return item.get("listed", True)
