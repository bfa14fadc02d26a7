"""Plain record files under other titles, headings and layouts."""

import numpy as np
import pytest
from helpers import G, noise, read_records
from typed_tables import STYLES, answer, pick, respelt, shown, shuffled, write

from quakeida import InputError, QuakeidaWarning
from quakeida.records import readings
from quakeida.records.files import read_components

MOTION = noise(3, seconds=0.595, dt=0.005).acceleration  # 120 samples
TIMES = 0.005 * np.arange(MOTION.size)
STEPS = (
    "Time Step: 0.005",
    "# dt=0.005s",
    "DT = .0050 SEC",
    "% delta t = 5 ms",
    "dt (s),0.005",
    "Sampling interval [ms]: 5",
    "Sampling rate: 200 Hz",
    "SAMPLING_FREQUENCY_HZ 200",
    "200 samples per second",
    "values at 0.005 s intervals",
    "120 points equally spaced at 0.005 sec",
    "Δt = 1/200 s",
    "time_step = 0,005",
    "120 points at equal spacing of 0.005 sec",
    "# Tasa de muestreo: 200.0 muestras/seg",
)
UNITS = {
    **dict.fromkeys(("Units: g", "Acceleration in g", "# acceleration (g), corrected"), 1),
    **dict.fromkeys(
        ("UNIT = gal", "Values are in cm/s2", "Acceleration, gal", "units of cm/sec**2"), 100 * G
    ),
    **dict.fromkeys(("Units: s, m/s2", "Acceleration [m/s²]", "PGA = 3.923 m/s2"), G),
    "Units: 0.01 g": 100,
}
REMARKS = (
    "Kobe 1995, station 12, 090",
    "Vs30 = 300 m/s",
    "Sensor range: 2 g",
    "Spectrum-compatible motion",
    "Filtered from 0.1 to 25 Hz",
    "NPTS: 120",
    "Duration 0.6 s",
    "Recorded in Gilroy",
    "El Centro 1940 samples",
    "Resampled from the original dt = 0.01",
    "Near-fault velocity pulse record",
)


def is_the_motion(record):
    return record.dt == 0.005 and record.acceleration == pytest.approx(MOTION, abs=1e-6)


def read(path, *given):
    (record,) = read_records([path], *given)
    return record


def in_lines(values, width, form="{:16.8e}"):
    rows = np.array_split(values, range(width, len(values), width))
    return "\n".join("".join(map(form.format, row)) for row in rows) + "\n"


def test_what_titles_state_wins_over_the_options(tmp_path):
    path = tmp_path / "a.txt"
    for seed in range(150):
        random = np.random.default_rng(seed)
        unit = pick(random, list(UNITS))
        titles = [pick(random, STEPS), unit, pick(random, REMARKS), pick(random, REMARKS)]
        numbers = in_lines(UNITS[unit] * MOTION, pick(random, (1, 1, 3, 5, 7, 8)))
        path.write_text("\n".join([*shuffled(random, titles), numbers]), "utf-8")
        record = answer(read, path, 0.02, "ft/s2")
        assert record and is_the_motion(record), path.read_text()[:200]


def test_columns_in_any_order(tmp_path):
    times = {"time": 1, "Time (s)": 1, "t [sec]": 1, "Time (ms)": 1000, "t_ms": 1000}
    motions = {"acc (g)": 1, "Accel [m/s2]": G, "a_g": 1, "Acceleration, cm/s2": 100 * G}
    extras = (
        ("note", ["ok", "checked by eye"] * 60),
        ("Velocity (m/s)", list(MOTION.cumsum())),
        ("sample", list(range(120))),
    )
    for seed in range(120):
        random = np.random.default_rng(seed)
        time, motion, style = (pick(random, list(one)) for one in (times, motions, STYLES))
        columns = [(time, times[time] * TIMES), (motion, motions[motion] * MOTION)]
        columns = [(respelt(random, name), list(cells)) for name, cells in columns]
        columns += [pick(random, extras[style == "spaces" :])] * (random.random() < 0.6)
        titles = [pick(random, REMARKS) for _ in range(random.integers(3))]
        path = write(tmp_path / "a", shuffled(random, columns), style, titles)
        record = answer(read, path, 0.02, "ft/s2")
        assert record and is_the_motion(record), shown(path)


@pytest.mark.parametrize(
    "text",
    [
        "120\n0.005\n" + in_lines(MOTION, 1),
        "0.005 120\n" + in_lines(MOTION, 1),
        "120 0.005\n" + in_lines(MOTION, 8),
        "0.005\n" + in_lines(MOTION, 5) + "*** End Data ***",
        "120\n" + in_lines(np.column_stack([TIMES, MOTION]).ravel(), 2),
        in_lines(np.column_stack([TIMES, MOTION]).ravel(), 6),
        in_lines(np.column_stack([MOTION, TIMES]).ravel(), 2),
        "dt = 0.005\n" + in_lines(np.column_stack([np.arange(1, 121), MOTION]).ravel(), 2),
        "dt = 0.005\n,acc\n" + "".join(f"{n},{a}\n" for n, a in enumerate(MOTION)),
        "time,acc\n"
        + "".join(f"2020-01-01T10:00:{t:06.3f}Z,{a}\n" for t, a in zip(TIMES, MOTION, strict=True)),
    ],
    ids=range(10),
)
def test_layouts(tmp_path, text):
    (tmp_path / "a").write_text(text)
    assert is_the_motion(read(tmp_path / "a", None, "g"))


@pytest.mark.parametrize("width", [2, 3, 4, 6])
def test_columns_with_no_headings_are_not_run_together(tmp_path, width):
    """Whether they are components, or near copies as the floors of a building give."""
    for columns in (
        [noise(seed).acceleration for seed in range(width)],
        [noise(0).acceleration * (1 + n / 20) for n in range(width)],
    ):
        np.savetxt(tmp_path / "a", np.column_stack(columns))
        with pytest.raises(InputError, match=f"{width} columns.*components"):
            read(tmp_path / "a", 0.01, "g")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Number of points: 150\n" + in_lines(MOTION, 1), "line 1 promises 150 values"),
        ("150 0.005\n" + in_lines(MOTION, 5), "line 1 promises 150 values"),
        ("150\n" + in_lines(MOTION, 1), "150 looks like the number of values"),
        ("Frequency (Hz),Acc\n1,0.1\n2,0.3\n3,0.2", "a spectrum"),
        ("T (s),Sa (g)\n0,0.1\n0.1,0.3\n0.2,0.2", "a spectrum"),
        ("Units: cm/s\n" + in_lines(MOTION, 1), "not acceleration"),
        (in_lines(MOTION[:60], 5) + "0.1\n" + in_lines(MOTION, 5), "line 13 has 1 numbers"),
        ("Data type: VELOCITY\n" + in_lines(MOTION, 1), "not acceleration"),
        (in_lines(MOTION, 70), "line 2 has 50 numbers"),
        ("component,acc\n" + "NS,0.1\nNS,-0.2\n" * 3 + "EW,0.1\nEW,-0.3\n" * 3, "parts several"),
        ("-350\n1,261\n420\n-1,030\n", "decimals or thousands"),
    ],
    ids=range(11),
)
def test_refusals(tmp_path, text, reason):
    (tmp_path / "a").write_text(text)
    with pytest.raises(InputError, match=reason):
        read(tmp_path / "a", 0.005, "g")


@pytest.mark.parametrize(
    ("title", "warning"),
    [
        ("Scale factor = 2.5", "taken as they stand"),
        ("Units: counts", "'Units: counts', which is not understood"),
        ("acc [mV]", "'mV' in its heading"),
        ("dt = 5", "no time step of a record"),
        ("dt = 0.01 or dt = 0.02", "neither is used"),
        ("Number of samples = 100", "all 120 are used"),
        ("0.02", "If it is the time step"),
        ("DELTA = 0.02", "may give a time step of 0.02 s"),
        ("Frequency: 50 Hz", "may give a time step of 0.02 s"),
        ("Ускорение, м/с2", "mentions м/с2"),
        ("PGA = 0.04 g", "a title gives 0.04 g"),
        ("Acceleration in g x 10", "its unit is not understood"),
        ("1.0e+02 *", "its unit is not understood"),
    ],
)
def test_what_is_not_used_is_reported(tmp_path, title, warning):
    (tmp_path / "a").write_text(f"{title}\n{in_lines(MOTION, 1)}")
    (found,) = read_components([tmp_path / "a"], 0.005, "g")
    assert found.record.dt == 0.005
    with pytest.warns(QuakeidaWarning, match=warning):
        readings.report([found])


def under(path, headings, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=headings, comments="")
    return read_components([path], 0.02, "g")


@pytest.mark.parametrize(
    "headings",
    ["North,East,Up", "000,090,UP", "Long,Tran,V", "ax,ay,az", "accX,accY,accZ", "南北,東西,上下"],
)
def test_three_components_by_their_headings(tmp_path, headings):
    found = under(tmp_path / "a", f"time,{headings}", TIMES, MOTION, MOTION / 2, MOTION / 4)
    assert [one.upwards for one in found] == [0, 0, 1]
    assert [one.record.pga for one in found] == pytest.approx([0.4, 0.2, 0.1])


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("t,a,v,d", (TIMES, MOTION, MOTION.cumsum(), MOTION / 9)),
        ("N,t,a", (np.arange(1, 121), TIMES, MOTION)),
        ("Time step,Time (s),Acc (g)", (np.arange(120), TIMES, MOTION)),
        ("Acceleration (g), El Centro", (TIMES, MOTION)),
        ("Acceleration record", (TIMES, MOTION)),
        ("acc,dt", (MOTION, 0 * TIMES + 0.005)),
    ],
)
def test_the_numbers_show_which_column_is_the_motion(tmp_path, headings, columns):
    (found,) = under(tmp_path / "a", headings, *columns)
    assert is_the_motion(found.record)
    assert not found.upwards


def test_records_side_by_side_keep_their_own_times(tmp_path):
    found = under(tmp_path / "a", "t,acc 1,t,acc 2", TIMES, MOTION, 2 * TIMES, MOTION)
    assert [one.record.dt for one in found] == [0.005, 0.01]


@pytest.mark.parametrize("title", ["Vertical (g)", "COMP. UD", "Estacion: A Componente: HNZ"])
def test_a_title_names_a_vertical(tmp_path, title):
    assert under(tmp_path / "a", title, MOTION)[0].upwards == 1
