"""A group is one spring, or the neighbouring fibres of an element that share a material."""

import functools
from typing import Any, NamedTuple

from quakeida.kernels.lanes import Constants, Kernel, Mask, Table, Value, load, specialised, store
from quakeida.kernels.records import as_floats, merged
from quakeida.materials import failure, work
from quakeida.materials.base import Component


class Group(NamedTuple):
    component: Component
    fibres: int

    def constants(self) -> dict[str, Any]:
        """Its material's, with those that the kernels of every kind read."""
        material = self.component.material
        shared = as_floats(failure.constants(self.component))
        own = as_floats(material.constants())
        sizes = {
            "fibres": self.fibres,
            "state_rows": len(material.initial_state()),
            "failure_rows": failure.state_rows(self.component, self.fibres),
        }
        return merged(own, shared, sizes)

    def initial_state(self) -> list[float]:
        own = self.component.material.initial_state() * self.fibres
        return own + [0.0] * failure.state_rows(self.component, self.fibres)

    def yield_limits(self, at: int) -> list[tuple[int, float, float]]:
        """Each fibre's row of the committed strain, and the strains at which it yields."""
        material = self.component.material
        rows, limits = len(material.initial_state()), material.yield_limits()
        return [
            (at + fibre * rows + row, low, high)
            for fibre in range(self.fibres)
            for row, low, high in limits
        ]

    def failure_rows(self, at: int) -> list[int]:
        """That which is above zero once any of its fibres has failed, if they can."""
        own = self.fibres * len(self.component.material.initial_state())
        return [at + own + failure.ANY_FAILED] * self.component.can_fail

    def kernel(self) -> Kernel:
        from quakeida.materials.registry import check_material  # which imports Series, and so this

        material = self.component.material
        check_material(material)
        return _group_kernel(material.kernel(), material.takes_groups, self.component.can_fail)


@functools.cache
def _group_kernel(respond: Kernel, takes_groups: bool, can_fail: bool) -> Kernel:
    respond_all = respond if takes_groups else _fibre_by_fibre(respond)
    if not can_fail:
        return respond_all
    finds_reversals = not takes_groups

    def or_fail(
        group: Constants,
        state: Table,
        at: int,
        table: Table,
        first: int,
        fibres: int,
        commit: Mask,
        time_step: Value,
    ) -> None:
        respond_all(group, state, at, table, first, fibres, commit, time_step)
        failure_at = at + fibres * group["state_rows"]
        if finds_reversals:
            failure.find_reversals(group, state, failure_at, table, first, fibres, commit)
        failure.respond(group, state, failure_at, table, first, fibres, commit)

    return specialised(or_fail, respond_all)


@functools.cache
def _fibre_by_fibre(respond_one: Kernel) -> Kernel:
    def respond(
        group: Constants,
        state: Table,
        at: int,
        table: Table,
        first: int,
        fibres: int,
        commit: Mask,
        time_step: Value,
    ) -> None:
        """Their state starts at row `at`, and their rows of the work `table` at `first`."""
        for fibre in range(fibres):
            row, own = first + fibre * work.ROWS, at + fibre * group["state_rows"]
            strain = load(table, row + work.STRAIN)
            stress, tangent = respond_one(group, state, own, strain, commit, time_step)
            store(table, row + work.STRESS, stress)
            store(table, row + work.TANGENT, tangent)

    return specialised(respond, respond_one)
