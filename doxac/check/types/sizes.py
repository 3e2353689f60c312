"""The sizes that are written in a type, also by way of an alias."""

from __future__ import annotations

from doxac.check.symbols import (
    Module,
    TypeName,
)
from doxac.check.types.written import applied, type_named, type_of
from doxac.syntax import tree
from doxac.types import (
    INVALID,
)


def sizes_of(module: Module, node: tree.Type) -> list[tuple[tree.Expression, Module | None]]:
    """The sizes in `T[a][b]`, outermost first. One that an alias brings comes with its module."""
    sizes: list[tuple[tree.Expression, Module | None]] = []
    brackets = 0
    while isinstance(node := applied(module, node), tree.ArrayType):
        if node.size is not None:
            sizes.append((node.size, None))
        node, brackets = node.element, brackets + 1
    alias = _alias_named(module, node) if len(sizes) == brackets else None
    if alias is not None:
        sizes += _sizes_of_alias(alias)
    return sizes


def parts_of(module: Module, node: tree.Type) -> list[tuple[tree.Type, Module | None]]:
    """The parts of the tuple that `node` is, or is an array of. An alias's come with its module."""
    while isinstance(node := applied(module, node), tree.ArrayType):
        node = node.element
    alias = _alias_named(module, node)
    if alias and alias.written and isinstance(written := alias.written[0], tree.Alias):
        home = alias.written[1]
        return [(part, origin or home) for part, origin in parts_of(home, written.type)]
    return [(part, None) for part in node.parts] if isinstance(node, tree.TupleType) else []


def _sizes_of_alias(alias: TypeName) -> list[tuple[tree.Expression, Module | None]]:
    if alias.sizes is None:
        assert alias.written is not None
        written, home = alias.written
        sizes = sizes_of(home, written.type) if isinstance(written, tree.Alias) else []
        alias.sizes = [(size, origin or home) for size, origin in sizes]
    return alias.sizes


def _alias_named(module: Module, node: tree.Type) -> TypeName | None:
    symbol = type_named(module, node)
    return symbol if symbol and symbol.written and type_of(symbol) is not INVALID else None
