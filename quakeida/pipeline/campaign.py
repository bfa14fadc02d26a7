"""What a campaign file may say."""

import math
import re
import reprlib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidationInfo,
    field_validator,
    model_validator,
)

from quakeida.common.errors import InputError, warn
from quakeida.common.layout import MEASURE_UNITS, WITH_A_PERIOD
from quakeida.common.schema import Table, validate
from quakeida.common.toml_files import read_toml
from quakeida.common.units import (
    LONGEST_PERIOD,
    Length,
    Period,
    Plain,
    Time,
    Whole,
    bare_number,
    quantity,
    share,
    to_drift,
    to_level,
)
from quakeida.common.usual_values import Usual, slips, usual_ratio
from quakeida.frames.frame_file import FrameInMemory, matching, name_of
from quakeida.frames.keys import as_toml_value, by_dotted_key
from quakeida.pipeline.sampling import Sampling
from quakeida.records.record import Record
from quakeida.records.soil import Layer

_USUAL = {
    "records.dt": Usual(0, 0.1, "s", "", "ms"),
    "intensity.period": Usual(0, 20, "s", "", "ms"),
    "intensity.damping": usual_ratio(0.4, least_percentage=0.0025),
    "analysis.collapse_drift": Usual(0.002, 0.5, "", "", "%", least_percentage=0.0025),
    "analysis.time_step": Usual(0, 0.25, "s", "", "ms"),
    "soil.depth": Usual(0, 1500, "m", "", "cm"),
    "soil.vs": Usual(20, 5000, "m/s", "km/s", "cm/s"),
    "soil.damping": usual_ratio(0.4, least_percentage=0.0025),
}
_USUAL_LEVELS = {
    "g": Usual(0, 15, "g", "", ("%", "cm/s^2"), typical=0.5),
    "m/s": Usual(0, 20, "m/s", "", "cm/s"),
    "1": usual_ratio(40, least_percentage=0.03),
}
_HIGHEST_AMONG_LOW_LEVELS = 100

Level = Annotated[Plain, Field(gt=0)]
Frequency = Annotated[float, quantity("Hz"), Field(gt=0)]
EngineName = Literal["auto", "native", "opensees"]
Text = Annotated[
    str, BeforeValidator(lambda given: str(given) if isinstance(given, Path) else given)
]


def _in_degrees(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if (number := bare_number(re.sub(r"(?i)\s*(°|deg|degrees?)\s*$", "", given))) is None:
        raise ValueError(f"{given!r} is no angle. Give it in degrees, as 30")
    return number


Angle = Annotated[Plain, Field(ge=-360, le=360), BeforeValidator(_in_degrees)]


class Records(Table):
    suite: str | None = None
    table: Text | None = None
    files: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None
    names: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    dt: Annotated[Time, Field(gt=0, le=LONGEST_PERIOD)] | None = None
    unit: str | None = None
    components: Literal["horizontal", "all"] = "horizontal"
    vertical: bool = False
    angle: Angle | None = None
    angle_column: str | None = None  # of the table, with each record's own angle
    baseline: bool = False
    filter: tuple[Frequency, Frequency] | None = None
    # Records given in Python. Their samples stay out of the campaign that the store keeps.
    motions: Annotated[tuple[Record, ...], Field(exclude=True)] = ()

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if not (self.suite or self.files or self.table or self.motions):
            raise ValueError('no records are named. Add suite = "p695-far-field", files or table')
        if self.vertical and self.suite:
            raise ValueError("the P695 suites have no verticals. Use files, or a table")
        if self.angle_column and (self.angle is not None or not self.table):
            raise ValueError("angle_column names a column of the table, in place of angle")
        return self


class Soil(Table):
    """With no depth, it is the rock itself."""

    name: str | None = None
    depth: Annotated[Length, Field(gt=0)] | None = None
    vs: Annotated[float, quantity("m/s"), Field(gt=0)] | None = None
    damping: Annotated[float, share(gt=0, lt=1)] | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.name is not None and not re.fullmatch(r"[\w.+-]{1,60}", self.name):
            raise ValueError(f"'{self.name}' cannot name a soil. Use letters, digits and hyphens")
        lacking = [key for key in Layer._fields if getattr(self, key) is None]
        if lacking and not (self.name and len(lacking) == len(Layer._fields)):
            raise ValueError(f"a layer needs depth, vs and damping. Add {' and '.join(lacking)}")
        return self

    @property
    def layer(self) -> Layer | None:
        if self.depth and self.vs and self.damping:
            return Layer(self.depth, self.vs, self.damping)
        return None

    def under(self, frame: str) -> str:
        """The name that a frame on this soil has in the store."""
        return f"{frame}-on-{self.name}" if self.name else frame


def _as_soils(given: Any) -> Any:
    """[soil] is one layer with no name, and each [[soil]] has a name."""
    if isinstance(given, dict):
        if "name" in given:
            raise ValueError("a name tells several soils apart. Remove it, or write [[soil]]")
        return [given]
    if isinstance(given, list | tuple) and all(isinstance(one, dict) for one in given):
        names = [one.get("name") for one in given]
        if not all(names) or any(names.count(name) > 1 for name in names):
            raise ValueError("each [[soil]] needs a name of its own")
    return given


class Stripe(Table):
    level: Level
    records: Annotated[tuple[str, ...], Field(min_length=1)]


def _as_levels(given: Any, unit: str) -> Any:
    """With each level that is text as a number in `unit`."""
    if isinstance(given, list | tuple):
        return [_as_levels(item, unit) for item in given]
    if isinstance(given, dict) and "level" in given:
        return given | {"level": _as_levels(given["level"], unit)}
    return to_level(given, unit) if isinstance(given, str) else given


class Intensity(Table):
    measure: Literal["sa", "avgsa", "pga", "pgv", "fiv3", "scale", "sa_geomean", "sa_rotd50"] = "sa"
    damping: Annotated[float, share(ge=0, lt=1)] = 0.05
    scaling: Literal["record", "set"] = "record"
    period: Period | None = None
    levels: Annotated[tuple[Level, ...], Field(min_length=1)] | None = None
    stripes: tuple[Stripe, ...] = ()
    max: Level = 10.0
    width: Annotated[Whole, Field(le=1000)] = 1
    fill: bool = True

    @field_validator("levels", "max", "stripes", mode="before")
    @classmethod
    def _in_the_measures_unit(cls, given: Any, so_far: ValidationInfo) -> Any:
        return _as_levels(given, MEASURE_UNITS[so_far.data.get("measure", "sa")])

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.period and self.measure not in WITH_A_PERIOD:
            raise ValueError(f'measure = "{self.measure}" has no period. Remove period')
        if not self.fill and (self.levels or self.stripes):
            raise ValueError(
                "fill = false shortens a hunt, and with levels or stripes there is none. "
                "Remove one or the other"
            )
        return self


def _refuse_a_bare_percentage(given: Any) -> Any:
    # From 100 up it is no percentage, but a way to let no run collapse.
    if (number := bare_number(given)) and 1 < number < 100:
        raise ValueError(
            f"{number:g} would be a drift of {100 * number:g} %. For a percentage, write "
            f'"{number:g} %", or the ratio {number / 100:g}'
        )
    return given


class Analysis(Table):
    engine: EngineName = "auto"
    collapse_drift: Annotated[
        float, share(to_drift, gt=0), BeforeValidator(_refuse_a_bare_percentage)
    ] = 0.10
    histories: bool = True
    members: tuple[str, ...] = ()
    pushover: bool = True
    time_limit: Annotated[Time, Field(gt=0)] | None = None
    time_step: Annotated[Time, Field(ge=1e-6, le=LONGEST_PERIOD)] | None = None
    tolerance: Annotated[Plain, Field(gt=0, le=1e-3)] = 1e-8
    free_vibration: Annotated[Time, Field(ge=0, le=3600)] | None = None

    @model_validator(mode="after")
    def _keeps_histories_for_members(self) -> Self:
        if self.members and not self.histories:
            raise ValueError("members keep their histories, so they need histories = true")
        return self


def _wrap_motions(given: Any) -> Any:
    if isinstance(given, list | tuple) and all(isinstance(item, Record) for item in given):
        return {"motions": given}
    return given


def _as_frame(given: Any) -> Any:
    if not isinstance(given, str | Path | FrameInMemory):
        raise ValueError(f"should name a frame file, in quotes, not {reprlib.repr(given)}")
    return str(given) if isinstance(given, Path) else given


def _as_sweep(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    return by_dotted_key(as_toml_value(given), lambda _: True)  # its values are lists


_Frame = Annotated[
    Any,
    BeforeValidator(_as_frame),
    PlainSerializer(lambda frame: frame if isinstance(frame, str) else name_of(frame)),
]
_Sweep = Annotated[
    dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]], BeforeValidator(_as_sweep)
]


class CampaignFile(Table):
    frames: Annotated[tuple[_Frame, ...], Field(min_length=1, max_length=1000)]
    store: Text = "results.zarr"
    records: Annotated[Records, BeforeValidator(_wrap_motions)]
    soil: Annotated[tuple[Soil, ...], BeforeValidator(_as_soils), Field(min_length=1)] | None = None
    intensity: Intensity = Intensity()
    analysis: Analysis = Analysis()
    sweep: _Sweep | None = None
    sampling: Annotated[Sampling, BeforeValidator(as_toml_value)] | None = None
    # Where it runs says nothing of the results, and stays out of the store.
    cluster: Annotated[dict[str, Any] | None, Field(exclude=True)] = None

    @property
    def soils(self) -> tuple[Soil, ...]:
        return self.soil or (Soil.model_construct(),)

    @property
    def has_variants(self) -> bool:
        return bool(self.sweep or self.sampling)

    @property
    def frame_count(self) -> int:
        """In the store, if every variant is valid."""
        combinations = math.prod(map(len, (self.sweep or {}).values()))
        samples = self.sampling.samples if self.sampling else 0
        return len(self.frames) * len(self.soils) * combinations * (1 + samples)

    def without_soil(self, name: str) -> set[str]:
        """The frames that may have this name in the store."""
        return {name.removesuffix(soil.under("")) for soil in self.soil or ()} or {name}


class Campaign:
    """Frames, records and levels, with the keys and tables of a campaign file as arguments.

    `frames` may hold `Frame`s, and `records` may be a list of `Record`. Paths are
    relative to the working directory.
    """

    def __init__(self, **keys: Any) -> None:
        self._file = _checked(keys, "Campaign")

    def __repr__(self) -> str:
        return f"Campaign({self._file})"


def resolve(campaign: Campaign | str | Path) -> tuple[CampaignFile, Path, str]:
    """What it says, the folder that its paths start from, and how messages name it."""
    if isinstance(campaign, Campaign):
        return _with_globs_matched(campaign._file, None), Path(), "Campaign"
    path = Path(campaign)
    return _with_globs_matched(_checked(read_toml(path), str(path)), path), path.parent, str(path)


def _with_globs_matched(campaign: CampaignFile, path: Path | None) -> CampaignFile:
    """A glob leaves out the campaign's own file, and any frame that is listed already."""
    folder = path.parent if path else Path()
    frames: list[Any] = []
    for given in campaign.frames:
        found = matching(given, folder, but_for=path) if isinstance(given, str) else [given]
        if not found:
            raise InputError(
                f"{path or 'Campaign'}: frames: nothing matches '{given}' in {folder.absolute()}."
            )
        is_glob = found != [given]
        frames += [one for one in found if not (is_glob and one in (*frames, *campaign.frames))]
    return campaign.model_copy(update={"frames": tuple(frames)})


def _checked(keys: dict[str, Any], source: str) -> CampaignFile:
    campaign, usual = validate(CampaignFile, keys, source), dict(_USUAL)
    if levels := _USUAL_LEVELS.get(MEASURE_UNITS[campaign.intensity.measure]):
        given = [*(campaign.intensity.levels or ()), *(s.level for s in campaign.intensity.stripes)]
        if levels.unit != "m/s" and min(given, default=1) < 1:  # so they are not percentages
            levels = levels._replace(high=_HIGHEST_AMONG_LOW_LEVELS)
        usual |= {"intensity.levels": levels, "intensity.stripes.level": levels}
    for caution in slips(keys, usual).values():
        warn(f"{source}: {caution}")
    return campaign
