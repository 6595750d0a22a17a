# SPDX-License-Identifier: LGPL-2.1-or-later

"""Records gameplay with its supersampled truth, from Debian's games. See docs/footage.md."""

import argparse
import csv
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

WIDTH, HEIGHT = 640, 360
KINDS = ("truth", "aliased")  # a take counts as recorded once the last is in place
RETURN_KEY, UP_KEY = 13, 0x40000052


class RecordingError(Exception):
    pass


@dataclass
class Take:
    """A row of takes.csv."""

    name: str
    split: str
    game: str
    level: str
    picture: str
    fps: int
    textures: str
    skip: int
    frames: int
    commands: str

    @property
    def grid(self) -> int:
        """Samples across a pixel. Training needs a truth without bias, and not an exact one."""
        return 5 if self.split == "train" else 9

    @property
    def window(self) -> tuple[int, int]:
        return (WIDTH, HEIGHT) if self.picture == "whole" else (2 * WIDTH, 2 * HEIGHT)


def read_takes(path: Path) -> list[Take]:
    with path.open(newline="") as file:
        return [
            Take(
                row["name"], row["split"], row["game"], row["level"], row["picture"],
                int(row["fps"]), row["textures"], int(row["skip"]), int(row["frames"]),
                row["commands"],
            )
            for row in csv.DictReader(file)
        ]


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True)
    path.write_text(text + "\n")


def openarena(take: Take, home: Path) -> list[str]:
    """Moves by the take's console commands."""
    write(home / ".q3a/baseoa/take.cfg", f"devmap {take.level}; wait 60; {take.commands}")
    width, height = take.window
    settings = (
        "com_basegame=baseoa fs_basepath=/usr/lib/openarena com_legacyprotocol=70 com_protocol=71 "
        "net_enabled=0 cl_motd=0 s_initsound=0 cl_renderer=opengl1 r_fullscreen=0 r_mode=-1 "
        f"r_customwidth={width} r_customheight={height} r_ignorehwgamma=1 r_gamma=1.4 r_picmip=0 "
        "r_textureMode=GL_LINEAR_MIPMAP_LINEAR r_flares=0 com_maxfps=0 "
        f"fixedtime={1000 // take.fps}"
    )
    words = [word for setting in settings.split() for word in ("+set", *setting.split("="))]
    return ["/usr/lib/ioquake3/ioquake3", *words, "+exec", "take.cfg"]


def neverball(take: Take, home: Path) -> list[str]:
    """Flies in over a level, and then rolls straight ahead."""
    width, height = take.window
    write(
        home / ".neverball/neverballrc",
        f"width {width}\nheight {height}\nfullscreen 0\nmultisample 0\naniso 0\nmipmap 1\n"
        "nice 0\nplayer a",
    )
    return ["/usr/games/neverball", "--level", f"/usr/share/games/neverball/{take.level}.sol"]


def supertuxkart(take: Take, home: Path) -> list[str]:
    """Lets the computer race."""
    write(
        home / ".config/supertuxkart/config-0.10/config.xml",
        '<stkconfig version="8"><Video max_fps="1000" force_legacy_device="true"/>'
        '<GFX anisotropic="0" enable_high_definition_textures="3" '
        'enable_texture_compression="false"/><enable_internet value="2"/></stkconfig>',
    )
    width, height = take.window
    return [
        "/usr/games/supertuxkart", "--windowed", f"--screensize={width}x{height}",
        "--disable-polling", "--no-sound", "--seed=1", "--xmas=2", "--easter=2",
        f"--track={take.level}", "--numkarts=6", "--profile-laps=1",
    ]


GAMES: dict[str, Callable[[Take, Path], list[str]]] = {
    "openarena": openarena, "neverball": neverball, "supertuxkart": supertuxkart,
}


def play(take: Take, shim: Path, home: Path) -> None:
    """Leaves take.KIND.rgb in `home`. The game has no network and none of the user's settings."""
    width, height = take.window
    keys = f"5 {RETURN_KEY} {4 * take.fps} {UP_KEY}" if take.game == "neverball" else ""
    settings = {
        "HOME": home, "XDG_CONFIG_HOME": home / ".config", "XDG_DATA_HOME": home / "data",
        "XDG_CACHE_HOME": home / "cache", "LD_PRELOAD": shim.resolve(),
        "SDL_VIDEODRIVER": "x11", "SDL_AUDIODRIVER": "dummy", "ALSOFT_DRIVERS": "null",
        "TAKE_PREFIX": home / "take", "TAKE_WIDTH": WIDTH, "TAKE_HEIGHT": HEIGHT,
        "TAKE_LEFT": (width - WIDTH) // 2, "TAKE_BOTTOM": (height - HEIGHT) // 2,
        "TAKE_FPS": take.fps, "TAKE_SKIP": take.skip, "TAKE_FRAMES": take.frames,
        "TAKE_GRID": take.grid, "TAKE_TEXTURES": take.textures, "TAKE_KEYS": keys,
    }
    command = [
        "xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1080x24",
        "unshare", "--map-root-user", "--net",
        "env", *(f"{name}={value}" for name, value in settings.items()),
        *GAMES[take.game](take, home),
    ]
    log = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        text=True, errors="replace",
    ).stdout
    raw = home / "take.truth.rgb"
    frames = raw.stat().st_size // (WIDTH * HEIGHT * 3) if raw.exists() else 0
    if frames != take.frames:
        last_lines = "\n".join(log.splitlines()[-10:])
        raise RecordingError(f"{take.game} gave {frames} of {take.frames} frames:\n{last_lines}")


def record(take: Take, shim: Path, ffmpeg: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        home = Path(scratch).resolve()
        play(take, shim, home)
        for kind in KINDS:
            subprocess.run(
                [
                    ffmpeg, "-nostdin", "-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24",
                    "-s", f"{WIDTH}x{HEIGHT}", "-r", str(take.fps), "-i", home / f"take.{kind}.rgb",
                    "-c:v", "ffv1", "-pix_fmt", "bgr0", home / "take.mkv",
                ],
                check=True,
            )
            (home / "take.mkv").replace(folder / f"{take.name}.{kind}.mkv")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="takes to record; by default all that are missing")
    parser.add_argument("--takes", type=Path, default=Path(__file__).with_name("takes.csv"))
    parser.add_argument("--shim", type=Path, required=True, help="supersample.c, compiled")
    parser.add_argument("--ffmpeg", default="ffmpeg")
    parser.add_argument("--output", type=Path, required=True, help="gets a folder for each split")
    args = parser.parse_args()

    takes = {take.name: take for take in read_takes(args.takes)}
    if unknown := [name for name in args.names if name not in takes]:
        parser.error(f"{args.takes} has no take named {', '.join(unknown)}")
    for name in args.names or takes:
        folder = args.output / takes[name].split
        if args.names or not (folder / f"{name}.{KINDS[-1]}.mkv").exists():
            print(f"RECORD {folder / name}", flush=True)
            try:
                record(takes[name], args.shim, args.ffmpeg, folder)
            except (RecordingError, OSError, subprocess.CalledProcessError) as error:
                sys.exit(f"{name}: {error}")


if __name__ == "__main__":
    main()
