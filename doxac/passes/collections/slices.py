"""Reads a slice where it lies, if it is only measured, appended, compared or looked up.

    word = substring text, i, n
    %1 = equal word, 'while'      ->     %1 = equal_part 'while', i, n, text
    append out, word                     append_part out, i, n, text

The bounds were checked before the slice was made. Nothing may change the whole, the start or the
count between the slice and its last use, or else the slice is made as written.
"""

from __future__ import annotations

from doxac.analysis.effects import Effects, effects_of
from doxac.analysis.loops import hot_bodies
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import Function, Instruction, Into, Place, Program, Statement, Value, Variable
from doxac.ir.walk import mentioned, rewrite
from doxac.passes.collections.uses import Uses, first_place, value_of
from doxac.types import STRING

IN_PLACE = {
    ops.APPEND: ops.APPEND_PART,
    ops.EQUAL: ops.EQUAL_PART,
    ops.FIND: ops.FIND_PART,
    ops.CONTAINS: ops.CONTAINS_PART,
}


def borrow_slices(program: Program) -> None:
    for function in program.functions:
        slices = [
            each
            for body in hot_bodies(function.body, not function.is_cold)
            for each in body
            if isinstance(each, Instruction) and each.op in (ops.SLICE, ops.SUBSTRING)
        ]
        if slices:
            borrow_in(function, slices, effects_of(program))


def borrow_in(function: Function, slices: list[Instruction], effects: Effects) -> None:
    uses = Uses(function)
    replacements: dict[Instruction, list[Statement]] = {}
    for cut in slices:
        if not cut.target or cut.target in function.parameters:
            continue
        readers = [each for each in uses.of[cut.target] if each is not cut]
        can_borrow = all(
            each not in replacements and only_reads(each, cut.target) for each in readers
        )
        if readers and can_borrow and is_undisturbed(cut, uses, effects):
            replacements[cut] = []
            replacements |= {each: reading_in_place(each, cut) for each in readers}
    rewrite(function.body, lambda each: replacements.get(each, [each]))


def only_reads(use: Instruction, part: Variable) -> bool:
    if use.op is ops.LOAD:
        return [step.into for step in first_place(use).steps] == [Into.LENGTH]
    if use.target is part or mentioned(use).count(part) != 1 or part not in use.operands:
        return False
    if part.type is STRING and use.op in (ops.EQUAL, ops.NOT_EQUAL, ops.FIND, ops.CONTAINS):
        return True
    return use.op is ops.APPEND


def is_undisturbed(cut: Instruction, uses: Uses, effects: Effects) -> bool:
    assert cut.target
    body, start, end = uses.extent(cut.target)
    if body[start] is not cut:
        return False
    needed = [Place(value_of(each)) for each in cut.operands]
    # The whole is kept for longer now, so a write to where it came from would have to copy it.
    whole = needed[0].root
    needed += [first_place(each) for each in uses.of.get(whole, []) if loads(each, whole)]
    writes = map(effects.writes, body[start + 1 : end])
    return not any(each.touches(place) for each in writes for place in needed)


def loads(instruction: Instruction, value: Value) -> bool:
    return instruction.op is ops.LOAD and instruction.target is value


def reading_in_place(use: Instruction, cut: Instruction) -> list[Statement]:
    whole, start, count = cut.operands
    if use.op is ops.LOAD:
        return [Instruction(ops.COPY, use.target, [count], use.site)] if use.target else []
    (other,) = (each for each in use.operands if each is not cut.target)
    operands = [other, start, count, whole]
    if use.op is not ops.NOT_EQUAL:
        return [Instruction(IN_PLACE[use.op], use.target, operands, use.site)]
    builder = Builder([], use.site)
    same = builder.test(ops.EQUAL_PART, *operands)
    return [*builder.body, Instruction(ops.NOT, use.target, [same], use.site)]
