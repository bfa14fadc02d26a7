"""A Model as it is drawn."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.drawing.floors import floor_edges
from quakeida.drawing.supports import find_supports
from quakeida.drawing.wireframe import Marker, Member, Wireframe
from quakeida.elements.base import Element, LineElement
from quakeida.elements.beam_column_3d import BeamColumn3d
from quakeida.elements.dofs import ROTATIONS, SPACE, TRANSLATIONS, Constraint, Dof
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.elements.elastic_beam_column_3d import ElasticBeamColumn3d
from quakeida.elements.elastomeric_bearing_plasticity import ElastomericBearingPlasticity
from quakeida.elements.fibre_beam_column import FibreBeamColumn
from quakeida.elements.fibre_beam_column_3d import FibreBeamColumn3d
from quakeida.elements.joint2d import Joint2D
from quakeida.elements.mvlem import MVLEM
from quakeida.elements.sections_3d import IntegrationPoint3d, are_linear
from quakeida.elements.transformations import Transformation
from quakeida.elements.truss import Truss
from quakeida.elements.two_node_link import TwoNodeLink
from quakeida.materials.base import Material, is_viscous
from quakeida.materials.elastic import Elastic
from quakeida.materials.elastic_pp_gap import ElasticPPGap
from quakeida.model.model import EqualDOF, Model

_SOFT = 1e3  # in N m/rad. Scripts make a pin of a spring with next to no stiffness
_NO_LENGTH = 1e-6


class Drawn(NamedTuple):
    """A wireframe, and where each of the Model's elements is in it."""

    wireframe: Wireframe
    members: dict[int, int]
    # By element, and then a Joint2D's face or a place along a member, or else None.
    markers: dict[tuple[int, float | None], int]
    panels: dict[int, int]


def drawn(model: Model) -> Drawn:
    builder = _Builder(model)
    for number, element in enumerate(model.elements):
        builder.add(number, element)
    builder.add_constraints()
    places, members, dofs = builder.places, builder.members, model.node_dofs
    lacking = {int(dof) for dof in SPACE if dof not in dofs}
    fixed = [lacking | set(map(int, node.fixed)) for node in model.nodes]
    vertical = int(model.vertical)
    wireframe = Wireframe(
        places=places,
        levels=places[model.floors[0], vertical] + np.cumsum([0.0, *model.storey_heights]),
        members=members,
        floor_masses=model.floor_masses,
        masses=model.nodal("mass")[:, dofs.index(model.horizontal[0])],
        loads=builder.loads,
        supports=find_supports(places, vertical, fixed, members, builder.springs),
        markers=builder.markers_in_members(),
        panels=builder.panels,
        in_space=dofs == SPACE,
        vertical=vertical,
        shaken=tuple(map(int, model.horizontal)),
    )
    if wireframe.in_space:
        wireframe = replace(wireframe, members=members + floor_edges(wireframe))
    return Drawn(wireframe, builder.member_of, builder.marker_of, builder.panel_of)


def in_six_dofs(model: Model, by_node: Floats) -> Floats:
    """From values by node and `Model.node_dofs`."""
    values = np.zeros((len(model.nodes), len(SPACE)))
    values[:, list(map(int, model.node_dofs))] = by_node
    return values


class _Builder:
    def __init__(self, model: Model) -> None:
        self._model, self.places = model, model.coordinates.copy()
        if model.given_heights and not np.ptp(model.heights):  # a stick whose nodes have no heights
            levels = np.cumsum([0.0, *model.given_heights])
            self.places[:, int(model.vertical)] = levels[model.levels]
        self.loads = -in_six_dofs(model, model.nodal("load"))[:, int(model.vertical)]
        self.members: list[Member] = []
        self.panels: list[tuple[int, ...]] = []
        self.springs: list[tuple[int, int, bool]] = []  # and whether each resists rotation
        self.member_of: dict[int, int] = {}
        self.marker_of: dict[tuple[int, float | None], int] = {}
        self.panel_of: dict[int, int] = {}
        self._markers: list[Marker] = []
        self._at_nodes: dict[tuple[str, tuple[int, ...]], int] = {}  # the markers between members
        self._links: dict[tuple[str, frozenset[int]], int] = {}

    def add(self, number: int, element: Element) -> None:
        if isinstance(element, Joint2D):
            self._add_joint(number, element)
        elif not isinstance(element, LineElement):
            return
        elif np.ptp(self.places[list(element.nodes)], axis=0).max() < _NO_LENGTH:
            self._add_spring(number, element)
        elif isinstance(element, ElasticBeamColumn | FibreBeamColumn | BeamColumn3d):
            self._add_beam_column(number, element)
        elif not _is_p_delta(element):
            # A link has one element for each direction, and is drawn once.
            kind = _kind_of_link(element)
            key = (kind, frozenset(element.nodes))
            self.member_of[number] = self._links.setdefault(key, len(self.members))
            if self.member_of[number] == len(self.members):
                label, is_wall = getattr(element, "label", ""), kind == "wall"
                self.members.append(Member(*element.nodes, kind, label, (is_wall, is_wall)))

    def _add_beam_column(
        self, number: int, element: ElasticBeamColumn | FibreBeamColumn | BeamColumn3d
    ) -> None:
        kind, continuous, load = "elastic member", (True, True), 0.0
        if isinstance(element, ElasticBeamColumn):
            start, end = (bool(element.inertia and factor) for factor in element.bending[:2])
            continuous = (start, end)
            if not (start or end):
                is_leaning = element.transformation == Transformation.P_DELTA
                kind = "leaning column" if is_leaning else "truss"
            load = -element.line_load * element.chord(self.places).cos
        elif isinstance(element, ElasticBeamColumn3d):
            released = element.releases[0] & element.releases[1]
            continuous = (not released & 1, not released & 2)
        if isinstance(element, BeamColumn3d):
            load = self._load_in_space(element)
        self.member_of[number] = member = len(self.members)
        if isinstance(element, FibreBeamColumn | FibreBeamColumn3d):
            for point in element.points:
                if not are_linear(*{fibre.material for fibre in point.fibres}):
                    kind = "fibre member"
                if isinstance(point, IntegrationPoint3d):
                    bending = [point.section.bending_z, point.section.bending_y]
                else:
                    bending = [point.bending]
                if not are_linear(*bending):
                    self.marker_of[number, point.place] = len(self._markers)
                    self._markers.append(Marker("hinge", element.start, member, point.place))
        self.members.append(Member(*element.nodes, kind, element.label, continuous, load))

    def _load_in_space(self, element: BeamColumn3d) -> float:
        """Gives that for each metre. A point load is shared between the nodes."""
        uniform = 0.0
        for load in element.loads:
            axes = element.chord(self.places).to_local[:3, :3]
            down = -float(np.array([load.x, load.y, load.z]) @ axes[:, int(self._model.vertical)])
            if load.place is None:
                uniform += down
            else:
                self.loads[list(element.nodes)] += down * np.array([1 - load.place, load.place])
        return uniform

    def _add_joint(self, number: int, joint: Joint2D) -> None:
        self.panel_of[number] = len(self.panels)
        self.panels.append(joint.nodes)
        for face, (node, material) in enumerate(zip(joint.faces, joint.hinges, strict=True)):
            if material is not None and (kind := _kind_of_spring(material, turns=True)):
                self.marker_of[number, face] = self._mark(kind, (node,))

    def _add_spring(self, number: int, element: LineElement) -> None:
        material, direction = (getattr(element, name, None) for name in ("material", "direction"))
        if material is None:  # a bearing, or a section
            turns = not isinstance(element, ElastomericBearingPlasticity)
            kind = "hinge" if turns else "bearing"
        else:
            turns = direction in ROTATIONS
            kind = _kind_of_spring(material, turns)
        self.springs.append((*element.nodes, turns and kind != "pin"))
        if kind:
            self.marker_of[number, None] = self._mark(kind, element.nodes)

    def _mark(self, kind: str, nodes: tuple[int, ...]) -> int:
        """Springs in parallel share a marker."""
        number = self._at_nodes.setdefault((kind, tuple(sorted(nodes))), len(self._markers))
        if number == len(self._markers):
            self._markers.append(Marker(kind, nodes[-1]))
        return number

    def add_constraints(self) -> None:
        """Rigid arms, and the pins where two nodes share their translations alone."""
        shared: dict[tuple[int, int], set[Dof]] = defaultdict(set)
        arms = set()
        for one in self._model.constraints:
            if isinstance(one, EqualDOF):
                shared[one.retained, one.constrained].update(one.dofs)
            elif isinstance(one, Constraint) and one.constrained[1] == self._model.vertical:
                arms |= {(other, one.constrained[0]) for (other, _), _ in one.retained}
        for nodes in sorted(arms):
            if np.ptp(self.places[list(nodes)], axis=0).max() > _NO_LENGTH:
                self.members.append(Member(*nodes, "rigid link"))
        moving = set(TRANSLATIONS) & set(self._model.node_dofs)
        sprung = {node for *nodes, _ in self.springs for node in nodes}
        bending = {n for one in self.members for n in one[:2] if any(one.continuous)}
        for nodes, dofs in shared.items():
            if np.ptp(self.places[list(nodes)], axis=0).max() > _NO_LENGTH:
                continue
            if not dofs.isdisjoint(ROTATIONS):
                self.springs.append((*nodes, True))
            elif dofs == moving and nodes[1] not in sprung and not bending.isdisjoint(nodes):
                self._mark("pin", nodes)

    def markers_in_members(self) -> list[Marker]:
        """A hinge or a pin at a joint goes to the one member that it releases."""
        ends: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for number, member in enumerate(self.members):
            if member.kind not in ("truss", "spring", "rigid link"):
                ends[member.start].append((number, 0.0))
                ends[member.end].append((number, 1.0))
        markers = list(self._markers)
        for (kind, nodes), number in self._at_nodes.items():
            alone = [ends[node][0] for node in nodes if len(ends[node]) == 1]
            if kind in ("hinge", "pin") and alone:
                longest, place = max(alone, key=lambda end: self._length(self.members[end[0]]))
                markers[number] = markers[number]._replace(member=longest, place=place)
        return markers

    def _length(self, member: Member) -> float:
        return float(np.linalg.norm(self.places[member.end] - self.places[member.start]))


def _kind_of_spring(material: Material, turns: bool) -> str:
    """Nothing, for one that is only stiff."""
    if is_viscous(material) or not are_linear(material):
        return "hinge" if turns else "spring"
    parts = material.components()
    stiffness = sum(one.material.stiffness * one.force / one.deformation for one in parts)
    return "pin" if turns and stiffness < _SOFT else ""


def _is_p_delta(element: LineElement) -> bool:
    """A spring of negative stiffness stands for gravity, and is no part of the structure."""
    material = getattr(element, "material", None)
    return isinstance(material, Elastic) and material.stiffness < 0


def _kind_of_link(element: LineElement) -> str:
    if isinstance(element, MVLEM):
        return "wall"
    is_axial = isinstance(element, TwoNodeLink) and element.direction == Dof.UX
    if not isinstance(element, Truss | TwoNodeLink) or not (is_axial or isinstance(element, Truss)):
        return "spring"
    if is_viscous(element.material):
        return "damper"
    if are_linear(element.material):
        return "truss"
    kinds = {type(one.material) for one in element.material.components()}
    return "plate strip" if ElasticPPGap in kinds else "yielding brace"
