# SPDX-License-Identifier: LGPL-2.1-or-later

"""Pixel formats, colour matrices, and showing HDR on an ordinary screen."""

from __future__ import annotations

import re

from .graphs import Picture

# FFmpeg's names for the matrices that its scaler converts between: the tag's, then the scaler's.
MATRICES = {"bt709": "bt709", "bt470bg": "bt601", "smpte170m": "bt601", "bt2020nc": "bt2020"}

# From a coded value of 0 to 1 in ld(0) to nits, by ITU-R BT.2100; HLG on a display of 1000 nits.
NITS = {
    "smpte2084": "st(0,pow(ld(0),1/78.84375));"
    "10000*pow(max(ld(0)-0.8359375,0)/(18.8515625-18.6875*ld(0)),1/0.1593017578)",
    "arib-std-b67": "1000*pow(if(lt(ld(0),0.5),ld(0)*ld(0)/3,"
    "(exp((ld(0)-0.55991073)/0.17883277)+0.28466892)/12),1.2)",
}

# ITU-R BT.2408's white of paper and lettering, in nits.
WHITE = 203

# The share of that up to which light is kept as it is. What is brighter is eased towards 1.
KNEE = 0.6

GAMMA = 2.4

# In linear light, by ITU-R BT.2087.
BT2020_TO_BT709 = ("rr=1.6605:rg=-0.5876:rb=-0.0728:gr=-0.1246:gg=1.1329:gb=-0.0083"
                   ":br=-0.0182:bg=-0.1006:bb=1.1187")


def is_rgb(pix_fmt: str) -> bool:
    return bool(re.search("rgb|bgr|gbr|pal8", pix_fmt))


def has_alpha(pix_fmt: str) -> bool:
    return bool(re.match("yuva|gbrap|ya[0-9f]|rgba|bgra|argb|abgr|ayuv|vuya|pal8", pix_fmt))


def is_hdr(picture: Picture) -> bool:
    return picture.transfer in NITS


def matrix(picture: Picture) -> str:
    """The tag's, or what a player assumes; BT.709 for RGB."""
    if picture.matrix in MATRICES:
        return picture.matrix
    if is_hdr(picture):
        return "bt2020nc"
    return "smpte170m" if picture.pix_fmt.startswith("yuv") and picture.size[1] <= 576 else "bt709"


def assumed(picture: Picture) -> str:
    """The scaler's option for reading this picture."""
    return f"in_color_matrix={'auto' if picture.matrix else MATRICES[matrix(picture)]}"


def tone_curve(transfer: str, coded: str) -> str:
    """An expression for the light of an SDR screen, 0 to 1, from one for an HDR value of 0 to 1."""
    return (f"(st(0,{coded});st(1,({NITS[transfer]})/{WHITE});"
            f"if(lt(ld(1),{KNEE}),ld(1),1-{(1 - KNEE) ** 2:g}/(ld(1)+{1 - 2 * KNEE:g})))")


def to_sdr(picture: Picture) -> str:
    """Filters that give an HDR picture as BT.709 RGB. They need no library."""

    def table(expression: str) -> str:
        return "lutrgb=" + ":".join(f"{channel}='65535*{expression}'" for channel in "rgb")

    return (
        f"scale={assumed(picture)}:flags=bicubic+accurate_rnd+full_chroma_int,format=gbrp16le,"
        f"{table(tone_curve(str(picture.transfer), 'val/65535'))},"
        f"colorchannelmixer={BT2020_TO_BT709},{table(f'pow(val/65535,1/{GAMMA})')},"
        "setparams=color_primaries=bt709:color_trc=bt709,sidedata=delete"
    )


def for_meter(picture: Picture) -> str:
    """Filters that give HDR the luma that it would have as SDR.

    flicker's allowances are in code values, and PQ shows the same scene with half as many. Lossy
    coding then leaves so little above them that a filter seems only to take texture away."""
    if not is_hdr(picture):
        return "null"
    light = tone_curve(str(picture.transfer), "clip((val-minval)/(maxval-minval),0,1)")
    return (f"scale={picture.size[0]}:{picture.size[1]}:out_range=tv,"
            f"lutyuv=y='minval+(maxval-minval)*pow({light},1/{GAMMA})',setparams=color_trc=bt709")
