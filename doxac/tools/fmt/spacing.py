"""The spaces between the pieces of one line."""

from __future__ import annotations

from itertools import pairwise

from doxac.tools.fmt.lines import CLOSING, OPENING, Piece

_SIGNS = ("+", "-", "++", "--")
_CLINGS_TO_NEXT = ("(", "[", ".", "$", "^", "!", "¬", "∃", "∀")
_CLINGS_TO_LAST = (")", "]", ",", ";", "?")


def join_pieces(pieces: list[Piece]) -> str:
    if not pieces:
        return ""
    texts = [pieces[0].span.text]
    for at, (left, right) in enumerate(pairwise(pieces), 1):
        is_spaced = _is_spaced(left, right) or (left.kind == "returns" and _is_tuple(pieces[at:]))
        texts += [" " * is_spaced, right.span.text]
    return "".join(texts).rstrip()


def _is_tuple(pieces: list[Piece]) -> bool:
    """Whether they start with brackets that hold a comma."""
    depth = 0
    for piece in pieces:
        depth += (piece.kind in OPENING) - (piece.kind in CLOSING)
        if depth <= 0:
            break
        if depth == 1 and piece.kind == ",":
            return True
    return False


def _is_spaced(left: Piece, right: Piece) -> bool:
    if right.kind in _CLINGS_TO_LAST or left.kind in ("(", "["):
        return False
    if "COMMENT" in (left.kind, right.kind) or left.kind == "...":
        return True
    if left.span.text in _CLINGS_TO_NEXT:
        return False
    if left.kind in _SIGNS and not left.after_operand:
        return right.span.text[0] == left.kind[0]  # `- -x` is not `--x`
    if left.kind == "{":
        return left.type != "_MAP" and right.kind != "}"
    match right.kind:
        case "}" | ":":
            return right.bracket != "_MAP"
        case "." | "++" | "--":
            return not right.after_operand
        case "(" if left.kind == "returns":
            return left.span.end < right.span.start  # `returns(T)` is a spelling of its own
        case "(" | "[":
            return not (right.after_operand or left.kind in ("BUILTIN", "function", "map"))
    return True
