"""Gives the middle of a loop a copy of its own, where only the first and last turns differ.

Code that clamps or wraps an index tests for the edge at every turn:

    for x while x < n do x++ { ... xs[if x == 0 then n - 1 else x - 1] ... xs[(x + 1) % n] ... }

    loop
        unless x < n: leave
        if 1 <= x and x < n - 1
            loop while x < n - 1 ...     the copy, in which `prove` then settles those tests
        else ...                         the original turn, for the edges

Both do the same, so it is right whatever the margins are. They are found by asking `relations` what
it could decide if it knew of them.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.arithmetic import COMPARISONS
from doxac.analysis.facts import LoopHead
from doxac.analysis.flows import LIMITS
from doxac.analysis.induction import distance_of, step_of
from doxac.analysis.linear import Sum, Symbol
from doxac.analysis.loops import is_costly, occurrences, private_to
from doxac.analysis.relations import Point, Relations
from doxac.analysis.trip_count import TripCount, find_trip_count
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
    Function,
    If,
    Instruction,
    Jump,
    Label,
    Loop,
    Place,
    Statement,
    Value,
    Variable,
    integer,
)
from doxac.ir.walk import Copier, bodies, has_loop, instructions, size
from doxac.types import INT

WIDEST_MARGIN = 6
LARGEST = 400
FEWEST_TURNS = 16
EDGE_TESTS = (*COMPARISONS, ops.MINIMUM, ops.MAXIMUM, ops.MODULO, ops.REMAINDER)


def peel_loops(function: Function, relations: Relations) -> bool:
    """Says whether it peeled any."""
    plans = {}
    for loop in relations.finished:
        if (plan := Peeling.of(loop, relations)) and plan.find_margins():
            plans[loop] = plan
    if plans:
        peel(function.body, plans, occurrences(function.body) + Counter(function.parameters))
    return bool(plans)


def peel(body: list[Statement], plans: dict[Loop, Peeling], everywhere: Counter[Variable]) -> None:
    for statement in body[:]:
        if isinstance(statement, Loop) and statement in plans:
            position = body.index(statement)
            body[position:position] = plans[statement].apply(private_to(statement, everywhere))
        else:
            for inner in bodies(statement):
                peel(inner, plans, everywhere)


class Peeling:
    """A loop whose `comparison` has a counter on one side, and its bound on the other."""

    def __init__(
        self, loop: Loop, relations: Relations, count: TripCount, comparison: Instruction
    ) -> None:
        self.loop, self.relations, self.count, self.comparison = loop, relations, count, comparison
        self.loop_head = relations.heads[loop]
        (self.counter,) = (each for each in count.counters if each in count.slack.terms)
        carried = relations.carried[loop]
        self.variable = next(each for each in carried if carried[each] is self.counter)
        self.stride = step_of(self.counter).constant
        self.head = self.tail = 0  # how many turns are left to the original at each end

    @staticmethod
    def of(loop: Loop, relations: Relations) -> Peeling | None:
        if loop.is_fallback or has_loop(loop.body) or size(loop.body) > LARGEST:
            return None
        born = relations.heads[loop].born
        count = find_trip_count(loop, relations, lambda value: value.born < born)
        if not count or count.pace.terms or not count.test.otherwise:
            return None
        if count.first_slack.bounds[1] < FEWEST_TURNS or is_costly(loop, count.test):
            return None
        # What comes before the test runs twice on the way into the copy.
        opening = loop.body[: loop.body.index(count.test)]
        if not opening or not isinstance(last := opening[-1], Instruction):
            return None
        is_simple = (
            last.target is count.test.condition
            and last.op in (ops.LESS, ops.LESS_OR_EQUAL)
            and last.operands[0].type is INT
            and all(is_repeatable(each, relations) for each in opening)
            and sum(each in count.slack.terms for each in count.counters) == 1
            and any(each.born < born for each in relations.points[last].numbers)
        )
        return Peeling(loop, relations, count, last) if is_simple else None

    def find_margins(self) -> bool:
        for instruction in instructions(self.loop.body[self.loop.body.index(self.count.test) :]):
            point = self.relations.points.get(instruction)
            if point and instruction.op in EDGE_TESTS and self.follows_the_counter(point):
                self.widen_for(instruction.op, point)
        return bool(self.head or self.tail) and self.cannot_overflow()

    def follows_the_counter(self, point: Point) -> bool:
        def follows(symbol: Symbol, depth: int) -> bool:
            if symbol is self.counter or symbol.born < self.loop_head.born:
                return True
            sources = () if isinstance(symbol.join, LoopHead) else symbol.incoming
            return bool(depth and sources) and all(
                follows(each, depth - 1) for source in sources for each in source.terms
            )

        symbols = [symbol for each in point.numbers for symbol in each.terms]
        varies = any(each.born > self.loop_head.born for each in symbols)
        return len(point.numbers) == 2 and varies and all(follows(each, 3) for each in symbols)

    def widen_for(self, op: ops.Op, point: Point) -> None:
        a, b = point.numbers

        def is_decided(head: int, tail: int) -> bool:
            return self.is_decided(op, a, b, point.context | self.margins(head, tail))

        if is_decided(WIDEST_MARGIN, WIDEST_MARGIN):
            heads, tails = range(self.head, WIDEST_MARGIN), range(self.tail, WIDEST_MARGIN)
            self.head = next((n for n in heads if is_decided(n, WIDEST_MARGIN)), WIDEST_MARGIN)
            self.tail = next((n for n in tails if is_decided(self.head, n)), WIDEST_MARGIN)

    @property
    def distance(self) -> Sum:
        return distance_of(self.counter) * (1 if self.stride > 0 else -1)

    def margins(self, head: int, tail: int) -> int:
        learn = self.relations.facts.learn
        from_start = learn(self.distance - head * abs(self.stride)) if head else 0
        return from_start | (learn(self.count.slack - self.count.pace * tail) if tail else 0)

    def is_decided(self, op: ops.Op, a: Sum, b: Sum, context: int) -> bool:
        proves = self.relations.facts.proves
        if op in COMPARISONS:
            return self.relations.arithmetic.answer(op, a, b, context) is not None
        if op in (ops.MINIMUM, ops.MAXIMUM):
            return proves(a - b, context) or proves(b - a, context)
        remainders = (a, a - b, a + b)
        return any(proves(each, context) and proves(b - 1 - each, context) for each in remainders)

    @property
    def bound_position(self) -> int:
        return int(self.relations.points[self.comparison].numbers[1].born < self.loop_head.born)

    @property
    def bound_shift(self) -> int:
        return self.tail * self.count.pace.constant * (-1 if self.bound_position else 1)

    def cannot_overflow(self) -> bool:
        relations = self.relations
        bound = relations.points[self.comparison].numbers[self.bound_position]
        context = relations.after_branch[self.count.test]
        values = (self.distance, bound + self.bound_shift)
        is_small = 0 < abs(self.stride) <= self.count.pace.constant < 2**32
        is_small &= self.variable.type is INT
        return is_small and all(
            relations.facts.is_within(each, LIMITS[INT], context) for each in values
        )

    def apply(self, private: set[Variable]) -> list[Statement]:
        """Rewrites the loop, and gives what must come before it."""
        loop, comparison = self.loop, self.comparison
        split = loop.body.index(self.count.test)
        copier = Copier(private.__contains__)
        middle, again = Loop(copier.body(loop.body)), Label()
        test = middle.body[split]
        assert isinstance(test, If)
        test.otherwise = [Jump(again)]

        before, entry = Builder([], comparison.site), Builder([], comparison.site)
        operands = comparison.operands[:]
        bound = entry.integer(ops.ADD, operands[self.bound_position], integer(self.bound_shift))
        operands[self.bound_position] = copier.copies[comparison].operands[self.bound_position] = (
            bound
        )
        is_before_tail = entry.test(comparison.op, *operands)
        with entry.when(is_before_tail), entry.when(self.has_left_the_head(before, entry)):
            entry.body.append(middle)
        turn = [*entry.body, *loop.body[split + 1 :]]
        loop.body[split + 1 :] = [Block(again, turn)]
        loop.is_fallback = True
        return before.body

    def has_left_the_head(self, before: Builder, entry: Builder) -> Value:
        now, start = entry.load(Place(self.variable)), before.load(Place(self.variable))
        distance = entry.integer(ops.SUBTRACT, *((now, start) if self.stride > 0 else (start, now)))
        return entry.test(ops.LESS_OR_EQUAL, integer(self.head * abs(self.stride)), distance)


def is_repeatable(statement: Statement, relations: Relations) -> bool:
    return (
        isinstance(statement, Instruction)
        and not (statement.op.changes or statement.op.observable)
        and statement.target in relations.fixed
    )
