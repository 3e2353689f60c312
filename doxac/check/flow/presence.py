"""Uses of a value that a comparison has shown not to be `nothing`.

Such a value keeps its union type. A rule that cannot take that type asks for `present(value)`.
"""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.flow.facts import NO_FACT
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.types import NOTHING, Array, Tuple, Type, Union, atom_set, remainder


def present(context: Context, value: typed.Expression) -> typed.Expression:
    """`value` without its `nothing` if it is known to hold none, and otherwise `value` itself."""
    if not context.narrowed.history.reads:
        return value
    if isinstance(value, typed.ArrayLiteral) and isinstance(value.type, Array):
        element = value.type.element
        if _is_optional(element) and all(is_present(context, item) for item in value.items):
            items = [_without_nothing(item) for item in value.items]
            return typed.ArrayLiteral(Array(items[0].type), value.span, items) if items else value
    if isinstance(value, typed.StructLiteral) and isinstance(value.type, Tuple):
        parts = {name: present(context, part) for name, part in value.values.items()}
        if parts != value.values:
            type = Tuple(tuple(part.type for part in parts.values()))
            return typed.StructLiteral(type, value.span, parts)
    if not _is_optional(value.type) or not is_present(context, value):
        return value
    narrow = _without_nothing(value)
    if context.index is not None:
        context.index.note_type(value.span, narrow.type)
    return narrow


def _is_optional(type: Type) -> bool:
    return isinstance(type, Union) and NOTHING in atom_set(type)


def _without_nothing(value: typed.Expression) -> typed.Expression:
    narrow = typed.Narrow(remainder(value.type, {NOTHING}), value.span, value)
    narrow.written = value.written
    return narrow


def is_present(context: Context, value: typed.Expression | None) -> bool:
    """Whether `value` cannot be `nothing`, by its type or by a test."""
    if value is None or value.type is NOTHING:
        return False
    if (
        not _is_optional(value.type)
        or context.narrowed.history.reads.get(value, NO_FACT).is_present
    ):
        return True
    match value:
        case typed.Constant():
            return value.value is not None
        case typed.Convert() | typed.Peek():
            return is_present(context, value.value)
        case typed.Block(label=None):
            return is_present(context, value.result)
        case typed.If():
            bodies = [value.otherwise, *(body for _, body in value.branches)]
            return all(is_present(context, body) for body in bodies)
    return False


def refuse_union(
    context: Context, value: typed.Expression, span: Span, message: str, help: str | None
) -> typed.Expression:
    """Reports a union that is used as one of its members."""
    refusal = context.fail(codes.NOT_NARROWED, span, message, help)
    note_lost_fact(context, value)
    return refusal


def note_lost_fact(context: Context, value: typed.Expression) -> None:
    """If an earlier test of `value` no longer counts, the last error says why."""
    change = context.narrowed.history.reads.get(value, NO_FACT).lost_at
    if change is None:
        return
    name, span = change.span.text, change.span
    note = f"the earlier test no longer counts, since `{name}` is {change.how} on line {span.line}"
    if span.start > value.span.start or change.statement.contains(value.span):
        note += ", which can run before this does"
    context.diagnostics[-1].notes.append(note)
