"""`--no-skips`, on a small suite that skips in every way that pytest has."""

import shutil

import no_skips
import pytest
from helpers import needs_shared

SUITE = f"""
import pytest

@pytest.fixture
def absent():
    pytest.skip("in a fixture")

def test_passes(): pass

@pytest.mark.skipif(True, reason="by a mark")
def test_mark(): pass

def test_fixture(absent): pass

def test_body(): pytest.importorskip("no_such_module", reason="in the body")

@pytest.mark.gpu
def test_gpu(): pytest.skip("no device")

@pytest.mark.skipif(True, reason={needs_shared.kwargs["reason"]!r})
def test_data(): pass
"""
MODULE = 'import pytest; pytest.skip("at collection", allow_module_level=True)'


@pytest.fixture
def run_suite(pytester, monkeypatch):
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    checkout = pytester.mkdir("checkout")
    shutil.copy(no_skips.__file__, checkout / "conftest.py")
    (checkout / "pytest.ini").write_text("[pytest]\nmarkers = gpu")
    (checkout / "test_suite.py").write_text(SUITE)
    (checkout / "test_module.py").write_text(MODULE)
    monkeypatch.chdir(checkout)
    return lambda *options: pytester.runpytest_subprocess("-p", "xdist.plugin", *options)


def test_a_user_may_skip(run_suite):
    result = run_suite()
    result.assert_outcomes(passed=1, skipped=6)
    assert result.ret == 0


@pytest.mark.parametrize("workers", ["0", "2"])
def test_every_other_skip_fails_the_run(run_suite, workers):
    result = run_suite("--no-skips", "--continue-on-collection-errors", "-n", workers)
    result.assert_outcomes(passed=1, skipped=2, failed=1, errors=3)
    for reason in ("by a mark", "in a fixture", "in the body", "at collection"):
        assert f"Skipped under --no-skips: {reason}" in result.outlines
    assert result.ret == 1


def test_a_skip_at_collection_is_enough_under_xdist(run_suite):
    result = run_suite("--no-skips", "-n", "1", "-k", "passes")
    result.assert_outcomes(passed=1, errors=1)
    assert result.ret == 1


def test_absent_data_is_counted_and_allowed_only_without_its_folder(run_suite, pytester):
    options = ("--no-skips", "test_suite.py", "-k", "gpu or data")
    result = run_suite(*options)
    assert result.ret == 0
    result.stdout.fnmatch_lines(["Allowed skips: 1 for want of a GPU, and 1 because ../shared*"])
    pytester.mkdir("shared")
    run_suite(*options).assert_outcomes(skipped=1, errors=1)
