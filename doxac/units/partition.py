"""Decides which functions are compiled together. Any choice gives a correct program.

A call between units cannot be inlined, and no fact about a value follows it. So small functions
that run often are copied into each unit that uses them, and the others are grouped along their
calls: first those that pass arrays of constant length, then those that are made often, and then
those within a file, until a group is full.

An edit should move few functions between groups, so nothing here depends on a running total.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import pairwise
from operator import attrgetter
from zlib import crc32

from doxac.ir.nodes import Function
from doxac.units.ties import Tie

# As shares of the size of a full group.
TIED = 6  # one that is held together by arrays of constant length
HOT = 2  # one that is held together by calls that are made often
COLD = 1 / 3  # one that is held together by rare calls alone
COPIED = 1 / 6  # a function, with the copies that it brings along
SLIGHT = 1 / 15  # a group that is not worth a unit of its own
SMALL = 1 / 5  # one that is packed with its neighbours in its file
GROUPS_IN_A_PACK = 4  # on average


class Partition:
    """`callees` has every function, each after those that it refers to, except in a cycle."""

    def __init__(
        self,
        callees: Mapping[Function, list[Function]],
        sizes: Mapping[Function, int],
        ties: Mapping[Function, list[Tie]],
        cold: Set[Function],
        largest: int,
    ) -> None:
        self._callees = callees
        self._sizes = sizes
        self._cold = cold
        self._largest = largest
        self.copied = self._choose_copies()
        self._groups = {each: self._alone(each) for each in callees if each not in self.copied}
        self._join_ties(ties)
        self._join_along_calls()
        self._pack_small_groups()

    def groups(self) -> list[list[Function]]:
        """Each lists its functions in the order of their files."""
        distinct = dict.fromkeys(self._groups.values())
        return [sorted(group.functions, key=position) for group in distinct]

    def with_copies(self, functions: Iterable[Function]) -> list[Function]:
        found = dict.fromkeys(functions)
        pending = list(found)
        while pending:
            for callee in self._callees[pending.pop()]:
                if callee in self.copied and callee not in found:
                    found[callee] = None
                    pending.append(callee)
        return list(found)

    def _choose_copies(self) -> set[Function]:
        """A comparison for a sort is always copied, since the sort calls it in a way of its own."""
        weights: dict[Function, int] = {}
        for function, callees in self._callees.items():
            weight = self._sizes[function] + sum(weights.get(each, 0) for each in set(callees))
            is_worthwhile = function not in self._cold and weight <= COPIED * self._largest
            if is_worthwhile or function.borrows_all:
                weights[function] = weight
        return set(weights)

    def _alone(self, function: Function) -> _Group:
        return _Group(function, {each: self._sizes[each] for each in self.with_copies([function])})

    def _calls(self) -> Iterator[tuple[Function, Function]]:
        """Those between functions that are not copied, also by way of copies."""
        for caller in self._groups:
            for function in self.with_copies([caller]):
                yield from (
                    (caller, each) for each in self._callees[function] if each in self._groups
                )

    def _join_ties(self, ties: Mapping[Function, list[Tie]]) -> None:
        """All of a web of ties, or none: one cut would be as bad as many."""
        neighbours: dict[Tie, list[Tie]] = defaultdict(list)
        for function in self._groups:
            for tie in (each for held in self.with_copies([function]) for each in ties[held]):
                if tie not in self.copied:
                    neighbours[function].append(tie)
                    neighbours[tie].append(function)
        while neighbours:
            web = [next(iter(neighbours))]
            for member in web:  # which grows meanwhile
                web += neighbours.pop(member, ())
            functions = [each for each in dict.fromkeys(web) if isinstance(each, Function)]
            if (
                sum(map(self._sizes.__getitem__, self.with_copies(functions)))
                <= TIED * self._largest
            ):
                for first, second in pairwise(functions):
                    self._join(first, second, TIED)

    def _join_along_calls(self) -> None:
        calls = list(dict.fromkeys(self._calls()))
        for caller, callee in calls:
            if callee not in self._cold:
                self._join(caller, callee, HOT)
        for caller, callee in calls:
            if caller.site.source is callee.site.source:
                self._join(caller, callee, COLD)
        for caller, callee in calls:
            if self._groups[callee].size <= SLIGHT * self._largest:
                self._join(caller, callee, COLD)

    def _pack_small_groups(self) -> None:
        """A pack ends after a name with a certain hash, so that its ends stay where they are."""
        firsts = defaultdict(list)
        for first, *_ in self.groups():
            if self._groups[first].size <= SMALL * self._largest:
                firsts[first.site.source].append(first)
        for neighbours in firsts.values():
            neighbours.sort(key=position)
            for first, second in pairwise(neighbours):
                if crc32(first.name.encode()) % GROUPS_IN_A_PACK:
                    self._join(first, second, COLD)

    def _join(self, first: Function, second: Function, share: float) -> None:
        joined, kept = sorted((self._groups[first], self._groups[second]), key=attrgetter("size"))
        if joined is kept:
            return
        added = sum(size for each, size in joined.sizes.items() if each not in kept.sizes)
        if kept.size + added <= share * self._largest:
            kept.functions += joined.functions
            kept.sizes |= joined.sizes
            kept.size += added
            self._groups.update(dict.fromkeys(joined.functions, kept))


class _Group:
    """`sizes` has its copies too."""

    def __init__(self, function: Function, sizes: dict[Function, int]) -> None:
        self.functions = [function]
        self.sizes = sizes
        self.size = sum(sizes.values())


def position(function: Function) -> tuple[str, int]:
    return function.site.source.path, function.site.start
