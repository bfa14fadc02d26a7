"""Follows a script's calls, one by one, to the Model that they describe."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from quakeida.common.arguments import Arguments, UnsupportedError
from quakeida.common.arrays import Floats
from quakeida.elements.dofs import PLANE, SPACE, TRANSLATIONS, Dof
from quakeida.elements.plane import PLANE_SECTION
from quakeida.elements.registry import ELEMENTS, ELEMENTS_3D
from quakeida.elements.script_axes import NODE_DOFS, ScriptAxes
from quakeida.frames.script import Call, Script
from quakeida.model.damping import ModalDamping, Rayleigh
from quakeida.model.model import Model
from quakeida.scripts.capture import damping, loads, masses
from quakeida.scripts.capture.constraints import Constraints
from quakeida.scripts.capture.domain import ParsedNode, ScriptDomain
from quakeida.scripts.capture.sections import SECTIONS
from quakeida.scripts.loading import numbers_after

# How gravity was put on, and what only an unsupported element could use.
_IMMATERIAL = {
    *("numberer", "system", "test", "algorithm", "integrator", "analysis", "wipeAnalysis"),
    *("setTime", "timeSeries", "eigen", "domainChange", "initialize", "reset", "constraints"),
    *("nDMaterial", "frictionModel"),
}
_DEFINITIONS = ("uniaxialMaterial", "section", "geomTransf", "beamIntegration")
_SUPPORTS = ("fix", "fixX", "fixY", "fixZ")
_STRUCTURE = ("element", "equalDOF", "rigidLink", "rigidDiaphragm", *_SUPPORTS)
_SAME_PLACE = 1e-10  # how near a node must be to the line of fixX, or to the plane


def capture(script: Script) -> Model:
    """Or an error with every reason why not, each at its first place.

    A script in -ndm 3 gives a plane Model if nothing can move it out of the plane of shaking.
    """
    first = next((call for call in script.calls if call.name == "model"), None)
    if first is None or numbers_after(first, "-ndm") != [3]:
        return _capture(script, PLANE)
    if len(script.shaken_dofs) == 1:
        with suppress(UnsupportedError):
            return _capture(script, PLANE)
    return _capture(script, SPACE)


def _capture(script: Script, node_dofs: tuple[Dof, ...]) -> Model:
    reader, reasons = _Reader(script, node_dofs), list[str]()
    for call in script.calls:
        was_readable = reader.is_readable
        try:
            reader.follow(call)
        except UnsupportedError as error:
            reader.has_gaps = True
            if was_readable or not _is_known(call):
                reasons += error.args
    if reader.axes.dimensions < 3 and script.shaken_dofs != (1,):
        reasons.append("shaking along an axis other than x")
    if reasons:
        # An element stops at the first of its parts that it cannot read.
        reasons += reader.unsupported_definitions()
        firsts = {reason.partition(" (")[0]: reason for reason in reversed(reasons)}
        raise UnsupportedError(*dict.fromkeys(firsts[r.partition(" (")[0]] for r in reasons))
    model = reader.model(tuple(map(reader.node, script.floors)))
    model = replace(model, given_plan=script.plan and script.plan.renumbered(reader.node))
    if np.allclose(model.storey_heights, script.storey_heights, rtol=1e-9, atol=0):
        return model
    return replace(model, given_heights=tuple(script.storey_heights))


def _is_known(call: Call) -> bool:
    if call.name == "element":
        return call.arguments[0] in ELEMENTS | ELEMENTS_3D
    return hasattr(_Reader, f"_on_{call.name.lower()}")


class _Reader(ScriptDomain):
    def __init__(self, script: Script, node_dofs: tuple[Dof, ...]) -> None:
        super().__init__(script.length_unit, script.force_unit)
        self.axes = ScriptAxes(kept=node_dofs)
        self.script, self.factor, self.followed = script, 0.0, 0
        self.constraints = Constraints(self)
        self.last_section: list[Call] = []
        self.is_readable, self.has_gaps = True, False
        self.depth = 0.0  # the coordinate that all the nodes share, out of the plane
        self.ground = np.zeros(len(node_dofs))  # a steady acceleration that stands for gravity
        self.refused: set[int] = set()  # elements, whose loads then need no reason of their own
        self.modal_damping: ModalDamping | None = None
        # The model as last analysed, if parts are still to come, and as before its latest parts.
        self.analysed: Model | None = None
        self.earlier: Model | None = None
        self.are_loads_held = False

    def unsupported_definitions(self) -> list[str]:
        """Of the materials and sections whose tags some other command has."""
        users = ("element", "patch", "layer", "fiber", *_DEFINITIONS)
        mentioned = {
            word
            for call in self.script.calls
            if call.name in users
            for word in call.arguments[2 * (call.name == "element" or call.name in _DEFINITIONS) :]
            if isinstance(word, int)
        }
        readers: dict[str, Callable[[int], object]] = {"uniaxialMaterial": self.material}
        if self.is_readable and self.axes.dimensions == 2:
            readers["section"] = partial(self.section, axes=PLANE_SECTION)
        reasons: list[str] = []
        for command, tag in self.definitions:
            kind = self.definitions[command, tag][0].arguments[0]
            try:
                if tag in mentioned and command in readers:
                    readers[command](tag)
                elif tag in mentioned and command == "section" and kind not in SECTIONS:
                    raise Arguments(*self.definitions[command, tag][0]).refuse()
            except UnsupportedError as error:
                reasons += error.args
        return reasons

    def follow(self, call: Call) -> None:
        self.followed += 1
        if call.name in _IMMATERIAL:
            return
        arguments = Arguments(*call)
        if self.analysed and call.name in _STRUCTURE:
            self._begin_stage(arguments)
        if not self.is_readable and call.name not in _DEFINITIONS:
            if call.name in ("fiber", "patch", "layer"):
                return
            raise arguments.refuse()
        if call.name in _DEFINITIONS:
            arguments.word()
            self.definitions[call.name, arguments.tag()] = calls = [call]
            self.last_section = calls if call.name == "section" else self.last_section
        elif call.name in ("fiber", "patch", "layer"):
            self.last_section.append(call)
        elif handler := getattr(self, f"_on_{call.name.lower()}", None):
            try:
                handler(arguments)
            except (KeyError, IndexError, ValueError, ZeroDivisionError):
                if self.has_gaps:  # it may only refer to what was refused before
                    return
                raise arguments.refuse(
                    "arguments that OpenSees lets pass, but not as given"
                ) from None
            arguments.finish()
        else:
            raise arguments.refuse()

    def _on_analyze(self, arguments: Arguments) -> None:
        arguments.left, self.are_loads_held = [], False
        self.is_loaded |= any(node.load.any() for node in self.nodes) or bool(self.ground.any())
        later = self.script.calls[self.followed :]
        if not self.has_gaps and any(call.name in _STRUCTURE for call in later):
            self.analysed = self.model(floors=())

    def _on_loadconst(self, arguments: Arguments) -> None:
        arguments.left, self.are_loads_held = [], True

    def _begin_stage(self, arguments: Arguments) -> None:
        """What is added from here on finds the rest already deformed by its loads."""
        earlier, self.analysed = self.analysed, None
        assert earlier
        later = (call.name for call in self.script.calls[self.followed :])
        following = next((name for name in later if name in ("loadConst", "analyze")), None)
        # Only a pattern's last load factor is known.
        if self.is_loaded and not self.are_loads_held and following == "analyze":
            raise arguments.refuse("loads that go on rising after it is added")
        if self.is_loaded:
            self.earlier = earlier

    def _on_model(self, arguments: Arguments) -> None:
        arguments.word()
        dimensions = int(arguments.value("-ndm"))
        count = int(arguments.value("-ndf", {1: 1, 2: 3}.get(dimensions, 6)))
        if self.nodes and dimensions != self.axes.dimensions:
            self.is_readable = False
            raise arguments.refuse(f"-ndm {dimensions} after -ndm {self.axes.dimensions}")
        if (dimensions, count) not in NODE_DOFS:
            self.is_readable = False
            raise arguments.refuse(f"-ndf {count}")
        self.axes = self.axes._replace(dimensions=dimensions, dofs=NODE_DOFS[dimensions, count])
        if dimensions == 3:
            shaken = [dof - 1 for dof in self.script.shaken_dofs]
            up = self.script.vertical_dof or 1 + max({0, 1, 2}.difference(shaken))
            self.axes = self.axes._replace(shaken=shaken[0], up=up - 1)

    def _on_node(self, arguments: Arguments) -> None:
        mass, tag = arguments.option("-mass"), arguments.tag()
        given = arguments.numbers(1, 2, 3)[: self.axes.dimensions]  # any other is surplus
        place = self.axes.vector(given) * self.length
        if not self.axes.is_in_space:
            self.depth = self.depth if self.nodes else place[2]
            if abs(place[2] - self.depth) > _SAME_PLACE:
                self.is_readable = False
                raise arguments.refuse("a place outside the plane of shaking")
            place[2] = 0.0
        self.nodes[self.add_node(tag, place)].mass = self._mass(mass or [])

    def _next_node(self, arguments: Arguments) -> ParsedNode:
        return self.nodes[self.node(arguments.tag())]

    def _mass(self, numbers: list[float]) -> Floats:
        kept = np.abs(self.axes.by_dof(numbers)[list(self.axes.kept)])
        return kept * self.force / self.length * self.arms**2

    def _on_mass(self, arguments: Arguments) -> None:
        node = self._next_node(arguments)
        node.mass = self._mass(arguments.numbers())

    def _fix(self, numbers: Sequence[int], arguments: Arguments) -> None:
        fixed = self.axes.flagged(arguments.numbers())
        for number in numbers:
            # Some constraint handlers hold it where it is, and others move it back.
            if self.earlier and number < len(self.earlier.nodes):
                raise arguments.refuse("a node that gravity has moved")
            self.nodes[number].fixed |= fixed
            self.constraints.commands[number] = arguments

    def _on_fix(self, arguments: Arguments) -> None:
        self._fix([self.node(arguments.tag())], arguments)

    def _on_fixx(self, arguments: Arguments, axis: int = 0) -> None:
        near = arguments.value("-tol", _SAME_PLACE) * self.length
        unit = self.axes.vector(np.eye(3)[axis])
        at = arguments.number() * self.length
        places = (node.place + np.array([0.0, 0.0, self.depth]) for node in self.nodes)
        self._fix([n for n, place in enumerate(places) if abs(unit @ place - at) < near], arguments)

    def _on_fixy(self, arguments: Arguments) -> None:
        self._on_fixx(arguments, axis=1)

    def _on_fixz(self, arguments: Arguments) -> None:
        self._on_fixx(arguments, axis=2)

    def _on_equaldof(self, arguments: Arguments) -> None:
        self.constraints.equal_dof(arguments)

    def _on_rigidlink(self, arguments: Arguments) -> None:
        self.constraints.rigid_link(arguments)

    def _on_rigiddiaphragm(self, arguments: Arguments) -> None:
        self.constraints.rigid_diaphragm(arguments)

    def _on_element(self, arguments: Arguments) -> None:
        kind, tag = arguments.word(), arguments.tag()
        self.refused.add(tag)
        known = ELEMENTS_3D if self.axes.is_in_space else ELEMENTS
        if kind not in known:
            raise arguments.refuse("a 3D model" if kind in ELEMENTS else "")
        self.elements[tag] = known[kind].from_opensees(kind, arguments, self)
        self.refused.remove(tag)

    def _on_pattern(self, arguments: Arguments) -> None:
        kind, factor = (
            arguments.word(),
            arguments.value("-fact", 1.0) * arguments.value("-factor", 1.0),
        )
        if kind == "Plain":  # OpenSees's load factor holds the pattern's own
            tag = arguments.tags(2)[0]
            self.factor = self.script.load_factors.get(tag, 0.0)
            return
        series, (tag, dof) = arguments.value("-accel"), arguments.tags(2)
        definitions = (call for call in self.script.calls if call.name == "timeSeries")
        given = Arguments(*next(call for call in definitions if call.arguments[1] == series))
        if given.word() != "Constant":
            raise arguments.refuse("a series that is not Constant")
        if tag in self.script.load_factors:
            along = self.on_kept_dofs(np.eye(len(self.axes.dofs))[dof - 1].tolist(), arguments)
            self.ground += along * factor * given.value("-factor", 1.0) * self.length

    def _on_remove(self, arguments: Arguments) -> None:
        if arguments.word() != "loadPattern":
            raise arguments.refuse()
        arguments.tag()  # it has no load factor, and so counts for nothing
        if self.earlier or self.analysed:
            raise arguments.refuse("elements that are added under load")

    def _on_load(self, arguments: Arguments) -> None:
        node = self._next_node(arguments)
        given = self.on_kept_dofs(arguments.numbers(len(self.axes.dofs)), arguments)
        node.load += self.factor * self.force * given * self.arms

    def _on_eleload(self, arguments: Arguments) -> None:
        if self.refused:
            arguments.left = []
        else:
            loads.add(arguments, self, self.factor)

    def _on_rayleigh(self, arguments: Arguments) -> None:
        damping.rayleigh(arguments, self)

    def _on_region(self, arguments: Arguments) -> None:
        damping.region(arguments, self)

    def _on_modaldamping(self, arguments: Arguments) -> None:
        later = self.script.calls[self.followed :]
        self.modal_damping = damping.modal(
            arguments, self, self.script, later, self.constraints.equations
        )

    def _check_constraints(self) -> None:
        """OpenSees does not follow a chain of constraints, and a centre has a fourth DOF."""
        for tag, element in self.elements.items():
            for centre, _ in (dof for part in element.parts for dof in part.internal_dofs()):
                for number in self.constraints.commands.keys() & element.nodes:
                    raise self.constraints.commands[number].refuse(f"a node of the joint {tag}")
                is_joined = sum(centre in other.nodes for other in self.elements.values()) > 1
                if is_joined or self.nodes[centre].mass.any() or self.nodes[centre].load.any():
                    raise UnsupportedError(f"a mass, load or element on the centre of joint {tag}")
        for _, arguments in self.constraints.with_arms:
            if self.script.analysis[0].arguments[0] == "Plain":
                raise arguments.refuse("constraints Plain, which cannot hold it")

    def model(self, floors: tuple[int, ...]) -> Model:
        self._check_constraints()
        constraints, fixed = self.constraints.merged()
        nodes, member_masses = masses.gather(self, fixed, self.ground)
        elements = tuple(
            replace(part, damping=element.damping) if element.takes_damping else part  # type: ignore[type-var]
            for element in self.elements.values()
            for part in element.parts
        )
        model = Model(
            nodes,
            elements,
            floors,
            tuple(constraints),
            Rayleigh(0.0, 1.0),
            element_tags=tuple(tag for tag, one in self.elements.items() for _ in one.parts),
            member_masses=member_masses,
            modal_damping=self.modal_damping,
            earlier=self.earlier,
        )
        if not self.axes.is_in_space:
            return model
        horizontal = tuple(TRANSLATIONS[dof - 1] for dof in self.script.shaken_dofs)
        vertical = TRANSLATIONS[self.axes.up]
        return replace(model, node_dofs=SPACE, horizontal=horizontal, vertical=vertical)
