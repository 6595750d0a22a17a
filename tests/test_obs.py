# SPDX-License-Identifier: LGPL-2.1-or-later

"""The filter for OBS Studio: tests/obs in real libobs under Xvfb, and where it is installed."""

import os
import subprocess

import pytest

from helpers import BUILD, ROOT, TIMEOUT, c_test_names, make_lock, need, write

PLUGIN = BUILD / "lib/obs-plugins/unjag.so"

# Mesa draws on the calling thread, and leaves no cache in the user's home.
MESA = {"LIBGL_ALWAYS_SOFTWARE": "1", "LP_NUM_THREADS": "0", "MESA_SHADER_CACHE_DISABLE": "true"}


def attempt(*command, **env):
    return subprocess.run(command, cwd=ROOT, env={**os.environ, **env}, text=True, timeout=TIMEOUT,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def make(*args, fails=False, **env):
    with make_lock():
        done = attempt("make", "PACKAGES=no", f"BUILD={os.path.relpath(BUILD, ROOT)}", *args, **env)
    assert bool(done.returncode) == fails, done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def plugin():
    if attempt(need("pkg-config"), "--atleast-version=28", "libobs").returncode:
        pytest.skip("needs libobs-dev")
    make("obs")
    return PLUGIN


@pytest.fixture(scope="module")
def outcome(plugin):
    """One run for all, since starting libobs takes longer than most of them."""
    xvfb, program = need("xvfb-run"), BUILD / "obj/native/test-obs"
    make(os.path.relpath(program, ROOT))
    return attempt(xvfb, "--auto-servernum", program, UNJAG_OBS_PLUGIN=str(plugin), **MESA)


@pytest.mark.parametrize("name", c_test_names("obs"))
def test_in_libobs(outcome, name):
    assert f"ok   {name}" in outcome.stdout.splitlines(), outcome.stdout


def test_libobs_shuts_down_cleanly(outcome):
    assert outcome.returncode == 0, outcome.stdout


def test_plugin_exports_only_what_obs_calls(plugin):
    names = attempt("nm", "--dynamic", "--defined-only", "--just-symbols", plugin).stdout.split()
    assert "obs_module_load" in names and all(name.startswith("obs_module_") for name in names)


def test_system_install_goes_beside_the_plugins_of_obs(plugin, tmp_path):
    libdir = attempt("pkg-config", "--variable=libdir", "libobs").stdout.strip()
    make("install-obs", f"DESTDIR={tmp_path}/a b")
    installed = tmp_path / f"a b{libdir}/obs-plugins/unjag.so"
    assert installed.read_bytes() == plugin.read_bytes()
    make("uninstall-obs", f"DESTDIR={tmp_path}/a b")
    assert not installed.exists()


def test_users_install_goes_into_their_settings(plugin, tmp_path):
    write(tmp_path, {"bin/id": "#!/bin/sh\necho 1000\n"})
    make("install-obs", PATH=f"{tmp_path}/bin:{os.environ['PATH']}", HOME=f"{tmp_path}/my home",
         XDG_CONFIG_HOME="")
    installed = tmp_path / "my home/.config/obs-studio/plugins/unjag/bin/64bit/unjag.so"
    assert installed.read_bytes() == plugin.read_bytes()


def test_missing_libobs_is_named(tmp_path):
    message = make("obs", fails=True, PKG_CONFIG_LIBDIR=str(tmp_path), PKG_CONFIG_PATH="")
    assert "libobs-dev" in message
