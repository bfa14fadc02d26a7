"""The result objects that users get: those of `results`, with a plot and a notebook's view.

Matplotlib is slow to import, so `plots` is imported only when something is drawn.
"""

import math
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import xarray as xr
from numpy.typing import ArrayLike
from xarray.plot.accessor import DatasetPlotAccessor

from quakeida.common.display_units import unit_of
from quakeida.report import pushover_table
from quakeida.report.display import as_html, drawn, svg_of
from quakeida.results import (
    curves,
    fragility,
    mechanisms,
    p695,
    pooling,
    pushover,
    risk,
    sweep,
    views,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Drawable:
    @classmethod
    def _of(cls, result: Any) -> Self:
        """With the fields of `result`, an instance of the dataclass that this class extends."""
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})


class IdaCurves(curves.IdaCurves, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """Every record's curve, with the 16, 50 and 84 % fractiles."""
        from quakeida.report.plots import plot_ida

        return drawn(partial(plot_ida, self), ax, keywords)

    def _repr_html_(self) -> str:
        collapsed = sum(math.isfinite(curve.collapses) for curve in self.curves.values())
        facts = {"records": len(self.curves), "collapsed": collapsed, "measure": self.im_label}
        return as_html(f"IDA curves of {self.frame}", facts, self.plot)


class Risk(risk.Risk, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """Which intensities the rate comes from."""
        from quakeida.report.plots import plot_risk

        return drawn(partial(plot_risk, self), ax, keywords)

    def _repr_html_(self) -> str:
        return as_html("Risk", self.to_dict(), self.plot)


class Fragility(fragility.Fragility, _Drawable):
    def risk(self, hazard: str | Path | ArrayLike, rates: ArrayLike | None = None) -> Risk:
        return Risk._of(super().risk(hazard, rates))

    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """The fitted curve over the observed fractions, with the median's interval."""
        from quakeida.report.plots import plot_fragility

        return drawn(partial(plot_fragility, self), ax, keywords)

    def _repr_html_(self) -> str:
        return as_html("Fragility", self.to_dict(), self.plot)


class PooledFragility(pooling.PooledFragility, Fragility):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """The pooled curve, over each sample's own and the base frame's."""
        from quakeida.report.variant_plots import plot_pooled

        return drawn(partial(plot_pooled, self), ax, keywords)

    def plot_ranking(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """Each variable's effect on the median, with its interval."""
        from quakeida.report.variant_plots import plot_ranking

        return drawn(partial(plot_ranking, self), ax, keywords)

    def _repr_html_(self) -> str:
        facts = self.to_dict() | {"left_out": len(self.left_out)}
        facts["ranking"] = ", ".join(one.key for one in self.ranking)
        return as_html("Pooled fragility", facts, self.plot)


class Sweep(sweep.Sweep, _Drawable):
    def plot(self, ax: "Axes | None" = None, key: str | None = None, **keywords: Any) -> "Axes":
        """The median against a key, by default the first, with a line for each of the others."""
        from quakeida.report.variant_plots import plot_sweep

        return drawn(partial(plot_sweep, self, self._choose(key or self.keys[0])), ax, keywords)

    def _repr_html_(self) -> str:
        pictures = "".join(svg_of(partial(self.plot, key=key)) for key in self._varying_keys())
        return self.to_dataframe().drop(columns="frame").to_html(index=False) + pictures


class P695(p695.P695, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """The adjusted fragility, with the maximum considered earthquake."""
        from quakeida.report.plots import plot_p695

        return drawn(partial(plot_p695, self), ax, keywords)

    def _repr_html_(self) -> str:
        return as_html("FEMA P695", self.to_dict(), self.plot)


class Pushover(pushover.Pushover, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """The curve, with its bilinear fit, its first yield, δu and the design shear."""
        from quakeida.report.plots import plot_pushover

        return drawn(partial(plot_pushover, self), ax, keywords)

    def _repr_html_(self) -> str:
        facts: dict[str, Any] = {}
        for axis, curve in self.by_axis.items():
            governed = ("δu is governed by", curve.governed_in_words)
            rows = (*pushover_table.rows(curve).values(), governed)
            facts |= {f"{axis}{': ' * bool(axis)}{name}": value for name, value in rows}
        return as_html(f"Pushover of {self.frame}", facts, self.plot)


class Profile(views.Profile, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        from quakeida.report.plots import plot_profile

        return drawn(partial(plot_profile, self), ax, keywords)

    def _repr_html_(self) -> str:
        return as_html(f"Profile of {self.frame}", {self.im_label: self.im}, self.plot)


class Mechanisms(mechanisms.Mechanisms, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """Each storey's share of the collapses."""
        from quakeida.report.plots import plot_mechanisms

        return drawn(partial(plot_mechanisms, self), ax, keywords)

    def _repr_html_(self) -> str:
        facts = {mechanisms.in_words(own): f"{share:.0%}" for own, share in self.shares.items()}
        return as_html(f"Collapses of {self.frame}", facts, self.plot)


class Loop(views.Loop, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        from quakeida.report.plots import plot_loop

        return drawn(partial(plot_loop, self), ax, keywords)

    def _repr_html_(self) -> str:
        peaks = {
            "roof drift": f"{100 * abs(self.roof_drift).max():.3g} %",
            "base shear": unit_of("force").text(abs(self.base_shear).max()),
        }
        return as_html(self.title, peaks, self.plot)


class MemberLoop(views.MemberLoop, _Drawable):
    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        from quakeida.report.plots import plot_member_loop

        return drawn(partial(plot_member_loop, self), ax, keywords)

    def _repr_html_(self) -> str:
        return as_html(self.title, {"energy": unit_of("energy").text(self.energy)}, self.plot)


class _HistoryPlots(DatasetPlotAccessor):
    def __call__(self, ax: Any = None, demand: str = "drift", **keywords: Any) -> Any:  # type: ignore[override]
        from quakeida.report.plots import plot_history

        return drawn(partial(plot_history, self._ds, demand), ax, keywords)


class History(xr.Dataset):
    """A plain Dataset, except that `.plot(ax=...)` draws it."""

    __slots__ = ()

    @property
    def plot(self) -> _HistoryPlots:  # type: ignore[override]
        return _HistoryPlots(self)
