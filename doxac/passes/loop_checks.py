"""Takes out of a loop's fast copy each check that has preconditions, and has its guard test those.

The checks are of indexes, of overflow, and of whether an array is shared when it is written to.
"""

from __future__ import annotations

from doxac.analysis.arithmetic import as_sum
from doxac.analysis.effects import Effects, path_of
from doxac.analysis.flows import LIMITS
from doxac.analysis.invariants import PLAIN_STEPS
from doxac.analysis.linear import Sum
from doxac.analysis.loops import LoopVariables, at_every_turn
from doxac.analysis.preconditions import Preconditions
from doxac.analysis.relations import Access, Point
from doxac.ir import ops
from doxac.ir.nodes import Instruction, Into, Loop, Place, Step
from doxac.ir.walk import Copier, altered, identity, is_counted
from doxac.passes.loop_guard import Guard
from doxac.passes.prove import in_bounds, is_checked, uncheck
from doxac.types import INT

NEARBY = 8


class Version:
    """A loop, its guard, and the copy that runs if the guard holds."""

    def __init__(self, variables: LoopVariables, needs: Preconditions, effects: Effects) -> None:
        self.loop, self.variables, self.needs = variables.loop, variables, needs
        self.points = needs.relations.points
        self.writes = effects.writes(self.loop)
        self.guard = Guard(variables.instructions[0].site)
        self.copier = Copier(variables.private.__contains__)
        indexes = (access.index for point in self.points.values() for access in point.accesses)
        is_strided = any(needs.is_linear(each) and needs.slope(each) is None for each in indexes)
        self.fast = Loop(self.copier.body(self.loop.body), is_strided=is_strided)
        self.temporaries = {self.copier.value(each) for each in variables.temporaries}
        self.certain = set(at_every_turn(self.loop.body, needs.count.test if needs.count else None))
        items = (point for each, point in self.points.items() if each.op is ops.RANGE_ITEM)
        self.starts = {0} | {point.numbers[0].constant for point in items}

    def is_neighbour(self, index: Sum) -> bool:
        """`if xs[i] == 0 then xs[i + 1]` would fail the guard at every try, so it stays checked."""
        return index.constant not in self.starts and abs(index.constant) <= NEARBY

    def write_guard(self) -> None:
        for goal in self.needs.adopted.values():
            self.guard.demand_not_negative(goal)


def in_range(instruction: Instruction, point: Point, needs: Preconditions) -> list[Sum]:
    """The goals that say that an addition, subtraction or multiplication of ints fits."""
    result = as_sum(instruction.op, point.numbers) or needs.product(*point.numbers)
    low, high = LIMITS[INT]
    return [result - low, -result + high]


def is_int_arithmetic(instruction: Instruction) -> bool:
    return instruction.op in ops.WRAPPED and instruction.operands[0].type is INT


class CheckRemoval:
    def __init__(self, version: Version, effects: Effects) -> None:
        self.version, self.needs, self.effects = version, version.needs, effects
        self.copies = version.copier.copies
        self.gain = 0

    def run(self) -> int:
        """Gives the number of index checks and uniqueness tests saved."""
        version, reached = self.version, self.version.points.items()
        for user, point in reached:
            for access in point.accesses:
                if is_checked(user, access):
                    self.index(user, access)
        # An index that is in bounds did not overflow, so most of these now ask for nothing more.
        for user, point in reached:
            if user.checked and is_int_arithmetic(user):
                goals = in_range(user, point, self.needs)
                self.copies[user].checked = not self.adopt(goals, user, point.context, True)
        writes = [(user, each) for user, point in reached for each in self.unique(user, point)]
        if any(user in version.certain for user, _ in writes):
            self.needs.adopt(self.needs.for_a_turn())  # which would have made the same copies
        version.write_guard()
        for user, access in writes:
            self.make_unique(user, access)
        return self.gain

    def adopt(self, goals: list[Sum], user: Instruction, context: int, may_use_ends: bool) -> bool:
        """All of them or none."""
        needed: list[Sum] = []
        is_certain = user in self.version.certain
        for goal in goals:
            found = self.needs.sufficient(goal, user, context, is_certain, may_use_ends)
            if found is None:
                return False
            needed += found
        self.needs.adopt(needed)
        return True

    def index(self, user: Instruction, access: Access) -> None:
        may_use_ends = not self.version.is_neighbour(access.index)
        if self.adopt(in_bounds(access, user), user, access.context, may_use_ends):
            uncheck(self.copies[user], access)
            self.gain += 1

    def unique(self, user: Instruction, point: Point) -> list[Access]:
        """The steps of its writes into an array that is the same at each turn, and stays unique."""
        written = self.effects.changed_arguments(user)
        found = []
        for access in point.accesses:
            place = user.operands[access.position]
            if isinstance(place, Place) and place in written:
                array = Place(place.root, place.steps[: access.depth])
                length = array.then(Step(Into.LENGTH, INT, user.site))
                indexes = indexes_to(access, point).values()
                is_fixed = (
                    not self.version.writes.touches(length)
                    and all(step.into in PLAIN_STEPS for step in array.steps)
                    and all(map(self.needs.invariants.can_compute, indexes))
                )
                if is_fixed and self.stays_unique(array):
                    found.append(access)
        return found

    def make_unique(self, user: Instruction, access: Access) -> None:
        guard, twin = self.version.guard, self.copies[user]
        place, copied = user.operands[access.position], twin.operands[access.position]
        assert isinstance(place, Place) and isinstance(copied, Place)
        array, indexes = Place(place.root), indexes_to(access, self.version.points[user])
        for depth, step in enumerate(place.steps[: access.depth]):
            array = guard.step(array, step, indexes.get(depth))
        if guard.is_new(ops.IS_UNIQUE, identity(array)):
            if user in self.version.certain:
                guard.do(ops.UNSHARE, array)
            else:
                guard.demand(ops.IS_UNIQUE, array)
        steps = list(copied.steps)
        steps[access.depth] = altered(steps[access.depth], unique=True)
        twin.operands[access.position] = Place(copied.root, tuple(steps))
        self.gain += 1

    def stays_unique(self, array: Place) -> bool:
        """Whether nothing in the loop can copy the array, or what holds it."""
        path = path_of(array)
        for instruction in self.version.variables.instructions:
            callee = self.effects.callee(instruction)
            if callee and array.root in callee.uses:
                return False
            for operand in instruction.operands:
                seen = operand if isinstance(operand, Place) else Place(operand)
                if any(array.root in step.operands for step in seen.steps):
                    return False
                holds_it = seen.root is array.root and path[: len(path_of(seen))] == path_of(seen)
                if holds_it and is_counted(seen.type) and not is_only_checked(instruction):
                    return False
        return True


def is_only_checked(instruction: Instruction) -> bool:
    return instruction.op is ops.LOAD and not instruction.target


def indexes_to(access: Access, point: Point) -> dict[int, Sum]:
    """The indexes on the way to the array that `access` steps into, by depth."""
    return {
        each.depth: each.index
        for each in point.accesses
        if each.position == access.position and each.depth < access.depth
    }
