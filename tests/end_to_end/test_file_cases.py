"""Each row of cases/files/expected.csv, through the command line."""

import csv
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

CASES = Path(__file__).parents[1] / "cases" / "files"
STRIPES = CASES / "frag_ref_stripes.csv"
RATE = pytest.approx(8.66e-4, rel=2e-3)
TESTED = set()


def cases(*rows):
    """Parametrises a test, each of whose rows starts with a file of expected.csv."""
    TESTED.update(row if isinstance(row, str) else row[0] for row in rows)
    ids = [row if isinstance(row, str) else row[0] for row in rows]
    return pytest.mark.parametrize("case", rows, ids=ids)


@cases(
    ("frag_stripes_other_names.csv", {"median": 1.0067, "dispersion": 0.5026, "n": 40}),
    ("frag_collapsed_flag.csv", {"n": 7, "n_censored": 3}),
    ("frag_sa_heading.csv", {"median": 1.2369, "n": 4}),
)
def test_fragility_tables(command, case):
    name, expected = case
    (fit,) = command.json("fragility", CASES / name)
    assert {key: fit[key] for key in expected} == pytest.approx(expected, abs=1e-4)


def test_a_command_says_what_it_took_each_column_to_be(command):
    said = command(
        "fragility", CASES / "frag_collapsed_flag.csv", "--hazard", CASES / "haz_ref.csv"
    )
    assert "'collapsed' is what marks 3 of them as not reached; 'record' is not used" in said.err
    assert "'annual rate' is the annual rate of exceedance" in said.err


@cases(
    ("frag_stripes_share.csv", "'probability' holds probabilities.*not capacities"),
    ("frag_ida_runs.csv", "a row is a run and not a capacity"),
)
def test_tables_that_hold_no_capacities(command, case):
    assert re.search(case[1], command.refused("fragility", CASES / case[0]))


@cases("haz_title_mean.csv", "haz_p50_heading.csv", "haz_nshmp_row.csv", "haz_three_columns.csv")
def test_hazard_curves(command, case):
    (fit,) = command.json("fragility", STRIPES, "--hazard", CASES / case)
    assert fit["annual_rate"] == RATE


@pytest.fixture
def store():
    return Path(__file__).parents[1] / "released" / "a92cab5" / "hunt.zarr"


@cases("haz_unit_ms2.csv")
def test_a_hazard_curve_in_other_units(command, store, case):
    rates, in_g = (
        [fit["annual_rate"] for fit in command.json("fragility", store, "--hazard", CASES / name)]
        for name in (case, "haz_ref.csv")
    )
    assert rates == pytest.approx(in_g, rel=2e-5)


@cases("haz_oq_sa_avg2.csv")
def test_a_hazard_curve_of_another_measure(command, store, case):
    assert "the curve is for AvgSa" in command("fragility", store, "--hazard", CASES / case).err


IN_G, AT_5_MS = ("--unit", "g"), ("--dt", 0.005, "--unit", "g")
CONFLICT = ("--dt", 0.02, "--unit", "g")


@cases(
    ("rec_dt_time_step.txt", CONFLICT, r"Warning.*0\.005.*0\.02"),
    ("rec_dt_comment.txt", CONFLICT, r"Warning.*0\.005.*0\.02"),
    ("rec_five_a_line.txt", AT_5_MS, "5 to a line"),
    ("rec_npts_dt_one_column.txt", IN_G, "line 2 gives the time step"),
    ("rec_old_itaca.acc", (), "ITACA"),
    ("rec_simcenter.json", IN_G, "SimCenter"),
    ("rec_pandas_index.csv", (), "'time' is the time"),
    ("rec_text_column.csv", (), "'note' is not used"),
    ("rec_csmip_1998.V1", (), "CSMIP"),
    ("rec_unit_on_own_line.AT2", (), "PEER"),
    ("zip_v2_v3.zip", (), "V3"),
    ("zip_v1_v2.zip", (), "V1"),
    ("zip_of_zips.zip", (), "Read"),
    ("rec_bundle.tar.gz", (), "Read"),
)
def test_one_record(command, case):
    name, options, said = case
    (record,) = command.json("records", CASES / name, *options)
    assert (record["dt"], record["npts"]) == (0.005, 12)
    assert record["pga"] == pytest.approx(0.25, rel=1e-9)
    assert re.search(said, command("records", CASES / name, *options).err)


@cases(
    ("rec_jma.csv", (), [0.25, 0.125, 0.0625], 2),
    ("rec_jma.csv", ("--dt", 0.01, "--unit", "gal"), [0.25, 0.125, 0.0625], 2),
    ("rec_cwb.dat", (), [0.0625, 0.25, 0.125], 0),
    ("rec_unam.asa", (), [0.0625, 0.25, 0.125], 0),
)
def test_three_components(command, case):
    name, options, peaks, vertical = case
    found = command.json("records", CASES / name, *options)
    assert {(record["dt"], record["npts"]) for record in found} == {(0.005, 12)}
    assert [record["pga"] for record in found] == pytest.approx(peaks, rel=5e-5)
    assert [record["vertical"] for record in found] == [n == vertical for n in range(3)]


@cases("rec_count_first.txt")
def test_a_count_above_the_values(command, case):
    (record,) = command.json("records", CASES / case, "--dt", 0.005, "--unit", "cm/s2")
    assert (record["npts"], record["pga"]) == (1200, pytest.approx(0.25, rel=1e-5))


@cases("rec_dead_channel.V2")
def test_a_dead_channel(command, case):
    found = command.json("records", CASES / case)
    assert [record["pga"] for record in found] == pytest.approx([0.25, 0.125], rel=3e-7)
    assert re.search("Warning.*(Up|UP)", command("records", CASES / case).err)


@cases(
    ("rec_spectrum.txt", (), "first column is 'period"),
    ("folder_dts/dts.txt", AT_5_MS, "never changes sign"),
    ("rec_four_a_line_full.txt", AT_5_MS, "4 columns.*NPTS"),
)
def test_refused_records(command, case):
    name, options, cause = case
    refusal = command.refused("records", CASES / name, *options)
    assert re.search(cause, refusal)
    assert "even steps" not in refusal


@cases("rec_short_pulse.txt")
def test_the_free_vibration_after_a_pulse(command, case):
    (record,) = command.json("records", CASES / case, "--dt", 0.05, *IN_G, "--periods", 5)
    assert record["sa"] == pytest.approx([0.214], abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*the very same samples")
@cases(
    ("vert_seed/X_HNZ.AT2", ["X_HNE", "X_HNN"]),
    ("vert_agency/X-V.AT2", ["X-E", "X-N"]),
)
def test_verticals_by_their_names(run, case):
    files = [(CASES / case[0]).parent / "*"]
    results = run(records={"files": files}, intensity={"levels": [0.1]})
    assert results.records == case[1]
    assert results.runs.pair.values.tolist() == case[1][::-1]


@cases(
    ("tables/dt_sec.csv", [0.005, 0.02], [1, 1]),
    ("tables/scaling_factor.csv", [0.005, 0.005], [2.5, 4]),
)
def test_record_tables(run, case):
    name, steps, factors = case
    records = {"table": CASES / name, "dt": 0.01, "unit": "g"}
    runs = run(records=records, intensity={"measure": "scale", "levels": [1.0]}).runs
    assert runs.scale.values.ravel() == pytest.approx(factors)
    values = np.loadtxt(CASES / "tables" / "a.txt")
    peak = 9.80665 * np.abs(cumulative_trapezoid(values)).max()
    assert runs.pgv.values == pytest.approx(peak * np.array(steps))


def test_a_store_resumes_when_a_factor_that_it_never_used_changes(run, tmp_path):
    table = shutil.copytree(CASES / "tables", tmp_path / "tables") / "scaling_factor.csv"
    first = run(records={"table": table}, intensity={"levels": [0.1]}).runs.scale.values
    table.write_text(table.read_text().replace("2.5", "3"))
    again = run(records={"table": table}, intensity={"levels": [0.1]})
    assert again.runs.scale.values == pytest.approx(first)


@cases("queue_mem_per_cpu.toml")
def test_memory_is_asked_for_once(command, tmp_path, case):
    answer = command.json("submit", shutil.copy(CASES / case, tmp_path), "--dry-run")
    scripts = [answer["driver_script"], answer["worker_script"]]
    assert any("--mem-per-cpu=500MB" in script for script in scripts)
    assert not any(
        "--mem-per-cpu" in script and re.search("--mem[ =]", script) for script in scripts
    )


@pytest.mark.slow
@cases("none_converged.toml")
def test_no_run_converged(command, tmp_path, case):
    command("run", shutil.copy(CASES / case, tmp_path))
    refusal = command.refused("fragility", tmp_path / "results.zarr")
    assert "no run converged" in refusal
    assert "higher levels" not in refusal


def test_every_row_has_a_test():
    with (CASES / "expected.csv").open() as file:
        assert {row["file"] for row in csv.DictReader(file)} == TESTED
