"""Variables whose type depends on a later use.

    var lines is []          # string[], because of the push
    const n is @int(text)    # int | NumberParseError, because of the `else`
    lines.push("{n else 0}")

Until it is known, the element type of `[]` is a *hole*, written NEVER, so that whatever comes out
of the array fits anywhere. A use that fills a hole, or asks for an error, is noted as a decision,
and the code is then checked again with that knowledge from the start.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from doxac.check import typed
from doxac.check.context import Checker, Context, Decisions
from doxac.check.expressions.chains import root_of
from doxac.check.symbols import Binding, Declaration, Module, Uses
from doxac.check.types.subtyping import array_of, map_of
from doxac.types import (
    INVALID,
    NEVER,
    NOTHING,
    STRING,
    Array,
    Map,
    Signature,
    Structural,
    Type,
    Union,
    components,
    union,
)

T = TypeVar("T")

PLAIN_ATTEMPTS = 4  # code that needs more holds a chain of decisions, which `rehearsal` follows
EMPTY_MAP = Map(STRING, NOTHING)  # the type of a `{}` that nothing says more about
HOLE_OR_NOTHING = Union((NEVER, NOTHING), NEVER)  # what a lookup in a `{}` gives meanwhile


def until_settled(
    checker: Checker, module: Module, owner: object, uses: Uses, work: Callable[[Context], T]
) -> T:
    """Repeats `work` until it decides nothing new, and files its last context under `owner`."""
    decisions = Decisions()
    attempts = 0
    while True:
        uses.clear()
        context = Context(checker, module, uses, decisions)
        attempts += 1
        result = work(context) if attempts <= PLAIN_ATTEMPTS else _rehearsed(context, work)
        if not context.revised:
            _close_holes(context)
        for binding in context.unsettled:
            binding.unsettled = None
        if not context.revised:
            module.contexts[owner] = context
            return result


def _rehearsed(context: Context, work: Callable[[Context], T]) -> T:
    from doxac.check.declarations.functions import check_routine
    from doxac.check.types.rehearsal import Rehearsal

    context.rehearsal = Rehearsal(context)
    context.checker.rehearsals.append(context.rehearsal)
    result = work(context)
    context.rehearsal.play(check_routine)
    context.checker.rehearsals.pop()
    return result


def leave_unsettled(context: Context, binding: Binding, declaration: Declaration) -> None:
    binding.unsettled = (declaration, context)
    context.unsettled.append(binding)


@lru_cache(maxsize=1024)
def has_hole(type: Type) -> bool:
    if not isinstance(type, Structural):
        return False
    parts = (type.result,) if isinstance(type, Signature) else components(type)
    return any(part is NEVER or has_hole(part) for part in parts)


def or_nothing(element: Type) -> Type:
    """The type of an element that may be missing."""
    return HOLE_OR_NOTHING if element is NEVER else union([element, NOTHING])


def with_holes(type: Type) -> Type:
    """`type` with a hole wherever it is that of an empty literal."""
    match type:
        case Array(element):
            return Array(NEVER if element is NOTHING else with_holes(element))
        case Map(key, value):
            return Map(NEVER, NEVER) if type == EMPTY_MAP else Map(key, with_holes(value))
    return type


def fill_hole(context: Context, place: typed.Expression, found: Type) -> None:
    """Notes that `place`, whose type has a hole, is used as a `found`."""
    root = root_of(context, place)
    if root is None:
        return
    variable, unsettled = root.original.variable, root.original.unsettled
    filled = _replaced(variable.type, place.type, _filled(place.type, with_holes(found)))
    if filled == variable.type:
        return
    if filled is not INVALID:
        variable.type = root.variable.type = filled
    if unsettled is None:
        for rehearsal in context.checker.rehearsals if filled is not INVALID else ():
            rehearsal.give_up()
        return  # its hole came from another variable, to which a later store may carry this back
    declaration, owner = unsettled
    if filled is INVALID:
        owner.spoiled.add(declaration)
    else:
        owner.decisions.types[declaration] = filled
        owner.revised = True
        if owner.rehearsal:
            owner.rehearsal.note_decision(declaration, root.original)


def ask_in_hindsight(binding: Binding, asked: Type) -> None:
    """Notes that the built-in which gave `binding` its value is to give its errors too."""
    if binding.original.unsettled is not None:
        declaration, owner = binding.original.unsettled
        binding.variable.type = binding.original.variable.type = asked
        owner.decisions.asked.add(declaration)
        owner.revised = True
        if owner.rehearsal:
            owner.rehearsal.give_up()


def _filled(open: Type, found: Type) -> Type:
    """What is known stays known, so that the attempts come to an end."""
    match open, found:
        case Array(element), Array(found_element):
            return array_of(_filled(element, found_element))
        case Map(key, value), Map(found_key, found_value):
            return map_of(_filled(key, found_key), _filled(value, found_value))
    return found if open is NEVER or found is INVALID else open


def _replaced(whole: Type, part: Type, replacement: Type) -> Type:
    if whole == part:
        return replacement
    match whole:
        case Array(element):
            return array_of(_replaced(element, part, replacement))
        case Map(key, value):
            return map_of(key, _replaced(value, part, replacement))
    return whole


def _close_holes(context: Context) -> None:
    """Nothing will fill these. One that a wrong value was to fill stays open, and so silent."""
    for binding in context.unsettled:
        declaration = binding.unsettled[0] if binding.unsettled else None
        if declaration and declaration not in context.spoiled and has_hole(binding.variable.type):
            context.decisions.types[declaration] = without_holes(binding.variable.type)
            context.revised = True


def without_holes(type: Type) -> Type:
    match type:
        case Array(element) if has_hole(type):
            return Array(without_holes(element))
        case Map(key, value) if has_hole(type):
            return Map(EMPTY_MAP.key if key is NEVER else key, without_holes(value))
    return NOTHING if type is NEVER else type
