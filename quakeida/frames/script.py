"""A frame that is the user's own OpenSees script: its file, and what the script did."""

import hashlib
import re
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    field_validator,
    model_validator,
)

from quakeida.common import layout
from quakeida.common.demands import DEMANDS, group_variable
from quakeida.common.errors import warn
from quakeida.common.schema import Count, Table
from quakeida.common.units import Length, Share, Whole, size_of_unit, unquoted
from quakeida.frames import cautions
from quakeida.frames.steel_frame_file import Design
from quakeida.model.model import canonical
from quakeida.model.plan import Plan

AXES = "xyz"
_TAGS = re.compile(r"\s*(\d+)\s*(?:[-–]\s*(\d+)\s*)?")
_GROUP_NAME = re.compile(r"(?!peak_)[a-z][a-z0-9_]{0,63}")


def _unit(of: str) -> BeforeValidator:
    return BeforeValidator(lambda name: size_of_unit(name, of))


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


def _first_and_last(tags: Any) -> tuple[int, int]:
    match = _TAGS.fullmatch(str(tags)) if isinstance(tags, str | int) else None
    if match is None:
        raise ValueError(f'{tags!r} is neither a tag, as 101, nor a range of tags, as "101-120"')
    first, last = int(match[1]), int(match[2] or match[1])
    if last < first:
        raise ValueError(f'the range "{tags}" runs backwards')
    return first, last


# Nodes by their tags, one to a floor, going up.
_Nodes = Annotated[
    tuple[Annotated[int, Field(strict=True), BeforeValidator(unquoted)], ...], Field(min_length=2)
]


class Damping(Table):
    """It replaces the script's own."""

    type: Literal["rayleigh", "modal"] = "rayleigh"
    ratio: Annotated[Share, Field(ge=0)]
    modes: Annotated[tuple[Whole, ...], Field(min_length=1, max_length=2)] | None = None
    stiffness: Literal["committed", "initial", "current"] = "committed"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.ratio >= 1:
            raise ValueError(f"ratio is a share of critical damping: write {self.ratio / 100:g}")
        if self.type == "modal" and "stiffness" in self.model_fields_set:
            raise ValueError("stiffness is for Rayleigh damping, and not for modal")
        return self


class GroupTable(Table):
    """Elements whose deformation or force is stored as a demand."""

    elements: Annotated[
        tuple[Annotated[tuple[int, int], BeforeValidator(_first_and_last)], ...],
        BeforeValidator(_one_or_more),
        Field(min_length=1),
    ]
    response: Literal["deformation", "force"]
    direction: Annotated[tuple[Count, ...], BeforeValidator(_one_or_more)] = ()


class ScriptFile(Table):
    type: Literal["opensees"]
    script: Annotated[tuple[str, ...], BeforeValidator(_listed), Field(min_length=1)]
    directory: str | None = None
    function: str | None = None
    arguments: dict[str, Any] = Field(default_factory=dict)
    variables: dict[str, Any] = Field(default_factory=dict)
    floors: _Nodes
    corners: tuple[_Nodes, ...] = ()
    length_unit: Annotated[float, _unit("m")]
    force_unit: Annotated[float, _unit("N")]
    axes: Annotated[tuple[Literal["x", "y", "z"], ...], Field(min_length=1, max_length=2)] = ("x",)
    up: Literal["x", "y", "z"] | None = None
    damping: Damping | None = None
    storey_heights: tuple[Annotated[Length, Field(gt=0)], ...] | None = None
    braced: bool = False
    design: Design | None = None
    groups: dict[str, GroupTable] = Field(default_factory=dict)

    @field_validator("groups")
    @classmethod
    def _have_free_names(cls, groups: dict[str, GroupTable]) -> dict[str, GroupTable]:
        for name in groups:
            if not _GROUP_NAME.fullmatch(name):
                raise ValueError(
                    f"'{name}' cannot name a group. Use up to 64 lower-case letters, digits and "
                    "underscores, as in beam_hinges, and do not begin with a digit or with peak_"
                )
            if name in DEMANDS or group_variable(name) in layout.OPTIONAL_VARIABLES:
                raise ValueError(f"'{name}' is one of quakeida's own demands. Rename the group")
        return groups

    @model_validator(mode="wrap")
    @classmethod
    def _warn_of_slips(cls, given: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        described = read(given)
        for caution in cautions.of_values(given).values():
            warn(f"The frame file of {described.script[-1]}: {caution}")
        return described

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.arguments and not self.function:
            raise ValueError("arguments are for a function. Name it with function")
        if len(set(self.axes)) < len(self.axes):
            raise ValueError("axes: the two are the same")
        if self.storey_heights and len(self.storey_heights) != len(self.floors) - 1:
            raise ValueError("storey_heights: give one fewer than there are floors")
        return self


class Call(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    place: str = ""  # the file and the line that made it, or the member of a Model


class ElementResponse(NamedTuple):
    """One element's deformation or force in one direction, and how OpenSees gives it."""

    element: int
    storey: int  # from 0
    directions: tuple[int, ...]  # for a spring, each number after -dir that means this direction
    name: str  # of the response in OpenSees
    width: int  # how many values that has
    columns: tuple[int, ...]  # those that are added up, from 0
    factor: float  # from the script's units to SI
    at_rest: float  # under gravity, in SI


class Group(NamedTuple):
    name: str
    response: str  # "deformation" or "force"
    unit: str
    responses: tuple[ElementResponse, ...]


@dataclass(frozen=True)
class Script:
    """The calls that build the model and apply gravity. Workers replay them.

    Lengths, masses and periods here are in SI. DOFs count from 1, as in OpenSees.
    """

    calls: tuple[Call, ...]
    analysis: tuple[Call, ...]  # its last choice of constraints, numberer and system
    load_factors: dict[int, float]  # of each pattern, once gravity is on
    floors: tuple[int, ...]
    length_unit: float
    force_unit: float
    shaken_dofs: tuple[int, ...]  # the one or two that are shaken
    vertical_dof: int | None
    storey_heights: tuple[float, ...]
    floor_masses: tuple[float, ...]
    periods: tuple[float, ...]  # T1 first
    mass_shares: tuple[float, ...]
    first_mode: tuple[float, ...]  # at each floor above the base
    dof_count: int
    has_vertical_mass: bool
    gravity_load: float
    damping: float  # the ratio at T1
    damped_eigenvalues: tuple[float, ...] = ()  # of the modes that modalDamping acts on
    damped_shapes: dict[int, list[list[float]]] = field(default_factory=dict)  # by node and mode
    earlier_calls: tuple[Call, ...] | None = None  # the same model, as the first release read it
    groups: tuple[Group, ...] = ()  # they change no run, and so are no part of its checksum
    plan: Plan | None = None  # the corners of its storeys, by their tags. Nor is this
    why_no_plan: str = ""  # in a model that can twist

    def checksum(self) -> str:
        """Of what it builds, so that its comments and prints may change."""
        return self._checksum((*self.calls, self.analysis[0]))

    def checksums(self) -> set[str]:
        """Each one that a store may know it by."""
        earlier = [self._checksum(self.earlier_calls)] if self.earlier_calls else []
        return {self.checksum(), *earlier}

    def _checksum(self, given: tuple[Call, ...]) -> str:
        calls = tuple((call.name, call.arguments) for call in given if call.name != "analyze")
        units = (self.length_unit, self.force_unit)
        facts = (calls, self.floors, units, self.shaken_dofs, self.storey_heights)
        return hashlib.sha256(canonical(facts).encode()).hexdigest()
