"""What can still be relied on in a loop whose overflow checks are put off until after it.

Until then a result may have wrapped, and so may all that follows from it. Such a *suspect* value
does no harm if it is only stored or added up. But it may steer a branch, and what was proved under
that branch may then be false. So that is proved again here, for every turn, whichever way it goes.
"""

from __future__ import annotations

from doxac.analysis.effects import Writes, region_of
from doxac.analysis.linear import Sum
from doxac.analysis.preconditions import Turn
from doxac.ir import ops
from doxac.ir.nodes import If, Instruction, Operand, Statement
from doxac.ir.walk import mentioned, places, statements
from doxac.passes.loop_checks import Version, in_range, is_int_arithmetic
from doxac.passes.prove import in_bounds


class Trust:
    def __init__(self, version: Version) -> None:
        self.version, self.needs = version, version.needs
        self.originals = {twin: each for each, twin in version.copier.copies.items()}
        self.suspects: set[Operand | None] = set()
        self.exact: set[Instruction] = set()  # the arithmetic in the copy that cannot overflow
        changes = (each for each in self.originals if each.op.changes)
        self.stored = Writes(region_of(places(each)[0]) for each in changes)
        branches = [each for each in statements(version.fast.body) if isinstance(each, If)]
        self.is_misled = False
        known = -1
        while known != (known := len(self.suspects)):
            self.is_misled = any(map(self.is_suspect, branches))
            for twin, original in self.originals.items():
                is_carried = twin.target not in version.temporaries
                if self.is_suspect(twin) or (is_carried and self.may_stray(original)):
                    self.suspects.add(twin.target)

    def is_suspect(self, statement: Statement) -> bool:
        if not self.suspects.isdisjoint(mentioned(statement)):
            return True
        return isinstance(statement, Instruction) and (
            statement.checked or any(map(self.stored.touches, places(statement)))
        )

    def may_stray(self, original: Instruction) -> bool:
        """Whether it may run at a turn when it should not, or not run when it should."""
        return self.is_misled and original not in self.version.certain

    def is_safe_on_wrong_values(self) -> bool:
        """Whether the loop ends on time and keeps within its arrays, given more preconditions."""
        version, needs = self.version, self.needs
        assert needs.count
        test = version.fast.body[version.loop.body.index(needs.count.test)]
        if self.is_suspect(test):
            return False
        needed = needs.for_a_turn()
        for twin, user in self.originals.items():
            point = version.points.get(user)
            if not point or not self.suspects.isdisjoint(indexes_of(twin)):
                return False
            if not self.may_stray(user):
                if not self.is_suspect(twin):
                    self.exact.add(twin)
                continue
            for access in point.accesses:
                found = self.at_both_ends(in_bounds(access, user), user)
                if found is None or version.is_neighbour(access.index):
                    return False
                needed += found
            is_linear = all(map(needs.is_linear, point.numbers))
            if is_int_arithmetic(twin) and is_linear and not self.is_suspect(twin):
                found = self.at_both_ends(in_range(user, point, needs), user)
                if found is not None:
                    self.exact.add(twin)
                    needed += found
        needs.adopt(needed)
        return True

    def at_both_ends(self, goals: list[Sum], user: Instruction) -> list[Sum] | None:
        ends = [self.needs.at_both_ends(goal, user) for goal in goals]
        return None if None in ends else [goal for end in ends for goal in end or ()]

    def ends_of(self, operand: Operand, twin: Instruction) -> list[Sum]:
        """Two invariant values that an operand lies between, if there are any."""
        needs, user = self.needs, self.originals[twin]
        value = self.version.points[user].operands[twin.operands.index(operand)]
        if operand in self.suspects or not isinstance(value, Sum) or not needs.is_linear(value):
            return []
        ends = [needs.at(value, turn) for turn in (Turn.FIRST, needs.last_turn(user))]
        return ends if all(map(needs.invariants.can_compute, ends)) else []


def indexes_of(instruction: Instruction) -> list[Operand]:
    if instruction.op is ops.CHARACTER:
        return instruction.operands
    steps = (step for place in places(instruction) for step in place.steps)
    return [index for step in steps for index in step.operands]
