"""ElasticMultiLinear: it loads and unloads along one curve, whose end segments go on for ever."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import Constants, Mask, Table, Value, broadcast, kernel, where
from quakeida.materials.base import FLAT, NO_LIMITS, BasicMaterial, Material, MaterialOf, TagOf
from quakeida.materials.elastic import Elastic
from quakeida.materials.parallel import Parallel

# What the constants hold of each segment. They have room for the same number in every material.
START, START_STRESS, SLOPE, COLUMNS = range(4)
MOST_SEGMENTS = 64


@dataclass(frozen=True)
class ElasticMultiLinear(BasicMaterial):
    names = ("ElasticMultiLinear",)
    examples = (
        "ElasticMultiLinear 1 -strain -0.03 -0.004 0 0.002 0.02 0.05 -stress -2 -1.2 0 1 1 0.8",
        "ElasticMultiLinear 1 3 -strain -0.02 -0.002 0.002 0.02 -stress -2 -1 1 2",
    )
    is_piecewise_linear = True

    strains: tuple[float, ...]
    stresses: tuple[float, ...]

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Material:
        viscosity = sum(arguments.numbers(0, 1))
        strains, stresses = arguments.option("-strain") or [], arguments.option("-stress") or []
        if len(strains) != len(stresses) or len(strains) < 2:
            raise arguments.refuse("fewer than two points, or not one stress for each strain")
        given = list(zip(strains, stresses, strict=True))
        points = [point for point, _ in groupby(given)]  # two halves may each list the origin
        has_ends = given[0] != given[1] and given[-2] != given[-1]
        if not has_ends or any(start[0] >= end[0] for start, end in pairwise(points)):
            raise arguments.refuse("strains that do not increase")
        if len(points) > MOST_SEGMENTS + 1:
            raise arguments.refuse(f"more than {MOST_SEGMENTS + 1} points")
        curve = cls(*zip(*points, strict=True))
        return Parallel((curve, Elastic(0.0, viscosity))) if viscosity else curve

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return ["-strain", *self.strains, "-stress", *self.stresses]

    @property
    def stiffness(self) -> float:  # type: ignore[override]
        """At a corner, that of the segment on its positive side."""
        return self._slopes()[bisect_right(self.strains[1:-1], 0.0)]

    def _slopes(self) -> list[float]:
        points = zip(self.strains, self.stresses, strict=True)
        return [(end[1] - start[1]) / (end[0] - start[0]) for start, end in pairwise(points)]

    def constants(self) -> dict[str, Any]:
        slopes = self._slopes()
        segments = zip(self.strains[:-1], self.stresses[:-1], slopes, strict=True)
        unused = [0.0] * COLUMNS * (MOST_SEGMENTS - len(slopes))
        return {
            "flat": FLAT * min((abs(slope) for slope in slopes if slope), default=0.0),
            "segment_count": len(slopes),
            "segments": [value for segment in segments for value in segment] + unused,
        }

    def initial_state(self) -> list[float]:
        return []

    def elastic_range(self) -> tuple[float, float]:
        return NO_LIMITS

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        segments = material["segments"]
        slope = broadcast(segments[SLOPE])
        stress = segments[START_STRESS] + slope * (strain - segments[START])
        for number in range(1, int(material["segment_count"])):
            own = number * COLUMNS
            travel = strain - segments[own + START]
            is_past = travel >= 0.0
            slope = where(is_past, segments[own + SLOPE], slope)
            stress = where(is_past, segments[own + START_STRESS] + slope * travel, stress)
        return stress, where(slope == 0.0, material["flat"], slope)
