# SPDX-License-Identifier: LGPL-2.1-or-later

"""From maps of what stands still to rectangles for a filter's `spare`.

Unlike a mask they need no file, so the command that holds them can be printed, edited and run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

CELL = 8  # pixels each way

# Of 255: how much of a cell must stand still. Any scene that is spared with it stays jagged.
STILL = 224

# A rectangle is cut in two until this share of it is HUD.
SNUG = 0.9

FEWEST_CELLS = 4  # in an island; a slow scene has smaller ones by chance
MOST_RECTANGLES = 24

# More of the picture than this is a menu, a cockpit or a backdrop, whose edges need the filter too.
LARGEST_SHARE = 0.1

Cells = set[tuple[int, int]]


class Rectangle(NamedTuple):
    width: int
    height: int
    x: int
    y: int

    @property
    def area(self) -> int:
        return self.width * self.height

    def __str__(self) -> str:
        return "{}x{}+{}+{}".format(*self)


def grid(size: tuple[int, int]) -> tuple[int, int]:
    return max(size[0] // CELL, 1), max(size[1] // CELL, 1)


def islands(cells: Cells) -> Iterator[Cells]:
    left = set(cells)
    while left:
        island, edge = set(), {min(left)}
        while edge:
            island |= edge
            left -= edge
            edge = left & {(x + i, y + j) for x, y in edge for i in (-1, 0, 1) for j in (-1, 0, 1)}
        yield island


def cover(cells: Cells) -> Iterator[Rectangle]:
    """In cells."""
    xs, ys = zip(*cells)
    box = Rectangle(max(xs) - min(xs) + 1, max(ys) - min(ys) + 1, min(xs), min(ys))
    if len(cells) >= SNUG * box.area:
        yield box
        return
    axis = int(box.height > box.width)
    first = {cell for cell in cells if cell[axis] < box[2 + axis] + box[axis] // 2}
    yield from cover(first)
    yield from cover(cells - first)


def find(maps: list[bytes], size: tuple[int, int]) -> list[Rectangle]:
    """What is still in most of the maps. One that is black saw no motion, and has no say."""
    columns, rows = grid(size)
    moving = [still for still in maps if any(still)]
    cells = {
        (i % columns, i // columns) for i, values in enumerate(zip(*moving))
        if 2 * sum(value >= STILL for value in values) > len(moving)
    }
    if len(cells) > LARGEST_SHARE * columns * rows:
        return []
    boxes = [box for part in islands(cells) if len(part) >= FEWEST_CELLS for box in cover(part)]
    largest = sorted(boxes, key=lambda box: -box.area)[:MOST_RECTANGLES]
    found = []
    for box in sorted(largest, key=lambda box: (box.y, box.x)):
        left, right = (x * size[0] // columns for x in (box.x, box.x + box.width))
        top, bottom = (y * size[1] // rows for y in (box.y, box.y + box.height))
        found.append(Rectangle(right - left, bottom - top, left, top))
    return found
