"""Joint2D: Krawinkler's panel zone, a parallelogram with rigid edges that shears on a spring."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements import rigid_arm
from quakeida.elements.base import Domain, Element, ParsedElement, Tags
from quakeida.elements.dofs import Constraint, Dof, NodeDof
from quakeida.elements.terms import Spring, Term
from quakeida.materials.base import Material, is_viscous
from quakeida.materials.scaled import scaled

_RIGID = 0  # in place of a material
# Small displacements, large ones, and large ones with the edges' lengths corrected.
_GEOMETRIES = (0, 1, 2)
_FACES = "node 1 0.3 0; node 2 0 0.4; node 3 -0.3 0; node 4 0 -0.4"


@dataclass(frozen=True)
class Joint2D(Element):
    """`faces` are the mid-points of its edges in turn, such as the right, top, left and bottom.

    Each turns with its edge, or against it on the material in `hinges`. The centre turns with the
    second and fourth edges, and its internal DOF with the others. Nothing else joins the centre.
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
    geometry: int = 0  # OpenSees's LrgDspTag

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
        if geometry not in _GEOMETRIES:
            raise arguments.refuse(f"the flag {geometry} for large displacements")
        if domain.axes.dimensions != 2:
            raise arguments.refuse("a model that is not -ndm 2")
        middle = (domain.position(faces[0]) + domain.position(faces[2])) / 2

        def spring(tag: int) -> Material:
            if is_viscous(material := domain.material(tag)):  # OpenSees gives it no strain rate
                raise arguments.refuse("a viscous material")
            return scaled(material, domain.force * domain.length)

        springs = tuple(None if tag == _RIGID else spring(tag) for tag in hinges or [_RIGID] * 4)
        joint = cls(domain.add_node(centre, middle), faces, spring(panel), springs, geometry)
        return ParsedElement([joint], takes_damping=False)

    def to_opensees(self, tags: Tags) -> list[Any]:
        hinges = [tags.material(hinge) if hinge else _RIGID for hinge in self.hinges]
        panel = tags.material(self.material)
        return ["Joint2D", *map(tags.node, self.nodes), *hinges, panel, self.geometry]

    def internal_dofs(self) -> list[NodeDof]:
        return [(self.centre, Dof.INTERNAL)]

    def constraints(self, coordinates: Floats) -> list[Constraint]:
        x, y = (self.centre, Dof.UX), (self.centre, Dof.UY)
        found = []
        for face, (node, hinge) in enumerate(zip(self.faces, self.hinges, strict=True)):
            right, up, _ = (coordinates[node] - coordinates[self.centre]).tolist()
            arm = self._edge_rotation(face + 1)  # which is parallel to the next edge
            if not self.geometry:
                found.append(Constraint((node, Dof.UX), ((x, 1.0), (arm, -up))))
                found.append(Constraint((node, Dof.UY), ((y, 1.0), (arm, right))))
            if hinge is None:
                found.append(Constraint((node, Dof.RZ), ((self._edge_rotation(face), 1.0),)))
        return found

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        yield Spring({(self.centre, Dof.INTERNAL): 1.0, (self.centre, Dof.RZ): -1.0}, self.material)
        for face, (node, hinge) in enumerate(zip(self.faces, self.hinges, strict=True)):
            if self.geometry:
                right, up, _ = (coordinates[node] - coordinates[self.centre]).tolist()
                yield rigid_arm.term(self.centre, node, self._edge_rotation(face + 1), right, up)
            if hinge is not None:
                yield Spring(
                    {(node, Dof.RZ): 1.0, self._edge_rotation(face): -1.0}, hinge, face=face
                )

    def _edge_rotation(self, face: int) -> NodeDof:
        return self.centre, Dof.RZ if face % 2 else Dof.INTERNAL
