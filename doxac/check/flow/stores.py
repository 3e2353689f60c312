"""Assigning or lending a place about which something is known."""

from __future__ import annotations

from collections.abc import Callable

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.expressions.chains import chain_of, unnarrowed
from doxac.check.flow.attempts import Attempt
from doxac.check.flow.facts import NO_FACT, Change
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INVALID, NOTHING, Enum, Record, Type, Union


def check_stored(
    context: Context,
    node: tree.Node,
    target: typed.Expression,
    check: Callable[[Type], typed.Expression],
) -> tuple[typed.Expression, typed.Expression]:
    """The target with the narrowest of its types that the value fits, and the value as that.

    `check` gives the value as a type. What is wanted can change its meaning, as a `float` does that
    of `1`, so each type is tried in turn.
    """
    whole, misfits = unnarrowed(target), context.narrowed.history.misfits
    types = _narrowed_types(context, whole) if whole is not target else ()
    for type in reversed(types):
        if type is not NOTHING and (node, type) not in misfits:
            attempt = Attempt(context)
            value = check(type)
            if not attempt.has_failed:
                return _narrowed_target(context, whole, value, type)
            attempt.take_back()
            misfits.add((node, type))
    value = check(whole.type)
    if types and value.type is INVALID:
        return target, value  # so that no more errors follow from it
    if NOTHING in types and isinstance(value, typed.Convert) and value.value.type is NOTHING:
        return _narrowed_target(context, whole, value.value, NOTHING)
    return whole, value


def _narrowed_types(context: Context, place: typed.Expression) -> tuple[Type, ...]:
    chain = chain_of(context, place)
    return context.narrowed.facts.get(chain, NO_FACT).types if chain else ()


def _narrowed_target(
    context: Context, whole: typed.Expression, value: typed.Expression, type: Type
) -> tuple[typed.Expression, typed.Expression]:
    if type in _narrowed_types(context, whole):
        return typed.Narrow(type, whole.span, whole), value
    return whole, typed.Convert(whole.type, value.span, value)  # the value itself has ended it


def note_assigned(context: Context, target: typed.Expression, statement: Span) -> None:
    """`target` has been given a value of its type. Call this once that has been checked."""
    if change := _change(context, target, "assigned", statement):
        context.narrowed.record(change)


def note_lent(context: Context, arguments: list[typed.Expression], call: Span) -> None:
    """The `^` arguments among these may hold any value of their types once the call is over."""
    for each in arguments:
        if isinstance(each, typed.Lend) and (change := _change(context, each.place, "lent", call)):
            change.stays_present = change.kept is not None
            context.narrowed.record(change)


def _change(context: Context, place: typed.Expression, how: str, statement: Span) -> Change | None:
    whole = unnarrowed(place)
    if not isinstance(whole.type, Union | Record | Enum):
        return None
    chain = chain_of(context, whole)
    kept = None if whole is place else place.type
    return chain and Change(chain, whole, how, kept, statement)
