"""Joint2D: Krawinkler's panel zone, a parallelogram with rigid edges that shears on a spring."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain, Element, ParsedElement, Tags
from quakeida.elements.dofs import PLANE, Constraint, Dof, NodeDof
from quakeida.elements.terms import Spring, Term
from quakeida.materials.base import Material
from quakeida.materials.scaled import scaled

_RIGID = _SMALL_DISPLACEMENTS = 0  # in its command
_FACES = "node 1 0.3 0; node 2 0 0.4; node 3 -0.3 0; node 4 0 -0.4"


@dataclass(frozen=True)
class Joint2D(Element):
    """`faces` are the mid-points of the right, top, left and bottom edges.

    Each turns with its edge, or against it on the material in `hinges`. The centre turns with the
    top and bottom edges, and its internal DOF with the sides. No element connects to the centre.
    """

    names = ("Joint2D",)
    examples = (
        f"{_FACES}; element Joint2D 1 1 2 3 4 5 1 0",
        f"{_FACES}; element Joint2D 1 1 2 3 4 5 1 0 1 1 1 0",
    )

    centre: int
    faces: tuple[int, ...]
    material: Material
    hinges: tuple[Material | None, ...] = (None, None, None, None)

    @property
    def nodes(self) -> tuple[int, ...]:
        return *self.faces, self.centre

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        tags = arguments.tags(7, 11)
        faces, centre, (*hinges, panel, geometry) = (
            tuple(map(domain.node, tags[:4])),
            tags[4],
            tags[5:],
        )
        if geometry != _SMALL_DISPLACEMENTS:
            raise arguments.refuse("large displacements")
        right, top, left, bottom = map(domain.position, faces)
        middle, size = (right + left) / 2, np.abs(right - left).max()
        offsets = [right[1] - left[1], top[0] - bottom[0], *((top + bottom) / 2 - middle)]
        if right[0] <= left[0] or top[1] <= bottom[1] or np.abs(offsets).max() > 1e-9 * size:
            raise arguments.refuse("nodes other than the right, top, left and bottom, in turn")

        def spring(tag: int) -> Material:
            return scaled(domain.material(tag), domain.force * domain.length)

        springs = tuple(None if tag == _RIGID else spring(tag) for tag in hinges or [_RIGID] * 4)
        joint = cls(domain.add_node(centre, middle), faces, spring(panel), springs)
        return ParsedElement([joint], takes_damping=False)

    def to_opensees(self, tags: Tags) -> list[Any]:
        hinges = [tags.material(hinge) if hinge else _RIGID for hinge in self.hinges]
        panel = tags.material(self.material)
        return ["Joint2D", *map(tags.node, self.nodes), *hinges, panel, _SMALL_DISPLACEMENTS]

    def internal_dofs(self) -> list[NodeDof]:
        return [(self.centre, Dof.INTERNAL)]

    def constraints(self, coordinates: Floats) -> list[Constraint]:
        x, y, top_and_bottom, sides = ((self.centre, dof) for dof in (*PLANE, Dof.INTERNAL))
        found = []
        for face, (node, hinge) in enumerate(zip(self.faces, self.hinges, strict=True)):
            right, up, _ = (coordinates[node] - coordinates[self.centre]).tolist()
            found.append(Constraint((node, Dof.UX), ((x, 1.0), (sides, -up))))
            found.append(Constraint((node, Dof.UY), ((y, 1.0), (top_and_bottom, right))))
            if hinge is None:
                found.append(Constraint((node, Dof.RZ), ((self._edge_rotation(face), 1.0),)))
        return found

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        yield Spring({(self.centre, Dof.RZ): 1.0, (self.centre, Dof.INTERNAL): -1.0}, self.material)
        for face, (node, hinge) in enumerate(zip(self.faces, self.hinges, strict=True)):
            if hinge is not None:
                yield Spring(
                    {(node, Dof.RZ): 1.0, self._edge_rotation(face): -1.0}, hinge, face=face
                )

    def _edge_rotation(self, face: int) -> NodeDof:
        return self.centre, Dof.RZ if face % 2 else Dof.INTERNAL
