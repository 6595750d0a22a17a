# SPDX-License-Identifier: LGPL-2.1-or-later

"""Writing files so that nothing is lost and nothing half-written bears the final name."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from . import graphs, sequences, system
from .errors import Failure
from .probe import VIDEOS, is_video


def exists(path: Path) -> bool:
    try:
        path.stat()
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise Failure(f"{path}: the name is too long for its disk; give a shorter one with -o")
        return False
    return True


def check_document(path: Path, option: str) -> None:
    """An option's value is easily left out, and the next word, an input, then taken for it."""
    if path.suffix.lower() in VIDEOS | sequences.PICTURES:
        what = "is named like a video"
    elif not graphs.names_a_file(str(path)) and graphs.names_a_filter(str(path)):
        what = "is named like a filter"
    elif exists(path) and path.is_file() and is_video(path):
        what = "is a video"
    else:
        return
    raise Failure(f"{path}: {what}, so {option} will not write to it. Give {option} a file of its"
                  " own, or '-' for standard output")


def check_output(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    if system.is_forbidden(path):
        raise Failure(f"{path}: Windows allows no file of that name")
    if not exists(path):
        return
    if not path.is_file():
        raise Failure(f"{path}: exists and is not a regular file")
    if any(os.path.exists(source) and path.samefile(source) for source in inputs):
        raise Failure(f"{path}: is also an input; choose another name for the output")
    if not overwrite:
        raise Failure(f"{path}: already exists; pass --overwrite to replace it")


def draft_name() -> str:
    return f".unjag-{secrets.token_hex(6)}.part"


def publish(draft: Path, final: Path) -> None:
    """Windows replaces no file that a player has open, and the draft may have taken hours."""
    try:
        draft.replace(final)
    except PermissionError as error:
        kept = draft.replace(final.with_stem(f"{final.stem}.{secrets.token_hex(2)}"))
        raise Failure(f"{final}: cannot be replaced, and may be open in another program;"
                      f" the result is {kept.name}") from error


@contextmanager
def safe_output(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Gives an empty hidden file beside `path`, which takes its name if the block ends well."""
    check_output(path, overwrite, inputs)
    final = Path(os.path.realpath(path))
    draft = final.with_name(draft_name())
    try:
        try:
            draft.touch(exist_ok=False)
        except OSError as error:
            raise Failure(f"{path}: cannot be written: {error.strerror}") from error
        yield draft
        check_output(path, overwrite)  # the job may have taken hours
        publish(draft, final)
    finally:
        if os.path.lexists(draft):
            draft.unlink()


@contextmanager
def safe_frames(pattern: Path, numbers: tuple[int, ...], overwrite: bool,
                inputs: Iterable[Path]) -> Iterator[Path]:
    """Gives a pattern in a hidden folder, whose frames join `pattern` if the block ends well.

    They take `numbers`, if there are as many."""
    drafts = pattern.parent / draft_name()
    drafts.mkdir(parents=True)
    try:
        yield drafts / f"%09d{pattern.suffix}"
        files = sorted(drafts.iterdir())
        kept = numbers if len(numbers) == len(files) else range(1, len(files) + 1)
        finals = [sequences.member(pattern, number) for number in kept]
        sources = {source.resolve() for source in inputs}
        for final in finals:
            check_output(final, overwrite, sources & {final.resolve()})
        for file, final in zip(files, finals):
            file.replace(final)
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
