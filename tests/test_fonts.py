# SPDX-License-Identifier: LGPL-2.1-or-later

"""The choice of a label's font where there is no fontconfig, against fontconfig's own reading."""

import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import ROOT, need

sys.path.insert(0, str(ROOT / "scripts"))
from unjag import fonts  # noqa: E402


def query(program, *args):
    return subprocess.check_output([need(program), *args], text=True)


def dejavu(name):
    return Path(query("fc-match", "--format=%{file}", f"DejaVu {name}"))


def letters_of(font):
    spans = (word.split("-") for word in query("fc-query", "--format=%{charset}", font).split())
    return {chr(code) for span in spans for code in range(int(span[0], 16), int(span[-1], 16) + 1)}


@pytest.mark.parametrize("maps", [[(3, 10)], [(3, 1)]], ids=["format 12", "format 4"])
def test_letters_are_those_that_fontconfig_finds(monkeypatch, maps):
    monkeypatch.setattr(fonts, "UNICODE_MAPS", maps)
    font = dejavu("Serif")
    tried, has = {chr(code) for code in range(33, 0x3100, 3)}, letters_of(font)
    assert fonts.coverage(font, tried & has) == len(tried & has) > 500
    assert fonts.coverage(font, tried - has) == 0


def as_collection(font):
    """With one font, whose tables all move by the length of the header."""
    data = bytearray(font.read_bytes())
    for at in range(20, 20 + 16 * struct.unpack_from(">H", data, 4)[0], 16):
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + 16)
    return b"ttcf" + struct.pack(">III", 1 << 16, 1, 16) + data


def test_the_usual_font_is_taken_unless_another_has_more_of_the_letters(tmp_path):
    shutil.copy(dejavu("Serif"), tmp_path / "segoeui.ttf")
    (tmp_path / "other.TTC").write_bytes(as_collection(dejavu("Sans")))
    (tmp_path / "broken.ttf").write_bytes(dejavu("Sans").read_bytes()[:99])
    (tmp_path / "empty.otf").touch()
    assert fonts.best_in(tmp_path, "no AA").name == "segoeui.ttf"
    assert fonts.best_in(tmp_path, "AA שלום").name == "other.TTC"
    assert fonts.best_in(tmp_path, "あ") is None
