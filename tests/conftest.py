# SPDX-License-Identifier: LGPL-2.1-or-later

"""Fixtures and hooks for every test. The functions that tests share are in helpers.py and
clips.py."""

import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("helpers", "clips")

from helpers import ROOT  # noqa: E402

# Those are for `make test-windows`, which builds what they test.
collect_ignore = [] if "UNJAG_WINDOWS_ZIP" in os.environ else ["test_windows.py"]


@pytest.fixture(scope="session")
def shared():
    """The folder beside the project that holds the gameplay clips and their scorer."""
    folder = ROOT.parent / "shared"
    if not (folder / "score").exists():
        pytest.skip("needs the gameplay clips in ../shared")
    return folder


def fail_unexpected_skip(report):
    """UNJAG_EXPECTED_SKIPS, if set, names a file with the only reasons that a skip may give."""
    path = os.environ.get("UNJAG_EXPECTED_SKIPS")
    if path and report.skipped:
        reason = report.longrepr[2] if isinstance(report.longrepr, tuple) else "expected to fail"
        if reason.removeprefix("Skipped: ") not in Path(path).read_text().splitlines():
            report.outcome, report.longrepr = "failed", f"{reason}, which {path} does not list"
            vars(report).pop("wasxfail", None)


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    fail_unexpected_skip((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_unexpected_skip((yield).get_result())
