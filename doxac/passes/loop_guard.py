"""The test before a loop that proves its checks for every turn at once.

A value that is linear in the counter lies between its values at the first and the last turn. So
the guard works both out, and if neither overflows or leaves an array, no turn does.
"""

from __future__ import annotations

from collections.abc import Hashable

from doxac.analysis.loops import Count, LoopShape
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Constant,
    Into,
    Label,
    Operand,
    Place,
    Value,
    integer,
    known_integer,
)
from doxac.ir.walk import altered
from doxac.source import Span

FIRST, LAST = 0, 1


def identity(operand: Operand) -> Hashable:
    if isinstance(operand, Place):
        steps = ((step.into, step.name, *map(identity, step.operands)) for step in operand.steps)
        return (identity(operand.root), *steps)
    number = known_integer(operand)
    return operand if number is None else number


class Guard(Builder):
    """Its statements jump to `failed` unless all that was asked of it holds. They never panic."""

    def __init__(self, shape: LoopShape, site: Span) -> None:
        super().__init__([], site)
        self.shape = shape
        self.failed = Label(is_rare=True)
        self.values: dict[tuple[Value, int], Value] = {}
        self.proved: set[Hashable] = set()
        self.span: Value | None = None

    def demand(self, op: ops.Op, *operands: Operand) -> None:
        self.require(self.test(op, *operands), self.failed)

    def exact(self, op: ops.Op, a: Value, b: Value) -> Value:
        with self.when(self.test(ops.OVERFLOWS, a, b, detail=op)):
            self.jump(self.failed)
        return self.integer(op, a, b)

    def turns_span(self) -> Value:
        """How far the counter moves from the first turn to the last."""
        if self.span is None:
            assert self.shape.count
            self.span = self.measure(self.shape.count)
        return self.span

    def measure(self, count: Count) -> Value:
        first, bound, stride = count.variable, self.at(count.bound), self.at(count.stride)
        low, high = (first, bound) if count.ascends else (bound, first)
        self.demand(ops.LESS_OR_EQUAL if count.includes_bound else ops.LESS, low, high)
        span = self.exact(ops.SUBTRACT, high, low)
        if not count.includes_bound:
            span = self.integer(ops.SUBTRACT, span, integer(1))
        if not isinstance(stride, Constant):
            self.demand(ops.LESS, integer(0), stride)
        elif known_integer(stride) != 1:
            span = self.integer(ops.SUBTRACT, span, self.integer(ops.REMAINDER, span, stride))
        return span

    def at(self, value: Value, end: int = FIRST) -> Value:
        """An invariant or linear value as it will be at the first or last turn."""
        shape = self.shape
        if not shape.is_linear(value):
            end = FIRST
        if (value, end) not in self.values:
            self.values[value, end] = self.replay(value, end)
        return self.values[value, end]

    def replay(self, value: Value, end: int) -> Value:
        shape, count = self.shape, self.shape.count
        if count and value is count.variable:
            span = self.turns_span()
            op = ops.ADD if count.ascends else ops.SUBTRACT
            return self.integer(op, value, span) if end == LAST else value
        source = shape.invariant.get(value) or shape.linear.get(value)
        if not source:
            return value
        if isinstance(source.operands[0], Place):
            return self.load(self.place(source.operands[0]))
        operands = [self.at(each, end) for each in source.operands if not isinstance(each, Place)]
        if source.op is ops.COPY:
            return operands[0]
        if source.op is ops.RANGE_ITEM:
            return self.exact(ops.ADD, operands[0], operands[1])
        if source.op in ops.WRAPPED:
            return self.exact(source.op, *operands)
        return self.integer(source.op, *operands)

    def place(self, place: Place) -> Place:
        """An invariant place, shown to be there."""
        found = Place(self.at(place.root))
        for step in place.steps:
            if step.into is Into.ELEMENT:
                self.prove_index(found, step.operands[0])
            indexes = tuple(map(self.at, step.operands))
            found = found.then(altered(step, operands=indexes, checked=False))
        return found

    def prove_value(self, value: Value) -> None:
        self.at(value, FIRST)
        self.at(value, LAST)

    def prove_index(self, sequence: Place, index: Value) -> None:
        """`sequence` comes from `place`."""
        for end in (FIRST, LAST):
            position = self.at(index, end)
            if self.is_new(identity(sequence), identity(position)):
                self.demand(ops.IN_BOUNDS, position, self.length(sequence))

    def prove_unique(self, array: Place, is_sure_to_be_written: bool) -> None:
        if not self.is_new(identity(array)):
            return
        if not is_sure_to_be_written:
            self.demand(ops.IS_UNIQUE, array)
            return
        if self.shape.count:
            self.turns_span()  # there is a first turn, which would have made this copy
        self.do(ops.UNSHARE, array)

    def is_new(self, *fact: Hashable) -> bool:
        is_new = fact not in self.proved
        self.proved.add(fact)
        return is_new
