"""Outlines the floors of a 3D model that has no beams, such as one of walls on diaphragms."""

from itertools import pairwise

import numpy as np

from quakeida.drawing.wireframe import Member, Wireframe


def floor_edges(wireframe: Wireframe) -> list[Member]:
    edges, used = [], np.unique(wireframe.ends)
    in_plan = np.delete(wireframe.places, wireframe.vertical, axis=1)
    for level in wireframe.levels[1:]:
        is_on_it = np.abs(wireframe.heights - level) < 1e-6
        nodes = used[is_on_it[used]]
        if is_on_it[wireframe.ends].all(axis=1).any() or len(nodes) < 3:
            continue
        from scipy.spatial import ConvexHull, QhullError  # slow to import

        try:
            around = nodes[ConvexHull(in_plan[nodes]).vertices].tolist()
        except QhullError:  # they lie in a line
            continue
        edges += [Member(*ends, "edge of a floor") for ends in pairwise([*around, around[0]])]
    return edges
