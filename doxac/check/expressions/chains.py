"""The variable at the root of a place, and the chain of fields that leads from it."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.flow.facts import Chain
from doxac.check.inference.holes import has_hole
from doxac.check.symbols import Binding
from doxac.types import fits


def unnarrowed(value: typed.Expression) -> typed.Expression:
    while isinstance(value, typed.Narrow):
        value = value.value
    return value


def whole_variable(context: Context, value: typed.Expression) -> Binding | None:
    """The variable, if `value` is nothing but one."""
    value = unnarrowed(value)
    return context.checker.bindings.get(value.variable) if isinstance(value, typed.Read) else None


def root_of(context: Context, place: typed.Expression) -> Binding | None:
    """The variable that `place` is a part of, or None if it is part of a temporary value."""
    while True:
        match place:
            case typed.Field():
                place = place.struct
            case typed.Element():
                place = place.array
            case typed.Entry():
                place = place.map
            case typed.Narrow():
                place = place.value
            case _:
                return whole_variable(context, place)


def chain_of(context: Context, value: typed.Expression) -> Chain | None:
    """What `as` can narrow: a variable, or a chain of fields."""
    names = []
    while isinstance(value := unnarrowed(value), typed.Field):
        names.append(value.name)
        value = value.struct
    binding = whole_variable(context, value)
    return (binding.original, tuple(reversed(names))) if binding else None


def narrowed(context: Context, value: typed.Expression) -> typed.Expression:
    """`value` with the type that the enclosing tests have left it."""
    facts = context.narrowed.facts
    chain = chain_of(context, value) if facts else None
    if chain is None or chain not in facts:
        return value
    fact = facts[chain]
    if fact.types and (fits(fact.types[-1], value.type) or has_hole(value.type)):
        value = typed.Narrow(fact.types[-1], value.span, value)
    context.narrowed.history.reads[value] = fact
    return value
