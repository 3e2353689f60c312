"""Matching a pattern such as `map[K, V[]]` against a type, and filling one in."""

from __future__ import annotations

from typing import assert_never

from doxac.check.context import Context
from doxac.check.generics.instances import TypeParameter, parameters_in, written_parts
from doxac.check.inference.holes import has_hole
from doxac.check.types.subtyping import array_of, map_of, members, signature_of, tuple_of
from doxac.check.types.written import instance_type
from doxac.source import Span
from doxac.types import (
    INVALID,
    NEVER,
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    atom_set,
    kind_of,
    remainder,
    union,
)

Bound = dict[TypeParameter, Type]


def is_bound(pattern: Type, bound: Bound) -> bool:
    return all(parameter in bound for parameter in parameters_in(pattern))


def match(context: Context, pattern: Type, found: Type, bound: Bound, span: Span) -> None:
    """Binds the parameters that `found` shows. Where the two differ, a conversion says so."""
    if found is NEVER or is_bound(pattern, bound):
        return
    if found is INVALID:
        bound.update({each: INVALID for each in parameters_in(pattern) if each not in bound})
    elif isinstance(pattern, TypeParameter):
        if not has_hole(found):
            bound[pattern] = found.enum if isinstance(found, Variant) else found
    elif isinstance(pattern, Union):
        _match_union(context, pattern, found, bound, span)
    elif alike := _member_like(context, pattern, found):
        for part, found_part in zip(written_parts(pattern), written_parts(alike), strict=True):
            match(context, part, found_part, bound, span)


def _match_union(context: Context, pattern: Union, found: Type, bound: Bound, span: Span) -> None:
    """A bare parameter takes what the other members leave. Of several, each but the last takes
    what is written first."""
    bare = []
    for member in pattern.members:
        if is_bound(member, bound):
            found = remainder(found, atom_set(substituted(context, member, bound, span)))
        elif isinstance(member, TypeParameter):
            bare.append(member)
        elif alike := _member_like(context, member, found):
            match(context, member, alike, bound, span)
            found = remainder(found, {alike})
    for parameter in bare:
        share = found.leading if isinstance(found, Union) and parameter is not bare[-1] else found
        match(context, parameter, share, bound, span)
        found = remainder(found, atom_set(share))


def _member_like(context: Context, pattern: Type, found: Type) -> Type | None:
    """The first member of `found` that is built as `pattern` is."""
    for member in members(found):
        if type(member) is type(pattern) and len(written_parts(member)) == len(
            written_parts(pattern)
        ):
            if not (isinstance(member, Struct) and isinstance(pattern, Struct)):
                return member
            layouts = context.checker.layouts
            if layouts[member].template is layouts[pattern].template:
                return member
    return None


def substituted(context: Context, pattern: Type, bound: Bound, span: Span) -> Type:
    """`pattern` with what is bound in place of its parameters."""
    if isinstance(pattern, TypeParameter):
        return bound.get(pattern, pattern)
    if not any(parameters_in(pattern)):
        return pattern
    parts = [substituted(context, part, bound, span) for part in written_parts(pattern)]
    if isinstance(pattern, Struct) and (template := context.checker.layouts[pattern].template):
        return instance_type(context, template, tuple(parts), span)
    match kind := kind_of(pattern):
        case Array():
            return array_of(*parts)
        case Map():
            return map_of(*parts)
        case Tuple():
            return tuple_of(parts)
        case Signature():
            return signature_of(parts[:-1], parts[-1])
        case Union():
            return union(parts)
        case Primitive() | Flat() | Struct() | Enum() | Variant():
            return pattern
        case _:
            assert_never(kind)
