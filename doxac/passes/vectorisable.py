"""Whether only overflow checks keep the copy of a loop from being vectorised."""

from __future__ import annotations

from collections.abc import Container
from itertools import takewhile

from doxac.analysis.effects import Writes, region_of
from doxac.analysis.invariants import PLAIN_STEPS
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Constant,
    Instruction,
    Into,
    Jump,
    Operand,
    Place,
    Statement,
    Variable,
)
from doxac.ir.ops import WRAPPED
from doxac.ir.walk import (
    bodies,
    count_mentions,
    identity,
    instructions,
    is_counted,
    mentioned,
    places,
    statements,
)
from doxac.nodes import node
from doxac.passes.loop_checks import Version
from doxac.types import BYTE, INT, STRING

# These are safe on any operands, and have vector forms.
HARMLESS = {*WRAPPED, *WRAPPED.values(), ops.COPY, ops.LOAD, ops.STORE, ops.RANGE_ITEM, ops.NOT}
HARMLESS |= {ops.EQUAL, ops.NOT_EQUAL, ops.LESS, ops.LESS_OR_EQUAL, ops.MINIMUM, ops.MAXIMUM}
HARMLESS |= {ops.AND, ops.OR, ops.XOR, ops.HOLDS, ops.SELECT}
ADDS, SUBTRACTS = (ops.ADD, ops.WRAPPING_ADD), (ops.SUBTRACT, ops.WRAPPING_SUBTRACT)
ON_STRINGS = {ops.CHARACTER, ops.EQUAL, ops.NOT_EQUAL, ops.LESS, ops.LESS_OR_EQUAL}


def is_vectorisable(version: Version) -> bool:
    inside = list(statements(version.fast.body))
    ends = {each.label for each in inside if isinstance(each, Block)}
    exits = [each for each in inside if isinstance(each, Jump) and each.label not in ends]
    if len(exits) != 1 or version.fast.is_strided:
        return False
    return all(map(is_harmless, instructions(version.fast.body)))


def is_harmless(instruction: Instruction) -> bool:
    op, operands = instruction.op, instruction.operands
    if not operands:
        return False
    if op is ops.CAST:
        return operands[0].type is BYTE
    if op in (ops.SHIFT_LEFT, ops.SHIFT_RIGHT):
        return isinstance(operands[1], Constant)
    if operands[0].type is STRING:
        return op in ON_STRINGS and not instruction.checked
    if op is ops.PUT:
        array, item = operands
        return isinstance(array, Place) and array.is_local_value and not is_counted(item.type)
    steps = [step for place in places(instruction) for step in place.steps]
    may_copy = op is ops.STORE and any(
        step.into is Into.ELEMENT and not step.unique for step in steps
    )
    return (
        op in HARMLESS
        and not may_copy
        and all(step.into in PLAIN_STEPS and not step.checked for step in steps)
        and not any(is_counted(each.type) for each in operands)
        and not (instruction.checked and operands[0].type is not INT)
    )


@node
class Addition:
    """`instruction` adds `term` to `total`, or takes it away."""

    instruction: Instruction
    total: Variable
    term: Operand


def term_added(instruction: Instruction, totals: Container[Operand]) -> Operand | None:
    """What it adds to one of `totals`, or takes from it."""
    if instruction.op not in ADDS + SUBTRACTS:
        return None
    a, b = instruction.operands
    if a in totals:
        return b
    return a if instruction.op in ADDS and b in totals else None


def find_element_additions(version: Version) -> list[Addition] | None:
    """Each `xs[i] += term`. None if the loop reads what it stores in any other way.

    An array that is stored to is unique, so no other variable can see the store.
    """
    body = version.fast.body
    copied, reads = instructions(body), count_mentions(body)
    stores = [each for each in copied if each.op is ops.STORE]
    stored = Writes(region_of(places(each)[0]) for each in stores)
    if any(variable in stored.paths for each in copied for variable in whole_values(each)):
        return None
    loads = [each for each in copied if each.op is ops.LOAD and stored.touches(places(each)[0])]
    if loads and waits_for_its_stores(version):
        return None
    additions = []
    for load in loads:
        addition = addition_in_place(load, straight_line_after(load, body))
        results = [load.target, addition.instruction.target] if addition else []
        if not addition or not all(each in version.temporaries for each in results):
            return None
        if any(each and reads[each] != 1 for each in results):
            return None
        additions.append(addition)
    read = Writes(region_of(places(each)[0]) for each in loads)
    # Each load and each store of those arrays must have an addition of its own.
    read_stores = sum(read.touches(places(each)[0]) for each in stores)
    distinct = len({each.instruction for each in additions})
    return additions if len(loads) == distinct == read_stores else None


def straight_line_after(start: Instruction, body: list[Statement]) -> list[Instruction]:
    lists = [body, *(inner for each in statements(body) for inner in bodies(each))]
    following = next(each[each.index(start) + 1 :] for each in lists if start in each)
    return instructions(takewhile(lambda each: isinstance(each, Instruction), following))


def addition_in_place(load: Instruction, following: list[Instruction]) -> Addition | None:
    """The addition to what `load` reads, if the next change is to store the sum in its place."""
    addition = None
    for each in following:
        if each.op.changes:
            is_put_back = each.op is ops.STORE and identity(places(each)[0]) == identity(
                places(load)[0]
            )
            stores_sum = addition and each.operands[-1] is addition.instruction.target
            return addition if is_put_back and stores_sum else None
        if each.target in mentioned(load):
            break  # the index moves on
        if load.target and load.target.type is INT and (term := term_added(each, [load.target])):
            addition = Addition(each, load.target, term)
    return None


def waits_for_its_stores(version: Version) -> bool:
    """Whether it reads one fixed place that a store may hit, which no vector loop can do."""
    return any(
        version.writes.touches(places(load)[0])
        and all(version.needs.invariants.holds(each.index) for each in point.accesses)
        for load, point in version.points.items()
        if load.op is ops.LOAD
    )


def whole_values(instruction: Instruction) -> list[Operand | None]:
    whole = [each for each in instruction.operands if not isinstance(each, Place)]
    return [*whole, instruction.target]


def carried_variables(version: Version) -> list[Variable] | None:
    """The variables that go from turn to turn, or None if one might be unassigned at the start."""
    variables = version.variables
    read_first: dict[Variable, bool] = {}
    for statement in statements(variables.loop.body):
        for variable in mentioned(statement):
            read_first.setdefault(variable, True)
        if isinstance(statement, Instruction) and statement.target:
            read_first.setdefault(statement.target, False)
    read = count_mentions(variables.loop.body)
    carried = [
        variable
        for variable in read_first
        if variable in variables.assignments
        and read[variable]
        and variable not in variables.private
    ]
    return carried if all(read_first[variable] for variable in carried) else None


def find_sums(version: Version, carried: list[Variable]) -> list[Addition] | None:
    """Each `total += term`. None if a checked op reads a carried variable in any other way."""
    copied, reads = instructions(version.fast.body), count_mentions(version.fast.body)
    sums: list[Addition] = []
    for total in carried:
        is_checked = any(each.checked and total in each.operands for each in copied)
        if not is_checked:
            continue
        partial, uses = {total}, 0  # the total, and the sums on the way to its next value
        for each in copied:
            term = term_added(each, partial) if each.op in WRAPPED else None
            is_use = bool(term) or (bool(each.operands) and each.operands[0] in partial)
            if each.target is total and not (is_use and each.op is ops.COPY):
                return None
            if is_use and each.target is not total:
                if not (term and each.target and each.target in version.temporaries):
                    return None
                partial.add(each.target)
                sums.append(Addition(each, total, term))
            uses += is_use
        if uses != sum(reads[variable] for variable in partial):
            return None
    return sums
