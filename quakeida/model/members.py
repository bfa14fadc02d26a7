"""The members of a Model whose deformation and force are recorded."""

from dataclasses import dataclass

from quakeida.elements.dofs import Dof

# The kinds of the recorders of a script's groups. Each has its group's name.
GROUP_DEFORMATION, GROUP_FORCE = "group deformation", "group force"
AXIAL = 0  # in a beam-column's basic system. Its two ends follow


@dataclass(frozen=True)
class Recorder:
    """Follows a member's deformation. Its force is that of the last of its elements.

    In a group, its elements are springs in parallel, and its force is that of them all.
    """

    name: str
    kind: str  # hinge, link, brace, damper or bearing, or one of a group's
    storey: int  # from 0
    elements: tuple[int, ...]
    unit: float = 1.0  # a link's length, or the deformation at which a brace yields
    face: int | None = None  # for a hinge in a panel zone
    ends: tuple[int, int] | None = None  # for a brace of several elements
    facts: tuple[tuple[str, float], ...] = ()  # for the user, beside its material
    basic: int | None = None  # for a beam-column or a corotTruss: which basic deformation
    # In a group: OpenSees's value under gravity, to which the change in a run is added. The Model
    # alone cannot give it, since that has a member's fixed-end forces on its nodes.
    at_rest: float | None = None
    # For a bearing in a building: the horizontal that it follows between its `ends`. Its peak
    # deformation is the resultant of both.
    direction: Dof | None = None

    @property
    def is_in_group(self) -> bool:
        return self.kind in (GROUP_DEFORMATION, GROUP_FORCE)
