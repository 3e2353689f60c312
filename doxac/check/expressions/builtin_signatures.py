"""Matching the types of arguments against a built-in's parameters."""

from __future__ import annotations

from doxac.builtins.record import CONVERTIBLE, ORDERED, VARIANT, Builtin, Callback, Generic, K
from doxac.check.inference.holes import EMPTY_MAP, without_holes
from doxac.check.types.subtyping import array_of, is_variants, map_of, members
from doxac.types import INT, NEVER, NOTHING, Array, Map, Type, is_ordered

Bound = dict[Generic, Type]


def admits(generic: Generic, found: Type) -> bool:
    if generic is VARIANT:
        return is_variants(found)
    if generic is ORDERED:
        return is_ordered(found)
    if generic is CONVERTIBLE:
        return all(member in generic.among for member in members(found))
    return not generic.among or found in generic.among


def matches(pattern: Type, found: Type, bound: Bound) -> bool:
    """Whether `found` has the shape of `pattern`. It binds the generics that meet no hole."""
    match pattern, found:
        case Generic(), _:
            assert isinstance(pattern, Generic)
            return found is NEVER or (
                admits(pattern, found) and bound.setdefault(pattern, found) == found
            )
        case Array(element), Array(found_element):
            return matches(element, found_element, bound)
        case Map(key, value), Map(found_key, found_value):
            return matches(key, found_key, bound) and matches(value, found_value, bound)
    return pattern == found


def receives(builtin: Builtin, receiver: Type) -> bool:
    """Whether any form takes a `receiver` first, whatever its elements."""
    if isinstance(receiver, Array):
        receiver = Array(NEVER)
    firsts = (next(iter(form.parameters.values()), None) for form in builtin.forms)
    return any(first is not None and matches(first, receiver, {}) for first in firsts)


def is_settled(pattern: Type, bound: Bound) -> bool:
    match pattern:
        case Generic():
            return pattern in bound
        case Array(element):
            return is_settled(element, bound)
        case Map(key, value):
            return is_settled(key, bound) and is_settled(value, bound)
    return not isinstance(pattern, Callback)


def substituted(pattern: Type, bound: Bound, keep_holes: bool = False) -> Type:
    """`pattern` without generics. One that nothing has bound is that of an empty literal."""
    match pattern:
        case Generic() if keep_holes:
            return bound.get(pattern, NEVER)
        case Generic() if pattern in bound:
            return without_holes(bound[pattern])
        case Generic():
            return EMPTY_MAP.key if pattern is K else INT if pattern.among else NOTHING
        case Array(element):
            return array_of(substituted(element, bound, keep_holes))
        case Map(key, value):
            return map_of(
                substituted(key, bound, keep_holes), substituted(value, bound, keep_holes)
            )
    return pattern
