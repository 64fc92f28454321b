"""Checks input and output paths, and writes files whole or not at all."""

import os
import secrets
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


class InputError(ValueError):
    """A file or an argument cannot be used. The message names the cause and the way out."""


def check_readable(path: Path) -> None:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a regular file")
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def check_output(path: Path, source: Path, signature: bytes, force: bool) -> None:
    """Refuse an output that cannot be written, or that would replace something else.

    A file that starts with `signature` is an earlier output of the same kind, and may go.
    """
    try:
        if not path.exists():
            if not path.parent.is_dir():
                raise InputError(f"{path}: cannot write it: there is no folder {path.parent}")
            return
        if path.samefile(source):
            raise InputError(f"{path} is the input itself; choose another output with -o")
        if not path.is_file():
            raise InputError(f"{path}: not a regular file; name a file to write")
        with path.open("rb") as file:
            start = file.read(len(signature))
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    if start not in (signature, b"") and not force:
        raise InputError(f"{path} already exists, and this command did not write it; choose "
                         "another with -o, or replace it with --force")


def inherit_access(descriptor: int, earlier: Path) -> None:
    """Give a file the group and mode of the one that it replaces, as far as that is allowed."""
    try:
        status = earlier.stat()
    except FileNotFoundError:
        return
    with suppress(OSError):
        os.fchown(descriptor, -1, status.st_gid)
    with suppress(OSError):
        os.fchmod(descriptor, stat.S_IMODE(status.st_mode))


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write under a temporary name, then rename. A symbolic link is written through.

    What need not fit in memory comes in pieces.
    """
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".shoal-{secrets.token_hex(8)}.tmp")
    try:
        file = temporary.open("xb")
        try:
            with file:
                inherit_access(file.fileno(), target)
                file.writelines([content] if isinstance(content, bytes) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
