"""Interleaves a few turns of a loop of floats that also reads with a stride (unroll and jam).

    %1 = load roots[k * stride]          %1 = load roots[k * stride]
    store xs[k], %1               ->     %2 = load roots[(k + 1) * stride]
                                         store xs[k], %1
                                         store xs[k + 1], %2

LLVM's loop vectoriser would gather such a read one float at a time. Side by side, the turns are
packed into vectors a whole element at a time. As in a vector loop, no turn may touch what another
of its group stores. The plain copy takes the turns that are left over.
"""

from __future__ import annotations

from collections.abc import Hashable
from itertools import pairwise

from doxac.analysis.effects import Writes, region_of
from doxac.analysis.induction import step_of
from doxac.analysis.invariants import PLAIN_STEPS
from doxac.analysis.linear import Sum, number
from doxac.analysis.relations import Access
from doxac.ir import ops
from doxac.ir.nodes import Block, Instruction, Into, Loop, Place, Storage, Variable, integer
from doxac.ir.walk import Copier, altered, can_panic, instructions, is_counted, places, size
from doxac.passes.loop_checks import Version
from doxac.types import FLOAT, INT, reachable

TURNS = 4
LARGEST = 48


def interleave_turns(version: Version) -> bool:
    count, fast = version.needs.count, version.fast
    if not (count and fast.is_strided and size(fast.body) <= LARGEST):
        return False
    test = fast.body[version.loop.body.index(count.test)]
    body = [each for each in fast.body if isinstance(each, Instruction)]
    if len(body) != len(fast.body) - 1 or test in body or not count.pace.equals(number(1)):
        return False
    if not all(map(is_movable, body)) or not any(map(stores_floats, body)):
        return False
    steps, gaps = counter_steps(version), distances(version)
    if steps is None or gaps is None:
        return False
    write_groups(version, body, steps, gaps)
    return True


def stores_floats(instruction: Instruction) -> bool:
    kind = instruction.operands[-1].type if instruction.op is ops.STORE else INT
    return kind is FLOAT or FLOAT in reachable(kind)


def is_movable(instruction: Instruction) -> bool:
    """Whether it cannot panic, and has no effect but on an element of a unique array."""
    op, values = instruction.op, [*instruction.operands, instruction.target]
    steps = [step for place in places(instruction) for step in place.steps]
    if can_panic(instruction) or any(each and is_counted(each.type) for each in values):
        return False
    if any(step.into not in PLAIN_STEPS for step in steps):
        return False
    if op is ops.CALL:
        return all(map(only_computes, instructions(instruction.callee.body)))
    if op is ops.STORE:
        return all(step.unique for step in steps if step.into is Into.ELEMENT)
    return not (op.observable or op.changes)


def only_computes(instruction: Instruction) -> bool:
    """For an instruction in a callee."""
    if instruction.op in (ops.CALL, ops.STORE):
        return False
    reads_global = any(place.root.storage is Storage.GLOBAL for place in places(instruction))
    return instruction.op is ops.RETURN or (is_movable(instruction) and not reads_global)


def counter_steps(version: Version) -> dict[Variable, Sum] | None:
    """What a turn adds to each variable that goes on to the next. None unless all are counters."""
    needs, variables = version.needs, version.variables
    assert needs.count
    steps = {}
    for variable in variables.assignments:
        if isinstance(variable, Variable) and variable not in variables.temporaries:
            symbol = needs.relations.carried[version.loop].get(variable)
            if not symbol or symbol not in needs.count.counters or variable.type is not INT:
                return None
            steps[variable] = step_of(symbol)
    return steps


def distances(version: Version) -> list[Sum] | None:
    """How far each store is from the other accesses to its array, where that is not yet known to
    be 0 or at least TURNS. None if a distance may change from turn to turn, or is too short."""
    needs = version.needs
    if any(each not in version.points for each in instructions(version.loop.body)):
        return None
    found: list[tuple[bool, Place, list[Access]]] = [
        (user.op is ops.STORE, place, [it for it in point.accesses if it.position == position])
        for user, point in version.points.items()
        for position, place in enumerate(user.operands)
        if isinstance(place, Place)
    ]
    gaps: dict[Hashable, Sum] = {}
    for _, target, written in (each for each in found if each[0]):
        index, stored = written[-1].index if written else None, Writes([region_of(target)])
        if not index or not needs.is_linear(index) or needs.slope(index) not in (1, -1):
            return None
        for accesses in (accesses for _, place, accesses in found if stored.touches(place)):
            gap = accesses[-1].index - index if len(accesses) == len(written) else None
            if not gap or not needs.invariants.can_compute(gap):
                return None
            if not gap.terms and 0 < abs(gap.constant) < TURNS:
                return None
            if gap.terms and (-gap).key not in gaps:
                gaps[gap.key] = gap
    return list(gaps.values())


def write_groups(
    version: Version, body: list[Instruction], steps: dict[Variable, Sum], gaps: list[Sum]
) -> None:
    guard, count = version.guard, version.needs.count
    assert count
    version.needs.adopt(version.needs.for_a_turn())
    version.write_guard()
    turns = guard.value(count.first_slack + 1)
    amounts = {variable: guard.value(step) for variable, step in steps.items()}
    apart = [guard.value(gap) for gap in gaps]
    with guard.block() as one_by_one:
        for gap in apart:
            moved_up = guard.integer(ops.WRAPPING_ADD, gap, integer(TURNS - 1))
            with guard.when(guard.test(ops.IN_BOUNDS, moved_up, integer(2 * TURNS - 1))):
                guard.jump(one_by_one)
        with guard.counting(guard.integer(ops.QUOTIENT, turns, integer(TURNS))):
            assigned = {each.target for each in body}
            lanes = [Copier(assigned.__contains__) for _ in range(TURNS)]
            for variable, amount in amounts.items():
                guard.assign(lanes[0].variable(variable), variable)
                for before, lane in pairwise(lanes):
                    value = guard.integer(ops.ADD, before.variable(variable), amount)
                    guard.assign(lane.variable(variable), value)
            for original, twin in version.copier.copies.items():
                copies = instructions(lane.statement(twin) for lane in lanes)
                write_side_by_side(version, original, copies)
            for variable in amounts:
                guard.assign(variable, lanes[-1].variable(variable))
        groups = guard.body[-1]
        assert isinstance(groups, Block) and isinstance(groups.body[0], Loop)
        groups.body[0].is_strided = True
    guard.body.append(version.fast)


def write_side_by_side(version: Version, original: Instruction, copies: list[Instruction]) -> None:
    """Each index is spelt as the first turn's plus a constant, or LLVM sees no neighbours."""
    guard, needs = version.guard, version.needs
    for access in version.points[original].accesses:
        slope = needs.slope(access.index) if needs.is_linear(access.index) else None
        first = copies[0].operands[access.position]
        if slope not in (1, -1) or not isinstance(first, Place):
            continue
        (start,) = first.steps[access.depth].operands
        for turn, copy in enumerate(copies[1:], 1):
            place = copy.operands[access.position]
            assert isinstance(place, Place)
            steps = list(place.steps)
            index = guard.integer(ops.ADD, start, integer(turn * slope))
            steps[access.depth] = altered(steps[access.depth], operands=(index,))
            copy.operands[access.position] = Place(place.root, tuple(steps))
    guard.body += copies
