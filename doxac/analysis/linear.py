"""Integers as sums of unknowns, such as `2 * i + length - 1`.

A checked operation never wraps, so a sum stands for the exact number and obeys ordinary algebra.
What is not a sum, such as a load or a product of two unknowns, is a new unknown: a *symbol*.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from itertools import count
from math import gcd
from typing import TYPE_CHECKING

from doxac.analysis.flows import Range
from doxac.ir.ops import Op

if TYPE_CHECKING:
    from doxac.analysis.facts import Fact, Join
    from doxac.analysis.memory import Origin

clock = count()


class Symbol:
    """One value that the program has at some point: it never changes, though a variable may.

    It is one of three things, or else just unknown:
    - the result of `op` on `operands`
    - what was read from `origin`
    - whichever of `incoming` belongs to the path that came to `join`

    `born` is when the newest unknown that it depends on was made, so a symbol that was born before
    a loop is the same at every turn.
    """

    op: Op | None = None
    operands: tuple[Sum, ...] = ()
    limits: Range | None = None  # of the result's type
    context = 0  # the facts that held where it was worked out
    origin: Origin | None = None
    join: Join | None = None
    incoming: tuple[Sum, ...] = ()
    is_narrowed = False  # whether `low` and `high` take `context` into account yet

    def __init__(self, bounds: Range, born: int | None = None) -> None:
        self.low, self.high = bounds
        number = next(clock)
        self.born = number if born is None else born
        self.rank = (self.born, number)
        self.floors: list[Fact] = []  # the facts that bound it from below
        self.ceilings: list[Fact] = []

    @property
    def sum(self) -> Sum:
        return Sum({self: 1})


class Sum:
    """A constant plus a multiple of each symbol in `terms`. Never changed once made."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[Symbol, int], constant: int = 0) -> None:
        self.terms = terms
        self.constant = constant

    def plus(self, other: Sum, times: int) -> Sum:
        terms = self.terms.copy()
        for symbol, factor in other.terms.items():
            if total := terms.get(symbol, 0) + factor * times:
                terms[symbol] = total
            else:
                terms.pop(symbol, None)
        return Sum(terms, self.constant + other.constant * times)

    def __add__(self, other: Sum | int) -> Sum:
        if isinstance(other, int):
            return Sum(self.terms, self.constant + other)
        return self.plus(other, 1)

    def __sub__(self, other: Sum | int) -> Sum:
        return self + -other if isinstance(other, int) else self.plus(other, -1)

    def __mul__(self, factor: int) -> Sum:
        return self if factor == 1 else ZERO.plus(self, factor)

    def __neg__(self) -> Sum:
        return self * -1

    def replacing(self, replacements: Mapping[Symbol, Sum]) -> Sum:
        kept = {each: factor for each, factor in self.terms.items() if each not in replacements}
        result = Sum(kept, self.constant)
        for symbol, factor in self.terms.items():
            if symbol in replacements:
                result = result.plus(replacements[symbol], factor)
        return result

    def reduced(self) -> Sum:
        """The smallest sum that is negative just when this is: `a - 1` for `2 * a - 1`."""
        common = gcd(*self.terms.values())
        if common <= 1:
            return self
        terms = {symbol: factor // common for symbol, factor in self.terms.items()}
        return Sum(terms, self.constant // common)

    def equals(self, other: Sum) -> bool:
        return self.constant == other.constant and self.terms == other.terms

    @property
    def key(self) -> Hashable:
        """The same for equal sums."""
        return (frozenset(self.terms.items()), self.constant) if self.terms else self.constant

    @property
    def bounds(self) -> Range:
        """What follows from the bounds of each symbol alone."""
        low = high = self.constant
        for symbol, factor in self.terms.items():
            if factor > 0:
                low, high = low + factor * symbol.low, high + factor * symbol.high
            else:
                low, high = low + factor * symbol.high, high + factor * symbol.low
        return low, high

    @property
    def sides(self) -> tuple[Sum, Sum]:
        """The terms that are added and those that are taken away, without the constant."""
        plus = Sum({each: factor for each, factor in self.terms.items() if factor > 0})
        return plus, plus - Sum(self.terms)

    @property
    def born(self) -> int:
        return max((symbol.born for symbol in self.terms), default=-1)

    @property
    def symbol(self) -> Symbol | None:
        """The symbol, if that is all there is."""
        if len(self.terms) != 1 or self.constant:
            return None
        ((symbol, factor),) = self.terms.items()
        return symbol if factor == 1 else None


def number(value: int) -> Sum:
    return Sum({}, value)


ZERO = number(0)
