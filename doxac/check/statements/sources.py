"""What `each`, `exists` and `forall` can walk."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context, invalid
from doxac.check.declarations.visibility import require_visible
from doxac.check.expressions.calls import call_implied
from doxac.check.expressions.chains import root_of
from doxac.check.expressions.mutability import LENT, require_changeable
from doxac.check.expressions.places import check_place
from doxac.check.flow.presence import present
from doxac.check.symbols import Routine
from doxac.check.types.conversions import is_void, report_unnarrowed
from doxac.check.types.subtyping import shown
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    INT,
    NOTHING,
    STRING,
    Array,
    Map,
    Struct,
    Tuple,
    Type,
    Union,
    fits,
    remainder,
)


class Source:
    """A value to walk, with the types of its items and of their positions."""

    def __init__(
        self, value: typed.Expression, item: Type | None = None, position: Type | None = None
    ) -> None:
        self.value = value
        self.item = item or value.type
        self.position = position or value.type


def check_source(context: Context, node: tree.Expression) -> Source:
    if isinstance(node, tree.Lend):
        value = _lent(context, node)
    else:
        value = context.check(node)
        value = present(context, value) if isinstance(value.type, Union) else value
    span = node.span
    match value.type:
        case Array(element):
            return Source(value, element, INT)
        case Map(key, element):
            return Source(value, element, key)
        case Struct() as struct:
            return _iterator(context, value, struct, span)
        case Union():
            value = report_unnarrowed(context, value, span, "so `each` cannot walk it")
        case other if other is STRING:
            return Source(value, STRING, INT)
        case other if not is_void(value):
            help = f"count with `0 to {excerpt(span, 'n')} - 1`" if other is INT else None
            if isinstance(other, Tuple):
                help = f"take it apart with `const (a, b) is {excerpt(span, 't')}`, or use an array"
            message = "only an array, a string, a map or a struct with `next()` can be walked, "
            message += f"but this is {shown(other)}"
            value = context.fail(codes.NOT_ITERABLE, span, message, help)
    return Source(value)


def _lent(context: Context, node: tree.Lend) -> typed.Expression:
    place = present(context, check_place(context, node.value))
    if is_void(place) or isinstance(place.type, Union):
        return place
    if not isinstance(place.type, Array | Map):
        message = "only an array's elements or a map's values can be lent, "
        message += f"but this is {shown(place.type)}"
    elif root_of(context, place) is None:
        message = "`^` needs a variable, a field or an element, but this is a temporary value"
    else:
        require_changeable(context, place, node.value.span, LENT)
        return typed.Lend(place.type, node.span, place)
    return context.fail(codes.BAD_LEND, node.span, message, "leave out the `^`")


def _iterator(context: Context, value: typed.Expression, struct: Struct, span: Span) -> Source:
    method = _next_method(context, struct, span)
    if method is None:
        return Source(invalid(span))
    copy = typed.Variable("iterator", struct, span)
    call = call_implied(context, method, typed.Read(struct, span, copy), span)
    if is_void(call):
        return Source(call)
    if not isinstance(call.type, Union) or not fits(NOTHING, call.type):
        return Source(_refuse(context, struct, span, f"its `next()` gives {shown(call.type)}"))
    iterator = typed.Iterator(struct, span, typed.Declare(NOTHING, span, copy, value), call)
    return Source(iterator, remainder(call.type, {NOTHING}), INT)


def _next_method(context: Context, struct: Struct, span: Span) -> Routine | None:
    method = context.checker.layouts[struct].routines.get("next")
    if method is None or method.declaration is None or not method.is_method:
        _refuse(context, struct, span, "it has no method `next()`")
    elif any(each.default is None for each in method.declaration.parameters):
        _refuse(context, struct, span, "its `next` needs an argument")
    else:
        require_visible(context, struct, tree.Name(span, "next"), method.declaration.public)
        return method
    return None


def _refuse(context: Context, struct: Struct, span: Span, reason: str) -> typed.Expression:
    message = f"{shown(struct)} cannot be walked, because {reason}"
    help = "declare `method next() returns T | nothing`, which gives `nothing` at the end"
    return context.fail(codes.NOT_ITERABLE, span, message, help)
