"""`pytest --no-skips` fails a test that skips, so that CI cannot pass by lacking a tool.

Two skips are allowed: that of a test marked `gpu`, and that of a test which reads `../shared`
where there is no such folder. It is not part of the repository, so CI cannot install it.
"""

import pytest

NO_SHARED_DATA = "../shared/data is absent"


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips", action="store_true", help="fail any test that skips, unless it needs a GPU"
    )


def reason_of(report):
    _path, _line, message = report.longrepr
    return message.removeprefix("Skipped: ")


def fail_if_skipped(report, node):
    """Changes the report where it is made, so that xdist passes the failure on like any other."""
    if not node.config.getoption("no_skips") or not report.skipped or hasattr(report, "wasxfail"):
        return
    reason = reason_of(report)
    has_shared = (node.config.rootpath.parent / "shared").exists()
    if node.get_closest_marker("gpu") or (reason == NO_SHARED_DATA and not has_shared):
        return
    report.outcome = "failed"
    report.longrepr = f"Skipped under --no-skips: {reason}"


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    fail_if_skipped(report, item)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    report = yield
    fail_if_skipped(report, collector)
    return report


def pytest_terminal_summary(terminalreporter, config):
    if config.getoption("no_skips"):
        reasons = [reason_of(report) for report in terminalreporter.stats.get("skipped", [])]
        without_data = reasons.count(NO_SHARED_DATA)
        terminalreporter.write_line(
            f"Allowed skips: {len(reasons) - without_data} for want of a GPU, "
            f"and {without_data} because {NO_SHARED_DATA}."
        )
