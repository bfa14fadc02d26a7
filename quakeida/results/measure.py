"""An intensity measure, as results name it."""

from typing import NamedTuple

from quakeida.common.layout import MEASURE_UNITS, OF_A_PAIR

NAMES = {
    "sa": "Sa",
    "avgsa": "AvgSa",
    "sa_geomean": "Geometric mean Sa",
    "sa_rotd50": "RotD50 Sa",
    "fiv3": "FIV3",
    "pga": "PGA",
    "pgv": "PGV",
    "arias": "Arias intensity",
    "cav": "CAV",
    "scale": "Scale factor",
}
# Our AvgSa ends at 3 T, as OpenQuake's Sa_avg3 does.
_OF_OTHERS = {"Sa_avg2": "AvgSa"}
_UNITS = MEASURE_UNITS | {"arias": "m/s", "cav": "m/s", "Sa_avg2": "g"}


class Measure(NamedTuple):
    name: str  # empty where it is not known
    period: float | None = None
    damping: float = 0.05
    of_the_set: bool = False
    unit: str = ""  # where a table's heading gives one
    on_rock: bool = False  # under a campaign's soil
    component: str = ""  # of the two horizontals, where a heading says which, as "rotd100"

    @property
    def of_any_component(self) -> str:
        """Its name, with Sa of a pair as Sa."""
        return "sa" if self.name in OF_A_PAIR else self.name

    @property
    def units(self) -> str:
        """Empty where they are not known."""
        return self.unit or _UNITS.get(self.name, "")

    @property
    def power(self) -> int:
        """Of the scale factor, which it grows with."""
        return 2 if self.name == "arias" else 1

    @property
    def label(self) -> str:
        if self.name in ("", "scale"):
            return NAMES.get(self.name, "Intensity")
        at = f"{self.period:.3g} s" if self.period else ""
        at += f", {100 * self.damping:g} %" if at and self.of_any_component == "sa" else ""
        at += ", up to 2 T" if self.name == "Sa_avg2" else ""
        whose = " of the set" if self.of_the_set else ""
        whose += " on rock" if self.on_rock else ""
        name = NAMES.get(self.name) or _OF_OTHERS.get(self.name, self.name)
        return f"{name}{f'({at})' if at else ''}{whose}{f' [{self.units}]' if self.units else ''}"


def intensity_in_words(label: str, im: float) -> str:
    """From a measure's label, as "PGA = 0.5 g"."""
    name, _, unit = label.partition(" [")
    return f"{name} = {im:.4g} {unit.removesuffix(']')}".strip()
