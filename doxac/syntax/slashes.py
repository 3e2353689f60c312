"""Where `//` may have been meant in its other sense: a comment as a division, or the reverse."""

from __future__ import annotations

import sys
from bisect import bisect_left
from collections.abc import Iterable
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING

from doxac.diagnostics import Diagnostic
from doxac.source import Span
from doxac.syntax import tree

if TYPE_CHECKING:
    from doxac.syntax.parser import Reading
    from doxac.syntax.tokens import Token

_DIVISION_NOTE = "`//` divides in this file; a comment starts with `#`"
_NESTING = {"(": 1, "[": 1, "{": 1, "STRING_HEAD": 1, ")": -1, "]": -1, "}": -1, "STRING_TAIL": -1}


def note_division(file: tree.File, diagnostics: Iterable[Diagnostic]) -> None:
    """Adds a note to each of the checker's errors that a `//` meant as a comment would explain."""
    add_notes(file.doubtful_divisions, diagnostics)


def add_notes(divisions: dict[int, Span], diagnostics: Iterable[Diagnostic]) -> None:
    """Such an error lies in what would be the comment, or is about an operand of the `//`."""
    for diagnostic in diagnostics:
        span = diagnostic.span
        slashes = divisions.get(span.line) if span and diagnostic.is_error else None
        if span is None or slashes is None or span.source is not slashes.source:
            continue
        is_explained = span.start >= slashes.start or "`//`" in diagnostic.message
        if is_explained and _DIVISION_NOTE not in diagnostic.notes:
            diagnostic.notes.append(_DIVISION_NOTE)


def doubtful_divisions(tokens: list[Token], has_parsed: bool) -> dict[int, Span]:
    """For each line, the first `//` that could have been meant to start a comment.

    Once the line `has_parsed`, a `//` before a number is taken at its word, and so is `//=`.
    """
    lines = {token.line for token in tokens if _divides(token)}
    found: dict[int, Span] = {}
    for line in sorted(lines):
        bounds = [*tokens[0].source.line_starts[line - 1 : line + 1], sys.maxsize][:2]
        first, last = (bisect_left(tokens, bound, key=attrgetter("start")) for bound in bounds)
        row = [token for token in tokens[first:last] if token.kind != "NEWLINE"]
        if slashes := _comment_start(row, has_parsed):
            found[line] = slashes
    return found


def _comment_start(row: list[Token], has_parsed: bool) -> Token | None:
    """A comment would not swallow the end of a bracket of its line, or the start of a body."""
    depth = 0
    candidate, candidate_depth = None, 0
    for token, following in zip(row, [*row[1:], None], strict=False):
        depth = max(0, depth + _NESTING.get(token.kind, 0))
        if depth < candidate_depth or (token.kind == "{" and following is None):
            candidate, candidate_depth = None, 0
        if candidate is None and _divides(token):
            is_arithmetic = token.kind == "UPDATE" or (following and following.kind == "NUMBER")
            if not (has_parsed and is_arithmetic):
                candidate, candidate_depth = token, depth
    return candidate


def _divides(token: Token) -> bool:
    return token.kind in ("INFIX", "UPDATE") and token.value.startswith("//")


def has_tuples_only_in(comments: list[Span], as_division: list[tree.Statement]) -> bool:
    """`f() // (x, y)` parses as a division, but in a file with no other tuple it is a comment."""
    if not any("," in comment.text for comment in comments):
        return False
    kinds = (tree.TupleLiteral, tree.TupleType, tree.TuplePattern, tree.NameTuple)
    nodes = (node for statement in as_division for node in tree.walk(statement))
    ends = [node.span.end for node in nodes if isinstance(node, kinds)]
    following = (bisect_left(comments, end, key=attrgetter("end")) for end in ends)
    return bool(ends) and all(
        at < len(comments) and comments[at].start < end
        for at, end in zip(following, ends, strict=True)
    )


def divisor_comments(reading: Reading) -> dict[int, tree.Name]:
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
