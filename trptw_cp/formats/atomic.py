"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.formats.source import FilePath


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, keeping its permissions. Text is written as UTF-8, with its line ends as given."""
    with _scratch_beside(path) as (scratch, target):
        with scratch.open("wb") as file:
            file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)


def check_writable(path: FilePath) -> None:
    """Raise the `InputError` that writing would raise, and change nothing."""
    with _scratch_beside(path):
        pass


@contextmanager
def _scratch_beside(path: FilePath) -> Iterator[tuple[Path, Path]]:
    def refuse(cause: str) -> InputError:
        return InputError(Fault(f"cannot write it: {cause}", location=os.fspath(path)))

    target = Path(os.path.realpath(path))  # a link keeps pointing at the new content
    scratch = target.parent / f".trptw-{secrets.token_hex(6)}.tmp"
    try:
        if target.exists() and not target.is_file():
            raise refuse("it is a folder or a device. Name a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise refuse("it is read-only. Choose another name.")
        if not target.parent.is_dir():
            raise refuse("its folder does not exist. Create the folder first.")
        scratch.touch(exist_ok=False)
        try:
            yield scratch, target
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise refuse(f"{error.strerror}. Close it if it is open, or choose another place.") from None
