"""Gives the middle of a loop a copy of its own, where only the first and last turns differ.

Code that clamps or wraps an index tests for the edge at every turn:

    for x while x < n do x++ { ... xs[if x == 0 then n - 1 else x - 1] ... xs[(x + 1) % n] ... }

    loop
        unless x < n: leave
        if 1 <= x and x < n - 1
            loop while x < n - 1 ...     the copy, in which `prove` then settles those tests
        else ...                         the original turn, for the edges

The loops around it may have margins too, so that the copy is for the inside of a grid.

Both do the same, so it is right whatever the margins are. They are found by asking `relations` what
it could decide if it knew of them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import reduce
from operator import or_

from doxac.analysis.arithmetic import COMPARISONS
from doxac.analysis.facts import LoopHead
from doxac.analysis.linear import Sum, Symbol
from doxac.analysis.loops import is_costly, occurrences, private_to
from doxac.analysis.relations import Point, Relations
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import Block, Function, If, Jump, Label, Loop, Statement, Variable
from doxac.ir.walk import Copier, bodies, has_loop, instructions, size
from doxac.passes.margins import HEAD, TAIL, WIDEST, Margins, margins_of
from doxac.types import TETRA

LARGEST = 400
DIMENSIONS = 3
EDGE_TESTS = (*COMPARISONS, ops.MINIMUM, ops.MAXIMUM, ops.MODULO, ops.REMAINDER)


def peel_loops(function: Function, relations: Relations) -> bool:
    """Says whether it peeled any."""
    nests = innermost_loops(function.body, ()) if relations.finished else ()
    plans = [plan for nest in nests if (plan := plan_for(nest, relations))]
    if plans:
        everywhere = occurrences(function.body) + Counter(function.parameters)
        preludes: dict[Statement, list[Statement]] = defaultdict(list)
        for plan in plans:
            plan.apply(private_to(plan.loop, everywhere), preludes)
        put_before(function.body, preludes)
    return bool(plans)


def innermost_loops(body: list[Statement], around: tuple[Loop, ...]) -> Iterator[tuple[Loop, ...]]:
    """Each with the loops around it, from the inside out."""
    for statement in body:
        nest = (statement, *around) if isinstance(statement, Loop) else around
        if isinstance(statement, Loop) and not has_loop(statement.body):
            yield nest[:DIMENSIONS]
        else:
            for inner in bodies(statement):
                yield from innermost_loops(inner, nest)


def put_before(body: list[Statement], preludes: dict[Statement, list[Statement]]) -> None:
    for statement in body:
        for inner in bodies(statement):
            put_before(inner, preludes)
    body[:] = [each for statement in body for each in (*preludes.get(statement, ()), statement)]


def plan_for(nest: tuple[Loop, ...], relations: Relations) -> Peeling | None:
    own = margins_of(nest[0], relations) if size(nest[0].body) <= LARGEST else None
    if not own or is_costly(own.loop, own.count.test):
        return None
    outer = (margins_of(each, relations) for each in nest[1:])
    plan = Peeling([own, *filter(None, outer)])
    return plan if plan.find_margins() else None


class Peeling:
    """`margins` are those of an innermost loop, and then of loops around it."""

    def __init__(self, margins: list[Margins]) -> None:
        self.margins = margins
        self.loop, self.relations = margins[0].loop, margins[0].relations
        self.born = self.relations.heads[self.loop].born

    def find_margins(self) -> bool:
        own = self.margins[0]
        for instruction in instructions(self.loop.body[self.loop.body.index(own.count.test) :]):
            point = self.relations.points.get(instruction)
            if point and instruction.op in EDGE_TESTS and len(point.numbers) == 2:
                sources = {each for number in point.numbers for each in self.sources(number, 3)}
                concerned = [each for each in self.margins if each.counter in sources]
                if concerned and all(it.born < self.born for it in sources - {own.counter}):
                    self.widen_for(instruction.op, point, concerned)
        wanted = [each for each in self.margins if any(each.widths)]
        self.margins = [own, *(each for each in wanted if each is not own)]
        return bool(wanted) and all(each.can_be_tested() for each in self.margins)

    def sources(self, value: Sum, depth: int) -> Iterator[Symbol]:
        """The symbols that it is made of, looking through choices such as a clamp."""
        for symbol in value.terms:
            if depth and symbol.incoming and not isinstance(symbol.join, LoopHead):
                for incoming in symbol.incoming:
                    yield from self.sources(incoming, depth - 1)
            else:
                yield symbol

    def widen_for(self, op: ops.Op, point: Point, concerned: list[Margins]) -> None:
        """As little as decides the instruction, or not at all if nothing does."""
        ends = [(each.widths, end, each.widths[end]) for each in concerned for end in (HEAD, TAIL)]
        for widths, end, _ in ends:
            widths[end] = WIDEST
        can_decide = self.is_decided(op, point)
        for widths, end, least in ends:
            for widths[end] in range(least, WIDEST + 1):
                if not can_decide or self.is_decided(op, point):
                    break

    def is_decided(self, op: ops.Op, point: Point) -> bool:
        context = reduce(or_, (each.facts() for each in self.margins), point.context)
        proves, (a, b) = self.relations.facts.proves, point.numbers
        if op in COMPARISONS:
            return self.relations.arithmetic.answer(op, a, b, context) is not None
        if op in (ops.MINIMUM, ops.MAXIMUM):
            return proves(a - b, context) or proves(b - a, context)
        remainders = (a, a - b, a + b)
        return any(proves(each, context) and proves(b - 1 - each, context) for each in remainders)

    def apply(self, private: set[Variable], preludes: dict[Statement, list[Statement]]) -> None:
        """Rewrites the loop, and notes in `preludes` what must come before some statements."""
        loop, (own, *outer) = self.loop, self.margins
        site, split = own.comparison.site, loop.body.index(own.count.test)
        copier = Copier(private.__contains__)
        middle, again = Loop(copier.body(loop.body)), Label()
        test = middle.body[split]
        assert isinstance(test, If)
        test.otherwise = [Jump(again)]

        entry = Builder([], site)
        is_inside, bound = own.write_test(Builder(preludes[loop], site), entry)
        copier.copies[own.comparison].operands[own.bound_position] = bound
        for each in outer:
            first = each.loop.body[each.loop.body.index(each.count.test) + 1]
            before, turn = Builder(preludes[each.loop], site), Builder(preludes[first], site)
            is_inside = entry.compute(ops.AND, TETRA, each.write_test(before, turn)[0], is_inside)
        with entry.when(is_inside):
            entry.body.append(middle)
        loop.body[split + 1 :] = [Block(again, [*entry.body, *loop.body[split + 1 :]])]
        loop.is_fallback = True
