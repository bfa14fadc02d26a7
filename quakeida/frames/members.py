"""The hinges of one beam or column, from its section, length and load."""

from dataclasses import dataclass, field, replace

from quakeida.common.errors import InputError
from quakeida.frames import regressions
from quakeida.frames.hinges import MEMBER_FACTOR, FlangeCut, Series
from quakeida.frames.shapes import Section
from quakeida.frames.steel_frame_file import Beams, Members, Steel
from quakeida.materials.base import Material
from quakeida.materials.elastic import Elastic
from quakeida.materials.steel02 import Steel02

# Lb/ry × Fy/E at AISC 341's bracing limit for highly ductile beams.
_BRACING_LIMIT = 0.095
PIN = Elastic(0.0)
_IMK_HINGES = ("IMK hinges", 'set hinges = "bilinear"')


@dataclass(frozen=True)
class Member:
    section: Section
    hinge: Material | None  # the spring at each end
    hinge_offset: float = 0.0  # from the face of the joint
    outside: list[str] = field(default_factory=list)  # terms beyond the regression's data
    mid_span_hinge: Material | None = None
    fibre_hardening: float | None = None  # given for a member of fibres

    @property
    def inertia_factor(self) -> float:
        is_plain = self.hinge in (None, PIN) or isinstance(self.hinge, Steel02)
        return 1.0 if is_plain else MEMBER_FACTOR


def column(section: Section, length: float, load: float, steel: Steel, rule: Members) -> Member:
    """A column of clear `length` under the gravity `load`."""
    stress = steel.yield_stress
    axial_ratio = load / (section.area * stress)
    if rule.hinges == "elastic":
        return Member(section, None)
    if axial_ratio >= 1:
        raise InputError(
            f"it fails under gravity: its load is {axial_ratio:.2f} times its squash load. "
            "Check the loads and their units, or choose a heavier section."
        )
    if rule.hinges == "fibre":
        return Member(section, None, fibre_hardening=rule.hardening)
    series = Series(6 * steel.elastic_modulus * section.inertia / length)
    if rule.hinges == "bilinear":
        strength = regressions.reduced_plastic_moment(section, stress, axial_ratio)
        return Member(section, series.bilinear(rule.strength_factor * strength, rule.hardening))
    shape = section.plated(*_IMK_HINGES)
    if shape.is_box:
        fit = regressions.box_hinge(shape, stress, axial_ratio)
    else:
        fit = regressions.wide_flange_column_hinge(shape, stress, axial_ratio, length)
    return Member(section, series.deteriorating(_factored(fit, rule)), outside=fit.outside)


def beam(
    section: Section,
    span: float,
    line_load: float,
    steel: Steel,
    rule: Beams,
    connection: str,
    meets_braces: bool,
    spring: Steel02 | None = None,
) -> Member:
    """A beam of clear `span` under the gravity `line_load`."""
    if rule.hinges == "fibre" and connection == "rbs":
        raise InputError('a fibre beam takes no RBS. Set hinges = "imk" or "bilinear".')
    cut = _cut(section, rule) if connection == "rbs" else None
    if cut and (2 * (cut.start + cut.length) >= span or 2 * cut.depth >= cut.length):
        raise InputError("its flange cuts do not fit. Check beams.rbs and the bay's width.")

    end_spring = spring if connection == "semi-rigid" else None
    if end_spring and end_spring.strength > section.plastic_modulus * steel.yield_stress:
        raise InputError('its connection is stronger than it is. Set connection = "wuf-w".')
    if rule.hinges != "elastic":
        # Unless braces meet it, a beam has no hinge at mid-span, so no analysis could find this.
        stress = rule.strength_factor * steel.yield_stress
        at_ends = 0.0 if connection == "pinned" else stress * (cut or section).plastic_modulus
        if end_spring:
            at_ends = end_spring.strength
        length = span - 2 * cut.centre if cut else span
        collapse_load = 8 * (at_ends + stress * section.plastic_modulus) / length**2
        if line_load >= collapse_load:
            raise InputError(
                f"it fails under gravity: its load is {line_load / collapse_load:.2f} times the "
                "one that forms a mechanism. Check the loads and their units, or choose a heavier "
                "section."
            )

    if connection in ("pinned", "semi-rigid"):
        hardening = rule.hardening if rule.hinges == "fibre" else None
        member = Member(
            section, spring if connection == "semi-rigid" else PIN, fibre_hardening=hardening
        )
    else:
        member = _moment_beam(section, span, steel, rule, cut)
    if meets_braces:  # a buckled brace and its partner pull the beam down
        return replace(member, mid_span_hinge=_moment_beam(section, span, steel, rule, None).hinge)
    return member


def _moment_beam(
    section: Section, span: float, steel: Steel, rule: Beams, cut: FlangeCut | None
) -> Member:
    stress, modulus = steel.yield_stress, steel.elastic_modulus
    offset, flexibility = (cut.centre, cut.flexibility(modulus)) if cut else (0.0, 0.0)
    series = Series(6 * modulus * section.inertia / (span - 2 * offset), flexibility)
    if rule.hinges == "fibre":
        return Member(section, None, fibre_hardening=rule.hardening)
    if rule.hinges == "elastic":
        return Member(section, series.elastic() if cut else None, offset)
    plastic_moment = (cut or section).plastic_modulus * stress
    if rule.hinges == "bilinear":
        strength = rule.strength_factor * plastic_moment
        return Member(section, series.bilinear(strength, rule.hardening), offset)
    shape = section.plated(*_IMK_HINGES)
    if shape.is_box:
        fit = regressions.box_hinge(shape, stress, 0.0)
    else:
        braced = min(_BRACING_LIMIT * modulus / stress * shape.weak_radius, span)
        unbraced_length = rule.unbraced_length or braced
        fit = regressions.beam_hinge(
            shape, stress, plastic_moment, span / 2, unbraced_length, rbs=cut is not None
        )
    return Member(section, series.deteriorating(_factored(fit, rule)), offset, fit.outside)


def _factored(fit: regressions.Regression, rule: Members) -> regressions.Regression:
    curve = fit.backbone
    backbone = replace(
        curve,
        strength=rule.strength_factor * curve.strength,
        plastic_rotation=rule.plastic_rotation_factor * curve.plastic_rotation,
        post_capping_rotation=rule.post_capping_rotation_factor * curve.post_capping_rotation,
    )
    return fit._replace(backbone=backbone, capacity=rule.lambda_factor * fit.capacity)


def _cut(section: Section, rule: Beams) -> FlangeCut:
    shape = section.plated("flange cuts", 'set connection = "wuf-w"')
    if shape.is_box:
        raise InputError('a box beam takes no RBS. Set connection = "wuf-w".')
    return FlangeCut(
        shape,
        start=rule.rbs.start * shape.width,
        length=rule.rbs.length * shape.depth,
        depth=rule.rbs.depth * shape.width,
    )
