"""What the call around the cursor takes, also while that call is unfinished."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from doxac.builtins import describe
from doxac.check.expressions.builtin_signatures import matches
from doxac.check.ide_index import Member
from doxac.check.symbols import Global, PlainFunction, Routine, Symbol
from doxac.source import Source
from doxac.syntax.lexer import Lexer, TooDeep
from doxac.syntax.tokens import Token
from doxac.tools.lsp import descriptions
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.mending import closing, mended, unclosed_on_line
from doxac.types import Signature, Type

_CALLEE_ENDS = ("NAME", "BUILTIN", ")", "]")
_OPENER_OF = {")": "(", "]": "[", "}": "{", "STRING_TAIL": "STRING_HEAD"}


class Overload(NamedTuple):
    """Each of `parameters` stands in `label`, in order, after its first `(`."""

    label: str
    parameters: list[str]
    prose: str = ""


class Help(NamedTuple):
    overloads: list[Overload]
    overload: int
    parameter: int


class _Bracket:
    """One that is open at the cursor, with the two tokens before it."""

    def __init__(self, token: Token, before: list[Token]) -> None:
        self.token = token
        self.before = before
        self.commas = 0

    @property
    def is_call(self) -> bool:
        kinds = [token.kind for token in self.before]
        is_header = kinds[:1] in (["function"], ["method"])
        return (
            self.token.kind == "(" and bool(kinds) and kinds[-1] in _CALLEE_ENDS and not is_header
        )

    @property
    def opener(self) -> str:
        return '"{' if self.token.kind == "STRING_HEAD" else self.token.kind


def signature_help(analysis: Analysis, offset: int) -> Help | None:
    brackets = _open_brackets(analysis, offset)
    line = analysis.source.position(offset)[0]
    while brackets and not brackets[-1].is_call:
        inner = brackets.pop().token
        if inner.kind == "{" and inner.line < line:  # The body of a callback is no argument.
            return None
    if not brackets:
        return None
    call = brackets.pop()
    texts = _without_arguments(analysis.source.text, call, brackets, offset)
    for each in chain([analysis], map(analysis.with_text, texts)):
        if found := _help_for(each, call):
            return found
        if not analysis.module.damaged:
            break
    return None


def _open_brackets(analysis: Analysis, offset: int) -> list[_Bracket]:
    text = analysis.source.text
    # A string that is never closed would be one token, which hides the calls inside it.
    head = text[:offset] + closing(unclosed_on_line(text, offset).rstrip("#"))
    lexer = Lexer(Source("", head), analysis.reading.divides)
    try:
        lexer.run()
    except TooDeep:
        return []
    stack: list[_Bracket] = []
    for index, token in enumerate(lexer.tokens):
        if token.end > offset:
            break
        if token.kind in _OPENER_OF.values():
            stack.append(_Bracket(token, lexer.tokens[max(0, index - 2) : index]))
        elif token.kind in _OPENER_OF:
            while stack and stack.pop().token.kind != _OPENER_OF[token.kind]:
                pass
        elif token.kind == "," and stack:
            stack[-1].commas += 1
        elif token.kind in ("var", "const"):  # An earlier line left its call unfinished.
            while stack and stack[-1].token.kind != "{":
                stack.pop()
    return stack


def _without_arguments(
    text: str, call: _Bracket, outer: list[_Bracket], offset: int
) -> Iterator[str]:
    """Outer brackets that opened on earlier lines may be closed further on, or not."""
    line = call.token.line
    blocks = [at for at, each in enumerate(outer) if each.opener == "{" and each.token.line < line]
    in_statement = outer[max(blocks, default=-1) + 1 :]
    on_line = [each for each in outer if each.token.line == line]
    guesses = ("".join(each.opener for each in some) for some in (on_line, in_statement))
    for unclosed in dict.fromkeys(guesses):
        yield from mended(text[: call.token.end] + ")", text[offset:], unclosed)


def _help_for(analysis: Analysis, call: _Bracket) -> Help | None:
    index, callee = analysis.index, call.before[-1]
    key = (analysis.source, callee.start, callee.end)
    symbol = index.symbols.get(key)
    if isinstance(symbol, Routine):
        label, prose = descriptions.headline(symbol), descriptions.documentation(symbol)
        return Help([Overload(label, descriptions.parameters(symbol), prose)], 0, call.commas)
    if isinstance(symbol, PlainFunction):
        has_receiver = callee.kind == "BUILTIN" and call.before[0].kind == "."
        receiver = index.receivers.get(key)
        known = receiver if isinstance(receiver, Type) else None
        return _builtin_help(symbol, call.commas + has_receiver, known)
    ending_here = {
        start: type
        for (source, start, end), type in index.types.items()
        if source is analysis.source and end == callee.end
    }
    type = ending_here[max(ending_here)] if ending_here else _declared_type(symbol)
    if isinstance(type, Signature):
        prose = descriptions.documentation(symbol) if symbol else ""
        return Help([Overload(str(type), list(map(str, type.parameters)), prose)], 0, call.commas)
    return None


def _declared_type(symbol: Symbol | None) -> Type | None:
    if isinstance(symbol, Global) and symbol.binding:
        return symbol.binding.variable.type
    return symbol.type if isinstance(symbol, Member) else None


def _builtin_help(symbol: PlainFunction, parameter: int, receiver: Type | None) -> Help:
    builtin, spelling = symbol.builtin, symbol.name
    forms = [
        form
        for form in builtin.forms
        if receiver is None or matches(next(iter(form.parameters.values())), receiver, {})
    ]
    prose = " ".join([builtin.summary, *describe.failures(builtin)])
    overloads = [
        Overload(describe.signature(form, spelling), describe.parameters(form, spelling), prose)
        for form in forms or builtin.forms
    ]
    fitting = (at for at, each in enumerate(overloads) if parameter < len(each.parameters))
    return Help(overloads, next(fitting, 0), parameter)


def parameter_offsets(overload: Overload) -> Iterator[tuple[int, int]]:
    """In UTF-16 units, whatever the encoding of positions."""
    label, end = overload.label, overload.label.index("(")
    for parameter in overload.parameters:
        start = label.index(parameter, end + 1)
        end = start + len(parameter)
        first, last = (len(label[:at].encode("utf-16-le", "replace")) // 2 for at in (start, end))
        yield first, last
