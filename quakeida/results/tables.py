"""Fragility from a table of someone else's results."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from quakeida.common import sheets
from quakeida.common.arrays import Floats
from quakeida.common.errors import FitError, InputError, warn
from quakeida.common.headings import Heading
from quakeida.common.sheets import Sheet, cell_number
from quakeida.results import stated_measures, table_checks, table_columns, table_outcomes
from quakeida.results.estimators import Stripes
from quakeida.results.fragility import About, Fragility, Options, from_capacities, from_runs
from quakeida.results.table_columns import Role, Roles, only

_EXPECTED = "They are im (and optionally censored), or im, runs and exceeded."
_MOST_RUNS = 1_000_000


def fit_table(path: Path, options: Options) -> Fragility:
    """A row is a record's capacity or a stripe. With the method `stripes`, it may be a run."""
    pages = sheets.read_pages(path)
    tables = (sheets.headed_table(page, table_columns.is_key, _is_number) for page in pages)
    if not (found := list(filter(None, tables))):
        raise InputError(f"{path}: no row names the columns. {_EXPECTED}")
    sheet = sheets.first_of(list(filter(_has_numbers, found)) or found[:1], path)
    try:
        sheets.require_shape(sheet)
        return _Table(table_outcomes.without_summary(sheet), path.stem, options).fit()
    except InputError as error:
        raise InputError(f"{sheet.place}: {error}") from None
    except FitError as error:
        raise FitError(f"{sheet.place}: no fragility can be fitted: {error}") from None


def _is_number(cell: str) -> bool:
    return cell_number(cell) is not None


def _has_numbers(sheet: Sheet) -> bool:
    keys = filter(table_columns.is_key, sheet.headings)
    return any(_is_number(cell) for heading in keys for cell in sheet.cells(heading))


class _Table:
    def __init__(self, sheet: Sheet, name: str, options: Options) -> None:
        self.sheet, self.options = sheet, options
        self.roles: Roles = table_columns.roles_of(sheet.headings)
        self._reconsider(Role.RUNS, lambda h: not sheet.is_numeric(h) or self._numbers_the_rows(h))
        self._reconsider(Role.LEVEL, self._numbers_the_rows)
        if self.roles[Role.INTENSITY][1:]:
            self._reconsider(Role.INTENSITY, self._numbers_the_rows)
        self.intensity = table_columns.intensity_among(self.roles)
        self.is_said = table_columns.says_capacity(self.intensity)
        stated_measures.require_plain(self.intensity)
        unit = stated_measures.stated_unit(self.intensity, sheet.cells(self.intensity))
        self.im = sheet.numbers(self.intensity) * (unit[1] if unit else 1.0)
        self._require(self.im > 0, f"{self.intensity.text} must be above zero")
        self.in_unit = f", in {unit[0]}" if unit else ""
        is_named = any(
            map(stated_measures.names_a_measure, [self.intensity, *map(Heading, sheet.titles)])
        )
        measure = stated_measures.first_stated(self.intensity.text, *sheet.titles * is_named)
        self.about = About(
            name, measure=measure._replace(unit=unit[2] if unit else self._title_unit())
        )

    def _reconsider(
        self, role: Role, is_a_label: Callable[[Heading], bool], new: Role = Role.LABEL
    ) -> None:
        """A column headed 'n', 'records' or 'IM' may only name or number the rows."""
        labels = list(filter(is_a_label, self.roles[role]))
        self.roles[role] = [heading for heading in self.roles[role] if heading not in labels]
        self.roles[new] += labels

    def _title_unit(self) -> str:
        stated = stated_measures.unit_in_titles(self.sheet.titles)
        if stated and stated[1] != 1:
            warn(
                f"{self.sheet.place}: a title says {stated[0]}, and the results stay in that unit. "
                f"To have them in {stated[2]}, head the column 'im ({stated[0]})'."
            )
        return stated[0] if stated else ""

    def _numbers_the_rows(self, heading: Heading) -> bool:
        values = self.sheet.numbers(heading) if self.sheet.is_numeric(heading) else np.empty(0)
        return values.size > 2 and values[0] <= 1 and set(np.diff(values)) == {1}

    def _require(self, holds: np.ndarray, cure: str) -> None:
        if not holds.all():
            raise InputError(f"line {self.sheet.rows[int(holds.argmin())][0]}: {cure}.")

    def _say(self, row_is: str, meanings: dict[Heading | None, str]) -> None:
        meanings = {self.intensity: row_is + self.in_unit} | meanings
        taken = {heading: meaning for heading, meaning in meanings.items() if heading}
        self.sheet.say((f"{heading} is {meaning}" for heading, meaning in taken.items()), [*taken])

    def fit(self) -> Fragility:
        self._set_aside_what_counts_no_runs()
        runs = only(self.roles, Role.RUNS, "runs")
        if runs and not self.roles[Role.REACHED]:  # as Baker and others write the binomial
            self.roles[Role.REACHED] = [h for h in self.sheet.headings if h.is_only("z|k")]
        reached = only(self.roles, Role.REACHED, "exceeded")
        standing = only(self.roles, Role.STANDING, "censored")
        is_numeric = self.sheet.is_numeric
        both = [self.sheet.numbers(h).max() for h in (reached, standing) if h and is_numeric(h)]
        if runs or (len(both) == 2 and max(both) > 1):
            return self._stripes(runs, reached, standing)
        return self._rows(reached, standing)

    def _set_aside_what_counts_no_runs(self) -> None:
        """Beside capacities, 'N' may count a record's analyses, and 'failure' may name a member."""
        sheet, roles = self.sheet, self.roles
        if roles[Role.RUNS] and (roles[Role.REACHED] or roles[Role.STANDING]):
            return
        are_capacities = self.is_said or bool(roles[Role.RECORD])
        self._reconsider(Role.RUNS, lambda _: are_capacities)

        def is_other(heading: Heading) -> bool:
            is_flag = heading.key == "censored" or table_outcomes.is_flag(sheet, heading)
            return are_capacities and not is_flag

        for role in (Role.REACHED, Role.STANDING):
            self._reconsider(role, is_other, Role.OUTCOME)

    def _count(self, heading: Heading | None) -> Floats:
        assert heading is not None
        values = self.sheet.numbers(heading)
        self._require((values >= 0) & (values % 1 == 0), f"{heading.text} must be a whole number")
        return values

    def _stripes(
        self, total: Heading | None, reached: Heading | None, standing: Heading | None
    ) -> Fragility:
        runs = self._count(total) if total else self._count(reached) + self._count(standing)
        self._require(runs >= 1, "runs must be a whole number above zero")
        self._require(runs.cumsum() <= _MOST_RUNS, f"the runs are over the limit of {_MOST_RUNS:,}")
        share = None if reached or standing else only(self.roles, Role.PROBABILITY, "probability")
        if reached:
            exceeded = self._count(reached)
        elif standing and standing.key != "censored":
            exceeded = runs - self._count(standing)
        elif share:
            exceeded = self._from_shares(share, runs)
        else:
            raise InputError(
                f"{total} counts the runs, and no column says how many reached the limit state. "
                "Head that one 'exceeded'."
            )
        self._require((exceeded >= 0) & (exceeded <= runs), "exceeded must be from 0 to runs")
        if reached and standing:
            adds_up = exceeded + self._count(standing) == runs
            self._require(adds_up, f"{reached} and {standing} do not add up to {total}")
        if self.options.method not in (None, "stripes", "likelihood"):
            raise InputError(f"stripes cannot be fitted by the method {self.options.method}.")
        if (repeats := np.unique(self.im, return_counts=True)[1].max()) > 1:
            warn(
                f"{self.sheet.place}: an intensity has {repeats} rows, and they are pooled. Check "
                "that they are of one model and one limit state."
            )
        self._say(
            "each stripe's intensity",
            {
                total: "its number of runs",
                reached: "how many reached the limit state",
                standing: "how many did not reach the limit state",
                share: "the share that reached the limit state",
            },
        )
        # The table does not say which runs share a record, so each counts as its own.
        counts = np.concatenate([exceeded, runs - exceeded]).astype(int)
        im, is_reached = np.tile(self.im, 2), np.repeat([True, False], self.im.size)
        trials = Stripes(im.repeat(counts), is_reached.repeat(counts), np.arange(counts.sum()))
        return from_runs(trials, self.about, self.options, "stripes", int(runs.max()), 0)

    def _from_shares(self, heading: Heading, runs: Floats) -> Floats:
        shares = self.sheet.numbers(heading)
        counts = runs * (shares / 100 if shares.max() > 1 else shares)
        if table_columns.says_standing(heading):
            counts = runs - counts
        self._require(
            np.abs(counts - counts.round()) <= np.minimum(0.0051 * runs, 0.25),
            f"{heading} is no whole number of the runs. Give their number under 'exceeded'",
        )
        return counts.round()

    def _rows(self, reached: Heading | None, standing: Heading | None) -> Fragility:
        worded = (h for h in self.sheet.headings if table_outcomes.tells_outcomes(self.sheet, h))
        flag = standing or reached or next(worded, None)
        is_reached = np.ones(self.im.size, bool)
        if flag:
            is_reached = table_outcomes.reached_by(self.sheet, flag, flag is not standing)
        if reached and standing:
            agree = table_outcomes.reached_by(self.sheet, reached, True) == is_reached
            self._require(agree, f"{reached} and {standing} disagree")
        if flag and flag.key != "censored" and self.options.method == "stripes":
            return self._runs(flag, is_reached)
        # Among capacities, a record is left standing only where the analyses stop.
        lowest_standing = self.im[~is_reached].min(initial=np.inf)
        is_mixed = lowest_standing < self.im[is_reached].max(initial=0)
        if flag and is_mixed and not (self.is_said or flag.has(r"\w*censor\w*")):
            raise InputError(
                f"by {flag}, some rows stand below an intensity at which others collapse, so a row "
                "may be a run and not a capacity. For runs, use --method stripes. For capacities, "
                "head the intensity 'collapse_im'."
            )
        table_checks.require_capacities(self.sheet, self.roles, self.intensity, flag)
        censored = int((~is_reached).sum())
        self._say("each record's capacity", {flag: f"what marks {censored} of them as not reached"})
        upper = np.where(is_reached, self.im, np.inf)
        return from_capacities(self.im, upper, self.about, self.options)

    def _runs(self, flag: Heading, is_reached: np.ndarray) -> Fragility:
        names = table_checks.records_of(self.sheet, self.roles) or range(self.im.size)
        record = np.unique(names, return_inverse=True)[1]
        lowest = np.full(record.max() + 1, np.inf)
        np.minimum.at(lowest, record[is_reached], self.im[is_reached])
        if lowest.size < record.size and not (self.im > lowest[record]).any():
            raise InputError(
                "each record's runs stop at its first collapse, so they are an IDA and not "
                f"stripes. {table_checks.CURE}"
            )
        self._say("each run's intensity", {flag: "its outcome"})
        trials = Stripes(self.im, is_reached, record)
        never = int(np.isinf(lowest).sum())
        return from_runs(trials, self.about, self.options, "stripes", lowest.size, never)
