"""What a running program has done so far, and what all parts of the evaluator need."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from fuzz.programs import tree, types, values
from fuzz.programs.places import Place
from fuzz.programs.substitution import Bindings, substituted
from fuzz.programs.values import (
    Shared,
    Undecided,
    Value,
)

MAX_STEPS = 40_000

Names = dict[str, Place]


class Leaving(Exception):
    """A `return`, `break`, `continue` or `lift` on its way out."""

    def __init__(self, keyword: str, value: Value) -> None:
        self.keyword = keyword
        self.value = value


class State(ABC):
    """The state of a running program. Local variables are passed along as `Names`."""

    def __init__(self, functions: Sequence[tree.Function], wraps: bool) -> None:
        self.functions = functions
        self.wraps = wraps
        self.globals: Names = {}
        self.input = b""
        self.output = bytearray()
        self.statement = tree.Node()  # or the function whose parameter is at fault
        self.statements_run = 0
        self.steps = 0
        self.max_steps = MAX_STEPS
        self.call_depth = 0
        self.has_shared = False
        self.bindings: Bindings = {}  # of the type parameters of the function that is running
        self.effects = 0  # counts what a default could notice: calls, input and other defaults

    def finished_output(self) -> bytes:
        require_printable(bytes(self.output))
        return bytes(self.output)

    def checkpoint(self, names: Names) -> Callable[[], None]:
        """A function that brings back this moment between two statements, if nothing is shared."""
        fields, output = dict(vars(self)), bytes(self.output)
        scopes = [(it, dict(it)) for it in (self.globals, names)]
        cells = [(it.cell, it.cell.value) for _, saved in scopes for it in saved.values()]

        def restore() -> None:
            vars(self).update(fields, output=bytearray(output))
            for scope, saved in scopes:
                scope.clear()
                scope.update(saved)
            for cell, value in cells:
                cell.value = value

        return restore

    def resolved(self, of: types.Type) -> types.Type:
        return substituted(of, self.bindings)

    def count_step(self) -> None:
        self.steps += 1
        if self.steps > self.max_steps:
            raise Undecided("too many steps")

    def inner(self, names: Names, **more: Place) -> Names:
        return more if names is self.globals else names | more

    def operands(self, expressions: tree.Expressions, names: Names) -> list[Value]:
        found: list[Value] = []
        for expression in expressions:
            with self.holding(found):
                value = self.value(expression, names)
            found.append(value)
        return found

    @contextmanager
    def holding(self, held: list[Value]) -> Iterator[None]:
        """An operand keeps its value, yet a shared element changes everywhere: avoid the clash."""
        everything = (part for value in held for part in values.parts(value))
        before = (
            [(it, it.held) for it in everything if isinstance(it, Shared)]
            if self.has_shared
            else []
        )
        yield
        if any(shared.held is not old for shared, old in before):
            raise Undecided("a shared element changed inside an operand")

    @abstractmethod
    def value(self, expression: tree.Expression, names: Names) -> Value: ...

    @abstractmethod
    def place(self, target: tree.Expression, names: Names) -> Place: ...

    @abstractmethod
    def assign(self, statement: tree.Assign, names: Names) -> Value: ...

    @abstractmethod
    def run(self, statement: tree.Statement, names: Names) -> None: ...

    @abstractmethod
    def run_block(self, block: tree.Block, outer: Names) -> None: ...


def require_printable(output: bytes) -> None:
    if not output.decode(errors="surrogateescape").replace("\n", "").isprintable():
        raise Undecided("a case file cannot hold this output")
