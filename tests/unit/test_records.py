import csv
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import SHARED, at2_text, needs_shared, noise, read_records

from quakeida import InputError, QuakeidaWarning, Record
from quakeida.records.measures import spectral_acceleration
from quakeida.records.record import altered
from quakeida.records.suites import load_suite

RECORD = noise(0, seconds=0.5)
AT2 = at2_text(RECORD)
TIMES = np.arange(RECORD.npts) * RECORD.dt


def table(form, factor=1.0):
    return "\n".join(map(form.format, TIMES, factor * RECORD.acceleration))


def read(tmp_path, text, encoding="utf-8", **given):
    path = tmp_path / "motion.txt"
    path.write_bytes(text.encode(encoding))
    return read_records([path], **given)[0]


@pytest.mark.parametrize(
    ("text", "given"),
    [
        (AT2, {}),
        (AT2, {"dt": 0.5, "unit": "m/s2"}),  # the file knows better
        (AT2.replace("\n", "\r"), {"encoding": "utf-16"}),
        (AT2.replace(" -", "-").replace("E-", "D-"), {}),
        (at2_text(RECORD, "{npts}  {dt}  NPTS, DT"), {}),
        (at2_text(RECORD, "NPTS={npts},dt=.01"), {}),
        (table("{1:.8e}"), {"dt": 0.01, "unit": "g"}),
        (table("{:.2f} {:.8e}", 980.665), {"unit": "cm/s^2"}),
        ("A title\nTime [s],Acc [m/s2]\n" + table("{:.2f},{:.8e}", 9.80665), {}),
        ("t;acc (g)\n" + table("{:.2f};{:.8e}").replace(".", ","), {"encoding": "utf-8-sig"}),
        ("acc [g],time\n" + table("{1:.8e},{0:.2f}"), {"dt": 0.02}),
        ("Time[s] Vel[m/s] Accel[g]\n" + table("{:.2f} 7 {:.8e}"), {}),
    ],
)
def test_forms_that_read_alike(tmp_path, text, given):
    record = read(tmp_path, text, **given)
    assert record.dt == 0.01
    assert record.acceleration == pytest.approx(RECORD.acceleration, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "given", "reason"),
    [
        ("", {}, "is empty"),
        ("\0\1\2", {}, "not a text file"),
        ("only words", {}, "no line holds only numbers"),
        (AT2[:-100], {}, "promises 51 values"),
        (AT2 + "0.1\n", {}, "promises 51 values"),
        (AT2.replace("ACCELERATION", "VELOCITY"), {}, "holds velocity"),
        (AT2.replace("E-02", "E-0x", 1), {}, r"line \d+: .* is not a number"),
        ("0.1\n0.2\n", {"unit": "g"}, "no time step"),
        ("0.1\n0.2\n", {"dt": 0.01}, "no unit"),
        ("0.1\nNaN\n0.2\n", {"dt": 0.01, "unit": "g"}, "line 2"),
        ("0\n0\n0\n", {"dt": 0.01, "unit": "g"}, "every value is zero"),
        ("300\n-200\n", {"dt": 0.01, "unit": "g"}, "mistake in the unit"),
        ("0 .1\n.01 .1\n.02 .1\n.04 .2\n.05 .1", {"unit": "g"}, "line 4: .* even steps"),
        ("time,acc\nabout 0,.1\n.01,.2\n.02,.1", {"unit": "g"}, "line 2 is not all numbers"),
        ("time,acc\n0,\n.01,\n", {"dt": 0.01, "unit": "g"}, "headed as time"),
        ("0 .1 .2\n.01 .1 .2\n", {"unit": "g"}, "3 columns"),
        ("time,velocity\n0,.1\n.01,.2\n", {"unit": "g"}, "not acceleration"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, text, given, reason):
    with pytest.raises(InputError, match=rf"motion\.txt: .*{reason}"):
        read(tmp_path, text, **given)


def test_files_with_one_name_stay_two_records(tmp_path):
    paths = [tmp_path / folder / "a.AT2" for folder in "xy"]
    for path in paths:
        path.parent.mkdir()
        path.write_text(AT2)
    assert [record.name for record in read_records(paths)] == ["x/a.AT2", "y/a.AT2"]


@pytest.mark.parametrize(("suite", "count"), [("p695-far-field", 44), ("p695-near-field", 56)])
def test_suites(suite, count):
    assert len({record.name for record in load_suite(suite)}) == count


@needs_shared
def test_spectra_match_peers():
    with (SHARED / "spectra" / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    names = sorted({row["file"] for row in rows})
    records = dict(zip(names, read_records([SHARED / "spectra" / n for n in names]), strict=True))
    found = [spectral_acceleration(records[row["file"]], float(row["period"])) for row in rows]
    assert found == pytest.approx([float(row["psa_g"]) for row in rows], rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((0.01, 981 * RECORD.acceleration), "mistake in the unit"),
        ((0.01, RECORD.acceleration, 981 * RECORD.acceleration), r"\(vertical\): its peak"),
        ((100, RECORD.acceleration), "100 s is not that of a record"),
        ((1e-7, RECORD.acceleration), "is not that of a record"),
        ((0.01, TIMES), "as times do"),
        ((0.01, 1 + RECORD.acceleration), "never changes sign"),
        ((0.01, [0.005, 0.01, 0.02, 0.005]), "never changes sign"),
        ((0.02, pd.Series(RECORD.acceleration, TIMES)), "index goes in steps of 0.01"),
        ((0.02, pd.Series(RECORD.acceleration, pd.to_timedelta(TIMES, "s"))), "steps of 0.01"),
    ],
)
def test_an_unlikely_record_made_in_python_is_warned_of_once(arguments, reason):
    with pytest.warns(QuakeidaWarning, match=reason) as caught:
        record = Record("mine", *arguments)
    assert len(caught) == 1
    assert pickle.loads(pickle.dumps(record)).checksum() == record.checksum()
    assert altered(record, name="other").checksum() == record.checksum()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("0.01", [0.1, -0.1]), "time step must be one number"),
        ((TIMES, RECORD.acceleration), "time step must be one number"),
        ((0.01, [0.1, -0.1j]), "complex"),
        ((0.01, [True, False]), "bool"),
        ((0.01, ["acc", "0.1"]), "real numbers"),
        ((0.01, "motion.txt"), "real numbers"),
        ((0.01, iter([0.1, -0.1])), "real numbers"),
        ((0.01, np.ones((9, 2))), r"shape \(9, 2\)"),
        ((0.01, np.ma.masked_equal([0.1, -1, 0.2], -1)), "sample 2"),
        ((0.01, pd.Series([0.1, None, -0.2])), "sample 2"),
    ],
)
def test_what_cannot_be_a_record_is_refused_in_python(arguments, reason):
    with pytest.raises(InputError, match=f"mine: .*{reason}"):
        Record("mine", *arguments)


@pytest.mark.parametrize(
    "values",
    [
        pd.Series([0.1, -0.2, 0.05], [7, 8, 9]),
        ["0.1", "-0.2", "0.05"],
        np.fft.ifft(np.fft.fft([0.1, -0.2, 0.05])),
        [0.2, 0.2, 0.2],
        [0, 0.2, 0.2],
        [0.2, 0.1, 0],
    ],
)
def test_motions_and_loads_made_in_python_get_no_warning(values):
    assert Record("mine", 0.01, values).pga == pytest.approx(0.2)
