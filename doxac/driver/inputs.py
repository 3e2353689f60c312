"""Everything that a build learns from the disk, kept so that a later run can ask again.

A build that gets the same answers gives the same program. "There is no such file" is an answer
too: it may be why an import was found in `modules/`.
"""

from __future__ import annotations

import os
import sys

from doxac.driver.cache import digest
from doxac.driver.errors import CommandError

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
STANDARD_INPUT = "<stdin>"
INLINE = "<inline>"

# One byte more than a source may have, so that an endless file is refused without being read.
SOURCE_LIMIT = (8 << 20) + 1

Observations = dict[tuple[str, str], object]


class Inputs:
    """Reads the disk for one build. `observations` maps each (question, path) to its answer."""

    def __init__(self) -> None:
        self.observations: Observations = {}

    def source(self, path: str) -> bytes:
        data = read_source(path)
        self.observations["contents", path] = digest(data)
        return data

    def real_file(self, path: str) -> str | None:
        """The file that `path` leads to through any links, if there is one."""
        found = self.observations["real file", path] = _real_file(path)
        return found

    def library(self, path: str) -> None:
        self.observations["contents", path] = _contents(path)

    def tool(self, path: str) -> object:
        found = self.observations["stamp", path] = stamp(path)
        return found

    def paths(self) -> list[str]:
        return [path for question, path in self.observations if question == "contents"]


def still_true(observations: Observations) -> bool:
    ask = {"contents": _contents, "real file": _real_file, "stamp": stamp}
    return all(ask[question](path) == answer for (question, path), answer in observations.items())


def read_source(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read(SOURCE_LIMIT)


def read_main(operand: str) -> tuple[str, bytes]:
    """The name and the bytes of the program that a command was given; `-` is standard input."""
    try:
        if operand != "-":
            return operand, read_source(operand)
        if sys.stdin is None:
            raise CommandError("cannot read `-`: standard input is closed")
        return STANDARD_INPUT, sys.stdin.buffer.read(SOURCE_LIMIT)
    except OSError as error:
        failure = CommandError.from_os(error, f"cannot read `{operand}`")
        if similar := similar_file(operand):
            failure.help = f"did you mean `{similar}`?"
        raise failure from None


def similar_file(path: str) -> str:
    """The source file in the same folder that was probably meant, if there is one."""
    from difflib import get_close_matches

    folder, name = os.path.split(path)
    try:
        names = [each for each in os.listdir(folder or ".") if each.endswith((".doxa", ".zig"))]
    except (OSError, ValueError):
        return ""
    wanted = name if "." in name else f"{name}.doxa"
    close = [each for each in get_close_matches(wanted, names, 1, 0.8) if each != name]
    return os.path.join(folder, close[0]) if close else ""


def stamp(path: str) -> tuple[int, ...] | None:
    """Stands for the contents of an installed tool, which is too large to hash on every run.

    Unlike the time of modification, the time of the last change cannot be set back.
    """
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def runtime_folder() -> str:
    """`runtime_c` is inside an installed package, and beside it in a checkout."""
    inside = os.path.join(PACKAGE, "runtime_c")
    return inside if os.path.isdir(inside) else os.path.join(os.path.dirname(PACKAGE), "runtime_c")


def _contents(path: str) -> bytes | None:
    try:
        if not os.path.isfile(path):
            return None
        with open(path, "rb", buffering=0) as file:
            return digest(file.read())
    except OSError:
        return None


def _real_file(path: str) -> str | None:
    return os.path.realpath(path) if os.path.isfile(path) else None
