"""Which brackets belong together in a file that has mistakes.

Counting alone would blame the outermost `{` for a `}` that is missing deep inside, so where the
braces do not add up, indentation says what the author meant.
"""

from __future__ import annotations

from itertools import accumulate

from doxac.syntax.tokens import CLOSERS, OPENERS, Token

_OPENER_OF = {")": "(", "]": "[", "}": "{", "STRING_TAIL": "STRING_HEAD"}
_MAX_SKIPPED = 200  # unclosed brackets that a closer looks past, which keeps this linear
_STATEMENT_WORDS = frozenset(("var", "const", "struct", "enum", "public", "each", "defer"))


def indent(token: Token) -> int:
    """The width of the white space that starts the token's line."""
    source = token.source
    start = end = source.line_starts[token.line - 1]
    while source.text[end : end + 1] in (" ", "\t", "\xa0"):
        end += 1
    return len(source.text[start:end].expandtabs(4))


def mend_braces(tokens: list[Token]) -> list[Token]:
    """Supplies each missing `}` as an empty token, and marks each extra one as STRAY."""
    kinds = [token.kind for token in tokens]
    missing = kinds.count("{") - kinds.count("}")
    steps = (1 if kind == "{" else -1 for kind in kinds if kind in ("{", "}"))
    if missing == 0 and min(accumulate(steps), default=0) >= 0:
        return tokens
    mended: list[Token] = []
    # For each open brace, the indent at which a line is outside it; None if it indents nothing.
    margins: list[int | None] = []
    braces: list[Token] = []

    def close() -> None:
        end = mended[-1].end
        mended.append(Token(token.source, end, end, "}", "}"))
        margins.pop()
        braces.pop()

    def is_extra(index: int) -> bool:
        if kinds[index - 1] == "NEWLINE":
            return _is_inside(tokens[index], margins[-1])
        ends_line = kinds[index + 1] == "NEWLINE" and braces[-1].line < tokens[index].line
        return ends_line and margins[-1] is not None and not _leaves(tokens[index + 2], margins[-1])

    for index, token in enumerate(tokens):
        if token.kind == "NEWLINE":
            while missing > 0 and margins and _leaves(tokens[index + 1], margins[-1]):
                close()
                missing -= 1
        elif token.kind == "{":
            flat = kinds[index + 1] == "NEWLINE" and _is_flat(token, tokens[index + 2])
            margins.append(None if flat else indent(token))
            braces.append(token)
        elif token.kind == "}":
            if not margins or (missing < 0 and is_extra(index)):
                token.kind = token.type = "STRAY"
                missing += 1
            else:
                margins.pop()
                braces.pop()
        elif token.kind == "EOF":
            while margins:
                close()
        mended.append(token)
    return mended


def _is_flat(brace: Token, first: Token) -> bool:
    return first.kind != "}" and indent(first) <= indent(brace)


def _leaves(first: Token, margin: int | None) -> bool:
    """Whether the line that starts with `first` lies beyond a block and its closing brace."""
    if margin is None:
        return False
    return indent(first) < margin if first.kind == "}" else indent(first) <= margin


def _is_inside(brace: Token, margin: int | None) -> bool:
    return margin is not None and indent(brace) > margin


def partners(tokens: list[Token]) -> dict[int, int]:
    """The index of each opener's closer. Braces, once mended, are trusted over other brackets."""
    pairs: dict[int, int] = {}
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token.kind in OPENERS:
            opened.append(index)
        elif token.kind in CLOSERS:
            for depth in reversed(range(len(opened))[-_MAX_SKIPPED:]):
                kind = tokens[opened[depth]].kind
                if kind == _OPENER_OF[token.kind]:
                    pairs[opened[depth]] = index
                    del opened[depth:]
                    break
                if kind == "{":
                    break
        elif token.kind in _STATEMENT_WORDS and tokens[index - 1].kind == "NEWLINE":
            while opened and tokens[opened[-1]].kind in ("(", "["):
                opened.pop()
    return pairs
