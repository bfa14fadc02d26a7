"""Prints fragility fits as tables: of frames, of a sweep's variants, and of pooled samples."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from quakeida.cli.output import print_table
from quakeida.common.variants import VariantAttributes, value_in_words

if TYPE_CHECKING:
    from quakeida.results.fragility import Fragility
    from quakeida.results.pooling import PooledFragility
    from quakeida.results.selection import Selection


class Row(NamedTuple):
    fit: "Fragility"
    more: dict[str, Any]  # its group and its risk, as in the JSON
    variant: VariantAttributes | None = None


def rows_of(results: "Selection", fits: Sequence["Fragility"], **more: Any) -> list[Row]:
    variants = {item["name"]: item.get("variant") for item in results._items("frames")}
    return [Row(fit, dict(more), variants.get(fit.frame)) for fit in fits]


def print_fits(rows: Sequence[Row]) -> None:
    if any(row.variant and row.variant["swept"] for row in rows):  # so each is read down its keys
        limit_states = [row.fit.limit_state for row in rows]
        rows = sorted(rows, key=lambda row: limit_states.index(row.fit.limit_state))
    table = []
    for (fit, more, _), names in zip(rows, _names(rows), strict=True):
        cells = names | {"measure": fit._measure.label}
        cells["median"] = f"{fit.median:#.4g}{_span(fit.median_interval)}"
        cells["dispersion"] = f"{fit.dispersion:.3f}{_span(fit.dispersion_interval)}"
        cells |= {"records": fit.n, "censored": fit.n_censored, "misfit": f"{fit.misfit:.2f}"}
        table.append(cells | _risk(more))
    _print(table)
    methods = " and ".join(dict.fromkeys(row.fit.method for row in rows))
    confidence = 100 * (rows[0].fit.confidence or 0)
    print(f"Fitted by {methods}, with {confidence:g} % intervals in brackets.")


def print_sweep(results: "Selection", rows: Sequence[Row]) -> None:
    """With one key, the table of fits has said it all."""
    from quakeida.results.sweep import from_fits

    fits = [row.fit for row in rows if row.fit.limit_state == rows[0].fit.limit_state]
    if (sweep := from_fits(results, fits)) and len(sweep._varying_keys()) > 1:
        print(
            f"\nThe median for {sweep.limit_state} against each key, over the other keys' values:"
        )
        print_table(
            ("frame", "key", "value", "variants", "geometric mean", "lowest", "highest"),
            ((*row[:4], *(f"{median:#.4g}" for median in row[4:])) for row in sweep._summary()),
        )


def print_pooled(rows: Sequence[Row]) -> None:
    fits: list[PooledFragility] = [row.fit for row in rows]  # type: ignore[misc]
    print_fits(rows)
    print()
    table = []
    for fit, names in zip(fits, _names(rows), strict=True):
        cells = names | {"samples": fit.samples, "left out": len(fit.left_out)}
        for kind in ("record", "modelling"):
            interval = _span(getattr(fit, f"{kind}_dispersion_interval"))
            cells[f"{kind} dispersion"] = f"{getattr(fit, f'{kind}_dispersion'):.3f}{interval}"
        if fit.base_median:
            shift = f"{fit.median_shift:+.1%}{_span(fit.median_shift_interval, '+.1%')}"
            cells |= {"base median": f"{fit.base_median:#.4g}", "shift": shift}
        table.append(cells)
    _print(table)
    for fit in (fit for fit in fits if fit.limit_state == fits[0].limit_state and fit.ranking):
        explained = f" They explain {fit.explained:.0%} of its variance." if fit.explained else ""
        print(
            f"\n{fit.frame}: the effects of one standard deviation on the logarithm of the median "
            f"for {fit.limit_state}.{explained}"
        )
        effects = (
            (one.key, f"{one.effect:+.3f}{_span(one.interval, '+.3f')}") for one in fit.ranking
        )
        print_table(("variable", "effect"), effects)


def _names(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """The columns that tell the rows apart. A sweep's variant is told by its values."""
    keys = dict.fromkeys((key for row in rows if row.variant for key in row.variant["swept"]), "")
    found = []
    for fit, more, variant in rows:
        cells: dict[str, Any] = {"frame": fit.frame} | keys
        if variant and not variant["sample"]:
            cells["frame"] = variant["of"]
            cells |= {key: value_in_words(one) for key, one in variant["swept"].items()}
        cells |= {"group": more["group"]} if "group" in more else {}
        found.append(cells | {"limit state": fit.limit_state})
    return found


def _risk(more: dict[str, Any]) -> dict[str, str]:
    if "annual_rate" not in more:
        return {}
    return {
        "annual rate": f"{more['annual_rate']:.3e}",
        "in 50 years": f"{100 * more['probability_in_50_years']:.3g} %",
    }


def _span(interval: tuple[float, float] | None, style: str = "#.3g") -> str:
    return f" ({interval[0]:{style}} to {interval[1]:{style}})" if interval else ""


def _print(table: list[dict[str, Any]]) -> None:
    header = list(dict.fromkeys(column for cells in table for column in cells))
    print_table(header, ([cells.get(column, "") for column in header] for cells in table))
