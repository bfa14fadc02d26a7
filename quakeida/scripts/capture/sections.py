"""A script's sections, as they bend in the plane."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.elements.base import Domain, ElasticSection
from quakeida.elements.plane import SectionAxes
from quakeida.elements.sections import Fibre, Section
from quakeida.elements.sections_3d import CODES
from quakeida.frames.script import Call
from quakeida.materials.scaled import scaled
from quakeida.scripts.capture import patches

OF_FIBRES = ("Fiber", "fiberSec", "WFSection2d")
SECTIONS = ("Elastic", "Uniaxial", "Aggregator", *OF_FIBRES)
_SAME_HEIGHT, _SYMMETRIC = 1e-10, 1e-9  # as shares of the section's size


def elastic(arguments: Arguments, domain: Domain, axes: SectionAxes) -> ElasticSection:
    if domain.axes.dimensions < 3:
        modulus, area, inertia, *in_shear = arguments.numbers(3, 4, 5)
        shear_modulus, shape_factor = [*in_shear, 0.0, 0.0][:2]
    else:
        modulus, area, about_z, about_y, shear_modulus, _, *factors = arguments.numbers(6, 8)
        inertia = about_z if axes.in_plane == "y" else about_y
        shape_factor = (factors or [0.0, 0.0])[axes.in_plane == "z"]
    arguments.finish()
    return ElasticSection(modulus, area, inertia, shear_modulus * shape_factor * area)


def aggregated(arguments: Arguments, domain: Domain, axes: SectionAxes) -> Section:
    """Aggregator, and Uniaxial, which is the same with one material."""
    inner = arguments.option("-section", 1)
    section = domain.section(int(inner[0]), axes) if inner else Section()
    sign = axes.bending_sign
    while arguments.left:
        tag, code = arguments.tag(), arguments.word()
        if code not in CODES:
            raise arguments.refuse(code)
        # That is a stress in SI, whose scale is taken out again here.
        material, to_force = domain.fibre_material(tag, arguments), domain.length**2
        if code == "P":
            is_repeated = bool(section.fibres)
            section = section._replace(fibres=(Fibre(0.0, to_force, material),))
        elif code == axes.bending:
            is_repeated = bool(section.bending or any(one.height for one in section.fibres))
            moment = scaled(material, sign * to_force * domain.length, sign / domain.length)
            section = section._replace(bending=moment)
        elif code == f"V{axes.in_plane}":
            is_repeated = bool(section.shear)
            section = section._replace(shear=scaled(material, sign * to_force, sign))
        else:
            continue
        if is_repeated:
            raise arguments.refuse(f"{code} twice")
    return section


def of_fibres(
    kind: str, arguments: Arguments, calls: Sequence[Call], domain: Domain, axes: SectionAxes
) -> Section:
    """`calls` are its fibres, patches and layers."""
    is_in_space = domain.axes.dimensions == 3
    if kind == "WFSection2d" and is_in_space:
        raise arguments.refuse("-ndm 3")
    pieces = patches.wide_flange(arguments) if kind == "WFSection2d" else []
    arguments.option("-GJ", 1), arguments.option("-torsion", 1)  # which act out of the plane
    pieces = patches.read(arguments, calls, pieces)
    y, z, areas, _ = np.transpose(pieces)
    heights, aside = (y, z) if axes.in_plane == "y" else (z, y)
    if not np.ptp(heights):
        raise arguments.refuse("no depth")
    # Only the height matters in a plane, so there is one fibre for each height and material.
    rows, grain = defaultdict(list), _SAME_HEIGHT * np.ptp(heights)
    for number, (piece, height) in enumerate(zip(pieces, heights.tolist(), strict=True)):
        rows[piece.material, round((height - heights[0]) / grain)].append(number)
    materials = {tag: domain.fibre_material(tag, arguments) for tag in {tag for tag, _ in rows}}
    fibres, lopsided = [], _SYMMETRIC * np.ptp(aside) * np.abs(areas).sum()
    for (tag, _), row in rows.items():
        if is_in_space and abs(aside[row] @ areas[row]) > lopsided:
            raise arguments.refuse("fibres that are not symmetric about the plane")
        height, area = float(axes.sign * heights[row[0]]), float(areas[row].sum())
        fibres.append(Fibre(height * domain.length, area * domain.length**2, materials[tag]))
    return Section(tuple(fibres))
