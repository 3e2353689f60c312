"""A generic struct's name without its arguments, as a literal or a test may write it."""

from __future__ import annotations

from doxac.check.context import Context
from doxac.check.symbols import (
    TypeName,
)
from doxac.check.types.subtyping import (
    members,
)
from doxac.check.types.written import named_symbol, resolve, type_named, type_of
from doxac.syntax import tree
from doxac.types import (
    Struct,
    Type,
    union,
)


def generic_named(context: Context, node: tree.Type) -> TypeName | None:
    """The generic struct or alias that `node` names without giving it arguments."""
    is_bare = isinstance(node, tree.NamedType) and not node.arguments
    symbol = type_named(context.module, node) if is_bare else None
    if symbol is None or symbol.template is None:
        return None
    assert isinstance(node, tree.NamedType)
    named_symbol(context, node)
    return symbol


def tested_type(context: Context, node: tree.Type, whole: Type) -> Type:
    """As `resolve`, in a test of a `whole`, where `Box` will do for its member `Box[int]`."""
    symbol = generic_named(context, node)
    return resolve(context, node) if symbol is None else instances_among(context, symbol, whole)


def instances_among(context: Context, name: TypeName, whole: Type) -> Type:
    """The type of that name. For a generic struct, those members of `whole` that are one."""
    layouts = context.checker.layouts
    structs = (each for each in members(whole) if name.template and isinstance(each, Struct))
    found = [struct for struct in structs if layouts[struct].template is name.template]
    return union(found) if found else type_of(name)
