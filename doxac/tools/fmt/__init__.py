"""The formatter: one style, and only white space ever changes.

    reading ─ lines ─▶ lines of pieces ─ indents, spacing ─▶ text

It works on tokens, not on the tree, so every comment and spelling survives by construction. The
author's line breaks stay, except before a `{` or between `}` and `else`.
"""

from __future__ import annotations

from itertools import groupby

from doxac.diagnostics import Diagnostic
from doxac.source import Source, detect_encoding
from doxac.syntax.parser import Reading, read
from doxac.tools.fmt.indents import indent_lines
from doxac.tools.fmt.lines import Line, split_lines
from doxac.tools.fmt.spacing import join_pieces

_INDENT = "    "


class Unparsable(Exception):
    """A file with syntax errors is not formatted."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = diagnostics


def format_bytes(path: str, data: bytes) -> bytes:
    """A file's new contents, with its encoding, its mark and its usual line end."""
    text = format_source(Source.from_bytes(path, data))
    mark, encoding = detect_encoding(data)
    old = data.decode(encoding)
    pairs = old.count("\r\n")
    counts = {"\n": old.count("\n") - pairs, "\r\n": pairs, "\r": old.count("\r") - pairs}
    return mark + text.replace("\n", max(counts, key=counts.__getitem__)).encode(encoding)


def format_source(source: Source) -> str:
    """The formatted text, with `\\n` line ends. Raises `Unparsable`."""
    before = read(source)
    if before.diagnostics:
        raise Unparsable(before.diagnostics)
    lines = split_lines(before)
    indent_lines(lines)
    text = "".join(_write(lines))
    if text.startswith("#!") and not source.text.startswith("#!"):
        text = " " + text  # a comment must not become the line that is skipped
    if text != source.text and _meaning(read(Source(source.path, text))) != _meaning(before):
        raise AssertionError("formatting would change the program")
    return text


def _meaning(reading: Reading) -> list[tuple[str, str]]:
    """What the parser was fed and which comments there were, which formatting must not change."""
    fed = [token for token in reading.tokens if token.type not in ("NEWLINE", "_EOF")]
    while fed and fed[-1].kind == "NEWLINE":
        fed.pop()
    comments = [("", comment.text.rstrip()) for comment in reading.lexer.comments]
    return [(token.type, token.value) for token in fed] + comments


def _write(lines: list[Line]) -> list[str]:
    """The comments that end neighbouring lines are aligned with each other."""
    written = []
    paragraph, rows = 0, []
    for line in lines:
        code = _INDENT * line.indent + join_pieces(line.pieces)
        paragraph += line.after_blank or not line.remark or "\n" in code
        rows.append(((paragraph, line.indent, bool(line.remark)), code, line))
    for _, run in groupby(rows, key=lambda row: row[0]):
        aligned = [(code, len(code.rpartition("\n")[2]), line) for _, code, line in run]
        column = max(width for _, width, _ in aligned) + 2
        for code, width, line in aligned:
            remark = " " * (column - width) + line.remark if line.remark else ""
            written.append("\n" * line.after_blank + code + remark + "\n")
    return written
