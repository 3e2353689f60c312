"""The spaces between the pieces of one line."""

from __future__ import annotations

from itertools import pairwise

from doxac.tools.fmt.lines import Piece

_SIGNS = ("+", "-", "++", "--")
_CLINGS_TO_NEXT = ("(", "[", ".", "$", "^", "!", "¬", "∃", "∀")
_CLINGS_TO_LAST = (")", "]", ",", ";", "?")


def join_pieces(pieces: list[Piece]) -> str:
    if not pieces:
        return ""
    texts = [pieces[0].span.text]
    for left, right in pairwise(pieces):
        texts += [" " * _is_spaced(left, right), right.span.text]
    return "".join(texts).rstrip()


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
