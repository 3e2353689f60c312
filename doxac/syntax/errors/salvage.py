"""The names that text which did not parse seems to declare, in Doxa's words or in another's."""

from __future__ import annotations

import re
from itertools import pairwise, takewhile

from doxac.source import Span
from doxac.syntax import tree
from doxac.syntax.tokens import KEYWORDS, Token

_MODIFIERS = ("public", "entry", "extern", "export", "default", "private", "static", "async")
_DECLARERS = ("var", "const", "function", "struct", "enum", "group", "alias", "map", "zig")
_IMPORTERS = ("import", "module", "from")
_TOP_LEVEL = re.compile(
    r"(?m)^(?:(?:pub|public|entry|extern) )*"
    r"(?:function|fn|struct|enum|group|alias|var|const|map|module|import) (\w+)"
)


def declared_names(tokens: list[Token]) -> list[tree.Name]:
    """`tokens` are those of one statement."""
    while len(tokens) > 1 and tokens[0].value in _MODIFIERS:
        tokens = tokens[1:]
    found = _declared(tokens)
    return [tree.Name(token, token.value) for token in found if token.kind == "NAME"]


def names_after(start: Span) -> list[tree.Name]:
    """What the rest of a file declares, when an unclosed comment has swallowed it."""
    found = _TOP_LEVEL.finditer(start.source.text, start.end)
    return [tree.Name(Span(start.source, *each.span(1)), each[1]) for each in found]


def _declared(tokens: list[Token]) -> list[Token]:
    first, second = tokens[0], tokens[1].kind if len(tokens) > 1 else ""
    if first.kind in _IMPORTERS or first.value == "use":
        return tokens
    if first.value == "impl":
        return [name for word, name in pairwise(tokens) if word.kind == "function"]
    if first.value == "typedef":
        return tokens[-1:]
    if first.value == "func" and second == "(":
        return [name for closer, name in pairwise(tokens) if closer.kind == ")"][:1]
    if first.kind == "NAME" and second == "(" and tokens[-1].kind == "}":
        return [first]  # a function without `function`
    if first.kind == "NAME" and (name := _after_c_type(tokens)):
        return [name]
    if first.value not in ("var", "const", "let") and first.kind != "PRIMITIVE":
        return _head_names(tokens)
    assigned = [name for name, sign in pairwise(tokens) if sign.kind == "is"]
    if second in ("(", "[", "{"):
        alone = [name for before, name in pairwise(tokens) if before.kind == "NEWLINE"]
        return [*takewhile(lambda token: token.kind != "is", tokens[1:]), *assigned, *alone]
    triples = zip(tokens, tokens[1:], tokens[2:], strict=False)
    listed = [name for comma, name, sign in triples if comma.kind == "," and sign.kind == "is"]
    return _head_names(tokens) + listed


def _after_c_type(tokens: list[Token]) -> Token | None:
    """The name in `List<int> xs`, `String[] xs`, `char *text(…)` and `char text[8]`."""
    head = list(takewhile(lambda token: token.kind not in ("is", "(", "{", ":"), tokens))
    if len(head) > 2 and head[-1].kind == "NAME" and head[-2].value in (">", ">>", "]", "*"):
        return head[-1] if head[1].kind != "NAME" else None
    return head[1] if [token.kind for token in head[1:3]] == ["NAME", "["] else None


def _head_names(tokens: list[Token]) -> list[Token]:
    head = []
    for token in tokens:
        if token.kind in ("NEWLINE", "is", "(", "{", ":", "::") or token.value == ":=":
            break
        head.append(token)
    annotated = len(head) < len(tokens) and tokens[len(head)].value in (":", "::", ":=")
    first = tokens[0]
    if first.kind in _DECLARERS or first.kind in ("PRIMITIVE", "method"):
        return head[1:]
    if first.text in KEYWORDS:
        return []
    before_name = ("NAME", ",", "PRIMITIVE")
    two_words = len(head) > 1 and head[-1].kind == "NAME" and head[-2].kind in before_name
    if len(head) > 1 and head[1].kind == "NAME" and first.kind == "NAME":
        return head[1:] if annotated or two_words or first.value == "type" else []
    return head if annotated or two_words else []
