"""From text to the syntax tree.

    text ─ lexer ─▶ tokens ─ context ─▶ Lark's LALR parser ─ build, validate ─▶ tree

`parse` always gives a tree: what did not parse is `Broken` in it, and is among the diagnostics.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

from doxac.diagnostics import Diagnostic
from doxac.source import Source
from doxac.syntax import tree

if TYPE_CHECKING:
    from doxac.syntax.reading import Reading
    from doxac.syntax.tokens import Token

_DIVISION_NOTE = "`//` divides in this file; a comment starts with `#`"


def parse(source: Source) -> tuple[tree.File, list[Diagnostic]]:
    from doxac.syntax.reading import read  # Lark is slow to import, and the tree does not need it

    reading = read(source)
    file = tree.File(source, reading.statements, set(), {})
    if reading.divides:
        file.division_lines = {token.line for token in reading.tokens if _divides(token)}
    elif reading.has_comment("//"):
        file.divisor_comments = _divisor_comments(reading)
    note_division(file, reading.diagnostics)
    return file, reading.diagnostics


def note_division(file: tree.File, diagnostics: Iterable[Diagnostic]) -> None:
    """Adds a note to each error on a line of `file` where `//` divides, in case it should not."""
    for diagnostic in diagnostics:
        span = diagnostic.span
        on_such_a_line = span and span.source is file.source and span.line in file.division_lines
        if on_such_a_line and diagnostic.is_error and _DIVISION_NOTE not in diagnostic.notes:
            diagnostic.notes.append(_DIVISION_NOTE)


def _divides(token: Token) -> bool:
    return token.kind in ("INFIX", "UPDATE") and token.value.startswith("//")


def _divisor_comments(reading: Reading) -> dict[int, tree.Name]:
    """The `//` comments that directly follow code and could be read as a divisor."""
    comments = {comment.end: comment for comment in reading.lexer.comments}
    found = {}
    for code, following in pairwise(reading.tokens):
        line_end = following.start if following.kind == "NEWLINE" else len(reading.source.text)
        comment = comments.get(line_end) if following.kind in ("NEWLINE", "EOF") else None
        if comment and comment.text.startswith("//"):
            text = comment.text[2:].partition("#")[0].strip()
            if text.isidentifier() or text.removeprefix("-").replace("_", "").isdecimal():
                found[code.end] = tree.Name(comment, text)
    return found
