"""Works out the least and greatest value of each integer, and drops the checks that cannot fail.

A variable has one range for the whole program, which covers everything assigned to it; calls assign
to parameters. What a branch implies is left to LLVM. This pass adds what LLVM cannot see: that a
checked result never wrapped, through loops and across calls.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque

from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    Instruction,
    Into,
    Operand,
    Place,
    Program,
    Storage,
    known_integer,
)
from doxac.ir.walk import instructions
from doxac.passes.effects import Effects
from doxac.types import BYTE, INT, MAX_INT, MIN_INT, Type

Range = tuple[int, int]
LIMITS: dict[Type, Range] = {INT: (MIN_INT, MAX_INT), BYTE: (0, 255)}
LENGTHS = (0, 2**48)
CHANGES_BEFORE_WIDENING = 4
WRAPPING = {
    ops.WRAPPING_ADD: ops.ADD,
    ops.WRAPPING_SUBTRACT: ops.SUBTRACT,
    ops.WRAPPING_MULTIPLY: ops.MULTIPLY,
}
UNSIGNED = {ops.FLOOR_DIVIDE: ops.QUOTIENT, ops.MODULO: ops.REMAINDER}

Holder = Operand | Function  # a function stands for its result


def remove_checks(program: Program) -> None:
    ranges = Ranges(program)
    for instruction in ranges.arithmetic:
        first, second = map(ranges.of, instruction.operands)
        if not first or not second:
            continue
        if instruction.op in UNSIGNED:
            if first[0] >= 0 and second[0] > 0:
                instruction.op, instruction.checked = UNSIGNED[instruction.op], False
            elif second[0] > 0:
                instruction.checked = False
        elif fits(exact(instruction.op, first, second), LIMITS[instruction.operands[0].type]):
            instruction.checked = False


def fits(inner: Range, outer: Range) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def exact(op: ops.Op, a: Range, b: Range) -> Range:
    if op is ops.ADD:
        return a[0] + b[0], a[1] + b[1]
    if op is ops.SUBTRACT:
        return a[0] - b[1], a[1] - b[0]
    corners = [x * y for x in a for y in b]
    return min(corners), max(corners)


def result_range(op: ops.Op, given: list[Range], limits: Range) -> Range:
    match op, given:
        case ops.COPY, [a]:
            return a
        case ops.CAST, [a] if fits(a, limits):
            return a
        case ops.ADD | ops.SUBTRACT | ops.MULTIPLY, [a, b]:
            low, high = (min(max(end, limits[0]), limits[1]) for end in exact(op, a, b))
            return low, high
        case _, [a, b] if op in WRAPPING and fits(exact(WRAPPING[op], a, b), limits):
            return exact(WRAPPING[op], a, b)
        case ops.MODULO, [_, b] if b[0] >= 0:
            return 0, max(b[1] - 1, 0)
        case ops.FLOOR_DIVIDE, [a, b] if b[0] >= 0:
            corners = [x // max(y, 1) for x in a for y in b]
            return min(corners), max(corners)
        case ops.MINIMUM, [a, b]:
            return min(a[0], b[0]), min(a[1], b[1])
        case ops.MAXIMUM, [a, b]:
            return max(a[0], b[0]), max(a[1], b[1])
        case ops.AND, [a, b] if a[0] >= 0 or b[0] >= 0:
            return 0, min(each[1] for each in (a, b) if each[0] >= 0)
        case ops.OR | ops.XOR, [a, b] if a[0] >= 0 and b[0] >= 0:
            return 0, 2 ** max(a[1], b[1]).bit_length() - 1
        case ops.SHIFT_RIGHT, [a, b] if a[0] >= 0 or b[0] > 0:
            return 0, (a[1] if a[0] >= 0 else 2**64 - 1) >> min(max(b[0], 0), 63)
        case ops.RANGE_ITEM, [first, _, last]:
            return first[0], max(first[0], last[1])
        case ops.RANGE_LENGTH, [first, last]:
            return 0, min(max(last[1] - first[0] + 1, 0), MAX_INT)
    return limits


class Ranges:
    """Every range starts empty, and grows until nothing changes."""

    def __init__(self, program: Program) -> None:
        self.known: dict[Holder, Range] = {}
        self.changes: Counter[Holder] = Counter()
        self.readers: dict[Holder, list[tuple[Instruction, Function]]] = defaultdict(list)
        self.pending: deque[tuple[Instruction, Function]] = deque()
        self.arithmetic: list[Instruction] = []
        effects = Effects(program)
        for function in program.functions:
            for instruction in instructions(function.body):
                self.register(instruction, function, effects)
        while self.pending:
            self.evaluate(*self.pending.popleft())

    def register(self, instruction: Instruction, function: Function, effects: Effects) -> None:
        op = instruction.op
        unknown: list[Operand] = [place.root for place in effects.changed_arguments(instruction)]
        if op in (ops.CLOSURE, ops.SORT):
            unknown += instruction.detail.parameters
        for variable in unknown:
            if variable.type in LIMITS:
                self.grow(variable, LIMITS[variable.type])
        sources: list[Holder] = [each for each in instruction.operands if each.type in LIMITS]
        if op is ops.CALL:
            sources.append(instruction.detail)
        if sources or (instruction.target and instruction.target.type in LIMITS):
            self.pending.append((instruction, function))
            for source in sources:
                self.readers[source].append((instruction, function))
        if instruction.checked and (op in UNSIGNED or op in WRAPPING.values()):
            self.arithmetic.append(instruction)

    def of(self, holder: Holder) -> Range | None:
        if (number := known_integer(holder)) is not None:
            return number, number
        if isinstance(holder, Place):
            is_length = holder.steps and holder.steps[-1].into is Into.LENGTH
            return LENGTHS if is_length else LIMITS.get(holder.type)
        return self.known.get(holder)

    def evaluate(self, instruction: Instruction, function: Function) -> None:
        op, target = instruction.op, instruction.target
        if op is ops.RETURN:
            self.grow(function, self.of(instruction.operands[0]))
        elif op is ops.CALL:
            for parameter, argument in zip(
                instruction.detail.parameters, instruction.operands, strict=True
            ):
                if parameter.storage is Storage.LOCAL:
                    self.grow(parameter, self.of(argument))
            if target:
                self.grow(target, self.of(instruction.detail))
        elif target and target.type in LIMITS:
            self.grow(target, self.result(instruction, LIMITS[target.type]))

    def result(self, instruction: Instruction, limits: Range) -> Range | None:
        if instruction.op is ops.LOAD:
            return self.of(instruction.operands[0])
        if any(operand.type not in LIMITS for operand in instruction.operands):
            return limits
        given = [found for operand in instruction.operands if (found := self.of(operand))]
        if len(given) < len(instruction.operands):
            return None
        return result_range(instruction.op, given, limits)

    def grow(self, holder: Holder, added: Range | None) -> None:
        old = self.known.get(holder)
        if not added or (old and fits(added, old)):
            return
        low, high = added
        if old:
            self.changes[holder] += 1
            if self.changes[holder] > CHANGES_BEFORE_WIDENING:
                floor, ceiling = LIMITS[
                    holder.result if isinstance(holder, Function) else holder.type
                ]
                low = old[0] if low >= old[0] else 0 if low >= 0 else floor
                high = old[1] if high <= old[1] else ceiling
            low, high = min(low, old[0]), max(high, old[1])
        self.known[holder] = low, high
        self.pending.extend(self.readers.get(holder, ()))
