# SPDX-License-Identifier: LGPL-2.1-or-later

"""A small game drawn from arithmetic alone, with its buffers. It is the input of the checksums, so
it depends on no random generator and on none of our filters. Changing it changes every checksum."""

import functools

import numpy as np

from clips import Clip, centres, paint
from filters import draw_distance, draw_offset

WIDTH, HEIGHT = 150, 84  # no multiple of a block or a vector
PAN, DRIVE = (0.63, -0.29), (-1.71, 0.43)  # pixels a frame, of the world and of a car
HUD, CAR = 64, 66  # surfaces; those below are the world's
MSAA2 = ((0.25, 0.25), (-0.25, -0.25))
MSAA4 = ((-0.125, -0.375), (0.375, -0.125), (-0.375, 0.125), (0.125, 0.375))
HALTON8 = tuple(
    (x / 16 - 0.5, y / 9 - 0.5)
    for x, y in zip((8, 4, 12, 2, 10, 6, 14, 1), (3, 6, 1, 4, 7, 2, 5, 8))
)

# Shots: the track, the time and the brightness of each frame.
SHOTS = {
    "pair": [(1, 0, 1), (0, 3, 1)],
    "pan": [(1, time, 1) for time in range(8)],
    "fast": [(1, 7 * time, 1) for time in range(6)],
    "repeats": [(1, time, 1) for time in (0, 0, 1, 1, 2, 3, 3, 3, 4, 4, 4, 4, 4, 5)],
    "cut": [(1 - time // 4, time, 1) for time in range(8)],
    "fade": [(1, time, min(1, 1.31 - 0.11 * time)) for time in range(8)],
}


def noise(*keys):
    """A value from 0 to 1 for each combination of whole numbers."""
    value = 12345
    for key in (*keys, 1, 2):
        value = (value + np.asarray(key).astype(np.int64)) * 48271 % 2147483647
        value ^= value >> 13
    return value % 65521 / 65521


def surfaces(x, y, track, time):
    """Slopes of all kinds and a wire, a car before them, and a HUD that stands still."""
    u, v = x - PAN[0] * time, y - PAN[1] * time
    world = 0
    for bit, slope in enumerate([0.061, -0.23, 0.97, -1.37, 9.1]):
        u0, v0 = 25 + 100 * noise(track, bit, 0), 12 + 60 * noise(track, bit, 1)
        world = world | (v - v0 > slope * (u - u0)) << bit
    world = world | (abs((v + 0.131 * u + 9 * track) % 37 - 20) < 0.37) << 5
    u, v = x - 110 - DRIVE[0] * time, y - 36 - DRIVE[1] * time
    car = (abs(u + 0.21 * v) < 19) & (abs(v - 0.13 * u) < 11)
    hud = (x > 5) & (x < 30) & (y > 68) & (y < 78) & (noise(x, y) < 0.45)
    return np.where(hud, HUD, np.where(car, CAR, world))


def speeds(surface):
    return [np.select([surface == HUD, surface == CAR], [0, b], a) for a, b in zip(PAN, DRIVE)]


def colours(x, y, track, time, brightness):
    """RGBA. Each surface has a texture that moves with it, from flat to strong."""
    surface = surfaces(x, y, track, time)
    right, down = speeds(surface)
    u, v = x - right * time + 1000, y - down * time + 1000
    texture = noise((u + 0.31 * v) // 5, (v - 0.17 * u) // 4, track) - 0.5
    shade = brightness * (1 + 0.23 * (surface % 4) * texture)
    rgb = [(0.03 + 0.9 * noise(surface, track, channel)) * shade for channel in range(3)]
    return np.stack([*rgb, np.minimum(1, 2 * noise(surface))], axis=-1)


def draw(function, shot, scale, jitter):
    x, y = centres(WIDTH, HEIGHT, scale)
    frames = zip(SHOTS[shot], jitter * len(SHOTS[shot]))
    return np.array([function(x + dx, y + dy, *frame) for frame, (dx, dy) in frames])


@functools.cache
def drawn(shot, scale, jitter):
    return draw(colours, shot, scale, jitter)


@functools.cache
def picture(shot, pix_fmt, scale=1, jitter=((0, 0),)):
    return paint(drawn(shot, scale, jitter), pix_fmt)


@functools.cache
def truth(shot, pix_fmt):
    return paint(np.mean([drawn(shot, 1, (offset,)) for offset in MSAA4], axis=0), pix_fmt)


@functools.cache
def buffer(kind, shot, scale=1, jitter=((0, 0),)):
    """The side input of that name."""
    if kind in ("distance", "offset"):
        function = draw_distance if kind == "distance" else draw_offset
        frames = [
            function(functools.partial(surfaces, track=track, time=time), WIDTH, HEIGHT)
            for track, time, _ in SHOTS[shot]
        ]
        return Clip("gbrapf32le" if kind == "distance" else "gbrpf32le", list(np.stack(frames, 1)))
    x, y = centres(WIDTH, HEIGHT, scale)
    if kind == "mask":
        return Clip("gray", [np.clip(5 * (x + y - 130), 0, 255).astype(int)[None]])
    surface = draw(lambda x, y, track, time, _: surfaces(x, y, track, time), shot, scale, jitter)
    if kind == "id":
        return Clip("gray16le", [surface // 2 * 601])
    if kind == "depth":
        return Clip("grayf32le", [1000 / (20 + 3 * (surface // 2) + 0.05 * y)])
    if kind == "normal":
        right, up = (noise(surface, axis) - 0.5 for axis in (7, 8))
        return Clip("gbrpf32le", [up, np.sqrt(1 - right * right - up * up), right])
    assert kind == "velocity"
    right, down = speeds(surface)
    return Clip("gbrpf32le", [down, 0 * down, right])
