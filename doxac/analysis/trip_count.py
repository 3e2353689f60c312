"""The test that ends a counted loop, however it is written.

A *counter* is a variable to which each turn adds the same amount. A loop is counted if it goes on
only while some sum of counters is not negative, and each turn makes that sum smaller:

    while i + 2 < n  do i += 3         slack n - i - 3,     pace 3
    while low < high do low++, high--  slack high - low - 1, pace 2
    while i != 0     do i--            slack i - 1,          pace 1
"""

from __future__ import annotations

from collections.abc import Callable

from doxac.analysis.arithmetic import must_hold
from doxac.analysis.induction import step_of
from doxac.analysis.linear import ZERO, Sum, Symbol
from doxac.analysis.relations import Relations
from doxac.ir import ops
from doxac.ir.nodes import If, Jump, Loop
from doxac.nodes import node


@node
class TripCount:
    """Each turn takes `pace` from `slack`, and `test` leaves when it falls below 0.

    A pace that is not a constant may turn out not to be positive.
    """

    test: If
    slack: Sum
    pace: Sum
    counters: list[Symbol]
    must_meet: bool  # it leaves only at exactly -1

    @property
    def first_slack(self) -> Sum:
        return self.slack.replacing({each: each.incoming[0] for each in self.counters})


def way_out(test: If) -> Jump | None:
    """The jump, if the branch does nothing else."""
    match test:
        case If(_, [], [Jump() as jump]) | If(_, [Jump() as jump], []):
            return jump
    return None


def find_trip_count(
    loop: Loop, relations: Relations, is_invariant: Callable[[Sum], bool]
) -> TripCount | None:
    if loop not in relations.finished:
        return None
    counters = [each for each in relations.carried[loop].values() if is_invariant(step_of(each))]
    for test in loop.body:
        if isinstance(test, If) and way_out(test):
            for slack, must_meet in slacks(relations.conditions[test], bool(test.otherwise)):
                pace = slack - slack.replacing({each: each.incoming[1] for each in counters})
                rest = slack.replacing(dict.fromkeys(counters, ZERO))
                is_paced = pace.constant == 1 if must_meet else pace.constant > 0
                if is_invariant(rest) and (not must_meet if pace.terms else is_paced):
                    return TripCount(test, slack, pace, counters, must_meet)
    return None


def slacks(condition: Sum, goes_on_if: bool) -> list[tuple[Sum, bool]]:
    """The sums that a test may be watching, each with whether a longer step could jump past it."""
    symbol = condition.symbol
    match symbol and (symbol.op, symbol.operands):
        case (ops.LESS | ops.LESS_OR_EQUAL) as op, (a, b):
            (slack,) = must_hold(op, a, b)
            return [(slack if goes_on_if else -slack - 1, False)]
        case op, (a, b) if op is (ops.NOT_EQUAL if goes_on_if else ops.EQUAL):
            return [(a - b - 1, True), (b - a - 1, True)]
    return []
