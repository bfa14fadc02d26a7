"""A steel-building file spelled out: a section and a load for every column and beam.

Lists are by storey, from 0 at the bottom. A floor belongs to the storey below it.
"""

from typing import Any

import numpy as np

from quakeida.common.errors import InputError
from quakeida.common.units import GRAVITY
from quakeida.frames.frame_layout import repeated, single_values
from quakeida.frames.plan import Edge, Plan, Point
from quakeida.frames.steel_building_file import FrameLines, SteelBuildingFile

_MOST_COLUMNS = 5000


class BuildingLayout:
    def __init__(self, building: SteelBuildingFile) -> None:
        self.building, self.storeys = building, len(building.storey_heights)
        self.plan = plan = Plan(building.bay_widths_x, building.bay_widths_y, building.omitted_bays)
        if (count := self.storeys * len(plan.points)) > _MOST_COLUMNS:
            raise InputError(
                f"the building has {count:,} columns in all its storeys, over the limit of "
                f"{_MOST_COLUMNS:,}. Use fewer bays."
            )
        self.z = np.cumsum([0.0, *building.storey_heights]).tolist()

        columns, beams = building.columns, building.beams
        self.column_sections = dict.fromkeys(
            plan.points, self.per_storey(columns.sections, "columns.sections")
        )
        self.webs: dict[Point, str] = dict.fromkeys(plan.points, columns.web)
        self.beam_sections = dict.fromkeys(
            plan.edges, self.per_storey(beams.sections, "beams.sections")
        )
        self.connections = dict.fromkeys(
            plan.edges, self.per_storey(beams.connection, "beams.connection")
        )
        for number, rule in enumerate(building.frame_lines, 1):
            self._change(rule, f"frame_lines (item {number})")
        self._check_frames()

        loads = building.loads
        dead, live = (self.per_storey(getattr(loads, k), f"loads.{k}") for k in ("dead", "live"))
        self.pressures = [one + loads.live_share * two for one, two in zip(dead, live, strict=True)]
        if 0 in self.pressures:
            floor = self.pressures.index(0) + 1
            raise InputError(f"loads.dead: floor {floor} has no load, and so no mass. Give it one.")
        self.masses = [pressure * plan.area / GRAVITY for pressure in self.pressures]
        self.beam_areas = plan.tributary_areas(loads.span)
        self.column_areas = dict.fromkeys(plan.points, 0.0)
        for edge, area in self.beam_areas.items():
            for point in edge.ends:
                self.column_areas[point] += area / 2

    def per_storey(self, given: Any, key: str) -> list[Any]:
        return single_values(repeated(given, self.storeys, key, "storey"), key)

    def line_load(self, storey: int, edge: Edge) -> float:
        return float(self.pressures[storey] * self.beam_areas[edge] / self.plan.length(edge))

    def axial_load(self, storey: int, point: Point) -> float:
        return float(sum(self.pressures[storey:]) * self.column_areas[point])

    def _change(self, rule: FrameLines, key: str) -> None:
        edges = self._edges(rule, key)
        points = [point for edge in edges for point in edge.ends]
        if rule.connection is not None:
            connections = self.per_storey(rule.connection, f"{key}.connection")
            self.connections |= dict.fromkeys(edges, connections)
        if rule.beams is not None:
            self.beam_sections |= dict.fromkeys(edges, self.per_storey(rule.beams, f"{key}.beams"))
        if rule.columns is not None:
            sections = self.per_storey(rule.columns, f"{key}.columns")
            self.column_sections |= dict.fromkeys(points, sections)
        if rule.web or rule.columns is not None:
            self.webs |= dict.fromkeys(points, rule.web or rule.along)

    def _edges(self, rule: FrameLines, key: str) -> list[Edge]:
        along, across = rule.along, _across(rule.along)
        lines, bays = len(self.plan.widths[across]) + 1, len(self.plan.widths[along])
        if max(rule.lines) > lines:
            raise InputError(
                f"{key}.lines: there is no line {max(rule.lines)} along {along}, only 1 to {lines}."
            )
        if rule.bays and max(rule.bays) > bays:
            raise InputError(
                f"{key}.bays: there is no bay {max(rule.bays)} along {along}, only 1 to {bays}."
            )
        found = []
        for line in rule.lines:
            wanted = [Edge(along, line - 1, bay - 1) for bay in rule.bays or range(1, bays + 1)]
            present = [edge for edge in wanted if edge in self.connections]
            if not present or (rule.bays and present != wanted):
                missing = next(edge for edge in wanted if edge not in present)
                raise InputError(
                    f"{key}: line {line} along {along} has no beam in bay {missing.bay + 1}, since "
                    "omitted_bays leaves it out."
                )
            found += present
        return found

    def _check_frames(self) -> None:
        """Continuous columns alone would hold it up, barely, and so hide a forgotten frame."""
        for storey in range(self.storeys):
            lines: dict[str, set[int]] = {"x": set(), "y": set()}
            for edge, connections in self.connections.items():
                if connections[storey] != "pinned":
                    lines[edge.along].add(edge.line + 1)
            for along, own in lines.items():
                if not own:
                    raise InputError(
                        f"floor {storey + 1} has no moment frame along {along}: all those beams "
                        f'are pinned. Add [[frame_lines]] with along = "{along}", their lines, and '
                        'connection = "wuf-w".'
                    )
            if all(len(own) == 1 for own in lines.values()):
                raise InputError(
                    f"floor {storey + 1} is a mechanism in torsion: its only moment frames, on "
                    f"line {min(lines['x'])} along x and line {min(lines['y'])} along y, cannot "
                    "keep it from turning about the point where they cross. Add a frame on "
                    "another line."
                )


def _across(axis: str) -> str:
    return "y" if axis == "x" else "x"
