"""A Model or a Script, standing in OpenSees under gravity. This runs in a child process."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from quakeida.structures.model import ModalRayleigh, Model, PanelZone
from quakeida.structures.script import Call, Script
from quakeida.workers import ladder
from quakeida.workers.opensees.translation import Translation

_LEAST_REACH = 0.01
_MOST_DENSE_DOFS = 1500
# Their end forces include the ground's pull on their own mass.
_WEIGHED = (
    "elasticbeamcolumn",
    "forcebeamcolumn",
    "nonlinearbeamcolumn",
    "dispbeamcolumn",
    "truss",
)
_SEARCH = ("-type", "Bisection", "-tol", ladder.SEARCH_RATIO, "-maxIter", ladder.SEARCH_BISECTIONS)


class Rung(NamedTuple):
    algorithm: tuple[Any, ...]
    iterations: int
    tolerance_factor: float = 1.0


NEWTON = Rung(("Newton",), ladder.NEWTON_ITERATIONS)


class Method(NamedTuple):
    system: str
    numberer: str
    # Newton's method that keeps its factors through a step. Its iterations cost less than half.
    newton: Rung = Rung(("KrylovNewton",), 2 * ladder.NEWTON_ITERATIONS)

    def rung(self, number: int) -> Rung:
        # OpenSees tests the correction after the search has shortened it, hence the factor.
        search = ("NewtonLineSearch", *_SEARCH, "-minEta", _LEAST_REACH)
        return {
            ladder.NEWTON: self.newton,
            ladder.LINE_SEARCH: Rung(search, ladder.LINE_SEARCH_ITERATIONS, _LEAST_REACH),
            ladder.ELASTIC: Rung(("ModifiedNewton", "-initial"), ladder.ELASTIC_ITERATIONS),
        }[number]


GENERAL = Method("BandGeneral", "RCM")  # with SparseSYM, `eigen` gives wrong values


def fastest_method(model: Model) -> Method:
    """As benchmarks/opensees_solvers.py finds. SparseSYM cannot assemble a Joint2D."""
    if any(isinstance(element, PanelZone) for element in model.elements):
        method = Method("ProfileSPD", "Plain")
    else:
        method = Method("SparseSYM" if len(model.nodes) > 20 else "BandGeneral", "RCM")
    # Fibres change their tangents at every iteration, so old factors serve them badly.
    return method._replace(newton=NEWTON) if model.has_fibres else method


def choose_solver(translation: Translation, method: Method) -> None:
    ops = translation.ops
    ops.wipeAnalysis()
    ops.constraints("Transformation" if translation.panels else "Plain")
    ops.system(method.system)
    ops.numberer(method.numberer)


def load_with_gravity(translation: Translation, method: Method) -> int:
    ops = translation.ops
    choose_solver(translation, method)
    ops.test("NormDispIncr", 1e-11, 100)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    failure = ops.analyze(10)
    ops.loadConst("-time", 0.0)
    return failure


class Rig:
    """Its analysis has a handler, a numberer and a system, and nothing else yet."""

    def __init__(self, ops: Any, source: Model | Script, method: Method | None = None) -> None:
        self.ops, self.storey_heights = ops, list(source.storey_heights)
        self._tied: list[tuple[int, int, Iterable[int]]] = []  # leader, follower and freedoms
        self._densities: dict[int, float] = {}
        self._dense_solver: list[Call] = []
        if isinstance(source, Script):
            self.method = Method("", "", NEWTON)
            self.floors, self.freedoms, self.upwards = (
                source.floors,
                source.freedoms,
                source.upwards,
            )
            self.length_unit, self.force_unit = source.length_unit, source.force_unit
            self._repeat(source)
        else:
            self.method = method or fastest_method(source)
            self.floors, self.freedoms, self.upwards = tuple(n + 1 for n in source.floors), (1,), 2
            self.length_unit = self.force_unit = 1.0
            self._translate(source)
        series = (c for c in getattr(source, "calls", ()) if c.name in ("timeSeries", "pattern"))
        self.free_tag = 1 + max((int(call.arguments[1]) for call in series), default=1)

    def supports(self, freedom: int) -> list[tuple[int, int]]:
        """Each element that pushes on a support, and where that is among its end forces."""
        ops = self.ops
        held = {node for node in ops.getFixedNodes() if freedom in ops.getFixedDOFs(node)}
        pairs = [{first, second} for first, second, along in self._tied if freedom in along]
        while more := {node for pair in pairs if pair & held for node in pair} - held:
            held |= more
        found = []
        for tag in ops.getEleTags():
            nodes = ops.eleNodes(tag)
            if held.intersection(nodes) and not held.issuperset(nodes):
                sizes = [len(ops.nodeDisp(node)) for node in nodes]
                places = (n for n, node in enumerate(nodes) if node in held)
                found += [(tag, sum(sizes[:n]) + freedom - 1) for n in places]
        return found

    def change_to_dense_solver(self) -> bool:
        """Once, and only for modal damping, whose matrix is full.

        A sparse system keeps just a part of that matrix, and Newton's method may then diverge.
        """
        calls, self._dense_solver = self._dense_solver, []
        for name, arguments, _ in calls:
            getattr(self.ops, name)(*arguments)
        return bool(calls)

    def end_mass(self, tag: int) -> float:
        """In kg, as far as it shows in the element's end forces."""
        if tag not in self._densities:
            return 0.0
        length = math.dist(*map(self.ops.nodeCoord, self.ops.eleNodes(tag)))
        return self._densities[tag] * length / 2 * self.force_unit / self.length_unit

    def _translate(self, model: Model) -> None:
        translation = Translation(self.ops, model)
        translation.build()
        if load_with_gravity(translation, self.method):
            raise RuntimeError("The gravity analysis did not converge in OpenSees.")
        if not isinstance(model.damping, ModalRayleigh):
            translation.damp()
        choose_solver(translation, self.method)
        self._tied = [(t.leader + 1, t.follower + 1, [n + 1 for n in t.axes]) for t in model.ties]

    def _repeat(self, script: Script) -> None:
        self.ops.wipe()
        for name, arguments, _ in script.calls:
            getattr(self.ops, name)(*arguments)
            if name == "equalDOF":
                self._tied.append((arguments[0], arguments[1], arguments[2:]))
            elif name == "element" and str(arguments[0]).lower() in _WEIGHED:
                for flag in (flag for flag in ("-mass", "-rho") if flag in arguments[:-1]):
                    self._densities[int(arguments[1])] = float(arguments[arguments.index(flag) + 1])
            elif name == "rigidLink":
                self._tied.append((arguments[1], arguments[2], range(1, 4)))
            elif name == "rigidDiaphragm":
                in_plane = {1, 2, 3} - {arguments[0]}
                self._tied += [(arguments[1], node, in_plane) for node in arguments[2:]]
        self.ops.wipeAnalysis()
        for name, arguments, _ in script.analysis:
            getattr(self.ops, name)(*arguments)
        is_modal = any(call.name == "modalDamping" for call in script.calls)
        if is_modal and script.unknowns <= _MOST_DENSE_DOFS:
            dense = Call("system", ("FullGeneral",))
            self._dense_solver = [Call("wipeAnalysis", ()), *script.analysis[:2], dense]
