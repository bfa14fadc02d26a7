"""A pushover's factors as people read them, for the terminal, the report and a notebook."""

from quakeida.common.display_units import Unit, number, unit_of
from quakeida.results.pushover import DEFINITIONS, DRIFTS, FORCES, Pushover


def rows(curve: Pushover) -> dict[str, tuple[str, str]]:
    """By factor: its definition with its unit, and its value in that unit. Of one axis's curve."""
    found = {}
    for name, value in curve.factors.items():
        label, unit = DEFINITIONS[name], Unit("", 1.0)
        if name in FORCES:
            unit = unit_of("force")
            label = label.replace("[N]", f"[{unit.name}]")
        elif name in DRIFTS:
            unit = Unit("%", 0.01)
            label = label.replace(",", " [%],", 1)  # after its symbol
        found[name] = (label, "–" if value is None else number(value / unit.size))
    return found
