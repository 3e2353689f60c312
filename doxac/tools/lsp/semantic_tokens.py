"""Colours. The lexer gives all but the kinds of names, so they outlast a syntax error."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from doxac.check.ide_index import Key, Member, key_of
from doxac.check.symbols import (
    UNKNOWN,
    Binding,
    Global,
    Limit,
    PlainFunction,
    Routine,
    Symbol,
    TypeName,
    TypeParameterName,
)
from doxac.source import Span
from doxac.syntax import tree
from doxac.syntax.tokens import Token
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.positions import Positions
from doxac.types import Enum, Struct, Variant

TYPES = (
    *("keyword", "string", "number", "comment", "operator", "namespace", "type", "struct", "enum"),
    *("enumMember", "typeParameter", "function", "method", "property", "parameter", "variable"),
)
MODIFIERS = ("declaration", "readonly", "defaultLibrary")
_DECLARATION, _READONLY, _PREDEFINED = 1, 2, 4

_BY_KIND = {
    **dict.fromkeys(("STRING", "UNCLOSED_STRING"), "string"),
    **dict.fromkeys(("NUMBER", "BAD_NUMBER"), "number"),
    **dict.fromkeys(("INFIX", "UPDATE", "is", "not", "exists", "forall", "in"), "operator"),
    **dict.fromkeys(("+", "-", "*", "++", "--", "::", "=>", "|", "^", "~", "$", "?"), "operator"),
}
_DECLARED_BY = {
    "function": "function",
    "method": "method",
    "struct": "struct",
    "$": "struct",
    "enum": "enum",
    "group": "type",
    "alias": "type",
    "module": "namespace",
    "zig": "namespace",
}


class Colour(NamedTuple):
    span: Span
    type: str
    modifiers: int = 0


def encoded(analysis: Analysis, positions: Positions, start: int, end: int) -> list[int]:
    """The colours that touch a stretch of the file, as the protocol's five numbers for each."""
    data: list[int] = []
    line = column = 0
    for colour in sorted(_Painter(analysis).colours(), key=lambda each: each.span.start):
        if colour.span.end <= start or colour.span.start >= end:
            continue
        for first, last in positions.lines_of(colour.span):
            step = first.character - column if first.line == line else first.character
            size = last.character - first.character
            data += (first.line - line, step, size, TYPES.index(colour.type), colour.modifiers)
            line, column = first.line, first.character
    return data


class _Painter:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._parameters: set[Key] = set()
        for statement in analysis.module.file.statements:
            nodes = (each for each in tree.walk(statement) if isinstance(each, tree.Parameter))
            self._parameters.update(key_of(node.name.span) for node in nodes)

    def colours(self) -> Iterator[Colour]:
        source, lexer = self._analysis.source, self._analysis.reading.lexer
        if source.text.startswith("#!"):
            yield Colour(Span(source, 0, len(source.line_text(1))), "comment")
        yield from (Colour(comment, "comment") for comment in lexer.comments)
        kinds = ["", *(token.kind for token in lexer.tokens), ""]
        for before, token, after in zip(kinds, lexer.tokens, kinds[2:], strict=False):
            if token.kind == "NAME":
                yield self._name(token) or Colour(token, _guess(before, token, after))
            else:
                yield from _lexical(token)

    def _name(self, token: Token) -> Colour | None:
        symbol = self._analysis.index.symbols.get(key_of(token))
        if key_of(token) in self._parameters:
            return Colour(token, "parameter", _DECLARATION)
        if symbol is None or symbol is UNKNOWN:
            return None
        declared = symbol.span
        modifiers = _READONLY if _is_constant(symbol) else 0
        if declared is None or self._analysis.is_standard(declared.source):
            modifiers |= _PREDEFINED
        if declared is not None and key_of(declared) == key_of(token):
            modifiers |= _DECLARATION
        is_parameter = declared is not None and key_of(declared) in self._parameters
        return Colour(token, "parameter" if is_parameter else _kind(symbol), modifiers)


def _lexical(token: Token) -> Iterator[Colour]:
    source, kind = token.source, token.kind
    if kind in ("STRING_HEAD", "STRING_MIDDLE", "STRING_TAIL"):
        start, end = token.start + (kind != "STRING_HEAD"), token.end - (kind != "STRING_TAIL")
        yield Colour(Span(source, token.start, start), "operator")
        yield Colour(Span(source, start, end), "string")
        yield Colour(Span(source, end, token.end), "operator")
    elif kind == "UNCLOSED_COMMENT":
        yield Colour(Span(source, token.start, len(source.text)), "comment")
    elif kind in ("BUILTIN", "PRIMITIVE"):
        yield Colour(token, "function" if kind == "BUILTIN" else "type", _PREDEFINED)
    elif token.text.isalpha() and kind != "FOREIGN":
        yield Colour(token, "keyword")
    elif kind in _BY_KIND:
        yield Colour(token, _BY_KIND[kind])


def _is_constant(symbol: Symbol) -> bool:
    if isinstance(symbol, Global):
        return symbol.declaration.constant
    return isinstance(symbol, Limit) or (isinstance(symbol, Binding) and symbol.constant)


def _kind(symbol: Symbol) -> str:
    match symbol:
        case Binding() | Global() | Limit():
            return "variable"
        case Member():
            return "property"
        case Routine():
            return "method" if symbol.is_method else "function"
        case PlainFunction() if symbol.name.startswith("."):
            return "method" if symbol.name.endswith("()") else "property"
        case PlainFunction():
            return "function"
        case TypeName():
            return _type_kind(symbol)
    return "namespace"


def _type_kind(symbol: TypeName) -> str:
    if isinstance(symbol, TypeParameterName):
        return "typeParameter"
    if isinstance(symbol.type, Variant):
        return "enumMember"
    if symbol.written is None and isinstance(symbol.type, Struct | Enum):
        return "struct" if isinstance(symbol.type, Struct) else "enum"
    return "type"


def _guess(before: str, token: Token, after: str) -> str:
    """For a name that the checker did not reach."""
    if before in _DECLARED_BY:
        return _DECLARED_BY[before]
    if after == "(":
        return "method" if before == "." else "function"
    if before == ".":
        return "enumMember" if token.value[0].isupper() else "property"
    is_capitalised = token.value[0].isupper() and not token.value.isupper()
    return "type" if is_capitalised or before in ("::", "returns") else "variable"
