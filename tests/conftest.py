# SPDX-License-Identifier: LGPL-2.1-or-later

"""Fixtures for every test. The functions that tests share are in helpers.py and clips.py."""

import pytest

pytest.register_assert_rewrite("helpers", "clips")

from helpers import ROOT  # noqa: E402


@pytest.fixture(scope="session")
def shared():
    """The folder beside the project that holds the gameplay clips and their scorer."""
    folder = ROOT.parent / "shared"
    if not (folder / "score").exists():
        pytest.skip("needs the gameplay clips in ../shared")
    return folder
