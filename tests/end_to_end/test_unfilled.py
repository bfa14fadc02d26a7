"""A hunt that finds the collapse capacities, and does not fill the curves."""

import warnings

import pytest
from campaigns import OSCILLATOR, RECORDS, table, write_campaign

from quakeida import Campaign, InputError
from quakeida.common.errors import QuakeidaWarning

UNFILLED = {"intensity": {"fill": False}}


def places(results):
    """Where each run's history lies, which changes if it is made again."""
    runs = results.runs[["im", "history_batch", "history_start"]].to_dataframe().dropna()
    return set(runs.itertuples())


def test_an_unfilled_store_says_so_where_it_matters(run, command):
    results = run(records=RECORDS[:3], **UNFILLED)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results.fragility(confidence=None)
        results.capacities()
    for read in (
        lambda: results.fragility("io", confidence=None),
        lambda: results.capacities("cp"),
        lambda: results.profile(0.1),
        results.ida_curves,
    ):
        with pytest.warns(QuakeidaWarning, match="3 of 3 IDA curves are not filled"):
            read()
    assert "are not filled" in command("fragility", results.store).err


@pytest.mark.slow
def test_so_do_its_report_and_exports_and_a_record_that_was_dropped(run, command, tmp_path):
    results = run(records=RECORDS[:3], **UNFILLED)
    assert "are not filled" in command("export", results.store, "-o", tmp_path / "tables").err
    page = results.report(tmp_path / "report.html").read_text()
    assert "are not filled" in page
    assert "Hunt without fill" in page
    run(records=RECORDS[:2])
    assert "1 of 3 IDA curves are not filled" in command("fragility", results.store).err


def test_filling_later_adds_only_the_missing_levels(run, tmp_path):
    keys = {"records": RECORDS[:1], "analysis": {"pushover": False}}
    first = run(**keys, **UNFILLED)
    before, kept = table(first), places(first)
    filled, whole = run(**keys), table(run(**keys, store=tmp_path / "whole.zarr"))
    assert kept < places(filled)
    assert table(filled).equals(whole)
    assert whole.loc[before.index].equals(before)
    made, again = places(filled), run(**keys, **UNFILLED)
    assert places(again) == made
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again.ida_curves()


@pytest.mark.parametrize(
    "fixed", [{"levels": [0.1]}, {"stripes": [{"level": 0.1, "records": ["noise-0"]}]}]
)
def test_fixed_levels_have_no_fill_to_leave_out(fixed):
    with pytest.raises(InputError, match="fill = false shortens a hunt"):
        Campaign(frames=[OSCILLATOR], records=RECORDS, intensity=fixed | {"fill": False})


def test_nor_have_the_levels_of_a_table(command, tmp_path):
    campaign = write_campaign(tmp_path, "[intensity]\nfill = false", records=1)
    (tmp_path / "table.csv").write_text("file,level\nmotions/m0.AT2,0.1\n")
    text = campaign.read_text().replace('files = ["motions/*.AT2"]', 'table = "table.csv"')
    campaign.write_text(text)
    assert "fill = false shortens a hunt" in command.refused("run", campaign)
