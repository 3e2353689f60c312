"""Speculates on a loop that updates a table from itself, as a knapsack's does:

    for room is capacity while room >= weight do room -= 1 {
        best[room] is @max(best[room], best[room - weight] + value)
    }

Such stores cannot be undone, so they wait in a buffer, a few hundred turns at a time, and are
copied to the table once it is known that nothing wrapped. So each turn must read only what no
earlier one has written: another row, or what lies ahead. If that is not so, or the answer is in
doubt, a copy with its overflow checks takes the turns that are left.
"""

from __future__ import annotations

from doxac.analysis.effects import Writes, region_of
from doxac.analysis.linear import Sum
from doxac.analysis.preconditions import Turn
from doxac.analysis.relations import Access
from doxac.analysis.trip_count import way_out
from doxac.ir import ops
from doxac.ir.nodes import If, Instruction, Into, Label, Place, Value, Variable, integer
from doxac.ir.walk import Copier, altered, instructions, places
from doxac.nodes import node
from doxac.passes.loop_checks import Version
from doxac.passes.speculation import Speculation, make_wrapping
from doxac.passes.trust import Trust
from doxac.passes.vectorisable import carried_variables, find_sums, is_vectorisable
from doxac.types import INT, Array

FEWEST_TURNS, BUFFERED = 64, 512


@node
class Update:
    """The loop's one store, which moves by `slope`, and the sums that must not be negative."""

    store: Instruction
    accesses: list[Access]
    slope: int
    leads: list[Sum]


def speculate_on_table(version: Version) -> bool:
    count = version.needs.count
    if not count or count.pace.terms or count.pace.constant != 1:
        return False
    if count.first_slack.bounds[1] < FEWEST_TURNS:
        return False
    update = find_update(version)
    if not update or not is_vectorisable(version) or not starts_with_its_test(version):
        return False
    carried = carried_variables(version)
    sums = None if carried is None else find_sums(version, carried)
    if carried is None or sums is None:
        return False
    trust = Trust(version)
    # Either way, the guard shows that the store's index is in bounds at every turn.
    if update.store not in version.certain and not trust.may_stray(update.store):
        return False
    if not trust.is_safe_on_wrong_values():
        return False
    Buffering(version, trust, sums, []).write_buffered(update, carried)
    return True


def find_update(version: Version) -> Update | None:
    needs, body = version.needs, instructions(version.loop.body)
    changes = [each for each in body if each.op.changes]
    if [each.op for each in changes] != [ops.STORE] or not all(it in version.points for it in body):
        return None
    (store,) = changes
    (place,) = places(store)
    if place.type is not INT or not place.steps or place.steps[-1].into is not Into.ELEMENT:
        return None
    written, stored = version.points[store].accesses, Writes([region_of(place)])
    slope = needs.slope(written[-1].index) if needs.is_linear(written[-1].index) else None
    loads = [each for each in body if each.op is ops.LOAD and stored.touches(places(each)[0])]
    if slope not in (1, -1) or not loads or body.index(loads[-1]) > body.index(store):
        return None
    leads = []
    for read in (version.points[each].accesses for each in loads):
        gaps = [a.index - b.index for a, b in zip(read, written, strict=False)]
        if len(read) != len(written):
            return None
        if not any(gap.constant and not gap.terms for gap in gaps[:-1]):
            leads.append(gaps[-1] * slope)
    has_checks = any(each.checked for each in instructions(version.fast.body))
    may_hold = all(needs.invariants.can_compute(each) and each.bounds[1] >= 0 for each in leads)
    return Update(store, written, slope, leads) if has_checks and may_hold else None


def starts_with_its_test(version: Version) -> bool:
    """Whether the turn after the last, which only gets as far as the test, can be left out."""
    assert version.needs.count
    before = version.fast.body[: version.loop.body.index(version.needs.count.test)]
    return all(
        isinstance(each, Instruction) and each.target in version.temporaries and not each.checked
        for each in before
    )


class Buffering(Speculation):
    def write_buffered(self, update: Update, carried: list[Variable]) -> None:
        version, guard = self.version, self.guard
        checked = Copier(version.temporaries.__contains__).statement(version.fast)
        self.start_watching()
        make_wrapping(version, self.trust)
        first = version.needs.at(update.accesses[-1].index, Turn.FIRST)
        table, turns = self.table(update), guard.value(self.count.first_slack + 1)
        left, start = guard.variable(turns), guard.variable(guard.value(first))
        leads = [guard.value(each) for each in update.leads if each.bounds[0] < 0]
        with guard.block() as one_by_one:
            guard.require(guard.test(ops.LESS_OR_EQUAL, integer(FEWEST_TURNS), turns), one_by_one)
            for lead in leads:
                guard.require(guard.test(ops.LESS_OR_EQUAL, integer(0), lead), one_by_one)
            buffer = Place(guard.compute(ops.FILLED, Array(INT), integer(BUFFERED), integer(0)))
            with guard.forever():
                count = guard.integer(ops.MINIMUM, left, integer(BUFFERED))
                after = guard.integer(ops.ADD if update.slope > 0 else ops.SUBTRACT, start, count)
                low = guard.load(Place(start))
                low = low if update.slope > 0 else guard.integer(ops.ADD, after, integer(1))
                saved = [(variable, guard.load(Place(variable))) for variable in carried]
                self.run(update, table, buffer, low, count)
                self.unless_sure(saved, one_by_one)
                with guard.counting(count) as position:
                    target = self.unique(table, guard.integer(ops.ADD, low, position))
                    guard.store(target, guard.load(guard.element(buffer, position)))
                guard.assign(start, after)
                guard.assign(left, guard.integer(ops.SUBTRACT, left, count))
                guard.require(guard.test(ops.LESS, integer(0), left), self.exit())
        guard.body.append(checked)

    def exit(self) -> Label:
        jump = way_out(self.test) if isinstance(self.test, If) else None
        assert jump
        return jump.label

    def table(self, update: Update) -> Place:
        (place,) = places(self.version.copier.copies[update.store])
        indexes = {each.depth: each.index for each in update.accesses}
        table = Place(place.root)
        for depth, step in enumerate(place.steps[:-1]):
            table = self.guard.step(table, step, indexes.get(depth))
        return table

    def unique(self, array: Place, index: Value) -> Place:
        return array.then(altered(self.guard.element(array, index).steps[-1], unique=True))

    def run(self, update: Update, table: Place, buffer: Place, low: Value, count: Value) -> None:
        """The next `count` turns. The buffer stands for the elements from `low` on."""
        guard, store = self.guard, self.version.copier.copies[update.store]
        last = guard.integer(ops.SUBTRACT, count, integer(1))
        with guard.counting(count) as turn:
            position = turn if update.slope > 0 else guard.integer(ops.SUBTRACT, last, turn)
            store.operands[0] = slot = self.unique(buffer, position)
            if update.store not in self.version.certain:
                old = guard.element(table, guard.integer(ops.ADD, low, position))
                guard.store(slot, guard.load(old))
            guard.body += [each for each in self.version.fast.body if each is not self.test]

    def unless_sure(self, saved: list[tuple[Variable, Value]], otherwise: Label) -> None:
        guard = self.guard
        with guard.block() as sure:
            with guard.block() as wrapped:
                self.require_small(wrapped)
                guard.jump(sure)
            for variable, value in saved:
                guard.assign(variable, value)
            guard.jump(otherwise)
