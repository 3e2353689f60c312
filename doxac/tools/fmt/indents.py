"""How far each line is indented.

A line stands one level inside the line that opened its bracket, and one more if it continues a
statement. A block belongs to the line on which its header began:

    if long_condition and
        another {
        body()
    }
"""

from __future__ import annotations

from doxac.tools.fmt.lines import CLOSING, OPENING, Line, Piece

_HEADERS = frozenset(
    {"if", "as", "for", "while", "each", "match", "function", "method", "else", "$"}
)
_BEFORE_A_VALUE = ("is", "UPDATE", "return", "lift", "=>")
_BEFORE_A_BODY = ("then", "else", "=>", "is", "UPDATE")


class _Conditional:
    """An `if` or `as` that may yet get an `else`."""

    def __init__(self, indent: int, mid_line: bool) -> None:
        self.indent = indent
        self.else_indent = indent + mid_line


class _Bracket:
    """An open bracket, and the indents of lines of the item that is directly inside it."""

    def __init__(self, outer: int) -> None:
        self.outer = outer
        self.start_item(outer + 1)

    def start_item(self, indent: int) -> None:
        self.item = self.latest = self.header = indent
        self.conditionals: list[_Conditional] = []
        self.last = ""


def indent_lines(lines: list[Line]) -> None:
    brackets = [_Bracket(-1)]
    comments: list[Line] = []
    for line in lines:
        code = line.code
        if not code:
            comments.append(line)
            continue
        line.indent = _indent(code[0], brackets[-1])
        for comment in comments:
            comment.indent = line.indent + (code[0].kind in CLOSING)
        comments.clear()
        _follow(code, line.indent, brackets)


def _indent(first: Piece, bracket: _Bracket) -> int:
    conditional = bracket.conditionals[-1] if bracket.conditionals else None
    if first.kind in CLOSING:
        return bracket.outer
    if first.starts_item or first.type == "_ARM_ELSE":
        return bracket.outer + 1
    if first.kind == "{" and first.type != "_MAP":
        return bracket.header
    if conditional and first.kind == "then":
        conditional.else_indent = conditional.indent + 1
        return conditional.else_indent
    if conditional and first.type == "_ELSE":
        return conditional.else_indent
    if conditional and bracket.last == "then":
        conditional.else_indent = conditional.indent
        return conditional.indent + 1
    if bracket.last in _BEFORE_A_BODY:
        return bracket.latest + 1
    if first.bracket in ("(", "[", "_ARGUMENTS") and first.kind != ".":
        return max(bracket.outer + 1, bracket.latest)
    return max(bracket.item + 1, bracket.latest)


def _follow(code: list[Piece], indent: int, brackets: list[_Bracket]) -> None:
    """Brings `brackets` up to the end of a line."""
    mid_line = False
    for piece in code:
        if piece.kind in CLOSING:
            brackets.pop()
        bracket = brackets[-1]
        if piece.starts_item and piece.kind not in CLOSING:
            bracket.start_item(indent)
        bracket.latest, bracket.last = indent, piece.kind
        mid_line = mid_line or piece.kind in _BEFORE_A_VALUE
        if piece.kind in _HEADERS:
            bracket.header = indent
        if piece.kind in ("if", "as"):
            bracket.conditionals.append(_Conditional(indent, mid_line))
        elif piece.type == "_ELSE":
            bracket.conditionals.pop()
        elif piece.kind in OPENING:
            has_header = piece.kind == "{" and piece.type != "_MAP"
            brackets.append(_Bracket(bracket.header if has_header else indent))
