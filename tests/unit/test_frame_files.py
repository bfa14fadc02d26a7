import pytest
from helpers import model_of, oscillator, portal

from quakeida import InputError, QuakeidaWarning
from quakeida.elements.dofs import Dof
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.frames.frame import build_frame
from quakeida.model.model import Model, Node
from quakeida.workers.native.cpu import NativeEngine


def test_units_do_not_change_the_model():
    spelled = portal(
        storey_heights=["400 cm"],
        steel={"yield_stress": "300 N/mm^2"},
        loads={"mass": "50 tonne", "beams": "1000 kgf/m", "leaning": "2 tf"},
    )
    bare = portal(loads={"beams": 9806.65, "leaning": 19_613.3})
    assert model_of(**spelled).checksum() == model_of(**bare).checksum()
    assert model_of(**portal()).checksum() != model_of(**bare).checksum()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"type": "steel_frame"}, "Did you mean 'steel-frame'"),
        ({"bay_width": [5]}, "unknown key 'bay_width'. Did you mean 'bay_widths'"),
        ({"beams": {"conection": "rbs"}}, "beams: unknown key .* 'connection'"),
        ({"beams": {"sections": "IPE4000"}}, "beams.sections: unknown section .* 'IPE400'"),
        ({"beams": {"sections": "BOX100x60"}}, "do not fit"),
        ({"beams": {"sections": ["IPE400"] * 2}}, "2 items, but needs 1, one per storey"),
        ({"columns": {"sections": [["IPE400"] * 3]}}, "one per column line"),
        ({"steel": {"yield_stress": 345}}, "steel.yield_stress: .* A bare number is in Pa"),
        ({"storey_heights": [3200]}, r"storey_heights \(item 1\): .* bare number"),
        ({"storey_heights": ["3 kg"]}, "not a unit that converts to m"),
        ({"storey_heights": ["3,2 m"]}, "not a quantity"),
        ({"storey_heights": []}, "the list is empty"),
        ({"storey_heights": 3}, "should be a list"),
        ({"loads": {"mass": "50 ton"}}, "metric or short"),
        ({"loads": {"mass": 0}}, "floor 1 has no mass"),
        ({"loads": {"beams": -1}}, "negative"),
        ({"loads": {"columns": 1e8}}, "column on line 1 of storey 1: it fails under gravity"),
        ({"loads": {"beams": 1e6}}, "beam in bay 1 of floor 1: it fails under gravity"),
        ({"damping": {"ratio": 5}}, "damping.ratio: should be less than 1"),
        ({"damping": {"modes": [1, 3]}}, "no mode 3"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(InputError, match=rf"^test\.toml: .*{message}"):
        model_of(**portal(**changes))


def test_a_section_outside_its_regression_gets_a_warning():
    keys = portal(columns={"sections": "BOX300x30", "hinges": "imk"})
    with pytest.warns(QuakeidaWarning, match=r"BOX300x30: D/t = 10 \(tested: 20 to 40\)"):
        build_frame(keys, "test", "test.toml")


def test_a_mechanism_is_refused():
    nodes = (Node(0, 0, (Dof.UX, Dof.UY)), Node(0, 3, mass=(1, 0, 0)))
    with pytest.raises(InputError, match="mechanism"):
        NativeEngine(Model(nodes, (ElasticBeamColumn(0, 1, 2e11, 0.01, 1e-4),), (0, 1)))


def test_a_frame_that_buckles_under_gravity_is_refused():
    with pytest.raises(InputError, match="fails under gravity"):
        NativeEngine(model_of(**portal(p_delta=True, loads={"leaning": 1e9})))
    with pytest.raises(InputError, match="fails under gravity"):
        NativeEngine(oscillator(period=4, height=3.0, p_delta=True))
