"""The code checks that the example frames were sized by: ASCE 7-16, AISC 341-16 and AISC 358."""

import numpy as np
from scipy.sparse.linalg import spsolve

from quakeida.frames.frame import build_frame
from quakeida.frames.frame_layout import Layout
from quakeida.frames.steel_frame import SteelFrame
from quakeida.workers.native.cpu import NativeEngine

G, FOOT, FY, RY = 9.80665, 0.3048, 344.74e6, 1.1
SDS, SD1, R, CD = 1.0, 0.6, 8.0, 5.5


def lateral_forces(layout, period, least):
    weights, heights = G * np.array(layout.masses), np.array(layout.y)
    coefficient = max(min(SDS, SD1 / period) / R, least)
    shape = weights * heights ** np.clip(0.5 * period + 0.75, 1, 2)
    return coefficient * weights.sum() * shape / shape.sum()


def check(definition):
    """Demand over capacity for each check, at its worst place in each storey."""
    layout = Layout(SteelFrame.model_validate(definition))
    first_order = NativeEngine(build_frame(definition | {"p_delta": False}, "", "").model)
    assembly, stiffness = first_order.at_rest.assembly, first_order.at_rest.tangent_stiffness()
    heights = np.array(layout.frame.storey_heights)

    def drifts(forces):
        return (
            np.diff(assembly.floors() @ spsolve(stiffness, assembly.floors()[1:].T @ forces))
            / heights
        )

    # Drift may use the computed period, and of the lower limits only 0.5·S1/R (12.8.6).
    forces = lateral_forces(layout, first_order.periods[0], 0.5 * 0.6 / R)
    shears, weights = np.cumsum(forces[::-1])[::-1], G * np.cumsum(layout.masses[::-1])[::-1]
    stability = weights * drifts(forces) / shears
    ratios = {
        "drift": CD * drifts(forces) / (1 - stability) / 0.02,
        "stability": stability / (0.5 / CD),
        "strong column": np.zeros(layout.storeys),
        "panel zone": np.zeros(layout.storeys),
    }
    for storey in range(layout.storeys):
        beam = layout.beam_sections[storey][0]
        offset = layout.beams[storey][0].hinge_offset
        cut = beam.plastic_modulus - 0.5 * beam.width * beam.flange * (beam.depth - beam.flange)
        probable = 1.15 * RY * FY * cut
        for line in range(layout.lines):
            column, beams = layout.column_sections[storey][line], 1 + (0 < line < layout.bays)
            shear = 2 * probable / (layout.frame.bay_widths[0] - column.depth - 2 * offset)
            at_centre = beams * (probable + shear * (offset + column.depth / 2))
            pair = [row[line] for row in layout.column_sections[storey : storey + 2]]
            load = layout.axial_loads[storey][line]
            if beams == 1:  # overturning, when every beam above has yielded
                load += shear * (layout.storeys - storey)
            columns = sum(one.plastic_modulus * (FY - load / one.area) for one in pair)
            if len(pair) == 2:  # the roof is exempt
                worst = max(ratios["strong column"][storey], at_centre / columns)
                ratios["strong column"][storey] = worst
            demand = beams * (probable + shear * offset) / (beam.depth - beam.flange)
            demand -= at_centre / heights[storey]
            web = column.depth * (column.web + layout.doublers[storey][line])
            capacity = 0.6 * FY * (web + 3 * column.width * column.flange**2 / beam.depth)
            ratios["panel zone"][storey] = max(ratios["panel zone"][storey], demand / capacity)
    return ratios
