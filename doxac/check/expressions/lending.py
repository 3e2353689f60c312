"""`^` arguments."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context, Want, invalid, rule
from doxac.check.expressions.chains import chain_of, root_of, unnarrowed
from doxac.check.expressions.mutability import LENT, is_fixed, require_changeable
from doxac.check.expressions.places import (
    check_place,
)
from doxac.check.flow.presence import note_lost_fact, present
from doxac.check.generics.arguments import AsPlace
from doxac.check.inference.declarations import fill_hole
from doxac.check.inference.holes import has_hole
from doxac.check.types.conversions import is_void
from doxac.check.types.subtyping import shown
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import INVALID, NOTHING, Type, fits, is_one_member, union


def lend(
    context: Context,
    node: tree.Expression,
    parameter: typed.Variable,
    earlier: list[typed.Expression],
) -> typed.Expression:
    """The argument for a `^` parameter, which follows the `earlier` arguments."""
    if not isinstance(node, tree.Lend):
        context.check_loosely([node])
        message = f"`{parameter.name}` is a `^` parameter, so its argument needs `^` too"
        is_place = isinstance(node, tree.Variable | tree.This | tree.Member | tree.Index)
        name = excerpt(node.span, "variable") if is_place else "variable"
        return context.fail(codes.BAD_LEND, node.span, message, f"write `^{name}`")
    place = check_place(context, node.value)
    if is_void(place):
        return place
    code = excerpt(node.value.span, "this")
    if root_of(context, place) is None:
        message = f"`^` needs a variable, a field or an element, but `{code}` is not one"
        help = "put the value in a variable, and lend that"
        return context.fail(codes.BAD_LEND, node.span, message, help)
    typed_place = _as_exactly(context, place, parameter.type)
    if typed_place is None:
        return _report_inexact(context, place, parameter, node)
    for other in earlier:
        if isinstance(other, typed.Lend) and _overlap(other.place, place):
            return _report_overlap(context, other, node)
    require_changeable(context, typed_place, node.value.span, LENT)
    return typed.Lend(typed_place.type, node.span, typed_place, is_fixed(context, typed_place))


def _as_exactly(context: Context, place: typed.Expression, type: Type) -> typed.Expression | None:
    """`place` with its declared type, or as the one member that it is known to hold."""
    whole = unnarrowed(place)
    if whole.type == type or type is INVALID:
        return whole
    member = present(context, place)
    return member if member.type == type and is_one_member(type) else None


def _report_inexact(
    context: Context, place: typed.Expression, parameter: typed.Variable, node: tree.Lend
) -> typed.Expression:
    if has_hole(place.type) and type(place.type) is type(parameter.type):
        fill_hole(context, place, parameter.type)
    code, declared = excerpt(node.value.span, "this"), unnarrowed(place).type
    message = f"`^{parameter.name}` is exactly {shown(parameter.type)}, but `{code}` is "
    message += "declared as " * (present(context, place).type != declared) + shown(declared)
    help = "copy it into a variable of the parameter's type, lend that, and store it back"
    if is_one_member(parameter.type) and chain_of(context, place):
        if place.type == union([parameter.type, NOTHING]):
            help = f"test it first with `if {code} != nothing`"
        elif fits(parameter.type, place.type):
            help = f"test it first with `{code} as {parameter.type} then …`"
    refusal = context.fail(codes.BAD_LEND, node.span, message, help)
    note_lost_fact(context, place)
    return refusal


def _path(place: typed.Expression) -> list[object]:
    """The variable, and then each field's name, or None for any index."""
    match place := unnarrowed(place):
        case typed.Field():
            return [*_path(place.struct), place.name]
        case typed.Element(array=whole) | typed.Entry(map=whole):
            return [*_path(whole), None]
    assert isinstance(place, typed.Read)
    return [place.variable]


def _overlap(first: typed.Expression, second: typed.Expression) -> bool:
    return all(a == b for a, b in zip(_path(first), _path(second), strict=False))


def _report_overlap(context: Context, first: typed.Lend, node: tree.Lend) -> typed.Expression:
    earlier, code = excerpt(first.place.span, "…"), excerpt(node.value.span, "…")
    message = f"`{earlier}` and `{code}` may overlap, so one call cannot be lent both"
    if earlier == code != "…":
        message = f"`{code}` is lent twice in one call"
    help = None
    if None in _path(first.place) and any(isinstance(x, tree.Index) for x in tree.walk(node)):
        help = "any two indexes count as the same: lend the collection, and pass the indexes"
    return context.fail(codes.BAD_LEND, node.span, message, help)


@rule(AsPlace)
def check_as_place(context: Context, node: AsPlace, want: Want) -> typed.Expression:
    return check_place(context, node.place)


@rule(tree.Lend)
def check_stray_lend(context: Context, node: tree.Lend, want: Want) -> typed.Expression:
    context.check_loosely([node.value])
    if want is INVALID:
        return invalid(node.span)
    message = "this argument is lent with `^`, but its parameter has no `^`"
    return context.fail(
        codes.BAD_LEND, node.span, message, "write `^` on both sides, or on neither"
    )
