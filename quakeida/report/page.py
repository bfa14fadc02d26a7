"""The HTML report: one file, with its figures inside it."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from quakeida.common import variants
from quakeida.common.display_units import unit_of
from quakeida.common.errors import warn
from quakeida.common.layout import soil_in_words
from quakeida.common.outputs import write_outputs
from quakeida.drawing.modes import is_tall
from quakeida.report import pushover_table, run_viewer
from quakeida.report.contents import (
    Contents,
    Wanted,
    assessments,
    contents_of,
    failures,
    mechanisms_of,
    pushovers,
)
from quakeida.report.display import svg_of, words
from quakeida.report.failure_figures import failure_figures
from quakeida.report.figures import Figure, figures, of_assessments
from quakeida.report.plots import MOST_CURVES, shared_label
from quakeida.results import mechanisms, overview, statistics, verification
from quakeida.results.cautions import revisions_of
from quakeida.results.limit_states import STANDARD
from quakeida.results.measure import intensity_in_words
from quakeida.results.selection import Selection
from quakeida.store import verification as stored_verification
from quakeida.store.damage import in_words

_OUR_PAGE = re.compile(
    rb"<!DOCTYPE html>.{0,300}<title>Incremental dynamic analysis: .*<h2>Troubled runs</h2>",
    re.DOTALL,
)


class _Picture(NamedTuple):
    section: str
    name: str
    frame: str
    caption: str
    svg: str


def write_report(results: Selection, path: Path, wanted: Wanted, force: bool) -> Path:
    contents = contents_of(results)
    names, assessed = [one.name for one in contents.frames], assessments(results, contents, wanted)
    listed = figures(results, contents, wanted.demands, wanted.im) + of_assessments(assessed)
    if len(names) == 1:  # its IDA curves have the median
        listed = [figure for figure in listed if figure.section != "medians"]
    with failures(results, contents.frames, wanted) as wait:
        pictures, facts = _drawn(listed), _facts(results, contents)
        runs = run_viewer.of_frames(results, names, MOST_CURVES)
        failed = wait()
    for failure in failed:
        pictures += _drawn(failure_figures(failure))
    lacks = {failure.frame: failure.lacks for failure in failed}
    typical = {one.frame: one.collapse and one.collapse.records[0] for one in failed}
    tall = [one.frame for one in failed if one.wireframe and is_tall(one.wireframe)]
    of_frames = {"runs": runs, "lacks": lacks, "typical": typical, "tall": tall}
    page = _template().render(facts | of_frames, pictures=pictures, assessed=assessed)
    return write_outputs({path: page.encode()}, force, lambda old: bool(_OUR_PAGE.match(old)))[0]


def _drawn(listed: Sequence[Figure]) -> list[_Picture]:
    return [_Picture(*figure[:4], svg_of(figure.plot, figure.size)) for figure in listed]


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "words": words,
        "pretty": _pretty,
        "soil": soil_in_words,
        "value": variants.value_in_words,
        "storeys": mechanisms.in_words,
        "at": intensity_in_words,
        "factors": pushover_table.rows,
    }
    return environment.get_template("report.html")


def _facts(results: Selection, contents: Contents) -> dict[str, Any]:
    """What the page's tables and sentences are made of."""
    frames, items = contents.frames, {item["name"]: item for item in results._items("frames")}
    # A sweep's first variant stands for the others, in the method.
    swept = [frame.name for frame in contents.swept]
    firsts: dict[str, str] = {}
    for name in swept:
        firsts.setdefault(items[name]["variant"]["of"], name)
    in_method = [*(frame.name for frame in frames), *firsts.values()]
    comparisons, damage = stored_verification.read(results._reader.location)
    cautions = results._cautions() + overview.general_cautions(results)
    if damage:
        outcome = "Its intact copy was read." if comparisons else "Run `quakeida verify` again."
        warn(caution := f"{results.store}: the store is damaged: {in_words(damage)}. {outcome}")
        cautions += [] if comparisons else [caution]
    of_collapse = {one.name: one.no_fits[: not one.collapse] + one.cautions for one in frames}
    of_swept = {
        one.name: one.no_fits + one.cautions + items[one.name]["notes"] for one in contents.swept
    }
    return dict(  # noqa: C408
        frames=frames,
        mechanisms=mechanisms_of(results, frames),
        length=unit_of("length"),
        titles=dict.fromkeys(
            (one.get("variant") or {"of": name})["of"] for name, one in items.items()
        ),
        described={frame.name: items[frame.name] for frame in frames},
        in_method={name: items[name] for name in in_method},
        swept=[(frame, items[frame.name]) for frame in contents.swept],
        swept_keys=dict.fromkeys(
            key for frame in contents.swept for key in items[frame.name]["variant"]["swept"]
        ),
        swept_measure=swept and shared_label([results._load(one).measure.label for one in swept]),
        of_swept=overview.said_once(of_swept),
        pooled=contents.pooled,
        of_pooled=contents.of_pooled,
        invalid=list(map(variants.invalid_in_words, results._attributes.get(variants.INVALID, []))),
        limit_states=STANDARD,
        records=results.records,
        revisions={name: revisions_of(results.runs.sel(frame=name)) for name in in_method},
        most=MOST_CURVES,
        curves={one.name: statistics.ida_curves(results, one.name).curves for one in frames},
        cautions=cautions + overview.said_once(of_collapse),
        no_fits=overview.said_once({frame.name: frame.no_fits for frame in frames}),
        outcomes=overview.count_outcomes(results.runs.status.values),
        troubled=overview.troubled_runs(results),
        verifications=[
            (verification.sentence(summary), verification.rows(summary))
            for found in comparisons.values()
            for summary in [verification.summarised(found)]
        ],
        pushovers={curve.frame: curve.by_axis for curve in pushovers(results, frames)},
        angles=sorted({record.get("angle", 0.0) for record in results._items("records")}),
        store=results._attributes,
        infinity=math.inf,
    )


def _pretty(value: object) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False)
