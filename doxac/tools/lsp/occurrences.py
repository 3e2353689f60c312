"""Where each name stands in a program, and which declarations it refers to.

A declaration is known by its place. Its symbol would not do: each analysis has symbols of its own,
and so has each instance of generic code.
"""

from __future__ import annotations

import os
from typing import NamedTuple

from doxac.check.ide_index import Key, key_of
from doxac.check.symbols import UNKNOWN, Module, Namespace, Symbol, TypeName
from doxac.source import Source, Span
from doxac.syntax import tree
from doxac.tools.lsp.analysis import Analysis
from doxac.types import Enum, Struct


class Place(NamedTuple):
    """A stretch of the file with this real path."""

    path: str
    start: int
    end: int


Target = Place | str  # a predefined name has no declaration, and goes by its spelling


class Occurrence(NamedTuple):
    """A name has several targets in `Point { x }`, and where generic code asks for a member."""

    span: Span
    targets: dict[Target, Symbol]


class Occurrences:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.at: dict[Place, Occurrence] = {}
        self.declarations: dict[Place, Span] = {}
        self._paths: dict[Source, str] = {}
        for key, symbols in analysis.index.meanings.items():
            targets = {self._target(key, each): each for each in symbols if each is not UNKNOWN}
            if targets:
                self.at[self.place(Span(*key))] = Occurrence(Span(*key), targets)

    def path(self, source: Source) -> str:
        if source not in self._paths:
            self._paths[source] = os.path.realpath(self.analysis.path_of(source))
        return self._paths[source]

    def place(self, span: Span) -> Place:
        return Place(self.path(span.source), span.start, span.end)

    def under(self, offset: int) -> Occurrence | None:
        """The name that touches `offset` in the analysis's own file."""
        found = self.analysis.innermost(self.analysis.index.meanings, offset)
        return self.at.get(self.place(found[0])) if found else None

    def _target(self, key: Key, symbol: Symbol) -> Target:
        span = self._declaration(key, symbol)
        if span is None:
            return symbol.name
        self.declarations[self.place(span)] = span
        return self.place(span)

    def _declaration(self, key: Key, symbol: Symbol) -> Span | None:
        if isinstance(symbol, Namespace):
            return self._module_name(key, symbol)
        if isinstance(symbol, TypeName) and symbol.span is None:
            return self._group_member(symbol)
        return symbol.span

    def _module_name(self, key: Key, symbol: Namespace) -> Span | None:
        """Each importer has its own name for a file, which a `module` statement declares."""
        index = self.analysis.index
        owner = index.receivers.get(key) or index.modules.get(key[0])
        for node in owner.file.statements if isinstance(owner, Module) else ():
            assert isinstance(owner, Module)
            for name in _imported_by(node):
                if owner.names.get(name.text) is symbol and _spells(Span(*key), name):
                    is_passed_on = isinstance(node, tree.Import)
                    if is_passed_on and key_of(name.span) in index.receivers:
                        return self._module_name(key_of(name.span), symbol)
                    return name.span
        return symbol.span

    def _group_member(self, symbol: TypeName) -> Span | None:
        """`G.A` is the struct or the enum `A`."""
        modules = self.analysis.index.modules.values()
        for module in modules if isinstance(symbol.type, Struct | Enum) else ():
            named = module.names.get(symbol.name)
            if isinstance(named, TypeName) and named.written is None and named.type is symbol.type:
                return named.span
        return None


def _imported_by(node: tree.Statement) -> list[tree.Name]:
    if isinstance(node, tree.Module | tree.Zig):
        return [node.name]
    return node.names if isinstance(node, tree.Import) else []


def _spells(span: Span, name: tree.Name) -> bool:
    return spelling(span.text) == name.text


def spelling(text: str) -> str:
    """An accent may be typed as one character or as two."""
    from unicodedata import normalize

    return text if text.isascii() else normalize("NFC", text)
