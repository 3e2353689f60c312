"""What the checker learns about each stretch of text, kept for the language server.

Code may be checked more than once, so each table is keyed by position, and the last word stands.
"""

from __future__ import annotations

from doxac.check.symbols import Binding, Layout, Module, Symbol
from doxac.source import Source, Span
from doxac.types import Struct, Type

Key = tuple[Source, int, int]


def _key(span: Span) -> Key:
    return span.source, span.start, span.end


class Member(Symbol):
    """A field of a struct."""

    def __init__(self, name: str, span: Span, type: Type) -> None:
        super().__init__(name, span)
        self.type = type


class Index:
    def __init__(self) -> None:
        self.types: dict[Key, Type] = {}  # of expressions
        self.symbols: dict[Key, Symbol] = {}  # of names
        self.receivers: dict[Key, Symbol | Type] = {}  # what stands before the dot of a name
        self.locals: dict[Key, tuple[Binding, Span]] = {}  # with the scope that each ends with
        self.modules: dict[Source, Module] = {}
        self.layouts: dict[Struct, Layout] = {}

    def note_type(self, span: Span, type: Type) -> None:
        self.types[_key(span)] = type

    def note_symbol(self, span: Span, symbol: Symbol) -> None:
        self.symbols[_key(span)] = symbol

    def note_receiver(self, name: Span, receiver: Symbol | Type) -> None:
        self.receivers[_key(name)] = receiver

    def note_local(self, binding: Binding, scope: Span) -> None:
        declared = binding.variable.span
        self.locals[_key(declared)] = (binding, scope)
        if declared.text == binding.name:
            self.note_symbol(declared, binding)
