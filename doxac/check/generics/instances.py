"""Templates and their instances."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from doxac.syntax import tree
from doxac.types import INVALID, Signature, Struct, Structural, Type, components

if TYPE_CHECKING:
    from doxac.check.context import Context
    from doxac.check.symbols import Routine, TypeName


class TypeParameter(Type):
    """The `T` of a pattern. No expression has this type."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __str__(self) -> str:
        return self.name


class Template:
    """A generic declaration. That of a method stands within the instance of its struct."""

    pattern: Instance

    def __init__(
        self, node: tree.Function | tree.Struct | tree.Alias, home: Context, owner: Struct | None
    ) -> None:
        self.node = node
        self.home = home
        self.owner = owner
        self.parameters = tuple(TypeParameter(name.text) for name in node.type_parameters)
        self.instances: dict[object, Instance] = {}  # by their arguments
        self.is_endless = False  # an instance has nested too deeply


class Instance:
    """A template with a type for each parameter."""

    declarations: Context  # in which its signature or its fields are resolved

    def __init__(
        self,
        template: Template,
        arguments: tuple[Type, ...],
        names: dict[str, TypeName],
        depth: int,
    ) -> None:
        self.template = template
        self.arguments = arguments
        self.names = names  # of its own parameters, and of its struct's
        self.depth = depth  # how many instances led to it
        self.routine: Routine | None = None  # of a function or a method
        self.type: Type | None = None  # of a struct or an alias
        types = [name.type for name in names.values() if name.type]
        self.is_blank = INVALID in types
        self.is_pattern = any(any(parameters_in(type)) for type in types)

    @property
    def name(self) -> str:
        return self.routine.name if self.routine else self.template.node.name.text


def written_parts(type: Type) -> tuple[Type, ...]:
    """The types that are written inside `type`."""
    if isinstance(type, Struct):
        return type.arguments
    if isinstance(type, Signature):
        return (*type.parameters, type.result)
    return components(type) if isinstance(type, Structural) else ()


def written_within(type: Type) -> Iterator[Type]:
    """`type`, and each type that is written inside it at any depth."""
    pending = [type]
    while pending:
        yield (part := pending.pop())
        pending += reversed(written_parts(part))


def parameters_in(type: Type) -> Iterator[TypeParameter]:
    return (part for part in written_within(type) if isinstance(part, TypeParameter))
