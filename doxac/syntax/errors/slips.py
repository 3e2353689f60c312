"""Recognises what a syntax error was meant to say, by the patterns in slips.toml.

A statement that failed is written out as a line of words, its *shape*, for regular expressions to
match. Names get a `'`, finished brackets shrink to one word, and `‸` stands before the failure:

    if (a + 1) && ready {        if (…) ‸ && 'ready {…}
"""

from __future__ import annotations

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.syntax.errors import translation, tuples
from doxac.syntax.errors.spelling import meant_keyword
from doxac.syntax.tokens import Token

_WORDS_KEPT = 40  # at a statement's start, and on each side of the failure
_LONGEST_QUOTED = 300  # characters that a type or a header is translated from
_FIELD = re.compile("<(at|name|other|keyword|type|known_type|header|tuples|index)>")
_GROUPS = {"(": "(…)", "[": "[…]", "{": "{…}", "STRING_HEAD": "STRING"}
_WORDS = {"NEWLINE": "⏎", "EOF": "⏎", "STRAY": "}"}
# In the order in which they are expanded.
_SHORTHANDS = {
    "VALUE": "(?:NAME|NUMBER|STRING|true|false|this|nothing|(…)|[…])",
    "TYPE": "(?:NAME|int|float|string|tetra|byte)",
    "PRIMITIVE": "(?:int|float|string|tetra|byte)",
    "FOREIGN": r"'(?:[A-Z]\S*|double|bool|boolean|char|long|short|unsigned|void|\w+_t)",
    "NAME": r"'\S+",
    **{group: re.escape(group) for group in ("(…)", "[…]", "{…}")},
}
_PLACES = {
    "_BLOCK": "block",
    "_MAP": "map",
    "_ARMS": "arms",
    "_MEMBERS": "struct",
    "_ITEMS": "items",
    "(": "parentheses",
    "[": "brackets",
    "_ARGUMENTS": "brackets",
    "STRING_HEAD": "string",
}


class Scene:
    """Where parsing failed: at `tokens[index]`, in the statement that starts at `start`."""

    def __init__(
        self, tokens: list[Token], start: int, index: int, frame: str, partners: dict[int, int]
    ) -> None:
        self.tokens = tokens
        self.start = start
        self.index = index
        self.place = _PLACES[frame]
        self.partners = partners
        self.found = tokens[index]

    def near(self, distance: int) -> Token:
        return self.tokens[max(0, min(self.index + distance, len(self.tokens) - 1))]

    def shape(self) -> list[tuple[str, Token]]:
        before: list[tuple[str, Token]] = []
        index = self.start
        while index < self.index:
            closer = self.partners.get(index, self.index)
            token = self.tokens[index]
            before.append((_GROUPS[token.kind] if closer < self.index else _word(token), token))
            index = (closer if closer < self.index else index) + 1
        del before[_WORDS_KEPT:-_WORDS_KEPT]
        after = [("‸", self.found)]
        while index < len(self.tokens) and len(after) < _WORDS_KEPT:
            token = self.tokens[index]
            if after[-1][0] == "⏎" and token.kind != "{":
                break
            after.append((_GROUPS[token.kind] if index in self.partners else _word(token), token))
            index = self.partners.get(index, index) + 1
        return before + after


def _word(token: Token) -> str:
    if token.kind == "NAME":
        return "'" + token.value[:60]
    if token.kind.startswith("STRING") or token.kind in ("NUMBER", "BUILTIN"):
        return token.kind
    return _WORDS.get(token.kind) or token.value or token.kind


@cache
def all_slips() -> list[dict[str, Any]]:
    text = (Path(__file__).parent / "slips.toml").read_text(encoding="utf-8")
    return list(tomllib.loads(text)["slip"])


def recognise(scene: Scene) -> Diagnostic | None:
    """The error for the first slip that fits."""
    words = scene.shape()
    shape = " ".join(word for word, _ in words) + " "
    for slip in all_slips():
        if scene.place in slip.get("in", scene.place).split():
            pattern = slip["shape"]
            for shorthand, meaning in _SHORTHANDS.items():
                pattern = pattern.replace(shorthand, meaning)
            if found := re.search(f"(?<!\\S)(?:{pattern}) ", shape):
                named = {"at": scene.found} | _groups(found, [token for _, token in words])
                if diagnostic := _diagnostic(slip, named, scene):
                    return diagnostic
    return None


def _groups(found: re.Match[str], tokens: list[Token]) -> dict[str, Token]:
    """The token at which each group of the pattern starts."""
    return {
        group.rpartition("_")[2]: tokens[found.string.count(" ", 0, found.start(group))]
        for group, text in found.groupdict().items()
        if text is not None
    }


def _diagnostic(slip: dict[str, Any], named: dict[str, Token], scene: Scene) -> Diagnostic | None:
    """None if a text needs something that cannot be worked out here."""
    texts = [slip["message"], slip["help"]]
    for field in _FIELD.findall(" ".join(texts)):
        value = _field(field, named, scene)
        if value is None:
            return None
        texts = [text.replace(f"<{field}>", value) for text in texts]
    code = getattr(codes, slip.get("code", "OTHER_LANGUAGE"))
    return Diagnostic(code, texts[0], named["at"], texts[1])


def _field(field: str, named: dict[str, Token], scene: Scene) -> str | None:
    match field:
        case "keyword":
            return meant_keyword(named["at"], scene.tokens)
        case "type":
            return _type(named) or "int"
        case "known_type":
            return _type(named)
        case "tuples":
            return tuples.in_parentheses(scene.tokens, named["list"]) or "(…, …)"
        case "index":
            return tuples.as_index(scene.near(-1), scene.found)
        case "header":
            text = _text_from(named["name"])
            return translation.header_at(text, _type(named), scene.place == "struct")
    return named[field].text


def _type(named: dict[str, Token]) -> str | None:
    if "type" not in named:
        return None
    type, name = named["type"], named.get("name")
    if name and name.start > type.start:
        return translation.type_before_name(_rest_of_line(type), name.start - type.start)
    return translation.type_at(_rest_of_line(type), type.source.text)


def _rest_of_line(token: Token) -> str:
    return _text_from(token).partition("\n")[0]


def _text_from(token: Token) -> str:
    return token.source.text[token.start : token.start + _LONGEST_QUOTED]
