# SPDX-License-Identifier: LGPL-2.1-or-later

"""Writing files so that nothing is lost and nothing half-written bears the final name."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import Failure


def check_output(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise Failure(f"{path}: exists and is not a regular file")
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise Failure(f"{path}: is also an input; choose another name for the output")
    if not overwrite:
        raise Failure(f"{path}: already exists; pass --overwrite to replace it")


@contextmanager
def safe_output(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Gives an empty hidden file beside `path`, which takes its name if the block ends well."""
    check_output(path, overwrite, inputs)
    final = Path(os.path.realpath(path))
    draft = final.with_name(f".unjag-{secrets.token_hex(6)}.part")
    try:
        try:
            draft.touch(exist_ok=False)
        except OSError as error:
            raise Failure(f"{path}: cannot be written: {error.strerror}") from error
        yield draft
        check_output(path, overwrite)  # the job may have taken hours
        draft.replace(final)
    finally:
        if os.path.lexists(draft):
            draft.unlink()
