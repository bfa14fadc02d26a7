"""Follows a script's calls, one by one, to the Model that they describe."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from quakeida.scripts.capture import elements, loads
from quakeida.scripts.capture.domain import SECTIONS, Domain, Joint
from quakeida.scripts.capture.words import UnsupportedError, Words
from quakeida.structures.model import Axis, Damped, Model, Node, Rayleigh, Tie
from quakeida.structures.script import Call, Script

# How gravity was put on, and what only an unsupported element could use.
_IMMATERIAL = {
    *("constraints", "numberer", "system", "test", "algorithm", "integrator", "analysis"),
    *("analyze", "wipeAnalysis", "loadConst", "setTime", "timeSeries", "eigen", "domainChange"),
    *("initialize", "reset", "nDMaterial", "frictionModel"),
}
_DEFINITIONS = ("uniaxialMaterial", "section", "geomTransf", "beamIntegration")
_SAME_PLACE = 1e-10  # how near a node must be to the line of fixX or fixY


def capture(script: Script) -> Model:
    """Or an error with every reason why not, each at its first place."""
    reader, reasons = _Reader(script), list[str]()
    for call in script.calls:
        try:
            if call.name not in _IMMATERIAL:
                reader.follow(call)
        except UnsupportedError as error:
            if reader.is_plane or call.name == "model" or not _is_known(call):
                reasons += error.args
                reader.has_gaps = True
        reader.is_loaded |= call.name == "analyze"
    if script.freedoms != (1,):
        reasons.append("shaking along an axis other than x")
    if reasons:
        # An element stops at the first of its parts that it cannot read.
        reasons += reader.unsupported_definitions()
        firsts = {reason.partition(" (")[0]: reason for reason in reversed(reasons)}
        raise UnsupportedError(*dict.fromkeys(firsts[r.partition(" (")[0]] for r in reasons))
    return reader.model()


def _is_known(call: Call) -> bool:
    if call.name == "element":
        return call.arguments[0] in elements.READERS
    return hasattr(_Reader, f"_on_{call.name.lower()}")


class _Reader(Domain):
    def __init__(self, script: Script) -> None:
        super().__init__(script.length_unit, script.force_unit)
        self.script, self.is_loaded, self.factor = script, False, 0.0
        self.ties: list[tuple[int, int, int]] = []
        self.section: list[Call] = []
        self.is_plane, self.has_gaps = True, False
        self.ground = np.zeros(3)  # a steady acceleration that stands for gravity
        self.refused: set[int] = set()  # elements, whose loads then need no reason of their own

    def unsupported_definitions(self) -> list[str]:
        """Of the materials, sections and transformations whose tags some other command has."""
        users = ("element", "patch", "layer", "fiber", *_DEFINITIONS)
        mentioned = {
            word
            for call in self.script.calls
            if call.name in users
            for word in call.arguments[2 * (call.name == "element" or call.name in _DEFINITIONS) :]
            if isinstance(word, int)
        }
        readers: dict[str, Callable[[int], object]] = {"uniaxialMaterial": self.material}
        if self.is_plane:
            readers |= {"section": self.fibres, "geomTransf": partial(elements.geometry, self)}
        reasons: list[str] = []
        for command, tag in self.definitions:
            kind = self.definitions[command, tag][0].arguments[0]
            try:
                if tag in mentioned and command in readers:
                    readers[command](tag)
                elif tag in mentioned and command == "section" and kind not in SECTIONS:
                    raise Words(self.definitions[command, tag][0]).refuse()
            except UnsupportedError as error:
                reasons += error.args
        return reasons

    def follow(self, call: Call) -> None:
        words = Words(call)
        if self.is_loaded and call.name in ("element", "fix", "fixX", "fixY", "equalDOF"):
            raise words.refuse("gravity already on")
        if not self.is_plane and call.name not in ("model", *_DEFINITIONS):
            if call.name in ("fiber", "patch", "layer"):
                return
            raise words.refuse()
        if call.name in _DEFINITIONS:
            words.word()
            self.definitions[call.name, words.tag()] = calls = [call]
            self.section = calls if call.name == "section" else self.section
        elif call.name in ("fiber", "patch", "layer"):
            self.section.append(call)
        elif handler := getattr(self, f"_on_{call.name.lower()}", None):
            try:
                handler(words)
            except (KeyError, IndexError, ValueError, ZeroDivisionError):
                if self.has_gaps:  # it may only refer to what was refused before
                    return
                raise words.refuse("arguments that OpenSees lets pass, but not as given") from None
            words.finish()
        else:
            raise words.refuse()

    def _on_model(self, words: Words) -> None:
        words.word()
        dimensions = words.value("-ndm")
        self.freedoms = int(words.value("-ndf", 3))
        if dimensions != 2 or self.freedoms not in (2, 3):
            self.is_plane = False
            raise words.refuse(
                f"-ndm {dimensions:g}" if dimensions != 2 else f"-ndf {self.freedoms}"
            )

    def _on_node(self, words: Words) -> None:
        mass, tag = words.option("-mass"), words.tag()  # OpenSees passes over any surplus
        place = np.array(words.numbers(2, 3)[:2]) * self.length
        self.nodes[tag] = Joint(len(self.nodes), place, set(range(self.freedoms, 3)))
        self.nodes[tag].mass = self._mass(mass or [])

    def _three(self, numbers: list[float]) -> np.ndarray:
        return np.array([*numbers[: self.freedoms], 0.0, 0.0, 0.0][:3])

    def _mass(self, numbers: list[float]) -> np.ndarray:
        return self._three(numbers) * self.force / self.length * [1, 1, self.length**2]

    def _on_mass(self, words: Words) -> None:
        node = self.nodes[words.tag()]
        node.mass = self._mass(words.numbers())

    def _on_fix(self, words: Words) -> None:
        node = self.nodes[words.tag()]
        node.fixed |= set(np.flatnonzero(self._three(words.numbers())).tolist())

    def _on_fixx(self, words: Words, axis: int = Axis.X) -> None:
        near, at = words.value("-tol", _SAME_PLACE) * self.length, words.number() * self.length
        fixed = set(np.flatnonzero(self._three(words.numbers())).tolist())
        for node in self.nodes.values():
            node.fixed |= fixed if abs(node.place[axis] - at) < near else set()

    def _on_fixy(self, words: Words) -> None:
        self._on_fixx(words, Axis.Y)

    def _on_equaldof(self, words: Words) -> None:
        leader, follower = self.nodes[words.tag()].number, self.nodes[words.tag()].number
        self.ties += [(leader, follower, Axis(freedom - 1)) for freedom in words.tags()]

    def _on_element(self, words: Words) -> None:
        kind, tag = words.word(), words.tag()
        self.refused.add(tag)
        self.elements[tag] = elements.read(kind, words, self)
        self.refused.remove(tag)

    def _on_pattern(self, words: Words) -> None:
        kind, factor = words.word(), words.value("-fact", 1.0) * words.value("-factor", 1.0)
        if kind == "Plain":  # OpenSees's load factor holds the pattern's own
            tag = words.tags(2)[0]
            self.factor = self.script.load_factors.get(tag, 0.0)
            return
        series, (tag, dof) = words.value("-accel"), words.tags(2)
        definitions = (call for call in self.script.calls if call.name == "timeSeries")
        given = Words(next(call for call in definitions if call.arguments[1] == series))
        if given.word() != "Constant":
            raise words.refuse("a series that is not Constant")
        if tag in self.script.load_factors:
            self.ground[dof - 1] += factor * given.value("-factor", 1.0) * self.length

    def _on_remove(self, words: Words) -> None:
        if words.word() != "loadPattern":
            raise words.refuse()
        words.tag()  # it has no load factor, and so counts for nothing

    def _on_load(self, words: Words) -> None:
        node, given = self.nodes[words.tag()], self._three(words.numbers(self.freedoms))
        node.load += self.factor * self.force * given * [1, 1, self.length]

    def _on_eleload(self, words: Words) -> None:
        if self.refused:
            words.left = []
        else:
            loads.add(words, self, self.factor)

    def _on_rayleigh(self, words: Words) -> None:
        self._damp(words.numbers(4), set(self.nodes), set(self.elements))

    def _on_region(self, words: Words) -> None:
        factors, _ = words.option("-rayleigh", 4), words.tag()
        flag, given = words.word(), words.tags()
        kind, is_only = flag.removesuffix("Range").removesuffix("Only"), "Only" in flag
        if kind not in ("-ele", "-node"):
            raise words.refuse(flag)
        known = self.elements if kind == "-ele" else self.nodes
        is_range = flag.endswith("Range")
        chosen = (
            {tag for tag in known if min(given) <= tag <= max(given)} if is_range else set(given)
        )
        chosen &= known.keys()
        if kind == "-ele":
            nodes, pieces = {node for tag in chosen for node in self.elements[tag].nodes}, chosen
        else:
            nodes, pieces = chosen, {t for t, e in self.elements.items() if chosen >= set(e.nodes)}
        if factors and any(factors):  # OpenSees passes over a region whose factors are all zero
            is_of_elements = kind == "-ele"
            self._damp(
                factors,
                set() if is_only and is_of_elements else nodes,
                set() if is_only and not is_of_elements else pieces,
            )

    def _damp(self, factors: list[float], nodes: set[int], pieces: set[int]) -> None:
        of_mass, current, initial, committed = factors
        for tag in nodes:
            self.nodes[tag].mass_damping = of_mass
        for element in (self.elements[tag] for tag in pieces):
            if element.takes_damping:
                element.mass_damping, element.damping = of_mass, Damped(initial, committed, current)

    def model(self) -> Model:
        joints = list(self.nodes.values())
        masses = np.array([joint.mass for joint in joints])
        drags = masses * [[joint.mass_damping] for joint in joints]
        for element in self.elements.values():
            for tag in element.nodes:
                masses[self.nodes[tag].number, :2] += element.mass
                drags[self.nodes[tag].number, :2] += element.mass * element.mass_damping
        for joint, mass in zip(joints, masses, strict=True):
            joint.load -= mass * self.ground
        ties = self._settle_ties(joints)
        nodes = tuple(
            Node(*joint.place.tolist(), tuple(map(Axis, sorted(joint.fixed))), *map(tuple, rows))  # type: ignore[arg-type, call-arg]
            for joint, mass, drag in zip(joints, masses.tolist(), drags.tolist(), strict=True)
            for rows in [(mass, joint.load.tolist(), drag)]
        )
        tagged = [
            (tag, replace(part, damping=element.damping))  # type: ignore[arg-type]
            for tag, element in self.elements.items()
            for part in element.parts
        ]
        floors = tuple(self.nodes[tag].number for tag in self.script.floors)
        model = Model(nodes, tuple(part for _, part in tagged), floors, ties, Rayleigh(0.0, 1.0))
        if not np.allclose(model.storey_heights, self.script.storey_heights, rtol=1e-9, atol=0):
            raise UnsupportedError("storey_heights that are not those of the floor nodes")
        return model

    def _settle_ties(self, joints: list[Joint]) -> tuple[Tie, ...]:
        """Chains become stars, and a group with one fixed node is fixed."""
        from scipy.cluster.hierarchy import DisjointSet  # slow to import

        ties = []
        for axis in Axis:
            groups = DisjointSet(range(len(joints)))
            for leader, follower, _ in (tie for tie in self.ties if tie[2] == axis):
                groups.merge(leader, follower)
            for group in map(sorted, groups.subsets()):
                if any(axis in joints[number].fixed for number in group):
                    for number in group:
                        joints[number].fixed.add(axis)
                else:
                    ties += [Tie(group[0], follower, (axis,)) for follower in group[1:]]
        return tuple(ties)
