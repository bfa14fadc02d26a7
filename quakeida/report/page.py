"""The HTML report: one file, with its figures inside it."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path

import jinja2

from quakeida.common import variants
from quakeida.common.errors import warn
from quakeida.common.layout import soil_in_words
from quakeida.common.outputs import write_outputs
from quakeida.report.display import svg_of, words
from quakeida.report.figures import contents_of, figures, pushovers
from quakeida.report.plots import MOST_CURVES, shared_label
from quakeida.results import overview, statistics, verification
from quakeida.results.cautions import revisions_of
from quakeida.results.limit_states import STANDARD
from quakeida.results.pushover import DEFINITIONS
from quakeida.results.selection import Selection
from quakeida.store import verification as stored_verification
from quakeida.store.damage import in_words

_OUR_PAGE = re.compile(
    rb"<!DOCTYPE html>.{0,300}<title>Incremental dynamic analysis: .*<h2>Troubled runs</h2>",
    re.DOTALL,
)


def write_report(results: Selection, path: Path, demands: Sequence[str], force: bool) -> Path:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"words": words, "svg": svg_of, "pretty": _pretty, "soil": soil_in_words}
    environment.filters["value"] = variants.value_in_words
    contents = contents_of(results)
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
    page = environment.get_template("report.html").render(
        frames=frames,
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
        pushovers=[
            (f"{both.frame}{', ' * bool(axis)}{axis}", curve)
            for both in pushovers(results, frames)
            for axis, curve in both.by_axis.items()
        ],
        angles=sorted({record.get("angle", 0.0) for record in results._items("records")}),
        definitions=DEFINITIONS,
        figures=figures(results, contents, demands),
        store=results._attributes,
        infinity=math.inf,
    )
    return write_outputs({path: page.encode()}, force, lambda old: bool(_OUR_PAGE.match(old)))[0]


def _pretty(value: object) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False)
