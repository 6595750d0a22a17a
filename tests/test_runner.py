# SPDX-License-Identifier: LGPL-2.1-or-later

"""scripts/run-tests.sh and the rule on skips, on a toy suite."""

import os
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT, TIMEOUT

SUITE = {
    "test_some.py": """import pytest
def test_passes(): pass
def test_skips(): pytest.skip("needs Blender")
@pytest.mark.skipif(True, reason="needs a unicorn")
def test_is_marked(): pass
@pytest.mark.xfail
def test_is_known_to_fail(): assert False
""",
    "test_none.py": 'import pytest\npytest.importorskip("unicorn")\n',
}


@pytest.mark.parametrize("expected, status, closing", [
    ("", 0, "1 passed, 0 failed, 4 skipped"),
    (ROOT / ".ci/expected-skips", 1, "1 passed, 3 failed, 1 skipped"),
], ids=["user", "ci"])
def test_skips_are_counted_and_ci_fails_on_those_it_does_not_expect(
    tmp_path, expected, status, closing
):
    for name, text in SUITE.items():
        (tmp_path / name).write_text(text)
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    env = {"UNJAG_EXPECTED_SKIPS": str(expected), "PYTHONPATH": str(ROOT / "tests"), "JOBS": "1"}
    command = [ROOT / "scripts/run-tests.sh", sys.executable, "--continue-on-collection-errors"]
    done = subprocess.run(command, cwd=tmp_path, env={**os.environ, **env}, text=True,
                          capture_output=True, timeout=TIMEOUT)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (status, closing), done.stdout
