"""The materials, sections and transformations that a Model's elements refer to, as commands."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np

from quakeida.elements.dofs import PLANE, Dof, opensees_number
from quakeida.elements.sections import IntegrationPoint, Section
from quakeida.elements.sections_3d import CODES, Fibre3d, IntegrationPoint3d, Section3d
from quakeida.elements.transformations import Transformation
from quakeida.frames.script import Call
from quakeida.materials.base import Material
from quakeida.materials.parallel import Parallel
from quakeida.materials.registry import check_material

_PLANE_TRANSFORMATIONS = {one.value: tag for tag, one in enumerate(Transformation, 1)}
_Points = tuple[IntegrationPoint, ...] | tuple[IntegrationPoint3d, ...]


class Definitions:
    """It is the `Tags` that the elements ask."""

    def __init__(self, node_dofs: tuple[Dof, ...]) -> None:
        self._node_dofs, self._is_plane = node_dofs, node_dofs == PLANE
        self.dimensions = 2 if self._is_plane else 3
        self.definitions: list[Call] = []
        self._materials: dict[Material, int] = {}
        self._sections: dict[Section | Section3d, int] = {}
        self._integrations: dict[_Points, int] = {}
        self._transformations: dict[tuple[Any, ...], int] = {}
        self._material_tags = count(1)

    def _define(self, name: str, *arguments: Any) -> None:
        self.definitions.append(Call(name, arguments))

    def node(self, node: int) -> int:
        return node + 1

    def dof(self, dof: Dof) -> int:
        return opensees_number(dof, self._node_dofs)

    def shared_transformations(self) -> list[Call]:
        """In a plane, all the members without offsets share three."""
        return [Call("geomTransf", one) for one in _PLANE_TRANSFORMATIONS.items() if self._is_plane]

    def transformation(
        self, name: str, offsets: Sequence[Sequence[float]], vecxz: Sequence[float] = ()
    ) -> int:
        words: list[Any] = [*map(float, vecxz)]
        if np.any(offsets):
            words += ["-jntOffset", *np.ravel(offsets).astype(float).tolist()]
        if not words:
            return _PLANE_TRANSFORMATIONS[name]
        if (key := (name, *words)) not in self._transformations:
            self._transformations[key] = (
                len(_PLANE_TRANSFORMATIONS) + len(self._transformations) + 1
            )
            self._define("geomTransf", name, self._transformations[key], *words)
        return self._transformations[key]

    def material(self, material: Material) -> int:
        if material not in self._materials:
            arguments = material.to_opensees(self.material)
            check_material(material)
            self._materials[material] = next(self._material_tags)
            self._define(
                "uniaxialMaterial", material.names[0], self._materials[material], *arguments
            )
        return self._materials[material]

    def integration(self, points: _Points) -> int:
        if points not in self._integrations:
            tag = self._integrations[points] = len(self._integrations) + 1
            sections = [self.section(point.section) for point in points]
            places = [float(point.place) for point in points]
            weights = [float(point.weight) for point in points]
            gauss_places, gauss_weights = np.polynomial.legendre.leggauss(len(points))
            legendre = [(gauss_places + 1) / 2, gauss_weights / 2]
            if len(set(sections)) == 1 and np.allclose(
                [places, weights], legendre, rtol=1e-12, atol=0
            ):
                self._define("beamIntegration", "Legendre", tag, sections[0], len(points))
            else:
                self._define(
                    "beamIntegration", "UserDefined", tag, len(points), *sections, *places, *weights
                )
        return self._integrations[points]

    def section(self, section: Section | Section3d) -> int:
        if section in self._sections:
            return self._sections[section]
        by_code, of_fibres = _parts(section)
        words: list[Any] = []
        for code, material in by_code.items():
            words += [self.material(material), code] if material else []
        if words and of_fibres.fibres:
            words += ["-section", self.section(of_fibres)]
        if words:
            return self._add_section(section, "Aggregator", words)
        if isinstance(section, Section3d):
            if section.torsion is None:
                raise TypeError("OpenSees needs torsion in a section of fibres.")
            return self._fibre_section(section, section.fibres, self.material(section.torsion))
        fibres = [Fibre3d(y, 0.0, area, material) for y, area, material in section.fibres]
        return self._fibre_section(section, fibres)

    def _add_section(self, section: Section | Section3d, kind: str, words: list[Any]) -> int:
        tag = self._sections[section] = len(self._sections) + 1
        self._define("section", kind, tag, *words)
        return tag

    def _fibre_section(
        self, section: Section | Section3d, fibres: Sequence[Fibre3d], torsion: int | None = None
    ) -> int:
        materials = [self.material(fibre.material) for fibre in fibres]
        rows = np.array([fibre[:3] for fibre in fibres], dtype=float)
        places, areas = rows[:, :2].T, rows[:, 2]
        is_centred = (abs(places @ areas) <= 1e-9 * (abs(places) @ areas)).all()
        words: list[Any] = [] if is_centred else ["-noCentroid"]
        words += ["-torsion", torsion] if torsion else []
        tag = self._add_section(section, "Fiber", words)
        for row, material in zip(rows.tolist(), materials, strict=True):
            self._define("fiber", *row, material)
        return tag


def _parts(section: Section | Section3d) -> tuple[dict[str, Material | None], Section | Section3d]:
    """Its materials by their codes, and the section of fibres that they are added to."""
    if isinstance(section, Section3d):
        by_code = {code: getattr(section, name) for code, name in CODES.items()}
        torsion = by_code.pop("T") if section.fibres else None
        return by_code, Section3d(section.fibres, torsion=torsion)
    fibres, bending, shear = section
    by_code = {"Mz": bending, "Vy": shear}
    if len(fibres) == 1 and not fibres[0].height:
        by_code["P"], fibres = Parallel((fibres[0].material,), (fibres[0].area,)), ()
    return by_code, Section(fibres)
