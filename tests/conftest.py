import gc
import os
import signal

import pytest
from hypothesis import settings
from judges.corpora import ABSENT, EXPECTED, corpus

from whywire.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_configure():
    """A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """As in the command. With Python's own thresholds, looking for cycles takes a fifth of the tests' time."""
    gc.freeze()
    gc.set_threshold(500_000, 20, 20)


@pytest.fixture(scope="session")
def corpora():
    """The folder of the outside corpora. See judges/README.md."""
    return corpus()


@pytest.fixture
def run(capsys):
    """Runs a command line, and gives its status, its output and its errors."""
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every judge, so there a skip is a failure, unless it is for corpora that this CI was never given."""
    report = yield
    if report.skipped and os.environ.get("CI") and (EXPECTED or ABSENT not in str(report.longrepr)):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
