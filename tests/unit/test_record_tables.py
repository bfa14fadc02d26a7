"""Record tables under other headings, PEER's search results, plain lists, and workbooks' limits."""

import zipfile

import numpy as np
import openpyxl
import pytest
from helpers import at2_text, noise
from typed_tables import STYLES, answer, pick, respelt, shown, shuffled, write

from quakeida import InputError, QuakeidaWarning
from quakeida.common.workbooks import workbook_sheets
from quakeida.records.table import RecordTable

MOTIONS = [noise(seed, seconds=0.5) for seed in range(3)]
PEER = """
 PEER Ground Motion Database, Time Series Search Report

 -- Summary of PEER Ground Motion Database Search Criteria --
Scale Factor Min:, 0.5
Record Sequence Number:, 7, 8
{criteria}
 -- Summary of Metadata of Selected Records --
Result ID, Spectral Ordinate, Record Sequence Number, Scale Factor, Tp-Pulse Period (sec), \
Earthquake Name, Initial-search Scale Factor, Horizontal-1 Acc. Filename, \
Horizontal-2 Acc. Filename, Vertical Acc. Filename
1, {ordinate}, 7, 2.5, -, "Made up", 2.7, A1.AT2, A2.AT2 , AV.AT2

 Filename Extension:
   ,AT2 = Acceleration

Period (sec),Arithmetic Mean pSa (g),a,b,c,d,e,f,g,h,i,j
0.01,1,1,1,1,1,1,1,1,1,1,1
"""


@pytest.fixture
def folder(tmp_path):
    for name, record in zip(("a.txt", "b.txt"), MOTIONS, strict=False):
        np.savetxt(tmp_path / name, record.acceleration)
    for name, record in zip(("A1", "A2", "AV"), MOTIONS, strict=True):
        (tmp_path / f"{name}.AT2").write_text(at2_text(record))
    return tmp_path


def entries(path, *given):
    return RecordTable(path, 0.01, "g", *given).entries(False, None)


def test_usual_headings_in_any_order(folder):
    files = ("file", "File name", "FileName", "Record file", "acc_file", "Record", "GM", "path")
    steps = {
        **dict.fromkeys(("dt", "dt (sec)", "Time step [s]", "Δt (s)", "DeltaT"), (0.005, 0.02)),
        **dict.fromkeys(("dt (ms)", "time_step_ms"), (5, 20)),
        "Sampling rate (Hz)": (200, 50),
        "Sampling rate (kHz)": (0.2, 0.05),
    }
    factors = ("factor", "Scaling factor", "SF", "Scale Factor", "ScaleFactor", "multiplier")
    titles = ("Record files for frame A", "Selected 2024, 2 records", "# file list")
    for seed in range(120):
        random = np.random.default_rng(seed)
        step = pick(random, list(steps))
        columns = [
            (pick(random, files), ["a.txt", "b.txt"]),
            (step, steps[step]),
            (pick(random, factors), [2.5, 4]),
            (pick(random, ("unit", "Units", "Acc. unit")), ["g", "m/s2"]),
            ("Magnitude", [6.5, 7]),
        ]
        columns = shuffled(random, [(respelt(random, name), cells) for name, cells in columns])
        above = [pick(random, titles) for _ in range(random.integers(3))]
        path = write(folder / "t.csv", columns, pick(random, STYLES), above)
        found = [(e.record.dt, e.factor, e.record.pga) for e in answer(entries, path) or ()]
        expected = [(0.005, 2.5, pytest.approx(0.4)), (0.02, 4, pytest.approx(0.4 / 9.80665))]
        assert found == expected, shown(path)


def test_other_spellings_stay_as_coordinates(folder):
    (folder / "t.csv").write_text("file,dt (sec),Scaling factor,sf2\na.txt,0.02,2,3")
    assert entries(folder / "t.csv")[0].columns == {
        "dt_sec": "0.02",
        "scaling_factor": "2",
        "sf2": "3",
    }


@pytest.mark.parametrize(
    "text",
    ["a.txt 0.005\nb.txt 0.02", "a,0.005\nb,0.02", "# list\na.txt\t51\t0,005\nb.txt\t51\t0,02"],
)
def test_a_plain_list(folder, text):
    (folder / "list.txt").write_text(text.replace("51", "101"))
    for name in "ab":
        np.savetxt(folder / f"{name}.txt", noise(0, seconds=1).acceleration * (1 + (name == "b")))
    assert [entry.record.dt for entry in entries(folder / "list.txt")] == [0.005, 0.02]


def test_a_factor_in_per_cent(folder):
    (folder / "t.csv").write_text("file,Scale (%)\na.txt,150")
    assert entries(folder / "t.csv")[0].factor == 1.5


def test_cells_that_only_look_filled(folder):
    book = openpyxl.Workbook()
    for row in (["file", "dt", "factor"], ["a.txt", 0.02, "=1+1"], ["b.txt"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(folder / "t.xlsx")
    with pytest.warns(QuakeidaWarning) as caught:
        entries(folder / "t.xlsx")
    assert "merged cells B2:B3" in str(caught[0].message)
    assert "formulas have no value" in str(caught[1].message)


def test_peers_search_results(folder):
    path = folder / "_SearchResults.csv"
    path.write_text(PEER.format(criteria="Station Name:, \n" * 30, ordinate="SRSS"))
    found = entries(path)
    assert [(e.record.name, e.pair, e.factor) for e in found] == [
        ("A1", "A2", 2.5),
        ("A2", "A1", 2.5),
    ]
    assert found[0].record.vertical is None
    assert found[0].columns["earthquake_name"] == "Made up"
    assert found[0].columns["tp_pulse_period_sec"] == ""
    assert entries(path, True)[1].record.vertical == pytest.approx(
        MOTIONS[2].acceleration, abs=1e-7
    )
    path.write_text(PEER.format(criteria="", ordinate="H2"))
    assert [entry.record.name for entry in entries(path)] == ["A2"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("a.txt 2.5\nb.txt 4", "not plainly time steps"),
        ("file,sf,scale\na.txt,2,3", "could each be the column 'factor'"),
        ("Datei,Zeitschritt\na.txt,0.02", "headed 'file'"),
    ],
)
def test_refusals(folder, text, reason):
    (folder / "t.csv").write_text(text)
    with pytest.raises(InputError, match=reason):
        entries(folder / "t.csv")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("file,Normalization factor\na.txt,2", "head it 'factor'"),
        ("file,Step\na.txt,0.02", "head it 'dt'"),
        ("file,FS\na.txt,2.5", "'FS' is only a label"),
        ("file,Zeitschritt\na.txt,0.02", "head it 'dt'"),
        ("file,File 2\na.txt,b.txt", "give each a row"),
        ("# dt = 0.02\nfile\na.txt", "a title's dt is not used"),
        ("file,component\na.txt,UP", "run as a horizontal"),
        ("file,NPTS\na.txt,80", "has 80 samples"),
    ],
)
def test_doubts(folder, text, warning):
    (folder / "t.csv").write_text(text)
    with pytest.warns(QuakeidaWarning, match=warning):
        entries(folder / "t.csv")


@pytest.mark.parametrize(
    "rows",
    [
        "<row><c><v>1</v></c></row>" * 600_000,
        '<row r="900000000"><c><v>1</v></c></row>',
        '<row><c r="XFD1"><v>1</v></c></row>' * 1000,
        "<row>" + "<c/>" * 1_000_000 + "</row>",
    ],
    ids=["many rows", "a far row", "far columns", "one long row"],
)
def test_a_small_workbook_that_unpacks_hugely(tmp_path, rows):
    openpyxl.Workbook().save(tmp_path / "empty.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "empty.xlsx") as empty,
        zipfile.ZipFile(tmp_path / "huge.xlsx", "w", zipfile.ZIP_DEFLATED) as huge,
    ):
        for name in empty.namelist():
            filled = f"<sheetData>{rows}</sheetData>"
            text = empty.read(name).decode().replace("<sheetData></sheetData>", filled)
            huge.writestr(
                name, text.replace("<sheetData/>", filled).replace("<sheetData />", filled)
            )
    with pytest.raises(InputError, match="over the limit"):
        workbook_sheets((tmp_path / "huge.xlsx").read_bytes())
