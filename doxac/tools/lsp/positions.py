"""Between character offsets and an editor's positions, which may count UTF-16 units or bytes."""

from __future__ import annotations

import os
from collections.abc import Iterator

from lsprotocol import types as lsp

from doxac.source import Source, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
ENCODINGS = tuple(_CODECS)


class Positions:
    def __init__(self, encoding: str) -> None:
        self._codec, self._unit = _CODECS[encoding]
        self.marked: set[str] = set()  # real paths of the buffers that hold a byte-order mark

    def _size(self, text: str) -> int:
        return len(text.encode(self._codec, "replace")) // self._unit

    def _margin(self, source: Source, line: int) -> int:
        """A source drops the mark, but an editor that sent one counts it."""
        is_marked = line == 0 and self.marked and os.path.realpath(source.path) in self.marked
        return self._size("\ufeff") if is_marked else 0

    def position(self, source: Source, offset: int) -> lsp.Position:
        line = source.position(offset)[0] - 1
        before = source.text[source.line_starts[line] : offset]
        return lsp.Position(line, self._margin(source, line) + self._size(before))

    def range(self, span: Span) -> lsp.Range:
        start, end = (self.position(span.source, offset) for offset in (span.start, span.end))
        return lsp.Range(start, end)

    def lines_of(self, span: Span) -> Iterator[tuple[lsp.Position, lsp.Position]]:
        """Where `span` starts and ends on each line that holds some of it."""
        first = self.position(span.source, span.start)
        for line, text in enumerate(span.text.split("\n"), first.line):
            column = first.character if line == first.line else 0
            if text:
                yield lsp.Position(line, column), lsp.Position(line, column + self._size(text))

    def offset(self, source: Source, position: lsp.Position) -> int:
        """A position past the end of a line, or of the text, means that end."""
        if position.line >= len(source.line_starts):
            return len(source.text)
        line = source.line_text(position.line + 1).encode(self._codec, "replace")
        column = max(0, position.character - self._margin(source, position.line))
        before = line[: column * self._unit].decode(self._codec, "ignore")
        return source.line_starts[position.line] + len(before)
