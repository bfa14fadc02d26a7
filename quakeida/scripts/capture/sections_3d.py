"""A script's sections, in space."""

from collections.abc import Sequence

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.elements.base import Domain, elastic_section_3d
from quakeida.elements.sections_3d import CODES, Fibre3d, Section3d
from quakeida.frames.script import Call
from quakeida.materials.base import Material
from quakeida.materials.elastic import Elastic
from quakeida.materials.scaled import scaled
from quakeida.scripts.capture import patches

_OF_FIBRES, _MOMENTS = ("P", "Mz", "My"), ("Mz", "My", "T")


def read(kind: str, arguments: Arguments, calls: Sequence[Call], domain: Domain) -> Section3d:
    """`calls` are any fibres, patches and layers."""
    if kind == "Elastic":
        section = elastic_section_3d(arguments.numbers(6, 8), domain)
    elif kind in ("Uniaxial", "Aggregator"):
        section = _aggregated(arguments, domain)
    elif kind in ("Fiber", "fiberSec"):
        section = _of_fibres(arguments, calls, domain)
    else:
        raise arguments.refuse()
    arguments.finish()
    return section


def _material(tag: int, code: str, arguments: Arguments, domain: Domain) -> Material:
    """Of that force against its deformation."""
    # This is a stress in SI, whose scale is taken out again.
    material, to_force = domain.fibre_material(tag, arguments), domain.length**2
    if code in _MOMENTS:
        return scaled(material, to_force * domain.length, 1 / domain.length)
    return scaled(material, to_force)


def _aggregated(arguments: Arguments, domain: Domain) -> Section3d:
    inner = arguments.option("-section", 1)
    section = domain.section_3d(int(inner[0])) if inner else Section3d()
    while arguments.left:
        tag, code = arguments.tag(), arguments.word()
        if code not in CODES:
            raise arguments.refuse(code)
        if getattr(section, CODES[code]) or (section.fibres and code in _OF_FIBRES):
            raise arguments.refuse(f"{code} twice")
        section = section._replace(**{CODES[code]: _material(tag, code, arguments, domain)})  # type: ignore[arg-type]
    return section


def _of_fibres(arguments: Arguments, calls: Sequence[Call], domain: Domain) -> Section3d:
    torsion: Material
    if tag := arguments.option("-torsion", 1):
        torsion = _material(int(tag[0]), "T", arguments, domain)
    elif rigidity := arguments.value("-GJ"):
        torsion = Elastic(rigidity * domain.force * domain.length**2)
    else:
        raise arguments.refuse("no torsion")
    pieces, length = patches.read(arguments, calls), domain.length
    if np.linalg.matrix_rank([(1.0, piece.y, piece.z) for piece in pieces]) < 3:
        raise arguments.refuse("fibres that lie in one line")
    tags = {piece.material for piece in pieces}
    materials = {tag: domain.fibre_material(tag, arguments) for tag in tags}
    fibres = (
        Fibre3d(y * length, z * length, area * length**2, materials[tag])
        for y, z, area, tag in pieces
    )
    return Section3d(tuple(fibres), torsion=torsion)
