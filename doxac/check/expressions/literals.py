"""Literals of every type."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from doxac.check import typed
from doxac.check.context import DROPPED, Context, Want, expected, invalid, rule
from doxac.check.declarations.visibility import is_lost_member, require_visible
from doxac.check.expressions.names import is_unheard_of, visible_names
from doxac.check.generics.bare_names import generic_named
from doxac.check.generics.uses import literal_instance
from doxac.check.ide_index import Member
from doxac.check.inference.holes import EMPTY_MAP
from doxac.check.symbols import TypeName
from doxac.check.types.conversions import (
    absorbed,
    expect,
    expect_element,
    joined,
    must_convert,
    nothing,
)
from doxac.check.types.defaults import declared_default, field_sizes, of_size
from doxac.check.types.keys import require_key
from doxac.check.types.subtyping import NUMBERS, array_of, enums_in, map_of, members, shown, widest
from doxac.check.types.variants import (
    own_enum_with,
    report_ambiguous,
    report_unknown_variant,
    variant_symbol,
    variants_named,
)
from doxac.check.types.written import resolve, type_of
from doxac.check.warnings.division import warn_of_division
from doxac.check.wording import did_you_mean, listed, nearest
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    INVALID,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
    TETRA_NAMES,
    Array,
    Map,
    Struct,
    Tuple,
    Type,
    Variant,
)

T = TypeVar("T", bound=Type)


@rule(tree.IntLiteral)
def check_int(context: Context, node: tree.IntLiteral, want: Want) -> typed.Expression:
    return typed.Constant(INT, node.span, node.value, is_literal=True)


@rule(tree.ByteLiteral)
def check_byte(context: Context, node: tree.ByteLiteral, want: Want) -> typed.Expression:
    return typed.Constant(BYTE, node.span, node.value, is_literal=True)


@rule(tree.FloatLiteral)
def check_float(context: Context, node: tree.FloatLiteral, want: Want) -> typed.Expression:
    return typed.Constant(FLOAT, node.span, node.value, is_literal=True)


@rule(tree.TetraLiteral)
def check_tetra(context: Context, node: tree.TetraLiteral, want: Want) -> typed.Expression:
    return typed.Constant(TETRA, node.span, TETRA_NAMES.index(node.value))


@rule(tree.NothingLiteral)
def check_nothing(context: Context, node: tree.NothingLiteral, want: Want) -> typed.Expression:
    return nothing(node.span)


@rule(tree.StringLiteral)
def check_string(context: Context, node: tree.StringLiteral, want: Want) -> typed.Expression:
    return typed.Constant(STRING, node.span, node.value.encode(errors="surrogateescape"))


@rule(tree.Invalid)
def check_invalid(context: Context, node: tree.Invalid, want: Want) -> typed.Expression:
    return invalid(node.span)


@rule(tree.Interpolation)
def check_interpolation(context: Context, node: tree.Interpolation, want: Want) -> typed.Expression:
    parts = [context.check(part) for part in node.parts]
    # A stand-in for a missing value keeps this a string, whatever becomes of its parts.
    never = typed.Block(STRING, node.span, parts, typed.Unreachable(NEVER, node.span))
    return never if absorbed(parts, node.span) else typed.Interpolation(STRING, node.span, parts)


@rule(tree.ShortVariant)
def check_short_variant(context: Context, node: tree.ShortVariant, want: Want) -> typed.Expression:
    target = expected(want)
    if target is INVALID:
        return invalid(node.span)
    if want is DROPPED and own_enum_with(context, node.name.text) is None:
        message = f"`.{node.name.text}` does not continue the line above, because it is not a call"
        help = "move it up, or start its line with `...`"
        return context.fail(codes.NEEDS_TYPE, node.span, message, help)
    if target is None or not enums_in(target):
        return _report_unplaced_variant(context, node, target)
    if context.index is not None:
        context.index.note_receiver(node.name.span, TypeName("", None, target))
    variants = variants_named(target, node.name.text, held_only=False)
    if len(variants) == 1:
        context.note(node.name.span, variant_symbol(variants[0]))
        return typed.Constant(variants[0].enum, node.span, variants[0])
    if variants:
        report_ambiguous(context, node.name, variants)
    else:
        report_unknown_variant(context, node.name, target, shown(target))
    return invalid(node.span)


def _report_unplaced_variant(
    context: Context, node: tree.ShortVariant, target: Type | None
) -> typed.Expression:
    name = node.name.text
    if target is not None:
        message = f"expected {shown(target)}, found the variant `.{name}`"
        return context.fail(codes.MISMATCH, node.span, message)
    help = f"write the enum's name before it: `{own_enum_with(context, name) or 'Enum'}.{name}`"
    message = f"nothing here says which enum `.{name}` belongs to"
    return context.fail(codes.NEEDS_TYPE, node.span, message, help)


def sole_member(want: Want, kind: type[T]) -> T | None:
    """The only array, map or function type that `want` holds."""
    found = [member for member in members(want) if isinstance(member, kind)] if want else []
    return found[0] if len(found) == 1 else None


@rule(tree.ArrayLiteral)
def check_array(context: Context, node: tree.ArrayLiteral, want: Want) -> typed.Expression:
    target = sole_member(want, Array)
    element, items = checked_elements(context, node.items, _part(want, target and target.element))
    if target is not None and element is target.element:
        return typed.ArrayLiteral(target, node.span, items)
    return typed.ArrayLiteral(array_of(element), node.span, items)


@rule(tree.MapLiteral)
def check_map(context: Context, node: tree.MapLiteral, want: Want) -> typed.Expression:
    target = sole_member(want, Map)
    key_nodes = [entry.key for entry in node.entries]
    value_nodes = [entry.value for entry in node.entries]
    if bare := _bare_key(context, key_nodes):
        context.check_loosely(value_nodes)
        struct = sole_member(want, Struct)
        help = f'a key that is text needs quotes: `"{bare.text}": …`'
        if struct is not None:
            help = f"a struct is written `${struct} {{ {bare.text} is … }}`"
        return context.fail(codes.UNKNOWN_NAME, bare.span, f"unknown name `{bare.text}`", help)
    key, keys = checked_keys(context, key_nodes, _part(want, target and target.key))
    value, values = checked_elements(context, value_nodes, _part(want, target and target.value))
    return typed.MapLiteral(map_of(key, value), node.span, list(zip(keys, values, strict=True)))


def _bare_key(context: Context, keys: list[tree.Expression]) -> tree.Name | None:
    """The first key of `{x: 1, y: 2}`, if none is a variable or the misspelling of one."""
    names = []
    for key in keys:
        if not isinstance(key, tree.Variable) or not is_unheard_of(context, key.name.text):
            return None
        names.append(key.name)
    is_misspelt = len(names) == 1 and nearest(context, names[0].text, visible_names(context))
    return names[0] if names and not is_misspelt else None


def _part(want: Want, part: Type | None) -> Type | None:
    return INVALID if want is INVALID else part


def checked_keys(
    context: Context, nodes: list[tree.Expression], key: Type | None
) -> tuple[Type, list[typed.Expression]]:
    if key is not None:
        return key, [expect(context, node, key, "a key") for node in nodes]
    key, keys = checked_elements(context, nodes, None)
    if all(each.type is NEVER for each in keys):
        return EMPTY_MAP.key, keys
    return require_key(context, key, nodes[0].span), keys


def checked_elements(
    context: Context, nodes: Sequence[tree.Expression], element: Type | None
) -> tuple[Type, list[typed.Expression]]:
    """The elements of a literal, as `element` or else as the type that they have in common."""
    if element is not None:
        return element, [expect_element(context, node, element, "an element") for node in nodes]
    items: list[typed.Expression] = []
    for node in nodes:
        items.append(context.check(node, like_first(node, items)))
    types = {item.type for item in items} - {NEVER}
    if not types:
        return NOTHING, items
    if types <= set(NUMBERS):
        return widest(types), [must_convert(item, widest(types)) for item in items]
    if len(types) == 1 and isinstance(only := next(iter(types)), Variant):
        return only.enum, [must_convert(item, only.enum) for item in items]
    return joined(items)


def like_first(node: tree.Statement, earlier: Sequence[typed.Expression]) -> Type | None:
    """In `[Color.Red, .Green]`, the first value shows the enum of a short variant."""
    return earlier[0].type if earlier and _shows_enum(earlier[0].type, node) else None


def _shows_enum(type: Type, node: tree.Statement) -> bool:
    if isinstance(node, tree.TupleLiteral) and isinstance(type, Tuple):
        return any(map(_shows_enum, type.parts, node.parts))
    return isinstance(node, tree.ShortVariant) and bool(enums_in(type))


@rule(tree.Range)
def check_range(context: Context, node: tree.Range, want: Want) -> typed.Expression:
    first, last = (expect(context, end, INT, "a range") for end in (node.first, node.last))
    return typed.Range(Array(INT), node.span, first, last)


@rule(tree.StructLiteral)
def check_struct(context: Context, node: tree.StructLiteral, want: Want) -> typed.Expression:
    generic, fields = generic_named(context, node.type), node.fields
    struct = type_of(generic) if generic else resolve(context, node.type)
    if not isinstance(struct, Struct):
        context.check_loosely([field.value for field in node.fields])
        if struct is INVALID:
            return invalid(node.span)
        return context.fail(codes.MISMATCH, node.type.span, f"{shown(struct)} is not a struct")
    if generic is not None:
        found = literal_instance(context, struct, node, want)
        if isinstance(found, typed.Expression):
            return found
        struct, fields = found
    values: dict[str, typed.Expression] = {}
    for field in fields:
        if field.name.text in values:
            message = f"the field `{field.name.text}` is set twice"
            context.fail(codes.DUPLICATE_NAME, field.name.span, message)
        values[field.name.text] = _field_value(context, struct, field)
    if values.keys() <= struct.fields.keys():  # a misspelt field would be missed as well
        _add_defaults(context, struct, values, node)
    return typed.StructLiteral(struct, node.span, values)


def _field_value(context: Context, struct: Struct, field: tree.FieldValue) -> typed.Expression:
    name = field.name.text
    type = field_type(context, struct, field.name)
    value = expect(context, field.value, type, f"the field `{name}`")
    warn_of_division(context, field.value, value)
    if type is INVALID:
        return value
    sizes = field_sizes(context, struct, name, field.span)
    return of_size(context, value, sizes, name, field.value.span)


def _add_defaults(
    context: Context, struct: Struct, values: dict[str, typed.Expression], node: tree.StructLiteral
) -> None:
    missing = []
    for name in struct.fields:
        if name not in values:
            default = declared_default(context, struct, name, node.span)
            if default is None:
                missing.append(name)
            else:
                values[name] = default
    if missing:
        layout = context.checker.layouts[struct]
        help = f"add `{missing[0]} is …`, or give the field a default where it is declared"
        if not context.module.can_see_into(layout.module) and not layout.fields[missing[0]].public:
            help = f"`{missing[0]}` is private, so only `{layout.module.name}` can make one"
        message = f"this `{struct}` does not set {listed(missing)}"
        context.fail(codes.MISSING_FIELD, node.type.span, message, help)


def field_type(context: Context, struct: Struct, name: tree.Name) -> Type:
    """The type of a field that the code being checked names."""
    layout = context.checker.layouts[struct]
    field = layout.fields.get(name.text)
    if context.index is not None:
        context.index.note_receiver(name.span, struct)
    if field is not None:
        require_visible(context, struct, name, field.public)
        context.note(name.span, Member(name.text, field.name.span, struct.fields[name.text]))
        return struct.fields[name.text]
    if is_lost_member(context, name.text):
        return INVALID
    if name.text in layout.routines:
        message = f"`{name.text}` is not a field of `{struct}`, but a method or a function"
        help: str | None = f"call it: `.{name.text}(…)`"
    else:
        message = f"`{struct}` has no field or method `{name.text}`"
        help = did_you_mean(context, name.text, [*layout.fields, *layout.routines])
        if help is None and layout.fields:
            help = f"it has {listed([*layout.fields, *layout.routines])}"
    return context.fail(codes.UNKNOWN_MEMBER, name.span, message, help).type
