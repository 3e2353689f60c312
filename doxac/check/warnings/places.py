"""Places, and the nodes that change them."""

from __future__ import annotations

from doxac.builtins.lowering import Inline
from doxac.builtins.record import READS
from doxac.check import typed
from doxac.check.wording import excerpt

WRITES = (typed.Assign, typed.Update, typed.BuiltinCall)


def container(part: typed.Expression) -> typed.Expression | None:
    """What a field, an element, an entry or a narrowed union is taken from."""
    match part:
        case typed.Field():
            return part.struct
        case typed.Element():
            return part.array
        case typed.Entry() | typed.Lookup():
            return part.map
        case typed.Narrow():
            return part.value
    return None


def steps(place: typed.Expression) -> list[typed.Expression]:
    """`a`, `a.b` and `a.b[0]`, for `a.b[0]`."""
    found = [place]
    while (outer := container(found[-1])) is not None:
        found.append(outer)
    return found[::-1]


def root(place: typed.Expression) -> typed.Variable | None:
    """The variable that `place` is a part of, or None if it is a part of a temporary value."""
    first = steps(place)[0]
    return first.variable if isinstance(first, typed.Read) else None


def written_place(node: typed.Expression) -> typed.Expression | None:
    """What an assignment, or a built-in such as `@push`, changes."""
    if isinstance(node, typed.Assign | typed.Update):
        return node.target
    if isinstance(node, typed.BuiltinCall) and node.form and node.form.effect != READS:
        return node.arguments[0]
    return None


def lent_places(call: typed.Call) -> list[tuple[typed.Expression, typed.Variable]]:
    """Each receiver or `^` argument, with the parameter that takes it."""
    pairs = zip(call.arguments, call.function.parameters, strict=True)
    return [(each.place, parameter) for each, parameter in pairs if isinstance(each, typed.Lend)]


def builtin_name(node: typed.Expression) -> str | None:
    """The name of a built-in's lowering, which all of its spellings share."""
    if not isinstance(node, typed.BuiltinCall):
        return None
    return node.lowering.name if isinstance(node.lowering, Inline) else node.lowering.symbol


def quoted(node: typed.Expression, otherwise: str) -> str:
    """The program's own words for `node`, if they are short enough to repeat."""
    return excerpt(node.written or node.span, otherwise)
