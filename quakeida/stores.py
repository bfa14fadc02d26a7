"""Opens a store's results, with the means to repeat its runs for a drawing."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from quakeida.common.location import Location
from quakeida.drawing.repeats import RepeatedFrame
from quakeida.report.results import Results
from quakeida.store.reading import StoreReader

if TYPE_CHECKING:
    from quakeida.pipeline.campaign import Campaign
    from quakeida.pipeline.sources import Sources
    from quakeida.pipeline.study import Study


def open_results(store: str | Path, *, campaign: "Campaign | str | Path | None" = None) -> Results:
    """The results in a store, as they stand now. Values are read only when they are used.

    A damage map repeats a few runs. It finds their scripts and records through the `campaign`,
    which is by default a file beside the store.
    """
    return results_of(store, campaign)


def results_of(
    store: str | Path,
    campaign: "Campaign | str | Path | None",
    study: "Study | None" = None,
    say: Callable[[str], None] | None = None,
) -> Results:
    reader = StoreReader(Location.of(store), warns=True)
    return Results(reader, _Repeater(reader, campaign, study, say))


class _Repeater:
    """The engines are slow to import, and most results need none."""

    def __init__(
        self,
        reader: StoreReader,
        campaign: "Campaign | str | Path | None",
        study: "Study | None",
        say: Callable[[str], None] | None,
    ) -> None:
        self._reader, self._campaign, self._study, self._say = reader, campaign, study, say
        if isinstance(campaign, str | Path):
            self._campaign = Path(campaign).absolute()
            if study is None:
                _ = self._sources  # a wrong name is refused at once

    @cached_property
    def _sources(self) -> "Sources":
        from quakeida.pipeline.opening import say_nothing
        from quakeida.pipeline.sources import Sources

        reader, say = self._reader, self._say or say_nothing
        return Sources(reader.location, reader.attributes, self._campaign, self._study, say)

    def frame(self, name: str) -> RepeatedFrame:
        from quakeida.pipeline import repeating

        return repeating.RepeatedFrame(self._sources, name, self._reader.attributes["settings"])
