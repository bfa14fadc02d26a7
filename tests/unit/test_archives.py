"""Archives of every kind: what is read of them, what is left, and their limits."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile

import formats
import numpy as np
import openpyxl
import pytest
from helpers import at2_text, noise

from quakeida import InputError
from quakeida.records.entries import from_components
from quakeida.records.files import read_components

RECORD = noise(0, 1)
AT2 = at2_text(RECORD).encode()
PLAIN = "\n".join(map(str, RECORD.acceleration)).encode()
ROWS = np.array([noise(seed, 1).acceleration for seed in range(3)])


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(files, compression=""):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, data in files.items():
            item = tarfile.TarInfo(f"./{name}")
            item.size = len(data)
            archive.addfile(item, io.BytesIO(data))
    return content.getvalue()


PACKINGS = {
    "zip": zipped,
    "zip of bzip2": lambda files: zipped(files, zipfile.ZIP_BZIP2),
    "zip of LZMA": lambda files: zipped(files, zipfile.ZIP_LZMA),
    "tar.gz": lambda files: tarred(files, "gz"),
    "tar.bz2": lambda files: tarred(files, "bz2"),
    "tar.xz": lambda files: lzma.compress(tarred(files), preset=0),
    "zip of a zip": lambda files: zipped({"in.zip": zipped(files), "list.csv": b"1\n2\n"}),
    "zip of a tar": lambda files: zipped({"in.tar": tarred(files)}),
    "tar of gzips": lambda files: tarred({f"{n}.gz": gzip.compress(c) for n, c in files.items()}),
}


def read(tmp_path, content, *given):
    (tmp_path / "download").write_bytes(content)
    return read_components([tmp_path / "download"], *given)


@pytest.mark.parametrize("packing", PACKINGS)
def test_records_are_read_and_the_rest_is_named(tmp_path, command, packing):
    files = {
        "set/A.AT2": AT2,
        "set/A.VT2": AT2.replace(b"ACCELERATION", b"VELOCITY"),
        "_SearchResults.csv": b"Period,Sa\n0.1,0.2\n0.2,0.3\n",
        "__MACOSX/set/._A.AT2": b"\0\5",
    }
    (one,) = read(tmp_path, PACKINGS[packing](files))
    assert one.record.name == "A"
    assert one.record.acceleration == pytest.approx(RECORD.acceleration, rel=1e-7)
    said = command("records", tmp_path / "download").err
    assert "A.VT2" in said and "_SearchResults.csv" in said and "Warning" not in said


@pytest.mark.parametrize("packing", PACKINGS)
def test_what_unpacks_hugely_is_refused(tmp_path, packing):
    with pytest.raises(InputError, match=r"unpacks to over .* the limit for one of"):
        read(tmp_path, PACKINGS[packing]({"a.txt": b"0\n" * 1_000_000}), 0.01, "g")


def test_bytes_are_counted_whatever_the_header_says(tmp_path):
    content = bytearray(zipped({"a.txt": bytes(6_000_000)}, zipfile.ZIP_BZIP2))
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, 10)
    with pytest.raises(InputError, match=r"unpacks to over [\d,]+ bytes"):
        read(tmp_path, content)


def test_nesting_is_limited(tmp_path):
    content = AT2
    for _ in range(5):
        content = zipped({"a": content})
    with pytest.raises(InputError, match="4 deep"):
        read(tmp_path, content)


def test_a_record_that_is_nearly_all_zeros_is_within_the_limits(tmp_path):
    (one,) = read(tmp_path, bz2.compress(PLAIN + b"\n0.0000000E+00" * 20_000), 0.01, "g")
    assert one.record.npts == RECORD.npts + 20_000


def test_plain_files_among_notes(tmp_path, command):
    book = openpyxl.Workbook()
    book.save(workbook := io.BytesIO())
    files = {"a.txt": PLAIN, "README.txt": b"Steps:\n1\n2\n", "about.txt": b"Scaled in 2020."}
    files |= {"logo": b"\x89PNG\0\0\1", "dts.txt": b"0.01\n0.02\n", "flat.txt": b"0\n0\n"}
    assert [one.record.name for one in read(tmp_path, zipped(files), 0.01, "g")] == ["a"]
    said = command("records", tmp_path / "download", "--dt", 0.01, "--unit", "g").err
    assert "left out README.txt, about.txt, logo" in said
    assert "list of time steps" in said and "flat.txt is left out: every value is zero" in said
    with pytest.raises(InputError, match=r"b\.txt: line \d+"):
        read(tmp_path, zipped(files | {"b.txt": PLAIN + b"\noops\n1"}), 0.01, "g")
    stored = zipped({"a.AT2": AT2, "list.xlsx": workbook.getvalue()}, zipfile.ZIP_STORED)
    assert len(read(tmp_path, stored)) == 1


def test_compressed_files_keep_their_names_and_their_pairs(tmp_path):
    for name in ("E", "N"):
        (tmp_path / f"{name}.AT2.gz").write_bytes(gzip.compress(AT2))
    found = from_components(read_components(sorted(tmp_path.iterdir())), False, False)
    assert [(entry.record.name, entry.pair) for entry in found] == [("E", "N"), ("N", "E")]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (zipped({}), "holds no acceleration file"),
        (zipped({"a.VT2": AT2.replace(b"ACCELERATION", b"VELOCITY")}), r"only a\.VT2 \(not acc"),
        (gzip.compress(AT2.replace(b"ACCELERATION", b"VELOCITY")), "holds velocity"),
        (zipped({"a": AT2})[:-30], "cannot be read"),
        (tarred({"a": AT2}, "gz")[:-30], "cannot be read"),
        (tarred({"a": AT2, "b": AT2})[: 512 * (2 + len(AT2) // 512) + 100], "cut short"),
        (b"Rar!\x1a\x07\1\0", "RAR archive.*Unpack"),
        (zipped({"a.7z": b"7z\xbc\xaf\x27\x1c\0"}), "7z archive.*Unpack"),
    ],
    ids=range(8),
)
def test_refusals_name_the_cause(tmp_path, content, reason):
    with pytest.raises(InputError, match=f"download: .*{reason}"):
        read(tmp_path, content)


@pytest.mark.parametrize("packing", PACKINGS)
def test_damage_gives_a_refusal_or_the_same_record(tmp_path, packing):
    random, clean = np.random.default_rng(0), PACKINGS[packing]({"A.AT2": AT2})
    for at in random.integers(len(clean), size=25):
        try:
            found = read(tmp_path, clean[:at] + random.bytes(3) + clean[at + 3 :])
        except InputError:
            continue
        assert found[0].record.acceleration == pytest.approx(RECORD.acceleration, rel=1e-7)


def test_only_the_last_processing_is_taken(tmp_path):
    station = "\nRecord of 01/01/2000\nStation No. 1\n"
    files = {
        "V1/a.V1": formats.csmip_v1(ROWS, 0.01).replace("\nChan", f"{station}Chan"),
        "V2/b.V2": formats.csmip_v2(ROWS, 0.01).replace("\nCHAN", f"{station}CHAN"),
    }
    found = read(tmp_path, zipped(files))
    assert [one.path.name for one in found] == ["b.V2"] * 3
    entries = from_components(found, take_all=False, vertical=True)
    assert [entry.pair for entry in entries] == [entry.record.name for entry in entries[::-1]]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_station_xml_within_an_archive(tmp_path):
    obspy = pytest.importorskip("obspy")
    header = {"delta": 0.02, "channel": "HNE", "station": "A", "network": "B"}
    obspy.Trace(np.array([0, 500, -500], "i4"), header).write(counts := io.BytesIO(), "MSEED")
    parts = obspy.core.inventory
    sensitivity = parts.InstrumentSensitivity(1e3, 1, "M/S**2", "COUNTS")
    response = parts.Response(instrument_sensitivity=sensitivity)
    station = parts.Station("A", 0, 0, 0, [parts.Channel("HNE", "", 0, 0, 0, 0, response=response)])
    parts.Inventory([parts.Network("B", [station])]).write(xml := io.BytesIO(), "STATIONXML")
    (one,) = read(tmp_path, zipped({"a.mseed": counts.getvalue(), "s.xml": xml.getvalue()}))
    assert one.record.pga == pytest.approx(0.5 / 9.80665)
