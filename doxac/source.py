"""Source text, places in it, and the decoding of a file's bytes.

    source = Source.from_bytes("main.doxa", data)
    Span(source, 4, 9).place    # "main.doxa:1:5"

Decoding never raises: a file that cannot be decoded has a `fault`, which the parser reports.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

MAX_SOURCE_BYTES = 8 * 1024 * 1024

# UTF-32 is listed only to be refused: its little-endian mark starts like UTF-16's.
_MARKS = (
    (b"\xef\xbb\xbf", "utf-8"),
    (b"\xff\xfe\x00\x00", "utf-32-le"),
    (b"\x00\x00\xfe\xff", "utf-32-be"),
    (b"\xff\xfe", "utf-16-le"),
    (b"\xfe\xff", "utf-16-be"),
)


class Fault:
    """Why a file's bytes are not a program's text, and the character offset where that shows."""

    def __init__(self, message: str, offset: int = 0, too_large: bool = False) -> None:
        self.message = message
        self.offset = offset
        self.too_large = too_large


class Source:
    """A file's text, with every line end turned into `\\n`. `path` is as the user typed it."""

    def __init__(self, path: str, text: str, fault: Fault | None = None) -> None:
        self.path = path
        self.text = _unify_line_ends(text.removeprefix("\ufeff"))
        self.fault = fault
        self._line_starts: list[int] | None = None

    @staticmethod
    def from_bytes(path: str, data: bytes) -> Source:
        """Decodes a file. To detect one over the limit, `MAX_SOURCE_BYTES + 1` bytes suffice."""
        if len(data) > MAX_SOURCE_BYTES:
            return Source(path, "", Fault("this file is larger than 8 MiB", too_large=True))
        mark, encoding = detect_encoding(data)
        data = data[len(mark) :]
        if encoding.startswith("utf-32"):
            return Source(path, "", Fault("this file is in UTF-32, not UTF-8"))
        if not mark and _looks_like_utf16(data):
            return Source(path, "", Fault("this file seems to be in UTF-16, but has no mark"))
        try:
            return Source(path, data.decode(encoding))
        except UnicodeDecodeError as error:
            offset = len(Source(path, data[: error.start].decode(encoding)).text)
            message = f"byte 0x{data[error.start]:02X} is not valid {encoding[:6].upper()}"
            return Source(path, data.decode(encoding, "replace"), Fault(message, offset))

    @property
    def line_starts(self) -> list[int]:
        """The offset of each line's first character."""
        if self._line_starts is None:
            lengths = (len(line) + 1 for line in self.text.split("\n")[:-1])
            self._line_starts = list(accumulate(lengths, initial=0))
        return self._line_starts

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of a character offset, both from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line_text(self, line: int) -> str:
        """A line, counted from 1, without its end."""
        start = self.line_starts[line - 1]
        end = self.text.find("\n", start)
        return self.text[start:] if end < 0 else self.text[start:end]


class Span:
    """The characters of `source` from `start` up to, not including, `end`."""

    __slots__ = ("end", "source", "start")

    def __init__(self, source: Source, start: int, end: int) -> None:
        self.source = source
        self.start = start
        self.end = end

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.position(self.start)[1]

    @property
    def place(self) -> str:
        """`main.doxa:4:2`"""
        line, column = self.source.position(self.start)
        return f"{self.source.path}:{line}:{column}"

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def contains(self, other: Span) -> bool:
        return other.source is self.source and self.start <= other.start and other.end <= self.end

    def mentions(self, text: str) -> bool:
        return self.source.text.find(text, self.start, self.end) >= 0

    def to(self, last: Span) -> Span:
        """From the start of this span to the end of `last`."""
        return Span(self.source, self.start, last.end)

    def __repr__(self) -> str:
        return f"<{self.place}>"


def detect_encoding(data: bytes) -> tuple[bytes, str]:
    """The byte-order mark that `data` starts with, which may be empty, and its codec."""
    return next((pair for pair in _MARKS if data.startswith(pair[0])), (b"", "utf-8"))


def _looks_like_utf16(data: bytes) -> bool:
    """Text in UTF-16 is often valid UTF-8, but then every other byte is NUL."""
    return len(data) >= 4 and b"\0\0" in (data[0:4:2], data[1:4:2])


def _unify_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
