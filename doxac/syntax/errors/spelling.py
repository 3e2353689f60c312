"""Keywords that are mistyped, or written in the wrong case."""

from __future__ import annotations

from itertools import pairwise

from doxac.syntax.tokens import KEYWORDS, Token

# A type's name in the wrong case, as in `String s`, is another language's declaration.
_CANDIDATES = sorted((KEYWORDS | {"alias"}) - {"int", "float", "string", "byte", "tetra"})
_SHORTEST_WITH_A_WRONG_LETTER = 4  # shorter keywords are one letter away from ordinary names


def meant_keyword(word: Token, tokens: list[Token]) -> str | None:
    """The keyword that `word` is one slip of the finger away from, unless it is a variable."""
    text = word.value.lower()
    near = (keyword for keyword in _CANDIDATES if _is_near(text, keyword))
    keyword = min(near, key=lambda each: (each != text, each[0] != text[0]), default=None)
    return keyword if keyword and not _is_declared(word.value, tokens) else None


def _is_near(text: str, keyword: str) -> bool:
    if text == keyword:
        return True
    if abs(len(text) - len(keyword)) > 1:
        return False
    pairs = enumerate(zip(text, keyword, strict=False))
    at = next((at for at, (a, b) in pairs if a != b), min(len(text), len(keyword)))
    typed, meant = text[at:], keyword[at:]
    if typed == meant[1::-1] + meant[2:]:
        return True
    one_letter = typed[1:] in (meant, meant[1:]) or typed == meant[1:]
    return one_letter and len(keyword) >= _SHORTEST_WITH_A_WRONG_LETTER


def _is_declared(name: str, tokens: list[Token]) -> bool:
    return any(
        (second.value == name and first.kind in ("var", "const", "each", "function", "struct"))
        or (first.value == name and second.kind == "::")
        for first, second in pairwise(tokens)
    )
