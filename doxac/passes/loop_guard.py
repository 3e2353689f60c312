"""Writes the test before a loop that stands for its checks at every turn.

`preconditions` says what is to be tested, as sums of invariant symbols. This works those out from
the variables as they are before the loop. Whatever might panic on the way fails the test instead.
"""

from __future__ import annotations

from collections.abc import Hashable

from doxac.analysis.arithmetic import COMPARISONS
from doxac.analysis.flows import LIMITS, Range
from doxac.analysis.intervals import exact, fits, result_range
from doxac.analysis.invariants import Choice, as_choice
from doxac.analysis.linear import Sum, Symbol
from doxac.analysis.memory import Part, Whole
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import Into, Label, Operand, Place, Step, Value, integer, known_integer
from doxac.ir.walk import altered, identity
from doxac.source import Span
from doxac.types import INT, MAX_INT

NEAR_A_LIMIT = 2**62


class Guard(Builder):
    """Its statements jump to `failed` unless all that was asked of it holds. They never panic."""

    def __init__(self, site: Span) -> None:
        super().__init__([], site)
        self.failed = Label(is_rare=True)
        self.values: dict[Hashable, Value] = {}
        self.ranges: dict[Value, Range] = {}
        self.done: set[Hashable] = set()

    def demand(self, op: ops.Op, *operands: Operand) -> None:
        if self.is_new("demand", op, *map(identity, operands)):
            self.require(self.test(op, *operands), self.failed)

    def is_new(self, *task: Hashable) -> bool:
        is_new = task not in self.done
        self.done.add(task)
        return is_new

    def demand_not_negative(self, goal: Sum) -> None:
        plus, minus = goal.sides
        if goal.constant >= MAX_INT:  # this asks only that the rest be an int
            self.value(plus - minus if goal.constant > MAX_INT else minus - plus)
        elif abs(goal.constant) > NEAR_A_LIMIT or not plus.terms:
            self.demand(ops.LESS_OR_EQUAL, self.value(minus - plus), integer(goal.constant))
        elif goal.constant < 0:
            self.demand_order(ops.LESS, minus - goal.constant - 1, plus)
        else:
            self.demand_order(ops.LESS_OR_EQUAL, minus - goal.constant, plus)

    def demand_order(self, op: ops.Op, lesser: Sum, greater: Sum) -> None:
        """`start + count <= length` is asked as `start <= length - count`, which cannot overflow
        and leaves one comparison for each turn of a loop over `start`."""
        if len(lesser.terms) > 1 and not lesser.constant:
            last = max(lesser.terms, key=lambda each: each.rank)
            term = last.sum * lesser.terms[last]
            rest, limit = self.value(lesser - term), self.value(greater)
            if min(self.range_of(rest)[0], self.range_of(limit)[0]) >= 0:
                self.demand(op, self.value(term), self.exact(ops.SUBTRACT, limit, rest))
                return
        self.demand(op, self.value(lesser), self.value(greater))

    def value(self, sum: Sum) -> Value:
        if not sum.terms:
            return integer(sum.constant)
        if sum.key not in self.values:
            self.values[sum.key] = self.symbol(sum.symbol) if sum.symbol else self.added_up(sum)
        return self.values[sum.key]

    def added_up(self, sum: Sum) -> Value:
        """One step at a time, so that sums with a common start share it."""
        if sum.constant:
            return self.exact(ops.ADD, self.value(Sum(sum.terms)), integer(sum.constant))
        last = max(sum.terms, key=lambda each: (sum.terms[each] < 0, each.rank))
        factor = sum.terms[last]
        if len(sum.terms) == 1:
            return self.exact(ops.MULTIPLY, self.value(last.sum), integer(factor))
        before, term = self.value(sum - last.sum * factor), self.value(last.sum * abs(factor))
        return self.exact(ops.ADD if factor > 0 else ops.SUBTRACT, before, term)

    def range_of(self, value: Value) -> Range:
        number = known_integer(value)
        return self.ranges.get(value, LIMITS[INT]) if number is None else (number, number)

    def exact(self, op: ops.Op, a: Value, b: Value) -> Value:
        key = op, identity(a), identity(b)
        if key not in self.values:
            if not fits(exact(op, self.range_of(a), self.range_of(b)), LIMITS[INT]):
                with self.when(self.test(ops.OVERFLOWS, a, b, detail=op)):
                    self.jump(self.failed)
            self.values[key] = self.computed(op, a, b)
        return self.values[key]

    def computed(self, op: ops.Op, *operands: Value) -> Value:
        result = self.integer(op, *operands)
        self.ranges[result] = result_range(op, [*map(self.range_of, operands)], LIMITS[INT])
        return result

    def symbol(self, symbol: Symbol) -> Value:
        if symbol.op:
            return self.operation(symbol.op, [*map(self.value, symbol.operands)])
        if not symbol.origin:
            return self.chosen(as_choice(symbol))
        value = self.load(self.place(symbol))
        value = value if value.type is INT else self.integer(ops.CAST, value)
        self.ranges[value] = symbol.low, symbol.high
        return value

    def operation(self, op: ops.Op, operands: list[Value]) -> Value:
        if op in COMPARISONS:
            return self.integer(ops.CAST, self.test(op, *operands))
        if op is ops.SELECT:
            return self.select(*operands)
        if op is ops.NOT:  # which swaps 0 and 1, and leaves 2 and 3
            is_two_valued = self.operation(ops.LESS, [operands[0], integer(2)])
            return self.computed(ops.XOR, operands[0], is_two_valued)
        if op is ops.MULTIPLY:
            return self.exact(op, *operands)
        if op in ops.UNSIGNED and self.range_of(operands[1])[0] < 1:
            self.demand(ops.LESS, integer(0), operands[1])
        elif op in (ops.SHIFT_LEFT, ops.SHIFT_RIGHT):
            self.demand(ops.IN_BOUNDS, operands[1], integer(64))
        return self.computed(op, *operands)

    def chosen(self, choice: Choice | Sum | None) -> Value:
        if isinstance(choice, Sum):
            return self.value(choice)
        assert choice
        return self.select(*map(self.chosen, (choice.condition, choice.if_true, choice.if_false)))

    def select(self, condition: Value, a: Value, b: Value) -> Value:
        low_bit = self.integer(ops.AND, condition, integer(1))
        result = self.integer(ops.SELECT, self.test(ops.EQUAL, low_bit, integer(1)), a, b)
        lows, highs = zip(self.range_of(a), self.range_of(b), strict=True)
        self.ranges[result] = min(lows), max(highs)
        return result

    def place(self, value: Symbol | Whole) -> Place:
        """Where an invariant value can be read, which is shown to be there."""
        part = value.origin
        if isinstance(part, Part):
            return self.step(self.place(part.whole), part.step, part.index)
        assert part
        return Place(part)

    def step(self, whole: Place, step: Step, index: Sum | None) -> Place:
        if not index:
            return whole.then(step)
        position = self.value(index)
        if self.is_new(Into.ELEMENT, identity(whole), identity(position)):
            self.demand(ops.IN_BOUNDS, position, self.length(whole))
        return whole.then(altered(step, operands=(position,), checked=False))
