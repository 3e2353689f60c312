"""Between character offsets and an editor's positions, which may count UTF-16 units or bytes."""

from __future__ import annotations

from lsprotocol import types as lsp

from doxac.source import Source, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
ENCODINGS = tuple(_CODECS)


class Positions:
    def __init__(self, encoding: str) -> None:
        self._codec, self._unit = _CODECS[encoding]

    def position(self, source: Source, offset: int) -> lsp.Position:
        line = source.position(offset)[0] - 1
        before = source.text[source.line_starts[line] : offset]
        return lsp.Position(line, len(before.encode(self._codec, "replace")) // self._unit)

    def range(self, span: Span) -> lsp.Range:
        start, end = (self.position(span.source, offset) for offset in (span.start, span.end))
        return lsp.Range(start, end)

    def offset(self, source: Source, position: lsp.Position) -> int:
        """A position past the end of a line, or of the text, means that end."""
        if position.line >= len(source.line_starts):
            return len(source.text)
        line = source.line_text(position.line + 1).encode(self._codec, "replace")
        before = line[: position.character * self._unit].decode(self._codec, "ignore")
        return source.line_starts[position.line] + len(before)
