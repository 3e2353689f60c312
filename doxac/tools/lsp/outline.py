"""A file's declarations, as an editor's outline shows them."""

from __future__ import annotations

from collections.abc import Sequence

from lsprotocol.types import DocumentSymbol, Location, SymbolInformation, SymbolKind

from doxac.syntax import tree
from doxac.tools.lsp.client import Client

_KINDS: dict[type[tree.Node], SymbolKind] = {
    tree.Struct: SymbolKind.Struct,
    tree.Field: SymbolKind.Field,
    tree.MapField: SymbolKind.Field,
    tree.Enum: SymbolKind.Enum,
    tree.Name: SymbolKind.EnumMember,
    tree.Group: SymbolKind.Interface,
    tree.Alias: SymbolKind.Interface,
    tree.Module: SymbolKind.Module,
    tree.Zig: SymbolKind.Module,
    tree.ZigFunction: SymbolKind.Function,
}


def outline(nodes: Sequence[tree.Node], client: Client) -> list[DocumentSymbol]:
    symbols = []
    for node in nodes:
        kind = _kind(node)
        if kind is None:
            continue
        for name in _names(node):
            whole, chosen = client.positions.range(node.span), client.positions.range(name.span)
            shown, children = client.symbol_kind(kind), outline(_parts(node), client)
            symbols.append(DocumentSymbol(name.text, shown, whole, chosen, children=children))
    return symbols


def flattened(
    symbols: Sequence[DocumentSymbol], uri: str, container: str | None = None
) -> list[SymbolInformation]:
    """An outline for an editor that cannot nest one."""
    found = []
    for each in symbols:
        place = Location(uri, each.range)
        found.append(SymbolInformation(place, each.name, each.kind, container_name=container))
        found += flattened(each.children or (), uri, each.name)
    return found


def _names(node: tree.Node) -> list[tree.Name]:
    if isinstance(node, tree.TupleDeclaration):
        return list(node.names.declared())
    name = getattr(node, "name", node)
    return [name] if isinstance(name, tree.Name) else []


def _kind(node: tree.Node) -> SymbolKind | None:
    match node:
        case tree.Function():
            return SymbolKind.Method if node.method else SymbolKind.Function
        case tree.VariableDeclaration() | tree.TupleDeclaration() | tree.MapDeclaration():
            return SymbolKind.Constant if node.constant else SymbolKind.Variable
    return _KINDS.get(type(node))


def _parts(node: tree.Node) -> Sequence[tree.Node]:
    match node:
        case tree.Struct():
            return sorted([*node.fields, *node.functions], key=lambda part: part.span.start)
        case tree.Enum():
            return node.variants
        case tree.Zig():
            return node.functions
    return ()
