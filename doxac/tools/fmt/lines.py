"""A parsed file as lines of pieces: tokens, whole strings and comments."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import merge

from doxac.nodes import field, node
from doxac.source import Span
from doxac.syntax.parser import Reading
from doxac.syntax.tokens import OPERAND_ENDS, Token

OPENING = ("(", "[", "{")
CLOSING = (")", "]", "}")


@node
class Piece:
    """Text that is written as it stands. `kind` and `type` are its token's, or "COMMENT"."""

    span: Span
    kind: str
    type: str
    bracket: str = ""  # the type of the innermost bracket around it; a closer's is its own
    starts_item: bool = False  # a statement, an arm, an argument or the like
    after_operand: bool = False


@node
class Line:
    """`remark` is the comment that follows its code."""

    pieces: list[Piece] = field(default_factory=list)
    after_blank: bool = False
    remark: str = ""
    indent: int = 0

    @property
    def code(self) -> list[Piece]:
        return [piece for piece in self.pieces if piece.kind != "COMMENT"]


def split_lines(reading: Reading) -> list[Line]:
    lines: list[Line] = []
    last: Piece | None = None
    for piece in _pieces(reading):
        if last and piece.span.start < last.span.end:
            continue  # a comment inside a string's `{…}`
        breaks = reading.source.text.count("\n", last.span.end, piece.span.start) if last else 0
        if last is None or (breaks and not _moves_up(piece, last)):
            at_an_edge = last is None or _ends_with_opener(lines[-1]) or piece.kind in CLOSING
            lines.append(Line(after_blank=breaks > 1 and not at_an_edge))
        is_remark = piece.kind == "COMMENT" and not piece.span.text.startswith("/*")
        if is_remark and lines[-1].pieces:
            lines[-1].remark = piece.span.text.rstrip()
        else:
            lines[-1].pieces.append(piece)
        last = piece
    return lines


def _ends_with_opener(line: Line) -> bool:
    return line.pieces[-1].kind in OPENING


def _moves_up(piece: Piece, last: Piece) -> bool:
    if piece.type == "_ELSE":
        return last.kind == "}" and last.bracket == "_BLOCK"
    is_body = piece.kind in ("{", "ZIG_CODE") and piece.type != "_MAP"
    return is_body and not piece.starts_item and last.kind != "COMMENT"


def _pieces(reading: Reading) -> Iterator[Piece]:
    source = reading.source
    spans = reading.lexer.comments
    if source.text.startswith("#!"):
        spans = [Span(source, 0, len(source.line_text(1))), *spans]
    comments = (Piece(span, "COMMENT", "COMMENT") for span in spans)
    return merge(_code(reading.tokens), comments, key=lambda piece: piece.span.start)


def _code(tokens: list[Token]) -> Iterator[Piece]:
    brackets = ["_BLOCK"]
    starts_item, after_operand = True, False
    for token in _with_whole_strings(tokens):
        kind = token.kind
        if kind not in ("NEWLINE", "EOF"):
            yield Piece(token, kind, token.type, brackets[-1], starts_item, after_operand)
        if kind in OPENING:
            brackets.append(token.type)
        elif kind in CLOSING:
            brackets.pop()
        if token.type not in ("NEWLINE", "..."):
            lists_items = kind == "," and brackets[-1] != "_BLOCK"
            starts_item = token.type == "_END" or kind in OPENING or lists_items
            after_operand = kind in OPERAND_ENDS or (kind in ("++", "--") and after_operand)


def _with_whole_strings(tokens: list[Token]) -> Iterator[Token]:
    """A string with expressions in it becomes one token, so that it is never touched."""
    starts: list[int] = []
    for token in tokens:
        if token.kind == "STRING_HEAD":
            starts.append(token.start)
        elif token.kind == "STRING_TAIL":
            token = Token(token.source, starts.pop(), token.end, "STRING", "")
        if not starts:
            yield token
