"""What the agencies' headers say is understood, or reported."""

import json
from pathlib import Path

import formats
import numpy as np
import pytest
from formats import GAL
from helpers import SHARED, needs_shared

from quakeida import InputError
from quakeida.common.acceleration_units import in_g
from quakeida.records.formats.detect import has_a_format, read_traces
from quakeida.records.formats.trace import NotAcceleration

CASES = Path(__file__).parents[1] / "cases" / "files"
ROWS = np.outer([1, 0.5, 0.25], [0.01, -0.04, 0.09, -0.16, 0.25, -0.2, 0.12, -0.07])


def read(content):
    return read_traces(content if isinstance(content, bytes) else content.encode(), Path())


def edited(write, old, new):
    text = write(ROWS, 0.005)
    assert old in text
    return read(text.replace(old, new))


def at2(*header, sizes="NPTS= 3, DT= .0050 SEC", data="0.1 -0.2 0.05"):
    (trace,) = read("\n".join([*header, sizes, data]))
    return trace


def peak(trace):
    return abs(trace.values).max() * (trace.unit_in_g or 1)


@pytest.mark.parametrize(
    ("name", "components"),
    [
        ("rec_jma.csv", {"NS": 0.25, "EW": 0.125, "UD": 0.0625}),
        ("rec_cwb.dat", {"U": 0.0625, "N": 0.25, "E": 0.125}),
        ("rec_unam.asa", {"V": 0.0625, "N00E": 0.25, "N90E": 0.125}),
        ("rec_old_itaca.acc", {"NS": 0.25}),
        ("rec_simcenter.json", {"accel_X": 0.25}),
        ("rec_csmip_1998.V1", {"90 Deg": 0.25}),
        ("rec_unit_on_own_line.AT2", {"": 0.25}),
        ("rec_dead_channel.V2", {"90 Deg": 0.25, "360 Deg": 0.125, "Up": 0}),
    ],
)
def test_the_cases(name, components):
    traces = read((CASES / name).read_bytes())
    assert {t.component: peak(t) for t in traces} == pytest.approx(components, rel=1e-5)
    for trace in traces:
        assert (trace.dt, trace.values.size) == (0.005, 12)
        assert trace.upwards == (peak(trace) < 0.1)
        assert (trace.unit_in_g is None) == name.endswith("json")


@pytest.mark.parametrize("folder", ["vert_seed", "vert_agency"])
def test_the_cases_of_verticals(folder):
    traces = [read(path.read_bytes())[0] for path in sorted((CASES / folder).iterdir())]
    assert [trace.upwards for trace in traces] == [0, 0, 1]
    assert len({trace.station for trace in traces} - {""}) == 1


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (1, "g|G'S|gs|gravity"),
        (0.001, "milli-g|mg|g/1000"),
        (1 / GAL, "gals|cm/s/s|CM/SEC2|cm/s^2|cm/sec**2|cm s-2|cm/s²|cm/seg2|cm per sec per sec"),
        (100 / GAL, "m s-2|m·s⁻²|m/(s^2)|mps2|metres per second squared|ms^-2"),
        (2.54 / GAL, "in/sec/sec|inch/s2|inches/second^2"),
        (None, "cm/s|cm|s|ms|m/s3|counts|kg|"),
    ],
)
def test_spellings_of_units(size, spellings):
    found = {spelling: in_g(spelling) for spelling in spellings.split("|")}
    assert found == pytest.approx(dict.fromkeys(found, size))


@pytest.mark.parametrize(
    ("line", "size"),
    [
        ("ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz", 1),
        ("ACCELERATION TIME HISTORY IN UNITS OF G,  PGA= .2 G, PGV= 30 CM/SEC", 1),
        ("ACCELERATION TIME SERIES IN UNITS OF CM PER SEC PER SEC", 1 / GAL),
        ("OUTPUT ACCELERATION TIME HISTORY (G'S): NIT = 2", 1),
        ("File Type: Accelerations (m/s2)", 100 / GAL),
        ("Units: cm/s/s", 1 / GAL),
        ("Data recorded in Kobe (JMA)", None),
    ],
)
def test_an_at2s_unit(line, size):
    assert at2(line).unit_in_g == pytest.approx(size)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        (["IN UNITS OF COUNTS"], "unit as 'COUNTS'"),
        (["IN UNITS OF G x 100"], "unit as 'G x 100'"),
        (["Acceleration in furlongs/s2"], "unit as 'furlongs"),
        (["IN UNITS OF G", "Acceleration in gal"], "two units"),
        (["  Velocity in cm/s"], "holds velocity"),
    ],
)
def test_an_at2s_doubtful_unit_is_refused(header, cause):
    with pytest.raises(InputError, match=cause):
        at2(*header)


def test_what_else_an_at2_may_say():
    assert at2(sizes="NPTS= 3, DT= 5 MSEC").dt == 0.005
    assert "2.5 is not applied" in at2("Scale factor = 2.5").doubts[0]
    assert list(at2(data="0 0.1\n0.005 -0.2\n0.01 0.05").values) == [0.1, -0.2, 0.05]
    with pytest.raises(InputError, match="not the time"):
        at2(data="0 0.1\n0.02 -0.2\n0.04 0.05")


@pytest.mark.parametrize(
    ("title", "sense"),
    [
        ("A 01/01/00 0000, SITE, UP (CDMG STATION 1)", 1),
        ("A 01/01/00 0000, SITE, DWN (USGS STATION 1", -1),
        ("A 01/01/00 0000, SITE, UP, CDMG STATION 1", 1),
        ("A 01/01/00 0000, SITE, IRAN VERTICAL COMP", 1),
        ("A 01/01/00 0000, SITE, V COMPONENT", 1),
        ("A 01/01/00 0000, SITE, UP-DOWN", 1),
        ("A 01/01/00 0000, SITE, IRAN TRANSVERSE COMP", 0),
        ("A 01/01/00 0000, SITE, N76W (SITE V)", 0),
    ],
)
def test_an_at2s_title(title, sense):
    series = "ACCELERATION TIME HISTORY IN UNITS OF G"
    trace, other = at2("PEER", title, series), at2("PEER", "A 01/01/00 0000, SITE, 090", series)
    assert (trace.upwards, trace.station) == (sense, other.station)


def test_at2s_of_other_recordings_do_not_pair():
    sensors = [at2("PEER", f"A, 1/1/2000, B, {name}", "G") for name in ("BHZ00", "BH100", "BH110")]
    assert sensors[0].station == sensors[1].station != sensors[2].station
    rotated = [
        at2(f"H1 for rotation: {site}, 000", f"{axis} component, azimuth = 10", "Acceleration in g")
        for site, axis in (("A, B", "FN"), ("A, B", "FP"), ("A, C", "FN"))
    ]
    assert rotated[0].station == rotated[1].station != rotated[2].station


@pytest.mark.parametrize(
    ("write", "old", "new", "cause"),
    [
        *((write, "gal", "kine", "'kine") for write in (formats.knet, formats.afad, formats.cwb)),
        (formats.jma, "gal(cm/s/s)", "cm/s", "holds values in cm/s"),
        (formats.esm, "cm/s^2", "counts", "'counts"),
        (formats.bhrc, "G/10", "G/7", "'G/7"),
        (formats.csmip_v2, "CM/SEC/SEC", "VOLTS", "'VOLTS"),
        (formats.unam, "Gal (cm/s/s)", "cuentas", "'cuentas"),
        (formats.unam, "Gal (cm/s/s)", "m/s/s", "peak of N00E is 2.45.*header gives 245"),
        (formats.unam, "/N00E/N90E/V", "/V/N00E/N90E", "columns are headed"),
        (formats.unam, "DATOS DE A", "VEL. DE MUESTREO, C1-C6 : /100\nDATOS DE A", "0.01 s, but"),
        (formats.unam, "DATOS DE A", "FACTOR DE DECIMACION : 2\nDATOS DE A", "decimated"),
        (formats.itaca, "Accelaration", "Velocity", "holds velocity"),
        (formats.cwb, "(Hz): 200", "(Hz): 100", "times are 0.005 s apart"),
        (formats.cwb, "0.040\n", "90\n", "promises 18000"),
        (formats.jma, ",-19.613,", ",,", "line 6 has 2 numbers"),
        (formats.simcenter, '"factor": 4', '"factor": "RV.a"', "RV.a"),
        (formats.simcenter, "UniformAcceleration", "UniformVelocity", "holds velocity"),
        (formats.simcenter, '"dof": 3', '"dof": 6', "rotations"),
        (formats.simcenter, '"timeSeries": "c"', '"timeSeries": "d"', "series 'd'"),
        (formats.simcenter, '"in"', '"yard"', "'yard"),
    ],
)
def test_a_header_that_conflicts_or_is_not_understood(write, old, new, cause):
    with pytest.raises(InputError, match=cause):
        edited(write, old, new)


def test_unams_channels_differ():
    traces = edited(formats.unam, "/0.005/0.005/0.005", "/0.005/0.005/0.01")
    assert [trace.dt for trace in traces] == [0.005, 0.005, 0.01]
    assert edited(formats.unam, "/N90E/V", "/N90E;/V;-")[2].upwards == -1
    assert "header gives 490" in edited(formats.unam, "/245.17", "/490")[0].doubts[0]

    *lines, last = formats.unam(ROWS, 0.005).replace("/8/8/8", "/8/7/8").splitlines()
    traces = read("\n".join([*lines, last[:10] + " " * 10 + last[20:]]))
    for trace, row in zip(traces, (ROWS[0], ROWS[1, :7], ROWS[2]), strict=True):
        assert trace.values / GAL == pytest.approx(row, abs=1e-7)


def test_jma_as_a_spreadsheet_saves_it():
    head = "SITE CODE= 神戸,,,,\n SAMPLING RATE= 50Hz,,,,\n UNIT  = gal(cm/s/s),,,,\n NS,EW,UD,,\n"
    traces = read(f"{head}0,-1,0,,\n0.5,2,-3,,\n".encode("cp932"))
    assert [list(trace.values) for trace in traces] == [[0, 0.5], [-1, 2], [0, -3]]


def test_simcenters_forms():
    traces = read(formats.simcenter(ROWS, 0.005))
    assert [(trace.dt, trace.upwards) for trace in traces] == [(0.005, 0), (0.005, 0), (0.005, 1)]
    assert np.array([t.values * t.unit_in_g for t in traces]) == pytest.approx(ROWS)

    x, y = read('{"dT": "0.02", "data_x": [0, 1], "data_y": [2, -3]}')
    assert (x.dt, x.unit_in_g, list(y.values)) == (0.02, None, [2, -3])
    assert read('{"info": "IN UNITS OF G PEER", "dT": 1, "accel_data": [0, 1]}')[0].unit_in_g == 1

    document = json.loads(formats.simcenter(ROWS, 0.005))
    traces = read(json.dumps({"Events": document["Events"] * 2}))
    assert [trace.station == traces[0].station for trace in traces] == [True] * 3 + [False] * 3
    assert [trace.upwards for trace in traces] == [0, 0, 1] * 2


def test_film_is_interpolated_to_even_steps():
    times = np.r_[0, 0.001, 0.002, np.arange(0.005, 0.1, 0.005)]
    pairs = formats.block(np.c_[times, 10 * times].ravel(), "7.3f", 10)
    head = "UNCORRECTED ACCELEROGRAM DATA\nCHAN  1: UP\nNO. OF POINTS = 22\n"
    head += "UNITS OF UNCOR ACCEL ARE SEC AND G/10.   MAX = .1 G\nRMS\n" + "0\n" * 14
    (trace,) = read(head + pairs)
    assert (trace.dt, trace.unit_in_g, bool(trace.taken)) == (0.005, 0.1, True)
    assert trace.values == pytest.approx(0.05 * np.arange(20))


def test_itacas_first_keyed_header():
    text = formats.esm(ROWS, 0.005).replace("ACCELERATION", "UNPROCESSED ACCELERATION")
    north, up = (read(text.replace("STREAM: HNE", f"COMPONENT: {n}"))[0] for n in ("NS", "UP"))
    assert (north.upwards, up.upwards, up.uncorrected, up.station) == (0, 1, True, north.station)


@pytest.mark.parametrize(
    "content",
    [
        "Response and Fourier amplitude spectra (2 periods) for\n" + formats.csmip_v2(ROWS, 0.01),
        "Response spectra of X GNS Science\nSite A\n0.1 0.2\n0.3 0.4",
        "PEER STRONG MOTION DATABASE SPECTRUM.\nA, B, 090\nFILTER\n2 .050\n1 0.1 3\n2 0.2 4",
        "Per(s)PSA @ damp 05% (m/s/s)\n0.00 1.0\n0.01 1.1",
        "4 RESPONSE SPECTRA\n*",
        "5 FOURIER AMPLITUDE SPECTRUM OF CORRECTED ACCELERATION\n*",
        formats.esm(ROWS, 0.01).replace("ACCELERATION", "ACCELERATION RESPONSE SPECTRUM"),
        formats.cosmos(ROWS, 0.01).replace("       2       1       4", "       3       1       4"),
    ],
    ids=["V3", "V3A", "PEER", "ITACA", "SMC", "SMC Fourier", "ESM", "COSMOS"],
)
def test_spectra_are_known_and_are_not_motions(content):
    assert has_a_format(content.encode())
    with pytest.raises(NotAcceleration, match=r"holds (a response )?spectr"):
        read(content)


@pytest.mark.parametrize(
    "title",
    [
        "Response spectrum matched motion",
        "npts and dt are in the table",
        "NPTS = 2, DT = 0.01\ntime acc",
        "#SampleRate(Hz): 100",
        "Time Increment (s) : 0.01",
        "SAMPLING RATE = 100 Hz",
        "{my record}",
    ],
)
def test_no_format_takes_a_plain_file(title):
    assert not has_a_format(f"{title}\n0 0.1\n0.01 -0.2\n".encode())


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"\n<!DOCTYPE html>\n<html><body>404</body></html>", "a web page"),
        (b"%PDF-1.4\n\0", "a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + b"a", r"\.xls"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 12", "git lfs pull"),
        (b"MATLAB 5.0 MAT-file\0\1", r"\.mat"),
        (b'{"acc": [\n0.1,\n0.2\n]}', "other JSON is not read"),
        (b'// mine\n{"dT": 1}', "JSON with a line above"),
        (b"[0.1, 0.2]", "JSON"),
        (b'{"a":' * 100_000, "nested too deeply"),
    ],
    ids=range(9),
)
def test_a_file_of_another_kind_is_named(content, kind):
    assert not has_a_format(content)
    with pytest.raises(InputError, match=kind):
        read(content)


def test_a_csmip_recording_is_one_earthquake_at_one_place():
    def station(write, event="A EARTHQUAKE", place="", version=1):
        lines = f"\n{event}   (Avol1 v{version})\nStation No. 1\nChan  1: 360 Deg  {place}\n"
        head, _, rest = write(ROWS, 0.01).lower().partition("\nchan  1: 360 deg\n")
        return read(head + lines + rest)[0].station

    first = station(formats.csmip_v1)
    assert first == station(formats.csmip_v2, version=2)
    assert first != station(formats.csmip_v1, event="B EARTHQUAKE")
    assert first != station(formats.csmip_v1, place="Location: Roof")


@needs_shared
@pytest.mark.parametrize("name", ["csmip/CE89146.V{}", "geonet/20161113_110259_WTMC_20.V{}A"])
def test_two_processings_of_a_real_recording(name):
    raw, corrected = (read((SHARED / "formats" / name.format(n)).read_bytes()) for n in (1, 2))
    for one, other in zip(raw, corrected, strict=True):
        assert one.station
        assert (one.station, one.component) == (other.station, other.component)
        assert (one.uncorrected, other.uncorrected) == (True, False)
