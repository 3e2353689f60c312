"""Which values of a loop are the same at every turn, and could be worked out before it.

This is for `relations` of one loop alone. A value is invariant if it comes from the variables as
they were before the loop, by reading parts that the loop leaves alone, by arithmetic, or by
branches on what is itself invariant.
"""

from __future__ import annotations

from doxac.analysis.facts import Decisions
from doxac.analysis.flows import LIMITS
from doxac.analysis.intervals import WRAPPING
from doxac.analysis.linear import Sum, Symbol
from doxac.analysis.memory import Part, Whole
from doxac.ir import ops
from doxac.ir.nodes import Into
from doxac.nodes import node
from doxac.types import BYTE, MAX_INT

PLAIN_STEPS = (Into.FIELD, Into.ELEMENT, Into.LENGTH)


@node
class Choice:
    condition: Sum
    if_true: Choice | Sum
    if_false: Choice | Sum


def as_choice(symbol: Symbol) -> Choice | Sum | None:
    """A value that depends on the path taken, in terms of the branches that pick the path."""
    if not symbol.join or not symbol.join.decisions:
        return None
    return choice_among(list(zip(symbol.join.decisions, symbol.incoming, strict=True)))


def choice_among(paths: list[tuple[Decisions, Sum]]) -> Choice | Sum | None:
    if len(paths) == 1:
        return paths[0][1]
    if not all(decisions for decisions, _ in paths):
        return None
    branch, condition, _ = paths[0][0][0]
    if any(decisions[0][0] is not branch for decisions, _ in paths):
        return None
    yes, no = (
        [(decisions[1:], value) for decisions, value in paths if decisions[0][2] is way]
        for way in (True, False)
    )
    if not yes or not no:
        return choice_among(yes or no)
    if_true, if_false = choice_among(yes), choice_among(no)
    return if_true and if_false and Choice(condition, if_true, if_false)


class Invariants:
    def __init__(self) -> None:
        self.answers: dict[Symbol, bool] = {}

    def holds(self, value: Sum | Choice | None) -> bool:
        if isinstance(value, Choice):
            return all(map(self.holds, (value.condition, value.if_true, value.if_false)))
        return value is not None and all(map(self.includes, value.terms))

    def includes(self, symbol: Symbol) -> bool:
        if symbol not in self.answers:
            if symbol.op:
                found = not wraps_as_byte(symbol) and all(map(self.can_compute, symbol.operands))
            else:
                found = self.is_readable(symbol) or self.can_compute(as_choice(symbol))
            self.answers[symbol] = found
        return self.answers[symbol]

    def is_readable(self, value: Symbol | Whole) -> bool:
        part = value.origin
        if not isinstance(part, Part):
            return part is not None
        return (
            part.step.into in PLAIN_STEPS
            and self.is_readable(part.whole)
            and (not part.index or self.can_compute(part.index))
        )

    def can_compute(self, value: Sum | Choice | None) -> bool:
        return self.holds(value) and has_small_numbers(value)


def wraps_as_byte(symbol: Symbol) -> bool:
    return (symbol.op in WRAPPING or symbol.op is ops.SHIFT_LEFT) and symbol.limits == LIMITS[BYTE]


def has_small_numbers(value: Sum | Choice | None) -> bool:
    """Whether each factor and constant can be written as an int."""
    if isinstance(value, Choice):
        return has_small_numbers(value.if_true) and has_small_numbers(value.if_false)
    assert value
    return all(abs(each) <= MAX_INT for each in (value.constant, *value.terms.values()))
