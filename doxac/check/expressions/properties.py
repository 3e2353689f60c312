"""Finding the built-in behind `value.name`."""

from __future__ import annotations

from doxac.builtins.record import Builtin
from doxac.builtins.table import AT_BUILTINS, PROPERTIES
from doxac.check import typed
from doxac.check.context import Context, invalid
from doxac.check.expressions.builtin_calls import BuiltinUse, call_builtin
from doxac.check.expressions.builtin_signatures import receives
from doxac.check.flow.presence import present
from doxac.check.types.conversions import is_void, report_unnarrowed
from doxac.check.types.subtyping import members, shown
from doxac.check.wording import did_you_mean, excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import STRING, Map, Struct, Tuple, Type, Union


def properties_of(receiver: Type) -> dict[str, Builtin]:
    """The properties that a type has, by their spellings."""
    return {name: builtin for name, builtin in PROPERTIES.items() if receives(builtin, receiver)}


def as_receiver(context: Context, value: typed.Expression, spelling: str) -> typed.Expression:
    """`value` before a dot. It stays a union only for a property that takes the union."""
    if not isinstance(value.type, Union):
        return value
    builtin = PROPERTIES.get(spelling)
    return value if builtin and receives(builtin, value.type) else present(context, value)


def read_property(context: Context, value: typed.Expression, node: tree.Member) -> typed.Expression:
    """A property that is written without parentheses, such as `.len`."""
    if is_void(value):
        return value
    use = find_property(context, value, node, called=False)
    return (
        call_builtin(context, use, (value, node.value.span), [], None)
        if use
        else invalid(node.span)
    )


def find_property(
    context: Context, value: typed.Expression, node: tree.Member, called: bool
) -> BuiltinUse | None:
    if context.index is not None:
        context.index.note_receiver(node.name.span, value.type)
    spelling = f".{node.name.text}{'()' * called}"
    builtin = PROPERTIES.get(spelling)
    if builtin is not None and receives(builtin, value.type):
        return BuiltinUse(builtin, spelling, node.name.span)
    name = node.name.text
    if isinstance(value.type, Union) and any(
        _has(context, member, name) for member in members(value.type)
    ):
        report_unnarrowed(context, value, node.value.span, f"and not every member has `.{name}`")
    else:
        message = f"{shown(value.type)} has no {'method' if called else 'property'} `{name}`"
        help = _advice(context, value.type, node, called)
        context.fail(codes.UNKNOWN_MEMBER, node.name.span, message, help)
    return None


def _has(context: Context, type: Type, name: str) -> bool:
    if isinstance(type, Struct):
        return name in type.fields or name in context.checker.layouts[type].routines
    return not properties_of(type).keys().isdisjoint((f".{name}", f".{name}()"))


def _advice(context: Context, receiver: Type, node: tree.Member, called: bool) -> str | None:
    from doxac.check import slips

    name, own = node.name.text, properties_of(receiver)
    if called and f".{name}" in own:
        return f"write `.{name}` without parentheses"
    if f".{name}()" in own:
        return f"call it: `.{name}(…)`"
    if isinstance(receiver, Tuple) and name in ("len", "length"):
        return f"it always has {len(receiver.parts)} parts; a list that can grow is an array"
    if isinstance(receiver, Tuple) and not called:
        return f"a tuple's parts have no names: write `{excerpt(node.value.span, 't')}[0]`"
    advice = slips.property_advice(receiver, name)
    builtin = AT_BUILTINS.get(f"@{name}")
    if advice is None and builtin is not None and receives(builtin, receiver):
        return f"it is a built-in: write `{excerpt(node.value.span)}.@{name}(…)`"
    if advice is None and not called and isinstance(receiver, Map) and receiver.key is STRING:
        return f'look a key up with `{excerpt(node.value.span, "m")}["{name}"]`'
    return advice or did_you_mean(context, name, (each.strip(".()") for each in own), prefix=".")
