"""What the checker learns about each stretch of text, kept for the language server.

Code may be checked more than once, so each table is keyed by position, and the last word stands.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from doxac.check.symbols import Binding, Layout, Module, Symbol
from doxac.source import Source, Span
from doxac.syntax.literals import read_name
from doxac.types import Struct, Type

T = TypeVar("T")
Key = tuple[Source, int, int]


def key_of(span: Span) -> Key:
    return span.source, span.start, span.end


def _is_same(first: Symbol, second: Symbol) -> bool:
    if first.span is None or second.span is None:
        return first.span is second.span and first.name == second.name
    return key_of(first.span) == key_of(second.span)


class Member(Symbol):
    """A field of a struct."""

    def __init__(self, name: str, span: Span, type: Type) -> None:
        super().__init__(name, span)
        self.type = type


class Index:
    def __init__(self) -> None:
        self.types: dict[Key, Type] = {}  # of expressions
        self.symbols: dict[Key, Symbol] = {}  # of names
        self.meanings: dict[Key, list[Symbol]] = {}  # one for each declaration that a name has had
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
        if self._overwrites or key_of(span) not in table:
            table[key_of(span)] = fact

    def note_type(self, span: Span, type: Type) -> None:
        self._note(self.types, span, type)

    def note_symbol(self, span: Span, symbol: Symbol) -> None:
        self._note(self.symbols, span, symbol)
        meanings = self.meanings.setdefault(key_of(span), [])
        if not any(_is_same(symbol, each) for each in meanings):
            meanings.append(symbol)

    def note_receiver(self, name: Span, receiver: Symbol | Type) -> None:
        self._note(self.receivers, name, receiver)

    def note_local(self, binding: Binding, scope: Span) -> None:
        declared = binding.variable.span
        self._note(self.locals, declared, (binding, scope))
        if read_name(declared.text, 0)[0] == binding.name:
            self.note_symbol(declared, binding)
