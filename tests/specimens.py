"""Every registered material and element, as a small model that is driven by its displacements."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.elements.disp_beam_column import DispBeamColumn
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.registry import ELEMENTS, ELEMENTS_3D
from quakeida.elements.sections import Fibre, IntegrationPoint
from quakeida.elements.transformations import Transformation
from quakeida.elements.zero_length import ZeroLength
from quakeida.frames.script import Call
from quakeida.materials.base import is_viscous
from quakeida.materials.registry import MATERIALS
from quakeida.model.model import Model, Node
from quakeida.scripts.capture.reader import capture
from quakeida.workers.native import newton, system
from quakeida.workers.native import state as rows
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.compiling import linked, newton_loop
from quakeida.workers.native.control import LOAD, Control

TIME_STEP = 0.01


def _examples(*registries):
    kinds = dict.fromkeys(kind for registry in registries for kind in registry.values())
    return {f"{one.__name__}-{n}": text for one in kinds for n, text in enumerate(one.examples, 1)}


MATERIAL_EXAMPLES, ELEMENT_EXAMPLES = _examples(MATERIALS), _examples(ELEMENTS, ELEMENTS_3D)


def _typed(word):
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            pass
    return word


def calls_of(text, before=""):
    lines = (f"{before} {line}".split() for line in text.split(";"))
    return [Call(name, tuple(map(_typed, words))) for name, *words in lines]


def material_calls(name):
    return calls_of(MATERIAL_EXAMPLES[name], "uniaxialMaterial")


def read_material(calls):
    """The last that they define."""
    known = {}
    for call in calls:
        arguments = Arguments(*call)
        kind, tag = arguments.word(), arguments.tag()
        known[tag] = MATERIALS[kind].from_opensees(arguments, known.__getitem__)
        arguments.finish()
    return known[tag]


def spring(material):
    nodes = (Node(0, 0, PLANE), Node(0, 1, (Dof.UY, Dof.RZ)))
    return Model(nodes, (ZeroLength(0, 1, Dof.UX, material),), (0, 1))


def spring_and_fibres(material):
    """Two DOFs that should answer alike: one on a spring, and one on three fibres of it."""
    if is_viscous(material):
        return spring(material)
    point = IntegrationPoint(0.5, 1.0, tuple(Fibre(y, 1 / 3, material) for y in (-1, 0, 1)))
    bar = DispBeamColumn(0, 2, (point,), Transformation.LINEAR)
    model = spring(material)
    return Model((*model.nodes, Node(1, 0, (Dof.UY, Dof.RZ))), (*model.elements, bar), (0, 1))


def is_in_space(name):
    return len(calls_of(ELEMENT_EXAMPLES[name])[0].arguments) == 4


def element_calls(name):
    """The example, with each of its nodes on elastic springs that outweigh any softening."""
    dimensions, count = (3, 6) if is_in_space(name) else (2, 3)
    start = f"model basic -ndm {dimensions} -ndf {count}; uniaxialMaterial Steel02 1 1 500 0.02"
    calls = calls_of(f"{start}; {ELEMENT_EXAMPLES[name]}; uniaxialMaterial Elastic 100 200")
    springs = f"-mat{' 100' * count} -dir {' '.join(map(str, range(1, count + 1)))}"
    for tag, *place in [call.arguments for call in calls if call.name == "node"]:
        ground = 100 + tag
        calls += [Call("node", (ground, *place)), Call("fix", (ground, *[1] * count))]
        calls += calls_of(f"element zeroLength {ground} {ground} {tag} {springs}")
    return calls


def model_of_calls(calls, length_unit=1.0, force_unit=1.0):
    """The last axis is up, and the others are shaken."""
    places = {call.arguments[0]: call.arguments[1:] for call in calls if call.name == "node"}
    script = SimpleNamespace(
        calls=calls,
        length_unit=length_unit,
        force_unit=force_unit,
        shaken_dofs=tuple(range(1, len(places[1]))),
        vertical_dof=len(places[1]),
        floors=(1, 2),
        plan=None,
        storey_heights=[length_unit * (places[2][-1] - places[1][-1])],
    )
    return capture(script)


def eased(turning_points, increments):
    """A path through them that comes to rest at each, so that its rate has no jump."""
    points = np.array([np.zeros_like(turning_points[0]), *turning_points])
    shares = (1 - np.cos(np.linspace(0, np.pi, increments + 1)[1:])) / 2
    return np.concatenate([a + np.multiply.outer(shares, b - a) for a, b in pairwise(points)])


class Specimen:
    """Arrays are by DOF and lane. As plain floats, it has one lane."""

    def __init__(self, model, is_plain=False):
        self.assembly, self._is_plain = Assembly(model), is_plain
        self._system = system.plan_static(self.assembly)
        sizes = system.sizes(self.assembly, self._system)
        if is_plain:
            self.state = rows.new_state(sizes, lambda count: np.zeros((count, 1)))
        else:
            self._system, self.state = linked(self._system), rows.new_state(sizes)
        initial = self.assembly.nodal.tables.initial_state
        self.state.elements.committed[:] = np.reshape(initial, (-1, 1))
        self.state.run[rows.TIME_STEP] = TIME_STEP
        self._stiffness = self.assembly.stiffness.toarray()
        self._deformations = self.assembly.deformations.toarray()
        self.dofs, self.lanes = self.state.trial.shape

    def forces(self, displacements, commit):
        state, control, nothing = self.state, Control(LOAD, 0.0), np.empty(0)
        state.trial[:] = displacements
        state.run[rows.RUNNING] = state.run[rows.CONVERGED] = commit
        if self._is_plain:
            with np.errstate(all="ignore"):  # in the branches that `where` drops
                newton.iterate(self._system, _first_lane(state), control, nothing, nothing, 1)
        else:
            newton_loop()(self._system, state, control, nothing, nothing, 1)
        return self._stiffness @ state.trial + self._deformations.T @ state.elements.force

    def tangent(self):
        """Of the first lane, at its last displacement."""
        return self.assembly.tangent_stiffness(self.state.elements.tangent[:, 0]).toarray()


def _first_lane(tables):
    return type(tables)(*map(_first_lane, tables)) if isinstance(tables, tuple) else tables[:, 0]
