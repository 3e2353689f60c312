"""Tuple literals and their parts. In the typed tree they are struct literals and fields."""

from __future__ import annotations

from collections.abc import Sequence

from doxac.check import typed
from doxac.check.context import Context, Want, invalid, rule
from doxac.check.expressions.chains import narrowed
from doxac.check.types.conversions import absorbed, expect_element, is_void, must_convert
from doxac.check.types.subtyping import members, shown
from doxac.check.types.written import checked_tuple
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INVALID, Tuple, Type, Variant, union


@rule(tree.TupleLiteral)
def check_tuple(context: Context, node: tree.TupleLiteral, want: Want) -> typed.Expression:
    targets = tuples_in(want, len(node.parts)) if want else []
    if len(targets) == 1:
        pairs = zip(node.parts, targets[0].parts, strict=True)
        parts = [expect_element(context, *pair, "a part of the tuple") for pair in pairs]
    else:
        parts = [_check_part(context, node, at, want) for at in range(len(node.parts))]
    if void := absorbed(parts, node.span):
        return void
    if checked_tuple(context, [part.type for part in parts], node.span) is INVALID:
        return invalid(node.span)
    literal = tuple_literal(parts, node.span)
    literal.type = targets[0] if len(targets) == 1 else literal.type  # as its unions were written
    return literal


def _check_part(context: Context, node: tree.TupleLiteral, at: int, want: Want) -> typed.Expression:
    """With no one type wanted, a part has its own. A short variant has none, so it gets a hint."""
    part = node.parts[at]
    hint: Want = INVALID if want is INVALID else None
    if want and isinstance(part, tree.ShortVariant | tree.TupleLiteral):
        offered = [each.parts[at] for each in tuples_in(want) if at < len(each.parts)]
        hint = union(offered) if offered else hint
    value = context.check(part, hint)
    return must_convert(value, value.type.enum) if isinstance(value.type, Variant) else value


def tuples_in(whole: Type, count: int | None = None) -> list[Tuple]:
    """The members of `whole` that are tuples, of `count` parts if that is given."""
    found = (member for member in members(whole) if isinstance(member, Tuple))
    return [each for each in found if count in (None, len(each.parts))]


def tuple_literal(parts: Sequence[typed.Expression], span: Span) -> typed.StructLiteral:
    type = Tuple(tuple(part.type for part in parts))
    return typed.StructLiteral(type, span, dict(zip(type.fields, parts, strict=True)))


def part_of(whole: typed.Expression, position: int, span: Span) -> typed.Expression:
    """`whole` is a tuple that has such a part, or has no value."""
    if is_void(whole):
        return whole
    assert isinstance(whole.type, Tuple)
    return typed.Field(whole.type.parts[position], span, whole, str(position))


def position_of(index: tree.Expression) -> int | None:
    """The part that an index names, if it is an integer literal."""
    if isinstance(index, tree.Unary) and index.operator == "-":
        return None if (position := position_of(index.operand)) is None else -position
    return index.value if isinstance(index, tree.IntLiteral | tree.ByteLiteral) else None


def check_part(context: Context, whole: typed.Expression, node: tree.Index) -> typed.Expression:
    assert isinstance(whole.type, Tuple)
    position, count = position_of(node.index), len(whole.type.parts)
    if position is not None and 0 <= position < count:
        return narrowed(context, part_of(whole, position, node.span))
    name = excerpt(node.value.span, "t")
    help = f"its parts are `{name}[0]` {'and' if count == 2 else 'to'} `{name}[{count - 1}]`"
    if position is None:
        if context.check(node.index).type is INVALID:
            return invalid(node.span)
        message = "a tuple's index must be an integer literal, since each part has its own type"
        help += "; to choose while the program runs, use an array"
    else:
        message = f"{shown(whole.type)} has no part {position}"
    return context.fail(codes.TUPLE_INDEX, node.index.span, message, help)
