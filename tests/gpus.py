"""Small models that cover every registered material and element, on a device and on the CPU."""

from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
import pytest
from helpers import in_order, model_of, noise, oscillator, portal, shake
from specimens import (
    ELEMENT_EXAMPLES,
    MATERIAL_EXAMPLES,
    calls_of,
    element_calls,
    is_in_space,
    material_calls,
    model_of_calls,
    read_material,
    spring,
    spring_and_fibres,
)

from quakeida import Record
from quakeida.common.outcomes import Status
from quakeida.elements.dofs import PLANE, SPACE, Dof
from quakeida.elements.joint2d import Joint2D
from quakeida.elements.truss import Truss
from quakeida.materials.base import is_viscous
from quakeida.materials.parallel import Parallel
from quakeida.model.damping import ModalDamping, Rayleigh
from quakeida.model.model import EqualDOF, Node
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.engine import GpuEngine
from quakeida.workers.native.gpu.errors import GpuError, TooSlowError

IMK = {"hinges": "imk", "sections": "W21x68"}
BRACE = {"bays": [1], "layout": "diagonal", "sections": "BOX120x10", "elements": 2, "fibres": 4}
LOADS = {"p_delta": True, "loads": {"beams": 2e4, "leaning": 5e5}}


def with_mass(model, mass):
    nodes = tuple(replace(node, mass=(mass,) * len(model.node_dofs)) for node in model.nodes)
    return replace(model, nodes=nodes, damping=Rayleigh(mass=0.5))


def every_material():
    examples = (read_material(material_calls(name)) for name in MATERIAL_EXAMPLES)
    return with_mass(spring(Parallel(tuple(examples))), 30.0)


def of_element(name):
    """The example's own nodes may be level, so its floors are two of their own."""
    model = with_mass(model_of_calls(element_calls(name)), 1.0)
    count = len(model.nodes)
    if is_in_space(name):
        floors = (Node(0, 0, SPACE), Node(0, 0, SPACE[2:], z=2))
    else:
        floors = (Node(0, 0, PLANE), Node(0, 2, (Dof.UY, Dof.RZ)))
    constraints = (*model.constraints, EqualDOF(1, count + 1, model.horizontal))
    nodes = (*model.nodes, *floors)
    return replace(model, nodes=nodes, constraints=constraints, floors=(count, count + 1))


def every_fibre():
    examples = (read_material(material_calls(name)) for name in MATERIAL_EXAMPLES)
    material = Parallel(tuple(one for one in examples if not is_viscous(one)))
    model = with_mass(spring_and_fibres(material), 30.0)
    return replace(model, elements=model.elements[1:], constraints=(EqualDOF(1, 2, (Dof.UX,)),))


def with_large_joints():
    model = model_of(**portal(**LOADS, beams=IMK, panel_zones={}))
    large = (
        replace(one, geometry=1) if isinstance(one, Joint2D) else one for one in model.elements
    )
    return replace(model, elements=tuple(large))


def braced_under_load():
    """With modal damping too."""
    earlier = model_of(**portal(**LOADS))
    brace = Truss(
        *earlier.floors, 1e-3, read_material(calls_of("uniaxialMaterial Steel01 1 3e8 2e11 0.02"))
    )
    model = replace(earlier, elements=(*earlier.elements, brace), earlier=earlier)
    native = NativeEngine(model)
    eigenvalue, shape = (2 * np.pi / native.periods[0]) ** 2, native.nodal_shapes[0]
    shape = shape / np.sqrt((model.nodal("mass") * shape**2).sum())
    damping = ModalDamping((eigenvalue,), (0.05,), (tuple(map(tuple, shape.tolist())),))
    return replace(model, modal_damping=damping)


# The last example of each kind.
ELEMENTS = {name.partition("-")[0]: partial(of_element, name) for name in ELEMENT_EXAMPLES}
MODELS = ELEMENTS | {
    "every material": every_material,
    "every fibre": every_fibre,
    "oscillator": lambda: oscillator(period=0.3, yield_strength=0.1, p_delta=True),
    "hinges and panels": lambda: model_of(
        vertical=True, **portal(**LOADS, beams=IMK, panel_zones={})
    ),
    "large joints": with_large_joints,
    "braced under load": braced_under_load,
    "uplift": lambda: model_of(**portal(**LOADS, base_uplift=True)),
    "fracture": lambda: model_of(**portal(**LOADS, braces=BRACE | {"fatigue_strain": 0.003})),
}
MOTION = Record("", 0.02, noise(1, 0.8, 0.02).acceleration, noise(2, 0.8, 0.02).acceleration)


def assert_alike(gpu, load_cases, settings):
    pairs = list(
        zip(*(in_order(one, load_cases, settings) for one in (gpu, gpu.host)), strict=True)
    )
    for ours, theirs in pairs:
        assert (ours.status, ours.cut_steps) == (theirs.status, theirs.cut_steps)
        for name, peaks in theirs.demands.items():
            assert ours.demands[name] == pytest.approx(peaks, rel=1e-8, nan_ok=True)
        assert (np.abs(ours.history - theirs.history) <= 1e-9 * np.abs(theirs.history).max(0)).all()
    return [ours for ours, _ in pairs]


def compare(name, gpu):
    responses = assert_alike(
        gpu, [LoadCase(MOTION, scale) for scale in (2, 40)], Settings(0.02, 0.1)
    )
    assert responses[1].status == Status.COLLAPSED
    if name == "fracture":
        tough = model_of(**portal(**LOADS, braces=BRACE | {"fatigue": False}))
        assert not np.array_equal(shake(tough, MOTION, 40, 0.02).history, responses[1].history)


def cut_steps(gpu):
    coarse = Record("", 0.2, MOTION.acceleration[10:26])
    (response,) = assert_alike(gpu, [LoadCase(coarse, 100)], Settings(0.2, 0.0, collapse_drift=1.0))
    assert response.cut_steps > 0


def little_memory(gpu):
    """Each warp then takes several runs."""
    prepare, widths = gpu.device.prepare, []

    def scarce(layout, launch):
        widths.append(len(launch.blocks))
        if widths[-1] > 2:
            raise MemoryError
        return prepare(layout, launch)

    load_cases = [LoadCase(MOTION, scale) for scale in range(1, 10)]
    assert_alike(gpu, load_cases[:1], Settings(0.01, 0.2))
    with mock.patch.object(gpu.device, "prepare", scarce):
        assert_alike(gpu, load_cases, Settings(0.01, 0.2))
    assert widths == [9, 4, 2]


def wrong_answers(gpu):
    to_host = gpu.device.to_host

    def faulty(array):
        is_history = array.shape[1:] == (gpu.host.system.recorders.width,)
        return to_host(array) * (1.001 if is_history else 1)

    with mock.patch.object(gpu.device, "to_host", faulty), pytest.raises(GpuError, match="disagr"):
        list(gpu.time_history([LoadCase(MOTION, 1.0)], Settings(0.02, 0.0)))


def no_time(gpu):
    with pytest.raises(TooSlowError) as late:
        list(gpu.time_history([LoadCase(MOTION, 1.0)], Settings(0.02, 0.0), seconds=1e-9))
    assert late.value.seconds > 1e-9


CHECKS = {
    "cut steps": (cut_steps, "uplift"),
    "little memory": (little_memory, "oscillator"),
    "wrong answers": (wrong_answers, "oscillator"),
    "no time": (no_time, "oscillator"),
}
CASES = (*MODELS, *CHECKS)


def check(case, gpu, new_engine=GpuEngine):
    function, name = CHECKS.get(case, (partial(compare, case), case))
    function(new_engine(NativeEngine(MODELS[name]()), gpu))
