"""A frame that is the user's own OpenSees script: its file, and what the script did."""

import hashlib
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, ModelWrapValidatorHandler, model_validator

from quakeida.common.errors import warn
from quakeida.common.schema import Table
from quakeida.common.units import Length, Share, Whole, size_of_unit, unquoted
from quakeida.frames import cautions
from quakeida.frames.steel_frame_file import Design
from quakeida.model.model import canonical

AXES = "xyz"


def _unit(of: str) -> BeforeValidator:
    return BeforeValidator(lambda name: size_of_unit(name, of))


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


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


class ScriptFile(Table):
    type: Literal["opensees"]
    script: Annotated[tuple[str, ...], BeforeValidator(_listed), Field(min_length=1)]
    directory: str | None = None
    function: str | None = None
    arguments: dict[str, Any] = Field(default_factory=dict)
    variables: dict[str, Any] = Field(default_factory=dict)
    floors: Annotated[
        tuple[Annotated[int, Field(strict=True), BeforeValidator(unquoted)], ...],
        Field(min_length=2),
    ]
    length_unit: Annotated[float, _unit("m")]
    force_unit: Annotated[float, _unit("N")]
    axes: Annotated[tuple[Literal["x", "y", "z"], ...], Field(min_length=1, max_length=2)] = ("x",)
    up: Literal["x", "y", "z"] | None = None
    damping: Damping | None = None
    storey_heights: tuple[Annotated[Length, Field(gt=0)], ...] | None = None
    braced: bool = False
    design: Design | None = None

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
    earlier_calls: tuple[Call, ...] | None = None  # the same model, as the first release read it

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
