"""What is known about symbols, and the search for what follows from it.

Every fact has one shape: some sum is not negative. So `i < n` is `n - i - 1`. Each has a bit, and
the facts that hold at a point of the program are an int with those bits set: a *context*. Where
paths meet, their contexts are ANDed.

To show that a goal is not negative, the search gets rid of its newest symbol, and goes on with what
is left (Fourier-Motzkin elimination). For `xs[i + 1]` under `i + 2 < n` and `n <= length`:

    length - i - 2       the goal: the index is below the length
    length - n + 1       after taking away the fact  n - i - 3
    1                    after taking away the fact  length - n

A symbol that depends on the path taken is tried for each path, and one that changes from turn to
turn of a loop is tried by induction. The search gives up early, so "no" means only "not shown".
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from operator import attrgetter

from doxac.analysis.flows import Range
from doxac.analysis.intervals import result_range
from doxac.analysis.linear import Sum, Symbol, clock
from doxac.ir.nodes import If
from doxac.nodes import node

ALWAYS = 1  # the bit of a fact that holds wherever its symbol exists, and the emptiest context
STEPS, DEPTH, WIDTH = 32, 8, 6  # how far one search may go
MOST_FACTS, MOST_PATHS = 32, 16  # of one symbol, so that a long `match` costs no more for each arm
HUGE = 2**62
QUICK = 10  # the steps for a question whose answer is usually no

# The branches that were taken on the way to a point: each with its condition, and which way.
Decisions = tuple[tuple[If, Sum, bool], ...]


@node
class Fact:
    """`sum` is not negative, provided that `premise` is not."""

    sum: Sum
    bit: int
    premise: Sum | None


class Join:
    """Where paths meet. Each has its context, and may have its decisions."""

    def __init__(self, contexts: list[int], decisions: list[Decisions] | None = None) -> None:
        self.contexts = contexts
        self.decisions = decisions
        self.born = next(clock)


class LoopHead(Join):
    """Its paths are the way in and, once that is known, the way round."""

    is_assumed = False  # whether an induction over it is under way


def attach(fact: Fact, symbol: Symbol) -> None:
    if factor := fact.sum.terms.get(symbol):
        known = symbol.floors if factor > 0 else symbol.ceilings
        if len(known) < MOST_FACTS:
            known.append(fact)


def define(symbol: Symbol, fact: Sum, premise: Sum | None = None) -> None:
    """Adds what follows from what a symbol is."""
    low, high = premise.bounds if premise else (0, 0)
    if high >= 0:
        attach(Fact(fact, ALWAYS, None if low >= 0 else premise), symbol)


def newest(sum: Sum) -> Symbol:
    return max(sum.terms, key=attrgetter("rank"))


def on_path(sum: Sum, join: Join, path: int) -> Sum:
    return sum.replacing({each: each.incoming[path] for each in sum.terms if each.join is join})


class Facts:
    """Unless it `trusts_branches`, the bounds of a symbol hold even where it is not worked out."""

    def __init__(self, trusts_branches: bool) -> None:
        self.trusts_branches = trusts_branches
        self.narrowed: list[Symbol] = []
        self.bits: dict[Hashable, int] = {}
        self.steps_left = 0

    def learn(self, fact: Sum, premise: Sum | None = None) -> int:
        """Gives the bit to add to the contexts in which it holds."""
        if not fact.terms or (premise and premise.bounds[1] < 0):
            return 0
        if premise and premise.bounds[0] >= 0:
            premise = None
        key = fact.key, premise and premise.key
        if key not in self.bits:
            self.bits[key] = bit = 2 << len(self.bits)
            for symbol in fact.terms:
                attach(Fact(fact, bit, premise), symbol)
        return self.bits[key]

    def proves(self, goal: Sum, context: int, steps: int = STEPS) -> bool:
        """Whether `goal` is sure not to be negative."""
        self.steps_left = steps
        return self.shows(goal, context, DEPTH)

    def is_within(self, value: Sum, limits: Range, context: int) -> bool:
        return self.proves(-value + limits[1], context) and self.proves(value - limits[0], context)

    def bounds(self, value: Sum, context: int) -> Range:
        low, high = value.bounds
        self.steps_left = QUICK
        low = self.least(value, context, low, high, DEPTH // 2, ())
        self.steps_left = QUICK
        return low, -self.least(-value, context, -high, -low, DEPTH // 2, ())

    def shows(self, goal: Sum, context: int, depth: int) -> bool:
        return self.least(goal, context, -1, 0, depth, ()) >= 0

    def least(
        self, sum: Sum, context: int, known: int, enough: int, depth: int, gone: tuple[Symbol, ...]
    ) -> int:
        """A lower bound of `sum`, or `known` if none is better. It stops on reaching `enough`.

        `gone` are the symbols that the search has got rid of, each of which may come back once.
        """
        low, high = sum.bounds
        best = max(low, known)
        enough = min(enough, high)
        if best >= enough or not depth or self.steps_left <= 0:
            return best
        self.steps_left -= 1
        symbol = newest(sum)
        self.narrow(symbol)
        factor, depth, gone = sum.terms[symbol], depth - 1, (*gone, symbol)

        # With `scale * symbol` in the fact and `factor * symbol` in the sum, this cancels it.
        for fact in most_promising(usable(symbol, factor, context, gone), sum):
            scale = abs(fact.sum.terms[symbol])
            rest = (sum * scale).plus(fact.sum, -abs(factor))
            others = context & ~fact.bit | ALWAYS  # or it might be used to prove its own premise
            found = self.least(rest, others, best * scale, (enough - 1) * scale + 1, depth, gone)
            found = -(-found // scale)
            if found > best and (not fact.premise or self.shows(fact.premise, others, depth)):
                best = found
                if best >= enough:
                    return best

        extreme = symbol.low if factor > 0 else symbol.high
        # That it is an int says something only about overflow.
        if abs(extreme) < HUGE or sum.constant - best > HUGE:
            rest = sum.replacing({symbol: Sum({}, extreme)})
            best = self.least(rest, context, best, enough, depth, gone)
        join = symbol.join
        if best >= enough or not join:
            return best
        if isinstance(join, LoopHead):
            return enough if self.by_induction(sum - enough, join, depth) else best
        for path, more in enumerate(join.contexts):
            case = on_path(sum, join, path)
            enough = min(enough, self.least(case, context | more, best, enough, depth, gone))
            if enough <= best:
                break
        return max(best, enough)

    def by_induction(self, goal: Sum, head: LoopHead, depth: int) -> bool:
        """It holds on the way in, and if it holds at the start of a turn it does at the end."""
        if head.is_assumed or len(head.contexts) < 2:
            return False
        if any(each.join is not head and each.born > head.born for each in goal.terms):
            return False
        way_in, way_round = head.contexts
        head.is_assumed = True
        holds = self.shows(on_path(goal, head, 0), way_in, depth) and self.shows(
            on_path(goal, head, 1), way_round | self.learn(goal), DEPTH
        )
        head.is_assumed = False
        return holds

    def reconsider(self) -> None:
        """More is known now, so bounds are worth working out again."""
        while self.narrowed:
            self.narrowed.pop().is_narrowed = False

    def narrow(self, symbol: Symbol) -> None:
        """Works out a symbol's bounds from all that was known where it was made."""
        if symbol.is_narrowed:
            return
        symbol.is_narrowed = True
        steps_left, low, high = self.steps_left, symbol.low, symbol.high
        if symbol.op:
            given = [self.bounds(each, symbol.context) for each in symbol.operands]
            low, high = result_range(symbol.op, given, (low, high))
        elif symbol.join and self.trusts_branches and not isinstance(symbol.join, LoopHead):
            lows, highs = zip(*map(self.bounds, symbol.incoming, symbol.join.contexts), strict=True)
            low, high = min(lows), max(highs)
        self.steps_left = steps_left
        self.narrowed.append(symbol)
        symbol.low, symbol.high = max(low, symbol.low), min(high, symbol.high)


def most_promising(facts: Iterator[Fact], sum: Sum) -> list[Fact]:
    """First those that have most in common with the sum, then those that say what a symbol is."""
    found = list(facts)
    if len(found) > 1:
        found.sort(key=lambda each: (-len(each.sum.terms.keys() & sum.terms), each.bit != ALWAYS))
    return found[:WIDTH]


def usable(symbol: Symbol, factor: int, context: int, gone: tuple[Symbol, ...]) -> Iterator[Fact]:
    """The facts that give `factor * symbol` a lower bound, newest first."""
    barred = [each for each in gone if each is not symbol and gone.count(each) > 1]
    for fact in reversed(symbol.floors if factor > 0 else symbol.ceilings):
        if context & fact.bit and not any(each in fact.sum.terms for each in barred):
            yield fact
