# SPDX-License-Identifier: LGPL-2.1-or-later

"""Choosing an encoder, its quality and its pixel format, so that the result loses nothing."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from . import colour, ffmpeg
from .errors import Failure
from .graphs import Picture
from .probe import Video

# The options that set each encoder's quality. These keep two thirds of a filter's gain or more.
FINE = {
    "libx264": "-crf 9",
    "libx265": "-crf 12",
    "libsvtav1": "-crf 10",
    "libvpx-vp9": "-crf 8 -b:v 0",
    "libvpx": "-crf 4 -qmax 8 -b:v 200M",
    "mpeg4": "-q:v 1 -qmin 1",
    "mjpeg": "-q:v 1 -qmin 1",
    "libx264rgb": "-qp 0",
}
USUAL = {**FINE, "libx264": "-crf 16"}

# The options that set each encoder's speed, for each of these.
EFFORTS = ("fast", "good", "best")
SPEEDS = {
    "libx264": ("-preset veryfast", "-preset medium", "-preset slow"),
    "libx265": ("-preset veryfast", "-preset fast", "-preset medium"),
    "libsvtav1": ("-preset 10", "-preset 8", "-preset 6"),
    "libvpx-vp9": tuple(f"-row-mt 1 -cpu-used {speed}" for speed in (5, 3, 1)),
}

# For a source's codec. Any other that is lossless becomes FFV1, and the rest H.264.
# That includes MPEG-2, whose encoder would round every timestamp to the frame rate.
FOLLOWING = {
    "h264": "libx264", "hevc": "libx265", "av1": "libsvtav1", "vp9": "libvpx-vp9", "vp8": "libvpx",
    "prores": "prores_ks",
    **{name: name for name in "dnxhd ffv1 ffvhuff huffyuv magicyuv mjpeg mpeg4 png"
       " qtrle utvideo".split()},
}
LOSSLESS = {"apng", "camtasia", "cscd", "fraps", "lagarith", "rawvideo", "v210", "zmbv"}

KEEPING_ALPHA = {"matroska": ["libvpx-vp9", "ffv1"], "webm": ["libvpx-vp9"], "mov": ["prores_ks"]}

PICTURE_ENCODERS = {".jpg": "mjpeg", ".jpeg": "mjpeg", ".tif": "tiff", ".tga": "targa",
                    ".webp": "libwebp"}

# These can code RGB, but players do not take it.
YUV_IN_PRACTICE = ("libx265", "libvpx-vp9", "libaom-av1")
EVEN_SIZES = re.compile("26[45]|hevc|svtav1|_nvenc|_vaapi|utvideo|huffyuv|ffvhuff")

CODEC_OPTIONS = ("-c:v", "-codec:v", "-vcodec", "-c", "-codec", "-c:v:0")
DEVICE_OPTIONS = ("-vaapi_device", "-init_hw_device", "-filter_hw_device")
QUALITY = re.compile(
    r"^-(crf|qp|cq|b|vb|q|qscale|global_quality|lossless)(:.*)?$|(^|:)(crf|qp|bitrate|lossless)="
)


@dataclass(frozen=True)
class Encoding:
    encoder: str
    options: tuple[str, ...]  # which name the encoder
    filters: tuple[str, ...]  # after the user's graph
    alpha: bool
    notes: tuple[str, ...]


def value(options: Sequence[str], flags: Sequence[str]) -> str | None:
    """Of the last of these flags."""
    return next((b for a, b in reversed(list(zip(options, options[1:]))) if a in flags), None)


def merged(options: Sequence[str], asked: Sequence[str]) -> tuple[str, ...]:
    """Ours, which are pairs and name the encoder first, less those that the user gives too."""
    pairs = list(zip(options[::2], options[1::2]))
    kept = [word for pair in pairs[1:] if pair[0] not in asked for word in pair]
    rest = [b for a, b in zip(["", *asked], asked) if not {a, b} & {*CODEC_OPTIONS}]
    return (*pairs[0], *kept, *rest)


def devices(options: Sequence[str]) -> list[str]:
    """Those of the options that a filter graph may need too."""
    return [w for pair in zip(options, options[1:]) if pair[0] in DEVICE_OPTIONS for w in pair]


def pix_fmts(encoder: str) -> list[str]:
    """Empty for one that takes any."""
    found = re.search(r"Supported pixel formats: (.*)", ffmpeg.manual("encoder", encoder))
    return found[1].split() if found else []


@cache
def is_transparent(video: Video) -> bool:
    """Every GIF and many PNG files have an alpha channel that hides nothing."""
    graph = ("format=gbrap,extractplanes=a,signalstats,"
             "metadata=select:key=lavfi.signalstats.YMIN:value=254:function=less")
    args = [*video.input, "-map", "0:V:0", "-vf", graph, "-frames:v", "1", "-f", "framecrc", "-"]
    return bool(re.search(rb"^0,", ffmpeg.capture(args, str(video.path)), re.M))


def needs_alpha(video: Video, picture: Picture) -> bool:
    return (colour.has_alpha(video.pix_fmt) and colour.has_alpha(picture.pix_fmt)
            and is_transparent(video))


def takes_alpha(encoder: str, container: str) -> bool:
    if encoder.startswith("libvpx"):  # its alpha is a second stream, which only Matroska holds
        return container in ("matroska", "webm")
    return any(map(colour.has_alpha, pix_fmts(encoder) or ["rgba"]))


def candidates(video: Video, picture: Picture, container: str, follow: bool) -> list[str]:
    """Best first. With `follow`, that is the one for the source's codec."""
    codec = video.stream["codec_name"]
    names = []
    if follow and codec == "h264" and colour.is_rgb(video.pix_fmt):
        names.append("libx264rgb")
    elif follow and codec in FOLLOWING and not video.frames:
        name = FOLLOWING[codec]
        # A newer codec is not worth the loss of chroma or depth.
        if not name.startswith("lib") or picture.pix_fmt.replace("j", "") in pix_fmts(name):
            names.append(name)
    elif follow and codec in LOSSLESS and container == "matroska":
        names.append("ffv1")
    names.append("libvpx-vp9" if container == "webm" else "libx264")
    return names


def yuv_format(encoder: str, picture: Picture, alpha: bool) -> str | None:
    """What an RGB picture must become for this encoder, if anything."""
    formats = pix_fmts(encoder)
    if not colour.is_rgb(picture.pix_fmt) or not formats:
        return None
    if any(map(colour.is_rgb, formats)) and encoder not in YUV_IN_PRACTICE:
        return None
    usual = "yuva420p" if alpha else "yuv420p10le" if colour.is_hdr(picture) else "yuv420p"
    others = (f for f in formats if f.startswith("yuv") and colour.has_alpha(f) == alpha)
    return usual if usual in formats else next(others, usual)


def conversions(video: Video, picture: Picture, encoder: str, asked: str | None,
                alpha: bool) -> tuple[list[str], list[str]]:
    """Filters that bring a picture to a video encoder, and notes on them."""
    filters, notes = [], []
    rgb = colour.is_rgb(picture.pix_fmt)
    pix_fmt = asked or yuv_format(encoder, picture, alpha)
    final = pix_fmt or picture.pix_fmt
    width, height = picture.size
    even = (width + width % 2, height + (height % 2 if re.search("420|nv12|p010", final) else 0))
    if even != picture.size and re.search("42[02]|nv12|p010", final) and EVEN_SIZES.search(encoder):
        # pad would drop the last column of a subsampled picture. Both steps of chroma are exact.
        full = re.sub("42[02]", "444", picture.pix_fmt)
        margins = f"right={even[0] - width}:bottom={even[1] - height}"
        filters += [f"scale=flags=neighbor,format={full},pad={even[0]}:{even[1]}",
                    f"fillborders={margins}:mode=smear"]
        filters += [] if rgb else [f"scale=flags=neighbor,format={picture.pix_fmt}"]
        notes.append(f"{encoder} needs even sides, so an edge is repeated to make {width}x{height}"
                     " into {}x{}. --encode '-c:v ffv1' keeps the size in .mkv".format(*even))

    if rgb and not colour.is_rgb(final) and not final.startswith("gray"):
        matrix = colour.matrix(picture)
        tags = f"color_primaries={video.primaries or 'bt709'}:color_trc={video.transfer or 'bt709'}"
        filters += [f"scale=out_color_matrix={colour.MATRICES[matrix]}:out_range=tv"
                    ":flags=bicubic+accurate_rnd+full_chroma_inp",
                    f"format={final},setparams=range=tv:colorspace={matrix}:{tags}"]
    elif colour.is_rgb(video.pix_fmt) and picture.pix_fmt.startswith("yuv") and not picture.matrix:
        filters.append("setparams=colorspace=smpte170m")  # the graph converted it, by the default
    elif colour.has_alpha(final) and not alpha and encoder.startswith("libvpx"):
        filters.append("format=yuv420p")
    return filters, notes


def profile(video: Video, encoder: str) -> list[str]:
    """The source's, for the encoders whose quality it sets."""
    name = str(video.stream.get("profile", "")).lower()
    if encoder == "dnxhd":
        return ["-profile:v", name.replace(" ", "_") if name.startswith("dnxhr") else "dnxhr_hq"]
    if encoder == "prores_ks":
        full = "444" in video.pix_fmt or colour.has_alpha(video.pix_fmt)
        return ["-profile:v", "4444xq" if name == "xq" else "4444" if full else "hq"]
    return []


def for_video(video: Video, picture: Picture, container: str, asked: Sequence[str],
              follow: str | None) -> Iterator[Encoding]:
    """The encodings to try in turn. `follow` is one of EFFORTS, to keep the source's codec."""
    named, pix_fmt = value(asked, CODEC_OPTIONS), value(asked, ("-pix_fmt", "-pix_fmt:v"))
    own = [n for n in candidates(video, picture, container, bool(follow))
           if n in ffmpeg.components("encoders")]
    names = [named] if named else own
    if not names:
        raise Failure(f"{video.path}: this FFmpeg has no encoder for {container}; try -o NAME.mkv")
    alpha = (not pix_fmt or colour.has_alpha(pix_fmt)) and needs_alpha(video, picture)
    if alpha:
        names += [] if named else KEEPING_ALPHA.get(container, [])
        names = [n for n in names if n in ffmpeg.components("encoders")
                 and takes_alpha(n, container)]
        if not names:
            raise Failure(
                f"{video.path}: it is transparent, which {named or container} cannot hold. A .mkv,"
                " .webm or .mov with the default encoder keeps that; --encode '-pix_fmt yuv420p'"
                " drops it")

    for name in names:
        options = ["-c:v", name]
        if follow or name in own or not named:
            if not any(map(QUALITY.search, asked)):
                options += (FINE if follow else USUAL).get(name, "").split()
            if name in SPEEDS and (follow or name != "libx264"):
                options += SPEEDS[name][EFFORTS.index(follow or "good")].split()
            options += profile(video, name)
        filters, notes = conversions(video, picture, name, pix_fmt, alpha)
        if name.endswith("_vaapi") and picture.pix_fmt != "vaapi":
            filters.append("format=nv12|p010le,hwupload")
            options += [] if devices(asked) else ["-init_hw_device", "vaapi"]
        if name == "libx264" and not picture.rate:
            options += ["-x264opts", f"fps={video.rate}"]  # else its level follows the clock's tick
        yield Encoding(name, merged(options, asked), tuple(filters), alpha, tuple(notes))


def for_pictures(video: Video, picture: Picture, output: Path, asked: Sequence[str]) -> Encoding:
    """For a still, a sequence of frames or a GIF."""
    suffix = output.suffix.lower()
    name = PICTURE_ENCODERS.get(suffix, suffix[1:])
    if name not in ffmpeg.components("encoders"):
        raise Failure(f"{output}: this FFmpeg cannot write {suffix}; try .png")
    alpha = not takes_alpha(name, "image2") and needs_alpha(video, picture)
    if alpha:
        raise Failure(f"{video.path}: it is transparent, which {suffix} cannot hold; .png can")
    filters = []
    if name == "mjpeg":
        filters.append(f"scale={colour.assumed(picture)}:out_color_matrix=bt601:out_range=pc")
    elif picture.pix_fmt.startswith("yuv"):
        filters.append(f"scale={colour.assumed(picture)}:flags=accurate_rnd+full_chroma_int")
    if name == "gif":
        # A palette for each frame needs no second pass, and dither would be flicker.
        filters.append("split[unjagP][unjagQ];[unjagP]palettegen=stats_mode=single[unjagR];"
                       "[unjagQ][unjagR]paletteuse=new=1:dither=none")
    options = ["-c:v", value(asked, CODEC_OPTIONS) or name, *FINE.get(name, "").split()]
    return Encoding(name, merged(options, asked), tuple(filters), False, ())
