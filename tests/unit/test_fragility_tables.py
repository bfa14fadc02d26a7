"""Fragility tables under other headings, against closed forms and SciPy's own fits."""

import numpy as np
import pytest
from scipy import optimize, stats
from typed_tables import STYLES, answer, pick, respelt, shown, shuffled, write

from quakeida import InputError, QuakeidaWarning
from quakeida.results.fragility import Options
from quakeida.results.tables import fit_table

LEVELS, COUNTS = np.array([0.25, 0.5, 1.0, 1.5, 2.5]), np.array([0, 4, 19, 31, 39])
CAPACITIES = np.array([1.1, 0.62, 1.9, 0.8, 1.4, 0.93, 1.27])
LIMITED = np.append(CAPACITIES, [2.0, 2.0, 2.0])
COLLAPSED = LIMITED < 2
TITLES = ("Collapse Sa of frame A", "IDA results, 2024", "# im, by record", "Number of runs: 40")
MEASURES = ("im", "Sa (g)", "Sa(T1) [g]", "PGA", "IM_g", "AvgSa", "Intensity", "sa_t1")
AT_COLLAPSE = ("collapse_im", "Collapse Sa (g)", "Sa_col", "IM at collapse", "Capacity", "SCT")


def stripes_fit():
    def cost(x):
        return -stats.binom.logpmf(COUNTS, 40, stats.norm.cdf(np.log(LEVELS / x[0]) / x[1])).sum()

    return optimize.minimize(cost, [1, 0.5], method="Nelder-Mead", tol=1e-9).x


def censored_fit():
    data = stats.CensoredData(np.log(CAPACITIES), right=np.log(LIMITED[~COLLAPSED]))
    mean, deviation = stats.norm.fit(data)
    return np.exp(mean), deviation


STRIPES, CENSORED = (pytest.approx(tuple(f()), rel=2e-4) for f in (stripes_fit, censored_fit))
PLAIN = pytest.approx((stats.gmean(CAPACITIES), np.log(CAPACITIES).std()), rel=1e-5)


def fitted(path, method=None):
    fit = fit_table(path, Options(method, confidence=None))
    return fit.median, fit.dispersion


def varied(random, path, *columns):
    """Each column is a choice among pairs of some headings and their cells."""
    chosen = [pick(random, choices) for choices in columns]
    named = [(respelt(random, pick(random, names)), list(cells)) for names, cells in chosen]
    titles = [pick(random, TITLES) for _ in range(random.integers(3))]
    return write(path, shuffled(random, named), pick(random, STYLES), titles)


def intensities(values, names=MEASURES):
    return [(names, values)] * 3 + [(("Sa (m/s2)", "IM [m/s^2]"), 9.80665 * values)]


def labels(count):
    return [
        (("record", "GM", "Ground motion", "file"), [f"r{n}" for n in range(count)]),
        (("No.", "#", "id", "n", "RSN"), range(1, count + 1)),
    ]


RUNS = [(("runs", "num_gms", "N", "Number of analyses", "n_records", "Total", "nGM"), [40] * 5)]
REACHED = [
    (
        ("exceeded", "num_collapse", "Collapses", "No. of collapses", "n_col", "No. collapsed"),
        COUNTS,
    ),
    (("survived", "No collapse", "non-collapses", "n_standing"), 40 - COUNTS),
    (("P(collapse)", "fraction", "Collapse probability"), COUNTS / 40),
    (("Collapsed (%)", "% collapsed"), 2.5 * COUNTS),
]
FLAGS = [
    (("collapsed", "Collapse?", "is_collapsed", "Failed", "collapse flag"), COLLAPSED.astype(int)),
    (("collapsed", "exceeded"), np.where(COLLAPSED, "Yes", "No").tolist()),
    (("censored", "Not collapsed", "survived", "no_collapse"), (~COLLAPSED).astype(str).tolist()),
    (
        ("status", "Outcome", "Failure mode"),
        np.where(COLLAPSED, "collapse", "no-collapse").tolist(),
    ),
]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ((intensities(LEVELS), RUNS, REACHED), STRIPES),
        ((intensities(CAPACITIES, MEASURES + AT_COLLAPSE),), PLAIN),
        ((intensities(CAPACITIES, MEASURES + AT_COLLAPSE), labels(7)), PLAIN),
        ((intensities(LIMITED, MEASURES + AT_COLLAPSE), labels(10), FLAGS), CENSORED),
    ],
)
def test_usual_headings_in_any_order_give_the_fit(tmp_path, columns, expected):
    for seed in range(100):
        path = varied(np.random.default_rng(seed), tmp_path / "t.csv", *columns)
        assert answer(fitted, path) == expected, shown(path)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (([(("registros", "anzahl", "m"), [40] * 5)], [(("a", "Versagen"), COUNTS)]), STRIPES),
        ((RUNS, [(("a", "Versagen", "DS4"), COUNTS)]), STRIPES),
        (([(("probability", "Pf", "y", "DS4", "collapse"), COUNTS / 40)],), STRIPES),
        (([(("collapses", "collapsed", "y"), COUNTS)],), STRIPES),
        (
            (
                [
                    (
                        ("drift", "IDRmax", "deriva", "GM1", "Story 1", "Site A"),
                        [0.004, 0.008, 0.017, 0.03, 0.09],
                    )
                ],
            ),
            None,
        ),
    ],
)
def test_levels_are_never_fitted_as_capacities(tmp_path, columns, expected):
    for seed in range(30):
        path = varied(
            np.random.default_rng(seed), tmp_path / "t.csv", intensities(LEVELS), *columns
        )
        assert answer(fitted, path) in (None, expected), shown(path)


def test_an_obscure_flag_is_never_passed_over(tmp_path):
    flags = [(("kollabiert", "flag", "x"), cells) for _, cells in FLAGS]
    for seed in range(30):
        path = varied(np.random.default_rng(seed), tmp_path / "t.csv", intensities(LIMITED), flags)
        assert answer(fitted, path) in (None, CENSORED), shown(path)


def test_a_column_that_numbers_the_stripes_is_no_intensity(tmp_path):
    columns = {"IM": range(1, 6), "Sa (g)": LEVELS, "N": [40] * 5, "z": COUNTS}
    assert fitted(write(tmp_path / "t.csv", list(columns.items()))) == STRIPES


def test_runs_are_fitted_only_as_stripes(tmp_path):
    flags = (np.arange(40) < COUNTS[:, None]).ravel().astype(int)
    path = write(tmp_path / "t.csv", [("Sa", LEVELS.repeat(40)), ("collapsed", flags)])
    with pytest.raises(InputError, match="--method stripes"):
        fitted(path)
    assert fitted(path, "stripes") == STRIPES
    path.write_text("record,im,collapsed\na,1,0\na,2,1\nb,1,0\nb,2,0\nb,3,1\n")
    with pytest.raises(InputError, match="an IDA and not stripes"):
        fitted(path, "stripes")


def test_what_goes_with_capacities(tmp_path):
    order = np.sort(CAPACITIES)
    columns = [("record", list("abcdefg")), ("collapse_im", order), ("cdf", np.arange(1, 8) / 7)]
    path = write(tmp_path / "t.csv", [*columns, ("Magnitude", np.arange(7) / 10 + 6)])
    path.write_text(path.read_text() + "#h,9.5\nMedian,1.1\nSt. Dev.,0.4\nCOV,0.36\n")
    assert fitted(path) == PLAIN


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("io_im,ls_im\n1,2\n2,3", "could each be the intensity"),
        ("im,runs,collapses,failures\n1,9,1,2\n2,9,5,6", "could each be the column 'exceeded'"),
        ("im,runs,collapses,survived\n1,9,1,2\n2,9,5,4", "line 2: .* do not add up"),
        ("im,collapsed,censored\n1,1,0\n2,1,1", "line 3: .* disagree"),
        ("median Sa,beta\n1.2,0.4\n2,0.5", "already fitted"),
        ("ln(Sa)\n0.1\n0.4", "logarithm"),
        ("im,censord\n1,0\n2,1", "Did you mean 'censored'"),
        ('im,runs,exceeded\n0.5,"1,000",3\n1.5,"1,000",600', "decimals or thousands"),
        ('Record,Sa (gal)\nA,785\nB,"1,079"\nC,883', "decimals or thousands"),
        ("Record,PGA (g),Collapse scale factor\nA,0.3,4\nB,0.2,3", "the unscaled"),
        ("Record,PGA (g),Collapse\nA,0.3,1.4\nB,0.2,0.9", "may be the capacity"),
        ("Period (s),Sa (g)\n0.1,0.5\n0.2,0.9\n0.5,0.7\n1,0.3", "a spectrum"),
        ("Sa (g),Frequency\n0.5,1\n1,4\n1.5,2", "a histogram"),
        ("Sa at collapse,F\n0.2,0\n0.5,0.1\n1,0.6\n2,1", "'F' is not understood"),
        ("im\nn/a\n1\n2", "line 2: im is 'n/a'"),
    ],
)
def test_refusals(tmp_path, text, reason):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=reason):
        fitted(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("im\n0.2\n0.4\n0.6\n0.8", "looks like the levels"),
        ("record,im\na,1\na,1.3\nb,2", "has 2 rows"),
        ("im,drift\n1,0.11\n1.3,0.1\n2,0.13", "the demand there"),
        ("im,weight\n1,3\n1.3,1\n2,2", "'weight' is not used"),
        ("im\n1.1\n0.7\n2\n2\n2", "If those records never collapsed"),
        ("Record,PGA (g),CMR\nA,0.3,2.1\nB,0.2,3\nC,0.4,2.5", "'CMR' is not used"),
        ("im,ok\n1,1\n1.3,0\n2,1", "'ok' is not used"),
        ("Intensities in m/s2\nim\n9\n13\n20", "a title says m/s2"),
    ],
)
def test_doubts(tmp_path, text, warning):
    (tmp_path / "t.csv").write_text(text)
    with pytest.warns(QuakeidaWarning, match=warning):
        fitted(tmp_path / "t.csv")
