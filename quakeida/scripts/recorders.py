"""What OpenSees must record for a Model's member demands, by tags and DOFs."""

from typing import NamedTuple

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import Dof, Weights
from quakeida.model import recorders
from quakeida.model.members import Recorder
from quakeida.model.model import Model

_JOINT_MOMENTS = 5  # those of its four hinges and its panel


class ElementForce(NamedTuple):
    """A member's force, as a weighted sum of the values of one element's response."""

    element: int
    response: str
    width: int  # how many values the response has
    weights: dict[int, float]  # by position among them


class MemberRecorder(NamedTuple):
    name: str
    deformation: dict[tuple[int, int], float]  # the weight of each displacement, by node and DOF
    force: ElementForce | None  # if a demand or a history needs it
    yield_deformation: float | None  # if its plastic deformation is accumulated
    across: dict[tuple[int, int], float]  # a bearing's other direction, for its resultant


class Recorders(NamedTuple):
    members: tuple[MemberRecorder, ...]
    watched: tuple[str, ...]  # the members whose histories are kept
    outline: Model  # only its floors and recorders, which sort the readings into demands

    def demands(self, readings: Floats) -> dict[str, list[float]]:
        return recorders.demands(self.outline, readings)


def member_recorders(model: Model) -> Recorders | None:
    if not model.recorders:
        return None
    members = tuple(_member(model, recorder) for recorder in model.recorders)
    outline = Model(nodes=(), elements=(), floors=model.floors, recorders=model.recorders)
    return Recorders(members, model.watched, outline)


def _member(model: Model, recorder: Recorder) -> MemberRecorder:
    weights = recorders.deformation(model, recorder)
    return MemberRecorder(
        name=recorder.name,
        deformation=_by_tags(model, weights),
        force=_force(model, recorder, weights) if recorders.needs_force(model, recorder) else None,
        yield_deformation=recorder.unit if recorder.kind == "brace" else None,
        across=_by_tags(model, recorders.deformation_across(model, recorder)),
    )


def _by_tags(model: Model, weights: Weights) -> dict[tuple[int, int], float]:
    numbers = (*model.node_dofs, Dof.INTERNAL)
    return {(node + 1, numbers.index(dof) + 1): weight for (node, dof), weight in weights.items()}


def _force(model: Model, recorder: Recorder, weights: Weights) -> ElementForce:
    last = recorder.elements[-1]
    if recorder.face is not None:
        return ElementForce(last + 1, "moment", _JOINT_MOMENTS, {recorder.face: 1.0})
    end = recorder.ends[1] if recorder.ends else model.elements[last].nodes[-1]
    at_end = {
        len(model.node_dofs) + model.node_dofs.index(dof): weight
        for (node, dof), weight in weights.items()
        if node == end
    }
    return ElementForce(last + 1, "force", 2 * len(model.node_dofs), at_end)
