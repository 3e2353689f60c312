"""What can be typed at a place, also in code that does not parse yet.

After a dot, the text is mended until the checker reaches the name there and notes what precedes it.
"""

from __future__ import annotations

import re

from doxac.builtins.table import AT_BUILTINS
from doxac.check.expressions.properties import properties_of
from doxac.check.ide_index import Index, Member
from doxac.check.symbols import (
    UNKNOWN,
    Module,
    Namespace,
    PlainFunction,
    Symbol,
    TypeName,
    TypeParameterName,
)
from doxac.check.types.subtyping import members
from doxac.check.types.variants import variant_symbol
from doxac.check.types.written import PREDEFINED, type_of
from doxac.source import Span
from doxac.syntax.tokens import KEYWORDS
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.mending import mended, unclosed_on_line
from doxac.types import Enum, Struct, Type, Variant, atoms

Choices = dict[str, Symbol | None]  # by what is typed; a keyword has no symbol

_PLACEHOLDER = "x"
_OLD_SPELLINGS = {"fn", "pub", "equals"}
_WORD = re.compile(r"\w*")


def word_start(text: str, offset: int) -> int:
    while offset > 0 and (text[offset - 1].isalnum() or text[offset - 1] == "_"):
        offset -= 1
    return offset


def choices(analysis: Analysis, offset: int) -> Choices:
    text = analysis.source.text
    start = word_start(text, offset)
    line = text[text.rfind("\n", 0, start) + 1 : start]
    unclosed = unclosed_on_line(text, start)
    if unclosed[-1:] in ('"', "'", "#") or text[start : start + 1].isdigit():
        return {}
    if line.endswith("@"):
        return {name[1:]: PlainFunction(name, builtin) for name, builtin in AT_BUILTINS.items()}
    if line.endswith("."):
        return _after_dot(analysis, start, unclosed)
    visible = _visible(analysis, offset)
    if line.endswith("$"):
        return {name: each for name, each in visible.items() if _leads_to_struct(each)}
    return {**visible, **dict.fromkeys(sorted(KEYWORDS - _OLD_SPELLINGS))}


def _visible(analysis: Analysis, offset: int) -> dict[str, Symbol]:
    found = {**PREDEFINED, **analysis.module.names}
    found |= _type_parameters(analysis, offset)
    in_scope = [
        (scope.start, declared, binding)
        for (source, declared, end), (binding, scope) in analysis.index.locals.items()
        if source is analysis.source and end < offset and scope.start <= offset <= scope.end
    ]
    found |= {binding.name: binding for *_, binding in sorted(in_scope, key=lambda each: each[:2])}
    return {
        name: each for name, each in found.items() if each is not UNKNOWN and name.isidentifier()
    }


def _type_parameters(analysis: Analysis, offset: int) -> dict[str, Symbol]:
    cursor = Span(analysis.source, offset, offset)
    return {
        name: TypeParameterName(name, None, None)
        for name, declarations in analysis.module.type_parameters.items()
        if any(each.contains(cursor) for each in declarations)
    }


def _leads_to_struct(symbol: Symbol) -> bool:
    return isinstance(symbol, Module) or (
        isinstance(symbol, TypeName) and isinstance(symbol.type, Struct)
    )


def _after_dot(analysis: Analysis, start: int, unclosed: str) -> Choices:
    text = analysis.source.text
    head, rest = text[:start] + _PLACEHOLDER, _WORD.sub("", text[start:], count=1)
    for guess in map(analysis.with_text, (head + rest, *mended(head, rest, unclosed))):
        receiver = guess.index.receivers.get((guess.source, start, start + len(_PLACEHOLDER)))
        if isinstance(receiver, Symbol):
            return _members_of_name(guess.index, guess.module, receiver)
        if receiver is not None:
            return _members_of_value(guess.index, guess.module, receiver)
    return {}


def _members_of_name(index: Index, module: Module, owner: Symbol) -> Choices:
    if isinstance(owner, Namespace):
        return {name: owner.names[name] for name in sorted(owner.public)}
    if not isinstance(owner, TypeName):
        return {}
    whole = type_of(owner)
    if isinstance(whole, Struct):
        return _routines(index, module, whole, methods=False)
    parts = [part for part in members(whole) if isinstance(part, Enum | Struct)]
    found: Choices = {
        part.name: TypeName(part.name, None, part)
        for part in parts
        if owner.name and part is not whole
    }
    return found | {
        each.name: variant_symbol(each) for each in atoms(whole) if isinstance(each, Variant)
    }


def _members_of_value(index: Index, module: Module, type: Type) -> Choices:
    if not isinstance(type, Struct):
        properties = properties_of(type).items()
        return {name.strip(".()"): PlainFunction(name, builtin) for name, builtin in properties}
    layout = index.layouts[type]
    fields: Choices = {
        name: Member(name, field.name.span, type.fields[name])
        for name, field in layout.fields.items()
        if field.public or module.can_see_into(layout.module)
    }
    return fields | _routines(index, module, type, methods=True)


def _routines(index: Index, module: Module, struct: Struct, methods: bool) -> Choices:
    layout = index.layouts[struct]
    return {
        name: routine
        for name, routine in layout.routines.items()
        if routine.is_method == methods
        and (
            module.can_see_into(layout.module)
            or (routine.declaration and routine.declaration.public)
        )
    }
