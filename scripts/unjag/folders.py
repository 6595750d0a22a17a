# SPDX-License-Identifier: LGPL-2.1-or-later

"""Jobs on many files: finding the sources, telling which are done, and summing up."""

from __future__ import annotations

import os
from pathlib import Path

from . import graphs, sequences, system
from .errors import Failure, say
from .job import FORMATS
from .output import exists
from .probe import VIDEOS, Video, probe


def split_graph(words: list[Path], option: str | None) -> tuple[list[Path], str | None]:
    """The inputs, and the graph: it may follow them, as it does in compare and report."""
    found = [str(word) for word in words[1:]
             if not os.path.lexists(word) and not graphs.names_a_file(str(word))
             and graphs.names_a_filter(str(word))]
    graph = [*found, *([option] if option is not None else [])]
    if len(graph) > 1:
        raise Failure(f"one filter graph is run; to chain filters, write {','.join(graph)}")
    if graph and not graph[0].strip():
        raise Failure("the filter graph is empty")
    inputs = [path for word in words if str(word) not in found for path in system.expand(word)]
    for path in inputs:
        if not os.path.exists(path) and not sequences.is_pattern(path):
            raise Failure(f"{path}: no such file or folder")
    return inputs, graph[0] if graph else None


def sources_in(folder: Path, leave: Path | None = None) -> list[Path]:
    """Videos, sequences of frames and stills. Not hidden ones, nor those in the folder `leave`."""
    found = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders
                      if not name.startswith(".") and Path(parent, name).resolve() != leave]
        paths = (Path(parent, name) for name in files if not name.startswith("."))
        found += [path for path in paths if path.suffix.lower() in VIDEOS and path.is_file()]
        found += sequences.sort_out(Path(parent))
    if not found:
        raise Failure(f"{folder}: has no videos or pictures")
    return sorted(found)


def search(inputs: list[Path], output: Path | None) -> list[tuple[Path, Path]]:
    """Each source, and its name within the folder that it was found in."""
    found = []
    for path in inputs:
        if path.is_dir():
            sources = sources_in(path, output and output.resolve())
            found += [(source, source.relative_to(path)) for source in sources]
        else:
            found.append((path, Path(path.name)))
    return found


def only_source(inputs: list[Path], output: Path) -> Path:
    """For an output that is no folder. A folder of frames is one video."""
    found = sources_in(inputs[0]) if inputs[0].is_dir() else []
    if len(inputs) > 1 or not all(map(sequences.is_picture, found)):
        raise Failure(f"{output}: the output must be a folder when there are several videos")
    return inputs[0]


def names_a_video(output: Path) -> bool:
    """Or a picture, or a sequence; as against a folder."""
    if output.suffix.lower() not in (*VIDEOS, *FORMATS) or os.path.isdir(output):
        return False
    if output.suffix.lower() not in FORMATS:
        raise Failure(f"{output}: the name must end in one of .mkv, .mp4, .mov, .webm and .gif,"
                      " or be a picture's")
    return True


def assign(pairs: list[tuple[Path, Path]]) -> dict[Path, Path]:
    """The source of each output."""
    sources: dict[Path, Path] = {}
    for source, output in pairs:
        if sources.setdefault(output, source) != source:
            raise Failure(f"{sources[output]} and {source} would both become {output}")
    return sources


def is_finished(video: Video, output: Path) -> bool:
    """An output takes its name only when whole, so it is enough that it is this source's."""
    last = sequences.member(output, video.frames.numbers[-1]) if (
        video.frames and sequences.is_pattern(output)) else output
    if not exists(last) or last.samefile(video.files[-1]):
        return False
    if last.stat().st_mtime < max(file.stat().st_mtime for file in video.files):
        return False
    try:
        length = probe(output, video.rate, limited=False).duration
    except Failure:
        return False
    return not length or not video.duration or abs(length - video.duration) < 1


def conclude(failures: list[str], count: int) -> int:
    if not failures:
        return 0
    if count == 1:
        raise Failure(failures[0])
    for message in failures:
        say(f"unjag: {message}")
    raise Failure(f"{len(failures)} of {count} videos failed; the others are done")
