"""element, as elements of the Model."""

import numpy as np

from quakeida.scripts.capture import sections
from quakeida.scripts.capture.domain import Domain, Piecework
from quakeida.scripts.capture.words import Words
from quakeida.structures.materials import Scaled
from quakeida.structures.model import Beam, Element, Fibre, FibreBeam, Link, Station

_RELEASED = {0: (4.0, 4.0, 2.0), 1: (0.0, 3.0, 0.0), 2: (3.0, 0.0, 0.0), 3: (0.0, 0.0, 0.0)}


def read(kind: str, words: Words, domain: Domain) -> Piecework:
    if kind not in READERS:
        raise words.refuse()
    return READERS[kind](kind, words, domain, (words.tag(), words.tag()))


def _ends(domain: Domain, nodes: tuple[int, int]) -> tuple[int, int]:
    return domain.nodes[nodes[0]].number, domain.nodes[nodes[1]].number


def geometry(domain: Domain, tag: int) -> dict[str, bool]:
    kind, words = domain.definition("geomTransf", tag)
    if kind not in ("Linear", "PDelta", "Corotational"):
        raise words.refuse()
    words.numbers(0, 3)  # a plane model ignores the vector of a 3D one
    if any(words.option("-jntOffset", 4) or ()):
        raise words.refuse("-jntOffset")
    words.finish()
    return {"p_delta": kind == "PDelta", "corotational": kind == "Corotational"}


def _end_mass(domain: Domain, nodes: tuple[int, int], per_length: float) -> float:
    return per_length * domain.force / domain.length**2 * domain.chord(nodes)[0] / 2


def _elastic(kind: str, words: Words, domain: Domain, nodes: tuple[int, int]) -> Piecework:
    mass = _end_mass(domain, nodes, words.value("-mass"))
    if kind == "ModElasticBeam2d":
        if mass:
            raise words.refuse("-mass")
        area, modulus, inertia, start, end, between, transformation = words.numbers(7)
        bending = (start, end, between)
    else:
        bending = _RELEASED[int(words.value("-release"))]
        *numbers, transformation = words.numbers(2, 4)
        if len(numbers) == 3:
            area, modulus, inertia = numbers
        elif section := domain.elastic_section(int(numbers[0])):
            modulus, area, inertia = section
        else:
            raise words.refuse("a section that is not Elastic")
    unit, form = domain.length, geometry(domain, int(transformation))
    sizes = (modulus * domain.force / unit**2, area * unit**2, inertia * unit**4)
    beam = Beam(*_ends(domain, nodes), *sizes, bending=bending, **form)  # type: ignore[arg-type]
    return Piecework(nodes, [beam], mass)


def _of_fibres(kind: str, words: Words, domain: Domain, nodes: tuple[int, int]) -> Piecework:
    mass = _end_mass(domain, nodes, words.value("-mass"))
    words.option("-iter", 2)  # how it gets to its answer, and not what that is
    length = domain.chord(nodes)[0] / domain.length
    if kind == "nonlinearBeamColumn":
        count, section, transformation = words.tags(3)
        name = "Lobatto"
        if words.left[:1] == ["-integration"]:
            _, name = words.word(), words.word()
        words.left = [section, count, *words.left]
        places = sections.rule(name, words, length)
    else:
        transformation, integration = words.tags(2)
        name, rule = domain.definition("beamIntegration", integration)
        places = sections.rule(name, rule, length)
        rule.finish()
    stations = tuple(Station(place, weight, domain.fibres(tag)) for place, weight, tag in places)
    form = geometry(domain, transformation) | {"force_based": kind != "dispBeamColumn"}
    return Piecework(nodes, [FibreBeam(*_ends(domain, nodes), stations, **form)], mass)  # type: ignore[arg-type]


def _truss(kind: str, words: Words, domain: Domain, nodes: tuple[int, int]) -> Piecework:
    mass, takes_damping = _end_mass(domain, nodes, words.value("-rho")), words.value("-doRayleigh")
    if words.value("-cMass"):
        raise words.refuse("-cMass")
    area, material = words.numbers(2)
    (length, cos, sin), ends = domain.chord(nodes), _ends(domain, nodes)
    part: Element
    if kind.lower() == "truss":
        law = Scaled(domain.material(int(material)), area * domain.force, length)
        part = Link(*ends, (-cos, -sin, 0.0, cos, sin, 0.0), law)
    else:
        fibre = Fibre(0.0, area * domain.length**2, domain.stress_law(int(material), words))
        part = FibreBeam(*ends, (Station(0.5, 1.0, (fibre,)),))
    return Piecework(nodes, [part], mass, bool(takes_damping))


def _springs(kind: str, words: Words, domain: Domain, nodes: tuple[int, int]) -> Piecework:
    laws, directions = words.option("-mat") or [], words.option("-dir") or []
    damped, (length, cos, sin) = words.option("-doRayleigh", 0, 1), domain.chord(nodes)
    if len(laws) != len(directions):
        raise words.refuse("a different number of materials and directions")
    mass, arm, is_link = 0.0, 0.5, kind == "twoNodeLink"
    if is_link:
        mass = words.value("-mass") * domain.force / domain.length / 2
        arm = (words.option("-shearDist", 1) or [arm])[0]
    along = np.array([cos, sin, 0.0] if is_link else [1.0, 0.0, 0.0])
    across = np.array([-along[1], along[0], 0.0])
    if vectors := words.option("-orient", *((3, 6) if is_link else (6,))):
        if is_link and (len(vectors) == 3 or length):
            raise words.refuse("-orient")
        along, across = np.reshape(vectors, (2, 3))
    if along[2] or across[2]:
        raise words.refuse("-orient out of the plane")
    along, handed = along / np.linalg.norm(along), np.sign(np.cross(along, across)[2])
    axes = {1: along, 2: handed * np.array([-along[1], along[0], 0.0]), 3: np.array([0, 0, handed])}
    parts: list[Element] = []
    for tag, direction in zip(laws, directions, strict=True):
        axis = 3 if direction == 6 and not is_link else int(direction)
        if axis not in axes or (axis == 3 and domain.freedoms == 2):
            raise words.refuse(f"-dir {direction:g}")
        weights = np.concatenate([-axes[axis], axes[axis]])
        if is_link and axis == 2 and domain.freedoms == 3:
            weights[[2, 5]] = -arm * length, (arm - 1) * length
        units = (domain.force * domain.length, 1.0) if axis == 3 else (domain.force, domain.length)
        law = Scaled(domain.material(int(tag)), *units)
        parts.append(Link(*_ends(domain, nodes), tuple(weights.tolist()), law))
    takes_damping = damped is not None and (is_link or damped != [0.0])
    return Piecework(nodes, parts, mass, takes_damping)


READERS = {
    **dict.fromkeys(("elasticBeamColumn", "ModElasticBeam2d"), _elastic),
    **dict.fromkeys(("forceBeamColumn", "nonlinearBeamColumn", "dispBeamColumn"), _of_fibres),
    **dict.fromkeys(("truss", "Truss", "corotTruss", "CorotTruss"), _truss),
    **dict.fromkeys(("zeroLength", "twoNodeLink"), _springs),
}
