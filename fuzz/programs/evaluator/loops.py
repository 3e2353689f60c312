"""Runs loops. A generator gives the variables for each round, and resumes when that is over."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from fuzz.programs import tree, types, values
from fuzz.programs.evaluator.calls import Calls
from fuzz.programs.evaluator.patterns import unpacked
from fuzz.programs.evaluator.state import Leaving, Names
from fuzz.programs.places import IndexStep, KeyStep, Place, variable
from fuzz.programs.textual import characters
from fuzz.programs.values import (
    Panic,
    Undecided,
    Value,
    holds,
    plain,
)


class Loops(Calls):
    """Counted loops and `each`."""

    def repeat(self, rounds: Iterator[Names], body: tree.Block) -> None:
        for names in rounds:
            self.count_step()
            try:
                self.run_block(body, names)
            except Leaving as leaving:
                if leaving.keyword == "break":
                    return
                if leaving.keyword != "continue":
                    raise

    def counted_rounds(self, loop: tree.Loop, names: Names) -> Iterator[Names]:
        if loop.start:
            names = self.inner(names, **{loop.counter: variable(self.value(loop.start, names))})
        while not loop.condition or holds(self.value(loop.condition, names)):
            yield names
            if loop.step:
                self.assign(loop.step, names)

    def each_rounds(self, loop: tree.Each, names: Names) -> Iterator[Names]:
        for position, item in self.items(loop, names):
            bound = {loop.position: variable(position)} if loop.position else {}
            yield self.inner(names, **unpacked(loop.item, item), **bound)

    def items(self, loop: tree.Each, names: Names) -> Iterator[tuple[Value, Place]]:
        source = loop.source
        if isinstance(source, tree.Binary) and source.operator == "to":
            first, last = self.operands((source.left, source.right), names)
            return enumerate(map(variable, range(first, last + 1)))
        if loop.advance:
            return enumerate(self.advanced(loop.advance, variable(self.value(source, names))))
        if loop.lent and isinstance(source.type, types.Map):
            return self.live_entries(self.place(source, names))
        if loop.lent or (isinstance(source.type, types.Array) and _is_variable(source)):
            return _live_items(self.place(source, names), loop.lent)
        return self.snapshot_items(source, names)

    def advanced(self, advance: tree.Call, iterator: Place) -> Iterator[Place]:
        while (item := self.call(advance, {"this": iterator})) != values.NOTHING:
            yield variable(item)

    def live_entries(self, entries: Place) -> Iterator[tuple[Value, Place]]:
        keys = list(plain(entries.read()))
        for key in keys:
            yield key, entries.then(KeyStep(key, None))
            try:
                is_same = list(plain(entries.read())) == keys
            except Panic:
                is_same = False
            if not is_same:
                raise Undecided("whether `each … in ^m` sees keys that come and go")

    def snapshot_items(
        self, source: tree.Expression, names: Names
    ) -> Iterator[tuple[Value, Place]]:
        whole = self.value(source, names)
        may_be_live = not isinstance(source.type, types.Map) and _is_chain(source)
        for position, item in _numbered(plain(whole)):
            with self.holding([whole]):
                yield position, variable(item)
            if may_be_live and not self.still_holds(
                lambda: self.value(source, names), plain(whole)
            ):
                raise Undecided("whether `each` sees changes to a field or a string")

    def still_holds(self, read: Callable[[], Value], value: Value) -> bool:
        try:
            return plain(read()) is value
        except Panic:
            return False


def _is_variable(source: tree.Expression) -> bool:
    return isinstance(source.base if isinstance(source, tree.Narrowed) else source, tree.Name)


def _is_chain(source: tree.Expression) -> bool:
    if isinstance(source, tree.Field | tree.Narrowed):
        return _is_chain(source.base)
    return isinstance(source, tree.Name)


def _live_items(array: Place, lent: bool) -> Iterator[tuple[Value, Place]]:
    position = 0
    while position < len(plain(array.read())):
        element = array.then(IndexStep(position))
        yield position, element if lent else variable(element.read())
        position += 1


def _numbered(whole: Value) -> Iterator[tuple[Value, Value]]:
    """What `each` gives for `at`, with each item."""
    if isinstance(whole, bytes):
        offset = 0
        for character in characters(whole):
            yield offset, character
            offset += len(character)
    else:
        yield from whole.items() if isinstance(whole, dict) else enumerate(whole)
