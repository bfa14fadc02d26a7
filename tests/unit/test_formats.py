"""Every format, written from seeded motions and saved as people save files."""

import contextlib
import csv
import itertools
import zipfile

import numpy as np
import openpyxl
import pytest
from formats import COUNTED, WRITERS, peer, simcenter, unam
from helpers import SHARED, needs_shared, read_records

from quakeida import InputError
from quakeida.common.acceleration_units import in_g
from quakeida.records.files import read_components

PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
SAVINGS = {
    "clean": lambda text: text.encode(),
    "mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with no mark": lambda text: text.replace("\n", "\r").encode("utf-16-le"),
    "title in a code page": lambda text: f"زلزله بم\n{text}".encode("cp1256"),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
    "Persian digits": lambda text: text.translate(PERSIAN).encode("utf-16"),
    "D exponents": lambda text: text.replace("E-0", "D-0").replace("E+0", "D+0").encode(),
}


def motion(seed):
    random = np.random.default_rng(seed)
    rows = random.uniform(-0.6, 0.6, (3, random.integers(20, 90)))
    return rows - rows.mean(axis=1, keepdims=True), float(random.choice([0.004, 0.005, 0.02]))


@pytest.mark.parametrize(
    ("write", "saving"),
    # A slash parts UNAM's channels, and between Persian digits it is the decimal mark.
    [pair for pair in itertools.product(WRITERS, SAVINGS) if pair != (unam, "Persian digits")],
)
def test_what_is_written_is_read(tmp_path, write, saving):
    path = tmp_path / "a b زلزله.DAT"
    for seed in range(3):
        rows, dt = motion(seed)
        path.write_bytes(SAVINGS[saving](write(rows, dt)))
        found = read_components([path])
        assert [one.upwards for one in found] in ([0], [0, 0, 1])
        for one, row in zip(found, rows, strict=False):
            assert one.record.dt == pytest.approx(dt, rel=1e-9)
            assert one.record.acceleration == pytest.approx(row, abs=1e-6)


@pytest.mark.parametrize("write", COUNTED)
def test_a_lost_line_is_refused(tmp_path, write):
    lines = write(*motion(0)).strip().split("\n")
    del lines[-5]
    (tmp_path / "a").write_text("\n".join(lines))
    with pytest.raises(InputError, match="promises"):
        read_components([tmp_path / "a"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", [*WRITERS, simcenter])
def test_damage_never_gives_a_traceback(tmp_path, write):
    random, clean, refused = np.random.default_rng(0), write(*motion(1)).encode(), 0
    for trial in range(120):
        at, length = random.integers(len(clean) if trial % 2 else 400), random.integers(1, 30)
        junk = (b"", random.bytes(length), b"0", b"-", b"9" * 400, b"\n")[trial // 2 % 6]
        start = (b"PK\3\4", b"000001D ", b"")[trial % 3]
        cases = (clean[:at] + junk + clean[at + length :], clean[:at], start + random.bytes(700))
        for content in cases:
            (tmp_path / "a").write_bytes(content)
            try:
                read_components([tmp_path / "a"], 0.01, "g")
            except InputError as error:
                assert str(error).startswith(str(tmp_path / "a"))
                refused += 1
    assert refused > 200


def test_a_workbook_with_rounded_times(tmp_path):
    book, values = openpyxl.Workbook(), motion(0)[0][0]
    for row in (["A title"], [], ["time", "acc"], ["s", "g"]):
        book.active.append(row)
    for number, value in enumerate(values):
        book.active.append([round(number / 256, 3), value])
    book.save(tmp_path / "a.bin")
    (record,) = read_records([tmp_path / "a.bin"])
    assert record.dt == 1 / 256
    assert record.acceleration == pytest.approx(values)


def test_peers_zip_and_the_limits(tmp_path):
    text = peer(*motion(0))
    with zipfile.ZipFile(tmp_path / "peer.zip", "w") as archive:
        archive.writestr("_SearchResults.csv", "Result ID, Scale Factor\n1, 2\n2, 3")
        archive.writestr("A090.AT2", text)
        archive.writestr("A090.VT2", text.replace("ACCELERATION", "VELOCITY"))
        archive.writestr("A-DWN.AT2", text.replace("090", "DWN", 1))
    found = read_components([tmp_path / "peer.zip"])
    assert [(one.record.name, one.upwards) for one in found] == [("A090", 0), ("A-DWN", -1)]

    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for number in range(10_001):
            archive.writestr(str(number), "")
    (tmp_path / "long.AT2").write_text(text.replace("NPTS=", "NPTS=1000000"))
    with pytest.raises(InputError, match=r"many\.zip: .*limit.*\n.*long\.AT2: .*limit"):
        read_components([tmp_path / "many.zip", tmp_path / "long.AT2"])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_seismic_formats(tmp_path):
    obspy = pytest.importorskip("obspy")
    values, header = (
        motion(0)[0][0],
        {"delta": 0.02, "channel": "HNZ", "station": "A", "network": "B"},
    )
    obspy.Trace(values.astype("f4"), header).write(str(tmp_path / "a"), "SAC")
    (found,) = read_components([tmp_path / "a"], unit="g")
    assert (found.record.dt, found.upwards) == (0.02, 1)
    assert found.record.acceleration == pytest.approx(values, abs=1e-7)

    obspy.Trace(np.round(1e6 * values).astype("i4"), header).write(str(tmp_path / "b"), "MSEED")
    with pytest.raises(InputError, match=r"raw counts.*StationXML"):
        read_records([tmp_path / "b"], unit="g")
    parts = obspy.core.inventory
    response = parts.Response(
        instrument_sensitivity=parts.InstrumentSensitivity(1e6, 1, "M/S**2", "COUNTS")
    )
    station = parts.Station("A", 0, 0, 0, [parts.Channel("HNZ", "", 0, 0, 0, 0, response=response)])
    parts.Inventory([parts.Network("B", [station])]).write(str(tmp_path / "s.xml"), "STATIONXML")
    assert 9.80665 * read_records([tmp_path / "b"])[0].acceleration == pytest.approx(
        values, abs=2e-6
    )


@needs_shared
def test_real_files():
    folder = SHARED / "formats"
    with (folder / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    for name in dict.fromkeys(row["file"] for row in rows):
        expected = [row for row in rows if row["file"] == name]
        first, given = expected[0], {}
        if "not in the file" in first["note"] or "unstated" in first["unit"]:
            given = {
                "dt": float(first["dt"]),
                "unit": first["unit"] if in_g(first["unit"]) else "g",
            }
        with contextlib.suppress(pytest.skip.Exception):
            if name.startswith("mseed"):
                pytest.importorskip("obspy")
            for record, row in zip(read_records([folder / name], **given), expected, strict=True):
                peak = float(row["peak_computed"]) * (in_g(row["unit"]) or 1)
                if row["unit"] == "counts":  # less the header's mean, in µV a count and V a g
                    peak = (peak - 160916.794) * 0.298024e-6 / 1.2553
                assert (record.dt, record.npts) == (float(row["dt"]), int(row["npts"])), name
                assert record.pga == pytest.approx(peak, rel=1e-5), name
    with pytest.raises(InputError, match=r"holds velocity.*\n.*promises 4531"):
        read_components(sorted((folder / "damaged").iterdir()))
