"""Puts types in the place of type parameters, and finds those that make two types the same."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from fuzz.programs import types
from fuzz.programs.types import (
    NOTHING,
    Array,
    Callback,
    Map,
    Struct,
    Tuple,
    Type,
    TypeParameter,
    Union,
    members,
    union,
)

Bindings = Mapping[Type, Type]


def _written_in(of: Type) -> tuple[Type, ...]:
    match of:
        case Array(element):
            return (element,)
        case Map(key, value):
            return key, value
        case Tuple(inner) | Union(inner) | Struct(arguments=inner):
            return inner
        case Callback(parameters, result):
            return (*parameters, result)
    return ()


def parameters_in(*written: Type) -> list[TypeParameter]:
    """The type parameters that the types mention, in order and each once."""
    found: list[TypeParameter] = []
    for of in written:
        found += [of] if isinstance(of, TypeParameter) else parameters_in(*_written_in(of))
    return list(dict.fromkeys(found))


def substituted(of: Type, bindings: Bindings) -> Type:
    if not bindings or not parameters_in(of):
        return of
    inner = tuple(substituted(it, bindings) for it in _written_in(of))
    match of:
        case Array() | Map():
            return type(of)(*inner)
        case Tuple():
            return Tuple(inner)
        case Callback():
            return Callback(inner[:-1], inner[-1])
        case Struct():
            return instance(of.declaration, inner)
        case Union(_, lead):
            flat = dict.fromkeys(it for member in inner for it in members(member))
            leading = {it for member in inner[:lead] for it in members(member)} - {NOTHING}
            return Union(tuple(flat), max(len(leading), 1))
    return bindings.get(of, of)


def instance(generic: Struct, arguments: tuple[Type, ...]) -> Struct:
    if arguments == generic.arguments:
        return generic
    if arguments not in generic.instances:
        # It is known before it has fields, since those may mention it.
        made = replace(generic, fields={}, arguments=arguments, origin=generic, instances={})
        generic.instances[arguments] = made
        bindings = dict(zip(generic.arguments, arguments, strict=True))
        made.fields.update({name: substituted(of, bindings) for name, of in generic.fields.items()})
    return generic.instances[arguments]


def fits(parameter: Type, argument: Type) -> bool:
    """Whether every body that is generated for the parameter is right with this argument.

    Bodies compare their values, and an error among them would ask built-ins for theirs.
    """
    assert isinstance(parameter, TypeParameter)
    if argument == NOTHING or types.holds_function(argument) or types.ERROR in members(argument):
        return False
    if types.may_be_nothing(argument) and not parameter.may_be_nothing:
        return False
    return types.is_ordered(argument) or not parameter.is_ordered


def unify(pattern: Type, of: Type, bindings: dict[Type, Type]) -> bool:
    """Extends the bindings so that the pattern becomes the type, and says whether it could."""
    if isinstance(pattern, TypeParameter):
        return bindings.setdefault(pattern, of) == of
    if not parameters_in(pattern):
        return pattern == of
    if isinstance(pattern, Union) and isinstance(pattern.members[0], TypeParameter):
        rest = [it for it in members(of) if it not in pattern.members[1:]]
        fits = bool(rest) and unify(pattern.members[0], union(rest), bindings)
        return fits and substituted(pattern, bindings) == of
    if isinstance(pattern, Struct) and isinstance(of, Struct):
        is_alike = pattern.declaration is of.declaration
    else:
        is_alike = type(pattern) is type(of) and len(_written_in(pattern)) == len(_written_in(of))
    pairs = zip(_written_in(pattern), _written_in(of), strict=False)
    return is_alike and all(unify(left, right, bindings) for left, right in pairs)
