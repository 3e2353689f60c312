"""What is known of variables and their fields at one point in the code."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from doxac.check import typed
from doxac.check.symbols import Binding
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import Type, Union, fits

Chain = tuple[Binding, tuple[str, ...]]  # a variable and the fields after it


class Change:
    """A chain is assigned or lent. `kept` is the narrowed type that it is sure to hold still."""

    def __init__(
        self, chain: Chain, place: typed.Expression, how: str, kept: Type | None, statement: Span
    ) -> None:
        self.chain = chain
        self.span = place.span
        self.statement = statement
        self.how = how
        self.kept = kept
        self.may_switch = isinstance(place.type, Union) and kept is None  # to another member
        self.stays_present = False


class Fact:
    """`types` come from the enclosing tests, outermost first. `lost_at` ended the rest."""

    def __init__(
        self,
        types: tuple[Type, ...] = (),
        is_present: bool = False,
        lost_at: Change | None = None,
    ) -> None:
        self.types = types
        self.is_present = is_present  # a comparison has shown that it is not `nothing`
        self.lost_at = lost_at

    def limited(self, depth: int, is_present: bool, change: Change | None) -> Fact:
        """With no more than `depth` types. It is this very fact if that loses nothing."""
        if depth >= len(self.types) and (is_present or not self.is_present):
            return self
        return Fact(self.types[:depth], is_present and self.is_present, change)


NO_FACT = Fact()
Facts = Mapping[Chain, Fact]  # never changed once made, so it is free to keep


def with_type(facts: Facts, chain: Chain, type: Type) -> Facts:
    known = facts.get(chain, NO_FACT)
    return {**facts, chain: Fact((*known.types, type), known.is_present)}


def with_presence(facts: Facts, chain: Chain) -> Facts:
    return {**facts, chain: Fact(facts.get(chain, NO_FACT).types, is_present=True)}


def after(facts: Facts, changes: Sequence[Change]) -> Facts:
    for change in changes:
        root, path = change.chain
        for chain, fact in facts.items():
            if chain[0] is root and chain[1][: len(path)] == path:
                left = _left_of(fact, change, is_field=chain != change.chain)
                facts = facts if left is fact else {**facts, chain: left}
    return facts


def _left_of(fact: Fact, change: Change, is_field: bool) -> Fact:
    if is_field:  # It stays narrowed when its struct is replaced, and each use checks that.
        return fact.limited(0 if change.may_switch else len(fact.types), False, change)
    depth = sum(change.kept is not None and fits(change.kept, each) for each in fact.types)
    return fact.limited(depth, change.stays_present, change)


def merged(start: Facts, ends: Sequence[Facts]) -> Facts:
    """What holds where branches that parted at `start` meet. Their own `as` tests end there."""
    if all(end is start for end in ends):
        return start
    facts = dict(start)
    for chain in {chain for end in ends for chain, _ in end.items() ^ start.items()}:
        known = [end.get(chain, NO_FACT) for end in ends]
        outer = start.get(chain, NO_FACT)
        types = outer.types
        while any(each.types[: len(types)] != types for each in known):
            types = types[:-1]
        is_present = all(each.is_present for each in known)
        lost_at = next((each.lost_at for each in known if each.lost_at), None)
        if types or is_present or (lost_at and chain in start):
            facts[chain] = Fact(types, is_present, lost_at)
        else:
            facts.pop(chain, None)
    return facts


class Assumption:
    """A loop or a `defer` was checked with `facts`, but runs after the changes from `since` on."""

    def __init__(self, node: tree.Node, facts: Facts, since: int) -> None:
        self.node = node
        self.facts = facts
        self.since = since
        self.deferred: list[Change] = []


class History:
    """What one pass over a body has met so far."""

    def __init__(self) -> None:
        self.changes: list[Change] = []
        self.reads: dict[typed.Expression, Fact] = {}
        self.assumptions: list[Assumption] = []
        self.last_logic: tuple[typed.Expression, Facts, Facts] | None = None  # if true, if false
        self.taken_as_unions: set[tree.Node] = set()  # present, yet they gave a `T` its `nothing`
        # These outlast an attempt that is taken back, so that none is made twice.
        self.refuted: dict[tree.Node, dict[tuple[object, ...], Fact]] = {}
        self.misfits: set[tuple[tree.Node, Type]] = set()


class Narrowing:
    """The facts at the point that is being checked."""

    def __init__(self, facts: Facts | None = None, history: History | None = None) -> None:
        self.facts: Facts = facts or {}
        self.history = history or History()

    def copy(self) -> Narrowing:
        return Narrowing(self.facts, self.history)

    @contextmanager
    def elsewhere(self) -> Iterator[None]:
        """For an anonymous function, which starts with the facts here but does not run here."""
        facts, count = self.facts, len(self.history.changes)
        yield
        self.facts = facts
        del self.history.changes[count:]

    def record(self, change: Change) -> None:
        self.history.changes.append(change)
        self.facts = after(self.facts, [change])
