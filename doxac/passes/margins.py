"""The first and last few turns of a counted loop, and the test for being clear of them."""

from __future__ import annotations

from doxac.analysis.flows import LIMITS
from doxac.analysis.induction import distance_of, step_of
from doxac.analysis.linear import Sum
from doxac.analysis.relations import Relations
from doxac.analysis.trip_count import TripCount, find_trip_count
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import Instruction, Loop, Operand, Place, Statement, Value, integer
from doxac.types import INT, TETRA

HEAD, TAIL = 0, 1
WIDEST = 6
FEWEST_TURNS = 16
LONGEST_STRIDE = 2**32


class Margins:
    """Of a loop whose `comparison` has a counter on one side, and its bound on the other."""

    def __init__(
        self, loop: Loop, relations: Relations, count: TripCount, comparison: Instruction
    ) -> None:
        self.loop, self.relations, self.count, self.comparison = loop, relations, count, comparison
        (self.counter,) = (each for each in count.counters if each in count.slack.terms)
        carried = relations.carried[loop]
        self.variable = next(each for each in carried if carried[each] is self.counter)
        self.stride = step_of(self.counter).constant
        self.sides = relations.points[comparison].numbers
        self.bound_position = int(self.counter in self.sides[0].terms)
        self.widths = [0, 0]  # in turns, of the head and the tail

    @property
    def distance(self) -> Sum:
        return distance_of(self.counter) * (1 if self.stride > 0 else -1)

    def bound_shift(self, tail: int) -> int:
        return tail * self.count.pace.constant * (-1 if self.bound_position else 1)

    def facts(self) -> int:
        """What holds between the margins."""
        learn, count, (head, tail) = self.relations.facts.learn, self.count, self.widths
        from_start = learn(self.distance - head * abs(self.stride)) if head else 0
        return from_start | (learn(count.slack - count.pace * tail) if tail else 0)

    def can_be_tested(self) -> bool:
        """Without overflow, and with a bound that stays where it is."""
        bound = self.sides[self.bound_position]
        context = self.relations.after_branch[self.count.test]
        values = (self.distance, bound + self.bound_shift(WIDEST))
        return (
            self.variable.type is INT
            and self.counter not in bound.terms
            and self.count.pace.constant < LONGEST_STRIDE
            and all(self.relations.facts.is_within(each, LIMITS[INT], context) for each in values)
        )

    def write_test(self, before: Builder, turn: Builder) -> tuple[Value, Operand]:
        """Whether a turn is between the margins, and the bound at which the tail begins.

        `before` is for just before the loop, and `turn` for just after its own test.
        """
        operands = self.comparison.operands[:]
        shift = integer(self.bound_shift(self.widths[TAIL]))
        bound = turn.integer(ops.ADD, operands[self.bound_position], shift)
        operands[self.bound_position] = bound
        is_before_tail = turn.test(self.comparison.op, *operands)
        now, start = turn.load(Place(self.variable)), before.load(Place(self.variable))
        distance = turn.integer(ops.SUBTRACT, *((now, start) if self.stride > 0 else (start, now)))
        head = integer(self.widths[HEAD] * abs(self.stride))
        is_past_head = turn.test(ops.LESS_OR_EQUAL, head, distance)
        return turn.compute(ops.AND, TETRA, is_before_tail, is_past_head), bound


def margins_of(loop: Loop, relations: Relations) -> Margins | None:
    """Margins of no turns, to be widened. None unless it is a long loop of the plainest kind."""
    if loop.is_fallback or loop not in relations.finished:
        return None
    born = relations.heads[loop].born
    count = find_trip_count(loop, relations, lambda value: value.born < born)
    if not count or count.pace.terms or count.first_slack.bounds[1] < FEWEST_TURNS:
        return None
    # What comes before the test may run twice for one turn.
    opening = loop.body[: loop.body.index(count.test)]
    if not opening or not isinstance(last := opening[-1], Instruction):
        return None
    is_plain = (
        last.target is count.test.condition
        and bool(count.test.otherwise)
        and last.op in (ops.LESS, ops.LESS_OR_EQUAL)
        and last.operands[0].type is INT
        and all(is_repeatable(each, relations) for each in opening)
        and sum(each in count.slack.terms for each in count.counters) == 1
    )
    return Margins(loop, relations, count, last) if is_plain else None


def is_repeatable(statement: Statement, relations: Relations) -> bool:
    return (
        isinstance(statement, Instruction)
        and not (statement.op.changes or statement.op.observable)
        and statement.target in relations.fixed
    )
