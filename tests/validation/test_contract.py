"""What every registered material and element must do, on each of its own examples."""

import os
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from helpers import needs_opensees
from scipy.signal import lfilter
from specimens import (
    ELEMENT_EXAMPLES,
    MATERIAL_EXAMPLES,
    TIME_STEP,
    Specimen,
    eased,
    element_calls,
    material_calls,
    model_of_calls,
    read_material,
    spring,
    spring_and_fibres,
)

from quakeida.elements.dofs import ROTATIONS, TRANSLATIONS
from quakeida.kernels.tables import WIDTH
from quakeida.scripts.child import Child
from quakeida.scripts.replay import replay
from quakeida.scripts.translation import Translation, translate
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.control import LOAD, Control
from quakeida.workers.native.static import StaticAnalysis

EXAMPLES = [*MATERIAL_EXAMPLES, *ELEMENT_EXAMPLES]
# Against OpenSees, as a share of the largest value, for all but the kinds below.
AGREEMENT = 1e-11
OWN_AGREEMENT = {
    # What has failed keeps 1e-8 of its stress, and OpenSees keeps another share.
    "Fatigue": 2e-7,
    "MinMax": 2e-7,
    "IMKBilin": 5e-6,
    "Bilin": 5e-5,
    "Bilin02": 2e-5,
    "UVCuniaxial": 2e-9,  # OpenSees's return mapping stops at a tolerance in units of stress
    "ModIMKPeakOriented": 1e-8,
    "Series": 0.05,  # with no analysis to iterate it, OpenSees's lags at each corner
    "Viscous": 1e-6,  # the root of the rounding error, where the velocity is zero
    "ViscousDamper": 1e-3,  # the two divide each step in different ways
}


def kind_of(name):
    return name.partition("-")[0]


def model_of_example(name):
    if name in MATERIAL_EXAMPLES:
        return spring_and_fibres(read_material(material_calls(name)))
    return model_of_calls(element_calls(name))


def random_path(name, specimen, seed, reversals=12, increments=6):
    """By step and DOF. It grows from elastic to far past yield."""
    random = np.random.default_rng(seed)
    sizes = np.geomspace(0.001, 0.06 if name in MATERIAL_EXAMPLES else 0.015, reversals)
    return eased(sizes[:, None] * random.normal(size=(reversals, specimen.dofs)), increments)


@pytest.fixture(scope="module")
def child():
    with Child() as child:
        yield child


@pytest.mark.parametrize("name", MATERIAL_EXAMPLES)
def test_a_material_stays_within_the_state_that_it_declares(name):
    """It comes first, because only plain floats check an index."""
    for component in read_material(material_calls(name)).components():
        specimen = Specimen(spring(component.material), is_plain=True)
        assert len(specimen.state.elements.committed) == len(component.material.initial_state())
        for strain in (0.05, -0.05, 0.05):
            assert np.isfinite(specimen.forces(strain, commit=True)).all()


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_tangent_is_the_slope_of_the_force(name):
    specimen, random = Specimen(model_of_example(name)), np.random.default_rng(0)
    path, errors, nudge = random_path(name, specimen, 1), [], 1e-7
    if "PDelta" in ELEMENT_EXAMPLES.get(name, ""):
        # As in OpenSees, its tangent leaves out how the axial force changes, times the sway.
        path = _without_sway(specimen, path)
    # A bearing's P-delta moments have a tangent that is not symmetric, and is left out.
    is_bearing = kind_of(name) == "ElastomericBearingPlasticity"
    exact = [not (is_bearing and dof in ROTATIONS) for _, dof in specimen.assembly.dofs]
    # A dashpot's tangent is zero or infinite at rest, so it is kept moving, and is its own scale.
    is_dashpot = kind_of(name).startswith("Viscous")
    if is_dashpot:
        path *= random.uniform(0.5, 1.5, path.shape)
    specimen.forces(np.zeros((specimen.dofs, 1)), commit=False)
    scale = np.abs(specimen.tangent()).max()
    for displacement in path:
        direction = random.normal(size=specimen.dofs)
        nudges = np.outer(direction, np.resize([0, nudge, -nudge], specimen.lanes))
        specimen.forces(displacement[:, None], commit=False)  # as a first iteration would
        here, ahead, behind = specimen.forces(displacement[:, None] + nudges, commit=False).T[:3]
        scale = np.abs(specimen.tangent()).max() if is_dashpot else scale
        has_corner = np.abs(ahead - 2 * here + behind).max() / nudge > 1e-3 * scale
        if not has_corner:
            slope = (ahead - behind) / (2 * nudge)
            errors.append(np.abs(specimen.tangent() @ direction - slope)[exact].max() / scale)
        specimen.forces(displacement[:, None], commit=True)
    assert len(errors) > 0.9 * len(path)
    assert np.max(errors) < (5e-6 if is_dashpot else 5e-7)


def _without_sway(specimen, path):
    model = specimen.assembly.model
    dofs = [dof for dof in model.node_dofs if dof in TRANSLATIONS]
    along = np.diff(model.coordinates[:2, dofs], axis=0)[0]
    for node in (0, 1):
        own = [specimen.assembly.dofs.index((node, dof)) for dof in dofs]
        path[:, own] = np.outer(path[:, own] @ along, along) / (along @ along)
    return path


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_trial_that_is_not_committed_leaves_no_trace(name):
    """The first lane commits every step. The others first try something else, and revert."""
    specimen, random = Specimen(model_of_example(name)), np.random.default_rng(0)
    is_first, forces = np.arange(specimen.lanes) == 0, []
    for displacement in random_path(name, specimen, 2)[:, :, None]:
        strays = displacement + random.normal(0, 0.01, (specimen.dofs, specimen.lanes))
        straight = specimen.forces(np.where(is_first, displacement, strays), commit=False)[:, 0]
        tried = specimen.forces(displacement, commit=False)
        forces.append(np.column_stack([straight, tried, specimen.forces(displacement, True)]))
    forces = np.array(forces)
    # One that iterates, to a strain of 1e-9, must say so: a lane may repeat any other's trial.
    allowed = 1e-9 if specimen.assembly.nodal.iterates else 0.0
    assert np.ptp(forces, axis=2).max() <= allowed * np.abs(forces).max()


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_lane_matches_plain_floats(name):
    """Each has a path of its own, and commits at steps of its own."""
    model = model_of_example(name)
    together = Specimen(model)
    paths = np.dstack([random_path(name, together, seed, 8, 4) for seed in range(WIDTH)])
    commits = np.random.default_rng(0).random((len(paths), WIDTH)) < 0.7
    forces = np.array(list(map(together.forces, paths, commits)))
    assert forces.shape[2] == WIDTH and np.abs(forces).max() > 0.1
    for lane in range(WIDTH):
        alone = Specimen(model, is_plain=True)
        plain = np.array(list(map(alone.forces, paths[:, :, [lane]], commits[:, lane])))
        assert np.abs(plain - forces[:, :, [lane]]).max() < 1e-12 * np.abs(forces).max()


@pytest.mark.slow
def test_the_other_number_of_lanes_matches_plain_floats():
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-n",
            "0",
            f"{__file__}::test_each_lane_matches_plain_floats",
        ],
        env=os.environ | {"QUAKEIDA_LANES": str({4: 8, 8: 4}[WIDTH])},
        capture_output=True,
        text=True,
    )
    assert f" {len(EXAMPLES)} passed" in done.stdout, done.stdout


def strain_histories():
    amplitudes = np.repeat([0.005, 0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1], 4)
    yield amplitudes * np.resize([1, -1], amplitudes.size)
    yield [0.03, -0.03] * 25  # until a hinge's energy is spent
    yield [0.12, 0.1, 0.22, 0.21, 0.23, -0.1, 0.1, -0.25, 0.0]  # past θu, each way
    for seed in range(5):
        random = np.random.default_rng(seed)
        if seed % 2:
            yield np.cumsum(random.normal(0, 0.02, 30) * random.choice([1, 1, 0.05], 30))
        else:
            yield random.normal(0, 1, 30) * np.linspace(0.002, 0.05, 30)


def opensees_stresses(ops, calls, strains, rates):
    replay(ops, calls)
    # Only an analysis can tell a material the time step.
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    for tag in (1, 2):
        ops.node(tag, 0.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Elastic", 100, 1.0)
    ops.element("zeroLength", 1, 1, 2, "-mat", 100, "-dir", 1)
    ops.integrator("LoadControl", TIME_STEP)
    ops.analysis("Static", "-noWarnings")
    ops.analyze(1)
    ops.testUniaxialMaterial(calls[-1].arguments[1])
    stresses = []
    for strain, rate in zip(strains.tolist(), rates.tolist(), strict=True):
        ops.setStrain(strain, rate)
        stresses.append(ops.getStress())
    return stresses


@needs_opensees
@pytest.mark.parametrize("name", MATERIAL_EXAMPLES)
def test_a_material_matches_opensees(name, child):
    calls = material_calls(name)
    material = read_material(calls)
    tolerance = OWN_AGREEMENT.get(kind_of(name), AGREEMENT)
    histories = [np.pad(points, (0, 50), "edge")[:50] for points in strain_histories()]
    paths = [eased(points, 40) for points in histories]
    for first in range(0, len(paths), WIDTH):
        strains = np.column_stack(paths[first : first + WIDTH])
        # Newmark's: v = 2/h (e - e_n) - v_n.
        rates = lfilter([2 / TIME_STEP, -2 / TIME_STEP], [1, 1], strains, axis=0)
        rates += 1e-100  # for exactly zero, ViscousDamper takes the last rate
        each = zip(strains.T, rates.T, strict=True)
        theirs = np.transpose([child.call(opensees_stresses, calls, *one) for one in each])
        specimen = Specimen(spring_and_fibres(material))
        errors = []
        for strain, stress in zip(
            strains, theirs - specimen.assembly.viscosity.max() * rates, strict=True
        ):
            errors.append(abs(specimen.forces(strain, commit=True) - stress))
            if errors[-1].max() > tolerance:  # one that fails lets go after its step
                errors[-1] = np.minimum(errors[-1], abs(specimen.forces(strain, False) - stress))
        assert np.max(errors) < tolerance * np.abs(theirs).max()


@pytest.mark.parametrize("name", MATERIAL_EXAMPLES)
def test_a_material_is_written_as_it_is_read(name):
    material = read_material(material_calls(name))
    translation = Translation(spring(material))
    translation.material(material)
    assert read_material(translation.definitions) == material


@pytest.mark.parametrize("name", MATERIAL_EXAMPLES)
def test_a_material_declares_its_stiffness_and_its_yield(name):
    for component in read_material(material_calls(name)).components():
        material = component.material
        for limit in filter(np.isfinite, material.elastic_range()):
            static = StaticAnalysis(Assembly(spring(material)))
            rest = (
                np.mean(material.elastic_range())
                if np.isfinite(material.elastic_range()).all()
                else 0
            )
            strains = rest + (limit - rest) * np.array(
                [[0.02], [0.04], [0.2], [0.4], [0.99], [1.01]]
            )
            forces, yielded = [], []
            for strain in strains:
                forces.append(static.resisting_force(strain, commit=True)[0])
                yielded.append(static.has_yielded)
            assert yielded == [False] * 5 + [True]
            # Concrete softens from the start, and a gap must close first.
            slopes = (np.diff(forces) / np.diff(strains[:, 0]))[[0, 2]]
            assert slopes.max() == pytest.approx(material.stiffness, rel=0.1)


def opensees_displacements(ops, calls, tags, loads):
    """`loads` are by step, node and DOF."""
    ops.wipe()
    replay(ops, calls)
    for number, (node, dof) in enumerate(np.ndindex(loads.shape[1:]), 10):
        ops.timeSeries(
            "Path", number, "-dt", 1.0, "-values", 0.0, *loads[:, node, dof].tolist(), 0.0
        )
        ops.pattern("Plain", number, number)
        ops.load(tags[node], *np.eye(loads.shape[2])[dof].tolist())
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-13, 100)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    found = []
    for _ in loads:
        assert ops.analyze(1) == 0
        found.append([ops.nodeDisp(tag) for tag in tags])
    return np.array(found)


@needs_opensees
@pytest.mark.parametrize("name", ELEMENT_EXAMPLES)
def test_an_element_matches_opensees_as_it_is_read_and_as_it_is_written(name, child):
    calls = element_calls(name)
    metres, newtons = 0.3048, 4.448  # so that it must convert its units
    model = model_of_calls(calls, metres, newtons)
    tags = [call.arguments[0] for call in calls if call.name == "node" and call.arguments[0] < 100]
    nodes = range(len(tags))  # the example's come first in the Model
    loads = eased(np.random.default_rng(0).normal(0, 3, (8, len(tags), len(model.node_dofs))), 20)
    turns = np.isin(model.node_dofs, ROTATIONS)

    static = StaticAnalysis(Assembly(model))
    static.load_factor, ours = 1.0, []
    loaded = static.assembly.dof_map.positions(product(nodes, model.node_dofs))
    of_nodes = static.assembly.transformation[loaded]
    for step in loads * newtons * np.where(turns, metres, 1):
        assert static.step(Control(LOAD, 1e-13, 100.0, reference_load=step.ravel() @ of_nodes))
        ours.append(
            (of_nodes @ static.displacement).reshape(step.shape) / np.where(turns, 1, metres)
        )

    written = (translate(model_of_calls(calls)).calls, [node + 1 for node in nodes])
    for commands, own_tags in ((calls, tags), written):
        theirs = child.call(opensees_displacements, commands, own_tags, loads)
        assert (
            np.abs(ours - theirs).max()
            < OWN_AGREEMENT.get(kind_of(name), AGREEMENT) * np.abs(theirs).max()
        )
