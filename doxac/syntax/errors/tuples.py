"""Other languages' ways with tuples, in Doxa's words, for a help to quote."""

from __future__ import annotations

import re

from doxac.syntax.tokens import CLOSERS, Token

_LONGEST = 60  # tokens
_OPENERS = ("(", "[", "{", "STRING_HEAD")


def in_parentheses(tokens: list[Token], first: Token) -> str | None:
    """`a, b = b, a` from `first` to the end of its statement, as `(a, b) is (b, a)`."""
    start = tokens.index(first)
    sides: list[list[Token]] = [[]]
    has_comma, depth = [False], 0
    for token in tokens[start : start + _LONGEST]:
        if not depth and token.kind in ("NEWLINE", "EOF", ";", "{", *CLOSERS) and sides[-1]:
            written = " is ".join(map(_side, sides, has_comma))
            return None if "\n" in written else written
        if not depth and (token.kind == "is" or token.value == ":=") and sides[-1]:
            sides.append([])
            has_comma.append(False)
            continue
        sides[-1].append(token)
        has_comma[-1] |= token.kind == "," and not depth
        depth += (token.kind in _OPENERS) - (token.kind in CLOSERS)
    return None


def _side(tokens: list[Token], has_comma: bool) -> str:
    text = tokens[0].to(tokens[-1]).text
    return f"({text})" if has_comma else text


def as_index(owner: Token, number: Token) -> str | None:
    """`t.0`, which reads as a name and then a float, as `t[0]`."""
    if owner.end != number.start or not re.fullmatch(r"\.\d+", number.text):
        return None
    return f"{owner.text if owner.kind == 'NAME' else '…'}[{number.text[1:]}]"
