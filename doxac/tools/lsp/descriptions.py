"""A name or an expression in words, for hovering and for the list of completions."""

from __future__ import annotations

import re

from doxac.builtins.describe import all_signatures, failures, signatures
from doxac.check.ide_index import Member
from doxac.check.symbols import (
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
from doxac.tools.keywords import KEYWORDS
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.completion import word_start
from doxac.types import INVALID, NOTHING, Enum, Struct, Type, Variant

_MOST_MEMBERS = 12
_WORD = re.compile(r"\w+")


class Description:
    """Code in `language`, and then prose that marks its own bits of code with backquotes."""

    def __init__(self, code: str, prose: str = "", language: str = "doxa") -> None:
        self.code = code
        self.prose = prose
        self.language = language

    def markdown(self) -> str:
        return f"```{self.language}\n{self.code}\n```\n\n{self.prose}".rstrip()

    def plain(self) -> str:
        return f"{self.code}\n\n{without_markup(self.prose)}".rstrip()


def without_markup(prose: str) -> str:
    return re.sub(r"`([^`\n]+)`", r"\1", prose)


def hover(analysis: Analysis, offset: int) -> tuple[Span, Description] | None:
    """The stretch of text at `offset`, and what it is."""
    named = analysis.innermost(analysis.index.symbols, offset)
    may_be_keyword = named is None or isinstance(named[1], TypeName)  # `int` is a name too.
    if may_be_keyword and (word := _keyword_at(analysis, offset)):
        return word, Description(word.text, KEYWORDS[word.text].summary)
    if named is not None and named[1].name:
        span, symbol = named
        if isinstance(symbol, PlainFunction):
            builtin = symbol.builtin
            prose = " ".join([builtin.summary, *failures(builtin)])
            return span, Description("\n".join(all_signatures(builtin)), prose, "text")
        here = analysis.index.types.get((span.source, span.start, span.end))
        if isinstance(symbol, Binding | Member) and _generic_code_at(analysis, span):
            return span, _in_generic_code(analysis, symbol, here)
        return span, Description(headline(symbol, here), documentation(symbol))
    typed = analysis.innermost(analysis.index.types, offset)
    if typed is None or typed[1] is INVALID or "\n" in typed[0].text:
        return None
    return typed[0], Description(str(typed[1]))


def _generic_code_at(analysis: Analysis, span: Span) -> tree.Node | None:
    templates = analysis.index.modules[span.source].templates
    return next((each.node for each in templates if each.node.span.contains(span)), None)


def _in_generic_code(
    analysis: Analysis, symbol: Binding | Member, here: Type | None
) -> Description:
    """The type as it is written holds for every instance, and an inferred one only for one."""
    assert symbol.span is not None
    code = _generic_code_at(analysis, symbol.span)
    for node in tree.walk(code) if code else ():
        if not isinstance(node, tree.Parameter | tree.VariableDeclaration | tree.Field):
            continue
        if node.type and node.name.span.contains(symbol.span):
            return Description(headline(symbol, node.type.span.text), documentation(symbol))
    line = headline(symbol, here)
    may_vary = code is not None and "::" in line
    return Description(line, "In one instance." if may_vary else documentation(symbol))


def _keyword_at(analysis: Analysis, offset: int) -> Span | None:
    source = analysis.source
    start = word_start(source.text, offset)
    word = _WORD.match(source.text, start)
    if word is None or word[0] not in KEYWORDS:
        return None
    # Only the lexer can tell a keyword from the same word in a comment or a string.
    tokens = analysis.reading.tokens
    token = next((each for each in tokens if (each.start, each.end) == word.span()), None)
    return token if token and token.kind != "NAME" else None


def headline(symbol: Symbol, narrowed: Type | str | None = None) -> str:
    """A symbol much as it would be declared, with every type written out."""
    match symbol:
        case Global(binding=Binding() as binding):
            return headline(binding, narrowed)
        case Binding():
            keyword = "const" if symbol.constant else "var"
            return _typed(f"{keyword} {symbol.name}", narrowed or symbol.variable.type)
        case Member():
            return _typed(symbol.name, narrowed if isinstance(narrowed, str) else symbol.type)
        case Limit():
            return f"const {symbol.name} :: int is {symbol.value}"
        case Routine():
            return _routine(symbol)
        case PlainFunction():
            return signatures(symbol.builtin, symbol.name)[0]
        case TypeName():
            return _type(symbol)
    return f"module {symbol.name}"


def _typed(name: str, type: Type | str) -> str:
    return name if type is INVALID else f"{name} :: {type}"


def parameters(routine: Routine) -> list[str]:
    if routine.declaration is not None:
        return [" ".join(each.span.text.split()) for each in routine.declaration.parameters]
    variables = routine.function.parameters if routine.function else []
    return [f"{each.name} :: {each.type}" for each in variables]


def _bracketed(type_parameters: list[tree.Name]) -> str:
    return f"[{', '.join(each.text for each in type_parameters)}]" if type_parameters else ""


def _routine(routine: Routine) -> str:
    written, function = routine.declaration, routine.function
    keyword = "method" if routine.is_method else "function"
    name = routine.name + _bracketed(written.type_parameters if written else [])
    head = f"{keyword} {name}({', '.join(parameters(routine))})"
    if written is not None and written.result is not None:
        return f"{head} returns {written.result.span.text}"
    return (
        head
        if function is None or function.result in (NOTHING, INVALID)
        else f"{head} returns {function.result}"
    )


def _type(name: TypeName) -> str:
    if isinstance(name, TypeParameterName):
        return f"type parameter {name.name}"
    title = name.name + _bracketed(name.template.node.type_parameters if name.template else [])
    if name.written is not None and isinstance(name.written[0], tree.Group):
        return f"group {name.name} {_braced([each.span.text for each in name.written[0].members])}"
    match name.type:
        case Variant():
            return str(name.type)
        case Struct() if name.written is None:
            fields = [f"{field} :: {type}" for field, type in name.type.fields.items()]
            return f"struct {title} {_braced(fields)}"
        case Enum() if name.written is None:
            return f"enum {name.name} {_braced(list(name.type.variants))}"
    return name.name if name.name == str(name.type) else f"alias {title} is {name.type}"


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
