"""The tables that the elements' kernels read and write."""

from typing import Annotated, NamedTuple

from quakeida.kernels.lanes import Table


class ElementState(NamedTuple):
    """Each is declared with what it has a row for."""

    deformation: Annotated[Table, "deformations"]
    force: Annotated[Table, "deformations"]
    tangent: Annotated[Table, "tangents"]
    committed: Annotated[Table, "committed"]  # the materials' and elements' own state
    work: Annotated[Table, "work"]  # for one element at a time
