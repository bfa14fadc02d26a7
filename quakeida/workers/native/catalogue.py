"""Lays out the tables of a model's nonlinear parts, and their state before any load."""

from itertools import groupby
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.structures.materials import Law, Strand, elastic_range, strands
from quakeida.structures.model import Beam, FibreBeam, Station
from quakeida.workers.native import parts
from quakeida.workers.native.elements import beam, force_based, member, sections
from quakeida.workers.native.lanes import BUNCH
from quakeida.workers.native.materials import breaking, laws, work

Row = tuple[Any, ...]
Limit = tuple[int, float, float]  # a row of the memory, and the strains at which it yields


class _Sections(NamedTuple):
    places: tuple[int, ...]  # in the shared tables
    memory: list[float]
    limits: list[Limit]


class Catalogue:
    def __init__(self) -> None:
        self.memory: list[float] = []
        self.work_rows = BUNCH * work.ROWS
        self._limits: list[Limit] = []
        self._laws: dict[ModuleType, dict[Law, int]] = {kind: {} for kind in laws.KINDS}
        self._sections: dict[tuple[tuple[Station, ...], bool], _Sections] = {}
        self._rows: dict[str, list[Row]] = {name: [] for name in parts.Parts._fields}

    def add_spring(self, places: Row, strand: Strand) -> None:
        group, memory, limits = self._group(strand, 1, len(self.memory))
        self._rows["springs"].append((*places, strand.force * strand.deformation, *group))
        self.memory += memory
        self._limits += limits

    def add_p_delta(self, places: Row, element: Beam, chord: beam.Chord) -> None:
        axial = element.modulus * element.area / chord.length
        self._rows["p_delta"].append((*places, axial, 1 / chord.length, element.tension))

    def add_member(self, places: Row, element: Beam | FibreBeam, chord: beam.Chord) -> None:
        if isinstance(element, Beam):
            key, elastic = ((), False), beam.basic_stiffness(element, chord)
        else:
            key, elastic = (element.stations, element.force_based), np.zeros((3, 3))  # type: ignore[assignment]
        if (shared := self._sections.get(key)) is None:
            shared = self._sections[key] = self._lay_out(*key)
        at, line = len(self.memory), (chord.length, chord.cos, chord.sin)
        terms, kind = (*elastic.diagonal(), elastic[1, 2]), (element.corotational, element.p_delta)
        self._rows["members"].append((*places, at, *shared.places, *line, *terms, *kind, key[1]))
        self.memory += [chord.cos, chord.sin, 0.0, *shared.memory]
        self._limits += [(at + row, low, high) for row, low, high in shared.limits]

    def parts(self) -> parts.Parts:
        self._rows["springs"].sort(key=lambda row: row[3])  # by kind, which the processor foresees
        kinds = (parts.SPRING, parts.P_DELTA, parts.MEMBER)
        shared = (sections.STATION, sections.GROUP, sections.FIBRE)
        tables = map(np.array, self._rows.values(), (*kinds, *shared))
        properties = (
            np.array([kind.describe(law)[0] for law in known], kind.PROPERTIES)
            for kind, known in self._laws.items()
        )
        return parts.Parts._make([*tables, laws.Laws(*properties)])

    def has_yielded(self, memory: Floats) -> bool:
        """Whether any spring or fibre of one analysis is past its yield deformation."""
        rows, low, high = np.reshape(self._limits, (-1, 3)).T
        strains = memory[rows.astype(int)]
        return bool(((strains <= low) | (strains >= high)).any())

    def _group(self, strand: Strand, count: int, at: int) -> tuple[Row, list[float], list[Limit]]:
        kind = laws.kind_of(strand.law)
        number = self._laws[kind].setdefault(strand.law, len(self._laws[kind]))
        state, (guard, guard_state) = kind.describe(strand.law)[1], breaking.describe(strand, count)
        limits = [(at + n * len(state), *elastic_range(strand.law)) for n in range(count) if state]
        row = (laws.KINDS.index(kind), number, len(state), at, *guard)
        return row, state * count + guard_state, limits

    def _lay_out(self, stations: tuple[Station, ...], is_force_based: bool) -> _Sections:
        rows = self._rows
        firsts = [len(rows[name]) for name in ("stations", "groups", "fibres")]
        memory: list[float] = []
        in_order: list[Strand] = []
        for station in stations:
            by_law: dict[Strand, list[tuple[float, float]]] = {}
            for height, area, material in station.fibres:
                for strand in strands(material):
                    plain = strand._replace(force=1.0)
                    by_law.setdefault(plain, []).append((height, area * strand.force))
            own = [(strand, *fibre) for strand, fibres in by_law.items() for fibre in fibres]
            ea = sum(strand.law.stiffness * area for strand, _, area in own)
            ei = sum(strand.law.stiffness * area * height**2 for strand, height, area in own)
            where = (len(in_order), len(own), station.place, station.weight)
            rows["stations"].append((*where, *station.load, ea, ei))
            rows["fibres"] += [(y, area, -area * y, area * y * y) for _, y, area in own]
            in_order += [fibre[0] for fibre in own]
            memory += force_based.first_state(ea, ei) if is_force_based else []
        limits, first = list[Limit](), 0
        for strand, same in groupby(in_order):
            count = len(list(same))
            group, state, yields = self._group(strand, count, member.SECTIONS + len(memory))
            rows["groups"].append((first, count, *group))
            memory, limits, first = memory + state, limits + yields, first + count
        self.work_rows = max(self.work_rows, (len(in_order) + BUNCH) * work.ROWS)
        groups = len(rows["groups"]) - firsts[1]
        return _Sections((firsts[0], len(stations), firsts[1], groups, firsts[2]), memory, limits)
