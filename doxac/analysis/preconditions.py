"""What must hold before a loop, for a goal to hold at every turn of it.

A goal is a sum that must not be negative, as in `facts`. It is rewritten until it is invariant:

    xs[base + i]  for i < n         xs.length - base - n,  and  base + i0
    xs[mid]  in a binary search     xs.length - 1 - high0,  and  low0

In a counted loop a goal that is linear in the counters holds at every turn if it does at the first
and the last. In any other case a symbol that varies gives way to a bound that the facts put on it.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping
from enum import Enum, auto

from doxac.analysis.effects import Effects
from doxac.analysis.facts import ALWAYS, LoopHead, on_path, usable
from doxac.analysis.induction import step_of
from doxac.analysis.invariants import Invariants
from doxac.analysis.linear import ZERO, Sum, Symbol
from doxac.analysis.relations import Relations
from doxac.analysis.trip_count import find_trip_count
from doxac.ir import ops
from doxac.ir.nodes import Instruction, Loop, Value
from doxac.ir.walk import instructions
from doxac.types import MAX_INT

UNLIMITED = (-(2**256), 2**256)  # for a result that is not yet known to fit an int
STEPS, DEPTH = 30, 6


class Turn(Enum):
    FIRST = auto()
    LAST = auto()
    UNFINISHED = auto()  # the one after the last, which gets only as far as the test


class Preconditions:
    def __init__(
        self, loop: Loop, effects: Effects, fixed: Container[Value], starts: Mapping[Value, int]
    ) -> None:
        self.relations = Relations([loop], effects, fixed, trusts_branches=False, starts=starts)
        self.facts = self.relations.facts
        self.invariants = Invariants()
        self.count = find_trip_count(loop, self.relations, self.invariants.can_compute)
        if not all(map(self.invariants.can_compute, self.for_a_turn())):
            self.count = None
        self.after_test: set[Instruction] = set()
        self.travels: dict[Symbol, Sum] = {}  # how far each counter moves from first turn to last
        if self.count:
            self.after_test.update(instructions(loop.body[loop.body.index(self.count.test) :]))
            for counter in self.count.counters:
                if travel := self.travel(step_of(counter)):
                    self.travels[counter] = travel
        self.adopted: dict[Hashable, Sum] = {}  # of those that differ by a constant, the strictest
        self.assumed = ALWAYS
        self.steps_left = 0

    def product(self, a: Sum, b: Sum) -> Sum:
        return self.relations.arithmetic.result(ops.MULTIPLY, (a, b), UNLIMITED, ALWAYS)

    def travel(self, step: Sum) -> Sum | None:
        assert self.count
        slack, pace = self.count.first_slack, self.count.pace
        if pace.terms:  # dividing would be slow, so the counter is taken to go right to its bound
            return next((slack * sign for sign in (1, -1) if step.equals(pace * sign)), None)
        if pace.constant != 1:
            divide = self.relations.arithmetic.result
            slack = divide(ops.FLOOR_DIVIDE, (slack, pace), UNLIMITED, ALWAYS)
        return self.product(step, slack)

    def is_linear(self, value: Sum) -> bool:
        """Whether each turn adds the same to it, which may be nothing."""
        return all(map(self.is_linear_symbol, value.terms))

    def is_linear_symbol(self, symbol: Symbol) -> bool:
        if symbol in self.travels or self.invariants.includes(symbol):
            return True
        return (
            symbol.op is ops.MULTIPLY
            and any(map(self.invariants.holds, symbol.operands))
            and all(map(self.is_linear, symbol.operands))
        )

    def at(self, value: Sum, turn: Turn) -> Sum:
        """A linear value as it is at that turn."""
        varying = (each for each in value.terms if not self.invariants.includes(each))
        return value.replacing({each: self.symbol_at(each, turn) for each in varying})

    def symbol_at(self, symbol: Symbol, turn: Turn) -> Sum:
        if symbol.op:
            return self.product(*(self.at(each, turn) for each in symbol.operands))
        if turn is Turn.FIRST:
            return symbol.incoming[0]
        beyond = step_of(symbol) if turn is Turn.UNFINISHED else ZERO
        return symbol.incoming[0] + self.travels[symbol] + beyond

    def last_turn(self, user: Instruction) -> Turn:
        return Turn.LAST if user in self.after_test else Turn.UNFINISHED

    def for_a_turn(self) -> list[Sum]:
        """That there is a first turn, and that the count is what it seems."""
        return [self.count.first_slack, self.count.pace - 1] if self.count else []

    def at_both_ends(self, goal: Sum, user: Instruction) -> list[Sum] | None:
        if self.invariants.holds(goal):
            return self.if_testable([goal])
        if not self.is_linear(goal):
            return None
        first = self.at(goal, Turn.FIRST)
        last = self.at(goal, self.last_turn(user))
        slope = self.slope(goal)
        ends = [first, last] if slope is None else [first if slope >= 0 else last]
        return self.if_testable([*self.for_a_turn(), *ends])

    def slope(self, value: Sum) -> int | None:
        """What each turn adds to a linear value, if that is a constant."""
        slope = 0
        for symbol, factor in value.terms.items():
            if not self.invariants.includes(symbol):
                if symbol.op or step_of(symbol).terms:
                    return None
                slope += factor * step_of(symbol).constant
        return slope

    def if_testable(self, goals: list[Sum]) -> list[Sum] | None:
        """None if one of them can never hold, or has numbers too large to work with."""
        for goal in goals:
            factors = (*goal.terms.values(), min(goal.constant, 0))
            is_too_large = any(abs(each) > MAX_INT for each in factors)
            if goal.bounds[1] < 0 or is_too_large or not self.invariants.holds(goal):
                return None
        return goals

    def sufficient(
        self, goal: Sum, user: Instruction, context: int, is_certain: bool, may_use_ends: bool
    ) -> list[Sum] | None:
        """Invariant goals that make `goal` hold at `user`, or None if none are found.

        Unless `user` is certain to run at each turn, a branch may be what keeps it safe at the ends
        of the loop, so the facts are tried first.
        """
        if self.facts.proves(goal, context | self.assumed):
            return []
        if is_certain and (found := self.at_both_ends(goal, user)):
            return found
        self.steps_left = STEPS
        # That another index was in bounds is no reason to expect that this one will be.
        context &= ~self.relations.from_checks
        if self.count and self.is_linear(goal):
            branches = context & ~self.relations.after_branch[self.count.test]
            found = self.by_bounds(goal, user, branches, ())
            return found or (self.at_both_ends(goal, user) if may_use_ends else None)
        return self.rewritten(goal, user, context, ())

    def rewritten(
        self, goal: Sum, user: Instruction, context: int, gone: tuple[Symbol, ...]
    ) -> list[Sum] | None:
        if goal.bounds[0] >= 0:
            return []
        if self.is_linear(goal):
            return self.at_both_ends(goal, user)
        return self.by_bounds(goal, user, context, gone)

    def by_bounds(
        self, goal: Sum, user: Instruction, context: int, gone: tuple[Symbol, ...]
    ) -> list[Sum] | None:
        self.steps_left -= 1
        varying = self.varying(goal)
        if not varying or self.steps_left < 0 or len(gone) == DEPTH:
            return None
        symbol = max(varying, key=lambda each: (not self.is_linear_symbol(each), each.rank))
        factor, gone = goal.terms[symbol], (*gone, symbol)
        facts = usable(symbol, factor, context, gone)
        for fact in sorted(facts, key=lambda each: len(self.varying(each.sum))):
            scale = abs(fact.sum.terms[symbol])
            rest = (goal * scale).plus(fact.sum, -abs(factor)) + (scale - 1)
            goals = [(each, context) for each in (rest, fact.premise) if each]
            if (found := self.all_rewritten(goals, user, gone)) is not None:
                return found
        if symbol.join and not isinstance(symbol.join, LoopHead):
            paths = enumerate(symbol.join.contexts)
            unchecked = ~self.relations.from_checks
            cases = [(on_path(goal, symbol.join, n), context | it & unchecked) for n, it in paths]
            return self.all_rewritten(cases, user, gone, is_a_case=True)
        return None

    def all_rewritten(
        self,
        goals: list[tuple[Sum, int]],
        user: Instruction,
        gone: tuple[Symbol, ...],
        is_a_case: bool = False,
    ) -> list[Sum] | None:
        """A case arises only at some turns, so the ends of the loop say nothing of use about it."""
        needed: list[Sum] = []
        for goal, context in goals:
            if self.facts.proves(goal, context | self.assumed):
                continue
            rewrite = self.by_bounds if is_a_case and self.varying(goal) else self.rewritten
            if (found := rewrite(goal, user, context, gone)) is None:
                return None
            needed += found
        return needed

    def varying(self, value: Sum) -> list[Symbol]:
        return [each for each in value.terms if not self.invariants.includes(each)]

    def adopt(self, goals: list[Sum]) -> None:
        """The guard is to test them, so later questions may take them for granted."""
        for goal in map(Sum.reduced, goals):
            if not self.facts.proves(goal, self.assumed):
                self.adopted[frozenset(goal.terms.items())] = goal
                self.assumed |= self.facts.learn(goal)
