"""A name or an expression in words, for hovering and for the list of completions."""

from __future__ import annotations

from doxac.builtins.describe import as_markdown, signatures
from doxac.check.index import Member
from doxac.check.symbols import (
    Binding,
    Global,
    Limit,
    PlainFunction,
    Routine,
    Symbol,
    TypeName,
)
from doxac.source import Span
from doxac.syntax import tree
from doxac.tools.lsp.analysis import Analysis
from doxac.types import INVALID, NOTHING, Enum, Struct, Type, Variant

_MOST_MEMBERS = 12


def hover(analysis: Analysis, offset: int) -> tuple[Span, str] | None:
    """The stretch of text at `offset`, and Markdown that describes it."""
    named = analysis.innermost(analysis.index.symbols, offset)
    if named is not None and named[1].name:
        span, symbol = named
        if isinstance(symbol, PlainFunction):
            return span, as_markdown(symbol.builtin)
        here = analysis.index.types.get((span.source, span.start, span.end))
        return span, f"{_code(headline(symbol, here))}\n\n{documentation(symbol)}".rstrip()
    typed = analysis.innermost(analysis.index.types, offset)
    if typed is None or typed[1] is INVALID or "\n" in typed[0].text:
        return None
    return typed[0], _code(str(typed[1]))


def _code(text: str) -> str:
    return f"```doxa\n{text}\n```"


def headline(symbol: Symbol, narrowed: Type | None = None) -> str:
    """A symbol much as it would be declared, with every type written out."""
    match symbol:
        case Global(binding=Binding() as binding):
            return headline(binding, narrowed)
        case Binding():
            keyword = "const" if symbol.constant else "var"
            return f"{keyword} {symbol.name} :: {narrowed or symbol.variable.type}"
        case Member():
            return f"{symbol.name} :: {symbol.type}"
        case Limit():
            return f"const {symbol.name} :: int is {symbol.value}"
        case Routine():
            return _routine(symbol)
        case PlainFunction():
            return signatures(symbol.builtin, symbol.name)[0]
        case TypeName():
            return _type(symbol)
    return f"module {symbol.name}"


def _routine(routine: Routine) -> str:
    written, function = routine.declaration, routine.function
    keyword = "method" if routine.is_method else "function"
    if written is not None:
        parameters = [each.span.text for each in written.parameters]
    else:
        parameters = (
            [f"{each.name} :: {each.type}" for each in function.parameters] if function else []
        )
    head = f"{keyword} {routine.name}({', '.join(parameters)})"
    if written is not None and written.result is not None:
        return f"{head} returns {written.result.span.text}"
    return (
        head
        if function is None or function.result is NOTHING
        else f"{head} returns {function.result}"
    )


def _type(name: TypeName) -> str:
    if name.written is not None and isinstance(name.written[0], tree.Group):
        return f"group {name.name} {_braced([each.span.text for each in name.written[0].members])}"
    match name.type:
        case Variant():
            return str(name.type)
        case Struct() if name.written is None:
            fields = [f"{field} :: {type}" for field, type in name.type.fields.items()]
            return f"struct {name.name} {_braced(fields)}"
        case Enum() if name.written is None:
            return f"enum {name.name} {_braced(list(name.type.variants))}"
    return name.name if name.name == str(name.type) else f"alias {name.name} is {name.type}"


def _braced(items: list[str]) -> str:
    shown = items if len(items) <= _MOST_MEMBERS else [*items[:_MOST_MEMBERS], "…"]
    return f"{{ {', '.join(shown)} }}"


def documentation(symbol: Symbol) -> str:
    """A built-in's summary, or the comment lines directly above a declaration."""
    if isinstance(symbol, PlainFunction):
        return symbol.builtin.summary
    if isinstance(symbol, TypeName) and isinstance(symbol.type, Variant):
        return symbol.type.info
    if symbol.span is None or isinstance(symbol, Binding):
        return ""
    lines = []
    for number in range(symbol.span.line - 1, 0, -1):
        line = symbol.span.source.line_text(number).strip()
        if not line.startswith(("#", "//")) or line.startswith("#!"):
            break
        lines.append(line.lstrip("#/ "))
    return "\n".join(reversed(lines))
