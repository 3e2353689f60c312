"""Standard streams that wait, even where another process has set them not to block.

That setting is shared by all who use the terminal or pipe, so it is not ours to change.
"""

from __future__ import annotations

import io
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TextIO

    from _typeshed import ReadableBuffer, WriteableBuffer


class Blocking(io.RawIOBase):
    """A descriptor that stays open, to read (`mode` is "r") or to write ("w")."""

    def __init__(self, descriptor: int, mode: str) -> None:
        self.name = descriptor
        self.mode = mode

    def fileno(self) -> int:
        return self.name

    def isatty(self) -> bool:
        return os.isatty(self.fileno())

    def readable(self) -> bool:
        return self.mode == "r"

    def writable(self) -> bool:
        return self.mode == "w"

    def readinto(self, buffer: WriteableBuffer) -> int:
        while True:
            try:
                return os.readv(self.fileno(), [buffer])
            except BlockingIOError:
                self._wait()

    def write(self, data: ReadableBuffer) -> int:
        """Writes all of it."""
        whole = rest = memoryview(data)
        while rest:
            try:
                rest = rest[os.write(self.fileno(), rest) :]
            except BlockingIOError:
                self._wait()
        return len(whole)

    def _wait(self) -> None:
        from select import select

        select([self] if self.readable() else [], [self] if self.writable() else [], [])


def reader(descriptor: int) -> TextIO:
    raw = Blocking(descriptor, "r")
    return io.TextIOWrapper(io.BufferedReader(raw), "utf-8", "surrogateescape")


def writer(descriptor: int, like: TextIO | None) -> TextIO:
    """`like` is Python's stream for it, which says how to buffer, or None if it is closed."""
    if like is None:
        return io.StringIO()
    is_prompt = bool(like.line_buffering or getattr(like, "write_through", False))
    buffer = io.BufferedWriter(Blocking(descriptor, "w"))
    return io.TextIOWrapper(buffer, "utf-8", "surrogateescape", line_buffering=is_prompt)
