"""Keeps what outlives a guest's panic whole, where one instruction could stop halfway.

    sort names; before      ->      %1 = load names
                                    sort %1; before
                                    store names, %1

A merge holds some elements only in its spare array. Printing a collection into a string may move
the string several times before the place learns of it.
"""

from __future__ import annotations

from doxac.analysis.effects import is_volatile
from doxac.ir import ops
from doxac.ir.nodes import Constant, Instruction, Place, Program, Statement, Storage, Variable
from doxac.ir.walk import instructions, places, rewrite
from doxac.types import STRING, Primitive


def change_copies_first(program: Program) -> None:
    for function in program.functions:
        rewrite(function.body, through_a_local)


def stores_beyond_locals(body: list[Statement]) -> bool:
    changed = (places(each)[0] for each in instructions(body) if each.op.changes)
    return any(map(outlives_panic, changed))


def outlives_panic(place: Place) -> bool:
    return place.root.storage is not Storage.LOCAL or is_volatile(place)


def through_a_local(instruction: Instruction) -> list[Statement]:
    op, site = instruction.op, instruction.site
    if op not in (ops.SORT, ops.SHOW, ops.JOIN):
        return [instruction]
    place = instruction.operands[0]
    assert isinstance(place, Place)
    if not outlives_panic(place):
        return [instruction]
    if op is ops.SHOW and isinstance(instruction.operands[1].type, Primitive):
        return [instruction]
    local = Variable("", place.type)
    instruction.operands[0] = Place(local)
    if op is ops.SORT:
        start = Instruction(ops.LOAD, local, [place], site)
        return [start, instruction, Instruction(ops.STORE, None, [place, local], site)]
    start = Instruction(ops.COPY, local, [Constant(STRING, b"")], site)
    return [start, instruction, Instruction(ops.APPEND, None, [place, local], site)]
