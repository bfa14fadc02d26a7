"""Assembles the Model of a steel building: moment frames along x and y, under rigid floors."""

from collections.abc import Iterator
from contextlib import contextmanager

from quakeida.common.errors import InputError
from quakeida.common.units import GRAVITY
from quakeida.elements.base import Element
from quakeida.elements.beam_loads import BeamLoad
from quakeida.elements.dofs import SPACE, TRANSLATIONS, Dof
from quakeida.elements.elastomeric_bearing_plasticity import ElastomericBearingPlasticity
from quakeida.elements.force_beam_column_3d import ForceBeamColumn3d
from quakeida.elements.local_axes import LocalAxes
from quakeida.elements.transformations import Transformation
from quakeida.frames import building_members, members, supports
from quakeida.frames.building_layout import BuildingLayout
from quakeida.frames.frame_layout import extrapolations
from quakeida.frames.members import Member
from quakeida.frames.plan import Edge, Point
from quakeida.frames.steel_building_file import SteelBuildingFile
from quakeida.frames.systems_file import Bearings
from quakeida.materials.elastic import Elastic
from quakeida.materials.steel01 import Steel01
from quakeida.model.damping import ModalRayleigh
from quakeida.model.members import Recorder
from quakeida.model.model import Model, Node, RigidDiaphragm

_HORIZONTAL, _OUT_OF_PLANE = (Dof.UX, Dof.UY), (Dof.UZ, Dof.RX, Dof.RY)
# The local z axes that put local y along a column's web, and up a beam's.
_ACROSS_A_COLUMN = {"x": (0.0, 1.0, 0.0), "y": (-1.0, 0.0, 0.0)}
_ACROSS_A_BEAM = {"x": (0.0, -1.0, 0.0), "y": (1.0, 0.0, 0.0)}
_Joints = dict[Point, int]


class SteelBuilding(SteelBuildingFile):
    def build(self, vertical: bool = False) -> tuple[Model, list[str]]:
        """With `vertical`, each joint has the mass of its tributary area, to move up and down."""
        assembly = _Assembly(BuildingLayout(self), vertical)
        model = assembly.model().with_mass_factor(self.loads.mass_factor)
        return model, extrapolations(assembly.members)


class _Assembly:
    def __init__(self, layout: BuildingLayout, vertical: bool) -> None:
        self.layout, self.plan, self.building = layout, layout.plan, layout.building
        self.vertical = vertical
        self.nodes: list[Node] = []
        self.elements: list[Element] = []
        self.floors: list[int] = []
        self.diaphragms: list[RigidDiaphragm] = []
        self.recorders: list[Recorder] = []
        self.members: list[tuple[str, Member]] = []

    def model(self) -> Model:
        bearings = self.building.bearings
        below = self._on_bearings(bearings) if bearings else self._on_the_ground()
        for storey in range(self.layout.storeys):
            joints = self._joints(storey)
            self._rigid_floor(joints, self.layout.z[storey + 1], self.layout.masses[storey])
            for point in self.plan.points:
                self._column(below[point], joints[point], storey, point)
            for edge in self.plan.edges:
                self._beam(joints, storey, edge)
            below = joints
        return Model(
            tuple(self.nodes),
            tuple(self.elements),
            tuple(self.floors),
            tuple(self.diaphragms),
            self._damping(),
            recorders=tuple(self.recorders),
            node_dofs=SPACE,
            horizontal=_HORIZONTAL,
            vertical=Dof.UZ,
        )

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _base_nodes(self, fixed: tuple[Dof, ...]) -> _Joints:
        return {one: self._add(Node(*self.plan.place(one), fixed)) for one in self.plan.points}

    def _on_the_ground(self) -> _Joints:
        self.floors.append(self._add(Node(*self.plan.centre, SPACE)))
        return self._base_nodes(SPACE if self.building.base == "fixed" else (*TRANSLATIONS, Dof.RZ))

    def _on_bearings(self, rule: Bearings) -> _Joints:
        """The supports stand for the bearings' stiffness against pressing and tilting."""
        ground = self._base_nodes(SPACE)
        slab = self._base_nodes(_OUT_OF_PLANE if self.building.base == "fixed" else (Dof.UZ,))
        base_mass = rule.base_mass or self.layout.masses[0]
        self._rigid_floor(slab, 0.0, base_mass)
        loop = supports.bearing(rule, (base_mass + sum(self.layout.masses)) / len(slab))
        facts = (("stiffness [N/m]", loop.stiffness), ("Fy [N]", loop.strength))
        for (i, j), node in slab.items():
            ends, number = (ground[i, j], node), len(self.elements)
            self.elements.append(_bearing(*ends, loop))
            for axis, dof in zip("xy", _HORIZONTAL, strict=True):
                name = f"bearing-{i + 1}-{j + 1}-{axis}"
                self.recorders.append(
                    Recorder(name, "bearing", 0, (number,), ends=ends, facts=facts, direction=dof)
                )
        return slab

    def _rigid_floor(self, joints: _Joints, z: float, mass: float) -> None:
        masses = (mass, mass, 0.0, 0.0, 0.0, mass * self.plan.radius_squared)
        self.floors.append(self._add(Node(*self.plan.centre, _OUT_OF_PLANE, masses, z=z)))
        self.diaphragms.append(RigidDiaphragm(self.floors[-1], tuple(joints.values())))

    def _joints(self, storey: int) -> _Joints:
        """A pinned beam has no element, and its load is on its two joints."""
        layout, loads = self.layout, dict.fromkeys(self.plan.points, 0.0)
        for edge in self.plan.edges:
            if layout.connections[edge][storey] == "pinned":
                for point in edge.ends:
                    loads[point] += layout.pressures[storey] * layout.beam_areas[edge] / 2
        joints = {}
        for point, load in loads.items():
            mass = self.vertical * layout.pressures[storey] * layout.column_areas[point] / GRAVITY
            x, y = self.plan.place(point)
            node = Node(x, y, (), (0.0, 0.0, mass), (0.0, 0.0, -load), z=layout.z[storey + 1])
            joints[point] = self._add(node)
        return joints

    def _column(self, foot: int, head: int, storey: int, point: Point) -> None:
        building, section = self.building, self.layout.column_sections[point][storey]
        given = (building.storey_heights[storey], self.layout.axial_load(storey, point))
        with _naming(f"the column at [{point[0] + 1}, {point[1] + 1}] of storey {storey + 1}"):
            member = members.column(section, *given, building.steel, building.columns)
            points = building_members.column(member, *given, building.steel, building.columns)
        self.members.append(("column", member))
        self.elements.append(
            ForceBeamColumn3d(
                foot,
                head,
                points,
                vecxz=_ACROSS_A_COLUMN[self.layout.webs[point]],
                transformation=Transformation.P_DELTA
                if building.p_delta
                else Transformation.LINEAR,
                label=section.name,
            )
        )

    def _beam(self, joints: _Joints, storey: int, edge: Edge) -> None:
        layout, steel, rule = self.layout, self.building.steel, self.building.beams
        section, connection = layout.beam_sections[edge][storey], layout.connections[edge][storey]
        if connection == "pinned":
            return
        span, load = self.plan.length(edge), layout.line_load(storey, edge)
        place = f"bay {edge.bay + 1} of line {edge.line + 1} along {edge.along}"
        with _naming(f"the beam in {place}, on floor {storey + 1}"):
            member = members.beam(section, span, load, steel, rule, connection, meets_braces=False)
        self.members.append(("beam", member))
        self.elements.append(
            ForceBeamColumn3d(
                joints[edge.ends[0]],
                joints[edge.ends[1]],
                building_members.beam(member, span, steel),
                vecxz=_ACROSS_A_BEAM[edge.along],
                transformation=Transformation.LINEAR,
                loads=(BeamLoad(y=-load),) if load else (),
                label=section.name,
            )
        )

    def _damping(self) -> ModalRayleigh:
        """The modes are those that sway, of which each floor has two."""
        count, damping = 2 * self.layout.storeys, self.building.damping
        if self.building.bearings:
            # Damping on the mass would resist the sliding of the whole building (Ryan and Polanco).
            if damping.modes:
                raise InputError("damping.modes: on bearings it is set at mode 3. Remove this key.")
            return ModalRayleigh(damping.ratio, (3, 3), with_mass=False)
        modes = damping.modes or (1, min(6, count))
        if max(modes) > count:
            raise InputError(
                f"damping.modes: there is no mode {max(modes)}. The building has {count} that "
                "sway, two per storey."
            )
        return ModalRayleigh(damping.ratio, modes)


def _bearing(ground: int, slab: int, loop: Steel01) -> ElastomericBearingPlasticity:
    """It has this loop along any one direction, and resists nothing but shear."""
    nothing = Elastic(0.0)
    return ElastomericBearingPlasticity(
        ground,
        slab,
        loop.stiffness,
        (1 - loop.hardening) * loop.strength,
        loop.hardening,
        axial=nothing,
        bending_z=nothing,
        torsion=nothing,
        bending_y=nothing,
        axes=LocalAxes((0.0, 0.0, 1.0), (1.0, 0.0, 0.0)),
    )


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
