"""`^` arguments."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context, Want, invalid, rule
from doxac.check.expressions.mutability import LENT, is_fixed, require_changeable
from doxac.check.expressions.places import (
    check_place,
)
from doxac.check.inference.declarations import fill_hole
from doxac.check.inference.holes import has_hole
from doxac.check.types.conversions import is_void
from doxac.check.types.subtyping import shown
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import INVALID


def lend(
    context: Context, node: tree.Expression, parameter: typed.Variable, lent: set[typed.Variable]
) -> typed.Expression:
    if not isinstance(node, tree.Lend):
        context.check_loosely([node])
        message = f"`{parameter.name}` is a `^` parameter, so its argument needs `^` too"
        name = node.name.text if isinstance(node, tree.Variable) else "variable"
        return context.fail(codes.BAD_LEND, node.span, message, f"write `^{name}`")
    place = check_place(context, node.value)
    code = excerpt(node.value.span, "this")
    if is_void(place):
        return place
    if isinstance(place, typed.Narrow) and isinstance(place.value, typed.Read):
        message = f"`{code}` is narrowed here, so it cannot be lent with `^`"
    elif not isinstance(place, typed.Read):
        message = f"only a whole variable can be lent with `^`, but `{code}` is not one"
    elif place.variable in lent:
        return context.fail(codes.BAD_LEND, node.span, f"`{code}` is lent twice in one call")
    elif place.type != parameter.type and INVALID not in (place.type, parameter.type):
        if has_hole(place.type) and type(place.type) is type(parameter.type):
            fill_hole(context, place, parameter.type)
        message = f"`^{parameter.name}` is exactly {shown(parameter.type)}, "
        message += f"but `{code}` is {shown(place.type)}"
    else:
        lent.add(place.variable)
        require_changeable(context, place, node.value.span, LENT)
        return typed.Lend(place.type, node.span, place, is_fixed(context, place))
    help = "copy it into a variable of the parameter's type, lend that, and store it back"
    return context.fail(codes.BAD_LEND, node.span, message, help)


@rule(tree.Lend)
def check_stray_lend(context: Context, node: tree.Lend, want: Want) -> typed.Expression:
    context.check_loosely([node.value])
    if want is INVALID:
        return invalid(node.span)
    message = "this argument is lent with `^`, but its parameter has no `^`"
    return context.fail(
        codes.BAD_LEND, node.span, message, "write `^` on both sides, or on neither"
    )
