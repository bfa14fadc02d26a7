"""Every element. A new one takes a file, and a line here."""

from quakeida.common.registry import load_kinds
from quakeida.elements.base import Element

_ANYWHERE = (
    "elastomeric_bearing_plasticity.ElastomericBearingPlasticity",
    "truss.Truss",
    "zero_length.ZeroLength",
)
_IN_A_PLANE = (
    "corot_truss.CorotTruss",
    "disp_beam_column.DispBeamColumn",
    "elastic_beam_column.ElasticBeamColumn",
    "force_beam_column.ForceBeamColumn",
    "joint2d.Joint2D",
    "mvlem.MVLEM",
    "two_node_link.TwoNodeLink",
    "zero_length_section.ZeroLengthSection",
)
_IN_SPACE = (
    "corot_truss_3d.CorotTruss3d",
    "disp_beam_column_3d.DispBeamColumn3d",
    "elastic_beam_column_3d.ElasticBeamColumn3d",
    "force_beam_column_3d.ForceBeamColumn3d",
    "two_node_link_3d.TwoNodeLink3d",
)
_Registry = dict[str, type[Element]]
ELEMENTS: _Registry = load_kinds("quakeida.elements", _ANYWHERE + _IN_A_PLANE, Element)
ELEMENTS_3D: _Registry = load_kinds("quakeida.elements", _ANYWHERE + _IN_SPACE, Element)


def check_element(element: Element) -> None:
    if type(element) not in (*ELEMENTS.values(), *ELEMENTS_3D.values()):
        raise TypeError(f"{type(element).__name__} is not in the registry of elements.")
