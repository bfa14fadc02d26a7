"""What a steel-frame file may say."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from quakeida.common import standard_2800
from quakeida.common.schema import Table
from quakeida.common.units import InG, Period, Stress, Whole, share, to_factor, unquoted
from quakeida.frames.systems_file import (
    Bearings,
    Braces,
    ConnectionSpring,
    Dampers,
    Foundation,
    Links,
    Plates,
    RestrainedBraces,
    SmaBraces,
)
from quakeida.frames.values import (
    MOST_STOREYS,
    Positive,
    Ratio,
    Sections,
    Span,
    Strength,
    amount,
    between,
    each,
    one_of,
    thickness,
)

HingeModel = Literal["imk", "bilinear", "elastic", "fibre"]
Factor = Annotated[float, share(to_factor, ge=0.01, le=20)]
_IMK_FACTORS = ("plastic_rotation_factor", "post_capping_rotation_factor", "lambda_factor")


class Steel(Table):
    yield_stress: Strength
    elastic_modulus: Annotated[Stress, AfterValidator(between(5e10, 5e11, "Pa", "200 GPa"))] = 2e11
    expected_ratio: Annotated[float, share(ge=1, le=2)] = 1.1  # Ry


class Members(Table):
    sections: Sections
    hinges: HingeModel = "imk"
    hardening: Ratio = 0.03
    # On the hinges' My, θp, θpc and Λ.
    strength_factor: Factor = 1.0
    plastic_rotation_factor: Factor = 1.0
    post_capping_rotation_factor: Factor = 1.0
    lambda_factor: Factor = 1.0

    @model_validator(mode="after")
    def _has_hinges_for_its_factors(self) -> Self:
        for key in _IMK_FACTORS if self.hinges != "imk" else ():
            if getattr(self, key) != 1:
                raise ValueError(f'{key} is for hinges = "imk", and these are "{self.hinges}"')
        if self.strength_factor != 1 and self.hinges not in ("imk", "bilinear"):
            raise ValueError(
                f'strength_factor is for "imk" or "bilinear" hinges, and these are '
                f'"{self.hinges}". The strength of fibres is steel.yield_stress'
            )
        return self

    @model_validator(mode="after")
    def _hardening_is_bilinear(self) -> Self:
        if "hardening" in self.model_fields_set and self.hinges == "imk":
            raise ValueError(
                'IMK hinges take their hardening from the section. Set hinges = "bilinear", or '
                "remove hardening"
            )
        return self


class Cut(Table):
    start: Annotated[float, share(gt=0)] = 0.625
    length: Annotated[float, share(gt=0)] = 0.75
    depth: Annotated[float, share(gt=0, le=0.4)] = 0.25


class Beams(Members):
    connection: Annotated[Any, each(one_of("wuf-w", "rbs", "pinned", "semi-rigid", "saddle"))] = (
        "wuf-w"
    )
    rbs: Cut = Cut()
    spring: ConnectionSpring | None = None
    unbraced_length: Span | None = None


class Design(Table):
    """The design base shear: a coefficient, or what Standard 2800 needs to find one."""

    coefficient: Annotated[InG, Field(gt=0)] | None = None
    acceleration: Annotated[InG, Field(gt=0, le=1)] | None = None
    soil: Literal["I", "II", "III", "IV"] | None = None
    behaviour_factor: Positive | None = None
    importance: Annotated[float, share(to_factor, gt=0)] = 1.0
    edition: Annotated[Literal[1, 3, 4], BeforeValidator(unquoted)] = 4
    period: Period | None = None

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        by_code = (self.acceleration, self.soil, self.behaviour_factor, self.period)
        if any(by_code[:3]) if self.coefficient else not all(by_code):
            raise ValueError(
                "give either coefficient, or Standard 2800's acceleration, soil, "
                "behaviour_factor and period"
            )
        return self

    @property
    def base_shear_coefficient(self) -> float:
        if self.period and self.acceleration and self.soil and self.behaviour_factor:
            return standard_2800.coefficient(
                self.period,
                self.acceleration,
                self.soil,
                self.behaviour_factor,
                self.importance,
                self.edition,
            )
        assert self.coefficient
        return self.coefficient


def as_list(given: Any) -> Any:
    return [given] if isinstance(given, dict) else given


class PanelZones(Table):
    model: Literal["krawinkler", "none"] = "krawinkler"
    doubler_plates: Annotated[Any, each(thickness)] = 0.0
    hardening: Ratio = 0.03


class Loads(Table):
    beams: Annotated[Any, each(amount("N/m"))] = 0.0
    columns: Annotated[Any, each(amount("N"))] = 0.0
    leaning: Annotated[Any, each(amount("N"))] = 0.0
    mass: Annotated[Any, each(amount("kg"))] = None
    mass_factor: Factor = 1.0  # on every mass, and on no load
    dead: Annotated[Any, each(amount("N/m"))] = None  # on the beams, for capacity design
    live: Annotated[Any, each(amount("N/m"))] = 0.0


class Damping(Table):
    ratio: Ratio = 0.02
    modes: tuple[Whole, Whole] | None = None


class SteelFrameFile(Table):
    type: Literal["steel-frame"] = "steel-frame"
    storey_heights: Annotated[tuple[Span, ...], Field(min_length=1, max_length=MOST_STOREYS)]
    bay_widths: Annotated[tuple[Span, ...], Field(min_length=1, max_length=30)]
    base: Literal["fixed", "pinned"] = "fixed"
    base_uplift: bool = False
    p_delta: bool = True
    steel: Steel
    columns: Members
    beams: Beams
    panel_zones: PanelZones = PanelZones(model="none")
    braces: Annotated[tuple[Braces, ...], BeforeValidator(as_list)] = ()
    restrained_braces: Annotated[tuple[RestrainedBraces, ...], BeforeValidator(as_list)] = ()
    sma_braces: Annotated[tuple[SmaBraces, ...], BeforeValidator(as_list)] = ()
    dampers: Annotated[tuple[Dampers, ...], BeforeValidator(as_list)] = ()
    plates: Annotated[tuple[Plates, ...], BeforeValidator(as_list)] = ()
    links: Annotated[tuple[Links, ...], BeforeValidator(as_list)] = ()
    bearings: Bearings | None = None
    foundation: Foundation | None = None
    loads: Loads
    damping: Damping = Damping()
    design: Design | None = None

    @property
    def is_braced(self) -> bool:
        return bool(self.braces or self.restrained_braces or self.sma_braces or self.plates)
