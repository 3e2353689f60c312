"""Writing the user's files: whole, or not at all."""

from __future__ import annotations

import os
import stat
import sys
from contextlib import suppress

from doxac.driver import streams
from doxac.driver.errors import CommandError


def write_output(path: str, data: bytes, executable: bool = False) -> None:
    """Replaces a file, keeping its mode. Links, pipes and devices are written through, and `-`
    is standard output."""
    try:
        if stream := _stream_behind(path):
            sys.stdout.flush()
            streams.Blocking(stream, "w").write(data)
        elif os.path.exists(path) and not os.path.isfile(path):
            _write_through(os.open(path, os.O_WRONLY), data)
        else:
            _replace(os.path.realpath(path), data, executable)
    except BrokenPipeError:
        return  # A reader such as `head` has all that it wants.
    except OSError as error:
        raise CommandError.from_os(error, f"cannot write `{path}`") from None


def check_writable(path: str) -> None:
    """Reports the usual mistakes in an output's path before any time is spent on its contents."""
    folder = os.path.dirname(path) or "."
    if not path:
        raise CommandError("cannot write to a file with an empty name")
    if path != "-" and os.path.isdir(path):
        raise CommandError(f"cannot write `{path}`: it is a directory", "name another output")
    if not os.path.isdir(folder):
        raise CommandError(f"cannot write `{path}`: there is no directory `{folder}`")


def refuse_to_overwrite(path: str, sources: list[str]) -> None:
    if path == "-" or not os.path.isfile(path):
        return
    is_input = any(os.path.exists(each) and os.path.samefile(path, each) for each in sources)
    if is_input or path.endswith(".doxa"):
        raise CommandError(f"the output would overwrite the source `{path}`", "name another output")


def _stream_behind(path: str) -> int | None:
    """The descriptor that `-`, or a link such as /dev/stdout or /dev/fd/2, stands for."""
    if path in ("-", "/dev/stdout"):
        return 1
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.islink(path) and os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def _write_through(descriptor: int, data: bytes) -> None:
    with open(descriptor, "wb") as file:
        file.write(data)


def _replace(path: str, data: bytes, executable: bool) -> None:
    draft = os.path.join(os.path.dirname(path), f".doxac-{os.urandom(6).hex()}")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
    try:
        _write_through(os.open(draft, flags, 0o777 if executable else 0o666), data)
        with suppress(FileNotFoundError):
            mode = stat.S_IMODE(os.stat(path).st_mode)
            # Whoever could read the old file can run the new one.
            os.chmod(draft, mode | (mode & 0o444) >> 2 if executable else mode)
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise
