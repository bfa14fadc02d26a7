"""Lays out the records of a model's nonlinear terms, and their state before any load."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements import sections, sections_3d
from quakeida.elements.sections import IntegrationPoint
from quakeida.elements.sections_3d import IntegrationPoint3d
from quakeida.elements.springs import spring_kernel
from quakeida.elements.terms import Nonlinear
from quakeida.kernels.lanes import (
    UNROLL,
    Kernel,
    Kind,
    Kinds,
)
from quakeida.kernels.records import as_floats, as_records, merged
from quakeida.materials import work
from quakeida.materials.base import Component
from quakeida.materials.groups import Group
from quakeida.workers.native import section_rows
from quakeida.workers.native.state_determination import Elements, for_each

YieldLimit = tuple[int, float, float]  # a row of the committed state, and the strains that yield
_Points = tuple[IntegrationPoint, ...] | tuple[IntegrationPoint3d, ...]
_Records = dict[Kernel, list[dict[str, Any]]]


class _SharedSections(NamedTuple):
    places: dict[str, int]  # in the tables of `Sections`
    initial_state: list[float]
    yield_limits: list[YieldLimit]
    # For each of those: its point, and the curvature of a unit strain, or 0 if it is a fibre.
    sections: list[tuple[int, float]]
    failure_rows: list[int]  # of the groups of fibres


class YieldingTerm(NamedTuple):
    """The strains that one term keeps. Their rows count from `at`."""

    at: int
    limits: list[YieldLimit]
    failure_rows: Sequence[int] = ()
    points: _Points = ()
    sections: Sequence[tuple[int, float]] = ()


class ElementTables:
    def __init__(self) -> None:
        self.initial_state: list[float] = []
        self.work_rows = UNROLL * work.ROWS
        self._yield_limits: list[YieldLimit] = []
        self._elements: _Records = defaultdict(list)
        self._materials: _Records = defaultdict(list)
        self._shared: dict[_Points, _SharedSections] = {}
        self._points: list[tuple[float, ...]] = []
        self._fibres: list[tuple[float, ...]] = []
        self._points_3d: list[tuple[float, ...]] = []
        self._fibres_3d: list[tuple[float, ...]] = []
        self._groups: list[tuple[int, int]] = []

    def add_spring(self, row: int, tangent: int, component: Component) -> YieldingTerm:
        group, at = Group(component, fibres=1), len(self.initial_state)
        weight = float(component.force * component.deformation)
        places = {"row": row, "tangent": tangent, "state": at, "weight": weight}
        self._elements[spring_kernel(group.kernel())].append(merged(group.constants(), places))
        self.initial_state += group.initial_state()
        self._yield_limits += group.yield_limits(at)
        return YieldingTerm(at, group.yield_limits(0), group.failure_rows(0))

    def add_nonlinear(self, row: int, tangent: int, term: Nonlinear) -> YieldingTerm:
        yielding = YieldingTerm(0, [])
        places = {"row": row, "tangent": tangent, "state": len(self.initial_state)}
        self.initial_state += term.initial_state
        if term.points:
            if (shared := self._shared.get(term.points)) is None:
                shared = self._shared[term.points] = self._lay_out(term.points)
            at = len(self.initial_state)
            places |= shared.places | {"fibre_state": at}
            self.initial_state += shared.initial_state
            self._yield_limits += [(at + own, low, high) for own, low, high in shared.yield_limits]
            yielding = YieldingTerm(
                at, shared.yield_limits, shared.failure_rows, term.points, shared.sections
            )
        self._elements[term.kernel].append(merged(as_floats(term.constants), places))
        return yielding

    def elements(self) -> Elements:
        kinds = Kinds(Kind(for_each(one), as_records(rows)) for one, rows in self._elements.items())
        materials = Kinds(Kind(one, as_records(rows)) for one, rows in self._materials.items())
        tables = sections.Sections(
            points=np.array(self._points, sections.POINT),
            fibres=np.array(self._fibres, sections.FIBRE),
            points_3d=np.array(self._points_3d, sections_3d.POINT),
            fibres_3d=np.array(self._fibres_3d, sections_3d.FIBRE),
            groups=np.array(self._groups, sections.GROUP),
            materials=materials,
        )
        return Elements(kinds, tables)

    def has_yielded(self, committed: Floats) -> bool:
        """Whether any spring or fibre of one analysis is past its yield deformation."""
        rows, low, high = np.reshape(self._yield_limits, (-1, 3)).T
        strains = committed[rows.astype(int)]
        return bool(((strains <= low) | (strains >= high)).any())

    def _lay_out(self, points: _Points) -> _SharedSections:
        table, fibres = self._points, self._fibres
        if isinstance(points[0], IntegrationPoint3d):
            table, fibres = self._points_3d, self._fibres_3d
        places = {
            "first_point": len(table),
            "points": len(points),
            "first_group": len(self._groups),
        }
        rows = [section_rows.of_point(point) for point in points]
        # The fibres of one material make one group, whichever points they belong to.
        counts = Counter(one for parts, _ in rows for part in parts for one, *_ in part)
        state, limits, next_fibre, first = list[float](), list[YieldLimit](), {}, 0
        fibre_of_limit, section_of_fibre, failures = list[int](), {}, list[tuple[int, int]]()
        for component, count in counts.items():
            group = Group(component, fibres=count)
            self._add_group(group, {"first_fibre": first, "state": len(state)})
            limits += (own := group.yield_limits(len(state)))
            fibre_of_limit += [first + n * count // len(own) for n in range(len(own))]
            failures += [(first, row) for row in group.failure_rows(len(state))]
            state += group.initial_state()
            next_fibre[component], first = itertools.count(first), first + count
        for point, (parts, numbers) in enumerate(rows):
            bounds = [len(fibres)]
            for part in parts:
                for row in part:
                    fibre = next(next_fibre[row[0]])
                    fibres.append((fibre * work.ROWS, *row[1:]))
                    section_of_fibre[fibre] = (point, section_rows.unit_curvature(row))
                bounds.append(len(fibres))
            table.append((*bounds, *numbers))
        self.work_rows = max(self.work_rows, (first + UNROLL) * work.ROWS)
        places["groups"] = len(self._groups) - places["first_group"]
        # A group of hinges spans both ends of a member, and cannot say which has failed.
        failure_rows = [row for fibre, row in failures if not section_of_fibre[fibre][1]]
        of_limits = [section_of_fibre[fibre] for fibre in fibre_of_limit]
        return _SharedSections(places, state, limits, of_limits, failure_rows)

    def _add_group(self, group: Group, places: dict[str, int]) -> None:
        respond = sections.fibre_kernel(group.kernel())
        records = self._materials[respond]
        self._groups.append((list(self._materials).index(respond), len(records)))
        records.append(merged(group.constants(), places))
