"""What the checker learns about each stretch of text, kept for the language server.

Code may be checked more than once, so each table is keyed by position, and the last word stands.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from doxac.check.symbols import Binding, Layout, Module, Symbol
from doxac.source import Source, Span
from doxac.types import Struct, Type

T = TypeVar("T")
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
        self._overwrites = True

    @contextmanager
    def filling_gaps(self) -> Iterator[None]:
        """Meanwhile what is noted stands only where nothing does yet."""
        outer, self._overwrites = self._overwrites, False
        yield
        self._overwrites = outer

    def _note(self, table: dict[Key, T], span: Span, fact: T) -> None:
        if self._overwrites or _key(span) not in table:
            table[_key(span)] = fact

    def note_type(self, span: Span, type: Type) -> None:
        self._note(self.types, span, type)

    def note_symbol(self, span: Span, symbol: Symbol) -> None:
        self._note(self.symbols, span, symbol)

    def note_receiver(self, name: Span, receiver: Symbol | Type) -> None:
        self._note(self.receivers, name, receiver)

    def note_local(self, binding: Binding, scope: Span) -> None:
        declared = binding.variable.span
        self._note(self.locals, declared, (binding, scope))
        if declared.text == binding.name:
            self.note_symbol(declared, binding)
