"""Default values, and the lengths of fixed arrays."""

from __future__ import annotations

from itertools import zip_longest
from typing import assert_never

from doxac.check import typed
from doxac.check.context import Context, invalid
from doxac.check.declarations.functions import checked_sizes, detached
from doxac.check.expressions.chains import whole_variable
from doxac.check.symbols import Module
from doxac.check.types.conversions import is_void, must_convert
from doxac.check.types.sizes import parts_of
from doxac.check.types.subtyping import shown
from doxac.check.wording import counted
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    BYTE,
    FALSE,
    FLOAT,
    INT,
    NOTHING,
    STRING,
    TETRA,
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    kind_of,
)

_ZEROS: dict[Type, int | float | bytes | None] = {
    INT: 0,
    FLOAT: 0.0,
    BYTE: 0,
    TETRA: FALSE,
    STRING: b"",
    NOTHING: None,
}
# Each struct's default is made once, however many fields hold it. None while it is being made.
_Made = dict[Struct, typed.Expression | None]
_Written = tuple[tree.Type, Module | None]  # a type, and the file that it is at the top of


class _NoDefault(Exception):
    """Its argument says what the default value would have to hold."""


def default_value(
    context: Context,
    type: Type,
    span: Span,
    sizes: list[typed.Expression] | None = None,
    name: str = "",
    written: tree.Type | None = None,
) -> typed.Expression:
    """`name` is the variable that is to have the value, and `written` its type, if there is one."""
    try:
        return _default(context, type, sizes or [], span, {}, (written, None) if written else None)
    except _NoDefault as reason:
        message = f"{shown(type)} has no default value, because that would hold {reason}"
        subject = f"`{name}` a value" if name else "a value"
        help = f"give {subject}, or write a union that starts with `nothing`"
        return context.fail(codes.NO_DEFAULT, span, message, help)


def _default(
    context: Context,
    type: Type,
    sizes: list[typed.Expression],
    span: Span,
    made: _Made,
    written: _Written | None = None,
) -> typed.Expression:
    match type := kind_of(type):
        case Array(element) if sizes:
            item = _default(context, element, sizes[1:], span, made, written)
            return typed.Filled(type, span, sizes[0], item)
        case Array():
            return typed.ArrayLiteral(type, span, [])
        case Map():
            return typed.MapLiteral(type, span, [])
        case Enum():
            return typed.Constant(type, span, next(iter(type.variants.values())))
        case Variant():
            return typed.Constant(type, span, type)
        case Union(members):
            return must_convert(_default(context, members[0], [], span, made), type)
        case Signature():
            raise _NoDefault("a function")
        case Struct():
            return _struct(context, type, span, made)
        case Tuple():
            return _tuple(context, type, span, made, written)
        case Primitive() | Flat():
            return typed.Constant(type, span, _ZEROS[type]) if type in _ZEROS else invalid(span)
        case _:
            assert_never(type)


def _tuple(
    context: Context, type: Tuple, span: Span, made: _Made, written: _Written | None
) -> typed.Expression:
    """A part that is written with a size starts at that length, as a row of `int[2][3]` does."""
    node, home = written or (None, None)
    found = parts_of(home or context.module, node) if node else []
    parts = [(part, origin or home) for part, origin in found]
    values = {}
    for (name, held), part in zip_longest(type.fields.items(), parts):
        sizes = checked_sizes(context, part[0], part[1], span) if part else []
        values[name] = _default(context, held, sizes, span, made, part)
    return typed.StructLiteral(type, span, values)


def _struct(context: Context, struct: Struct, span: Span, made: _Made) -> typed.Expression:
    if struct not in made:
        made[struct] = None
        values = {name: _field(context, struct, name, span, made) for name in struct.fields}
        made[struct] = typed.StructLiteral(struct, span, values)
    value = made[struct]
    if value is None:
        raise _NoDefault(f"a `{struct}` within a `{struct}` without end")
    return value


def _field(
    context: Context, struct: Struct, name: str, span: Span, made: _Made
) -> typed.Expression:
    declared = declared_default(context, struct, name, span)
    if declared is not None:
        return declared
    sizes = field_sizes(context, struct, name, span)
    layout = context.checker.layouts[struct]
    written = layout.fields[name].type, layout.module
    return _default(context, struct.fields[name], sizes, span, made, written)


def declared_default(
    context: Context, struct: Struct, name: str, span: Span
) -> typed.Expression | None:
    """What follows `is` in the field's declaration."""
    layout = context.checker.layouts[struct]
    written = layout.fields[name].default
    if written is None:
        return None
    value = detached(context, layout.home, written, struct.fields[name], span)
    return of_size(context, value, field_sizes(context, struct, name, span), name, written.span)


def missing_entry(
    context: Context, struct: Struct, name: str, span: Span
) -> typed.Expression | None:
    """What follows `else`, if the field is declared as a map."""
    layout, type = context.checker.layouts[struct], struct.fields[name]
    field = layout.fields[name]
    if isinstance(field, tree.MapField) and field.missing and isinstance(type, Map):
        return detached(context, layout.home, field.missing, type.value, span)
    return None


def field_sizes(context: Context, struct: Struct, name: str, span: Span) -> list[typed.Expression]:
    layout = context.checker.layouts[struct]
    return checked_sizes(context, layout.fields[name].type, layout.module, span)


def of_size(
    context: Context, array: typed.Expression, sizes: list[typed.Expression], name: str, span: Span
) -> typed.Expression:
    """The first value of the variable or field `name`, which is fixed if it has `sizes`."""
    if not sizes or is_void(array):
        return array
    if lengths_agree(context, known_number(context, sizes[0]), array, name, span):
        return array
    return typed.OfLength(array.type, span, array, sizes[0])


def lengths_agree(
    context: Context, length: int | None, array: typed.Expression, name: str, span: Span
) -> bool:
    """Whether `array` is known to have `length`. If it is known not to, that is reported."""
    found = known_length(context, array)
    if length is not None and found is not None and found != length:
        message = f"`{name}` is fixed at {counted(length, 'element')}, but this has {found}"
        context.fail(codes.FIXED_LENGTH, span, message)
    return length is not None and found == length


def known_number(context: Context, value: typed.Expression) -> int | None:
    if isinstance(value, typed.Constant):
        return value.value if isinstance(value.value, int) and value.type is INT else None
    binding = whole_variable(context, value)
    return binding.original.number if binding else None


def known_length(context: Context, array: typed.Expression) -> int | None:
    if isinstance(array, typed.ArrayLiteral):
        return len(array.items)
    if isinstance(array, typed.Range):
        first, last = known_number(context, array.first), known_number(context, array.last)
        return None if first is None or last is None else max(0, last - first + 1)
    binding = whole_variable(context, array)
    return binding.original.length if binding else None
