"""The instructions that search or walk a map."""

from __future__ import annotations

from doxac.codegen import probing, strings
from doxac.codegen.collections import FIRST, USED, Entry, map_field
from doxac.codegen.frame import Frame, emits, tetra
from doxac.codegen.layout import Words
from doxac.ir import ops
from doxac.ir.nodes import Instruction
from doxac.types import Map


@emits(ops.FIND, ops.FIND_PART, ops.IS_LIVE)
def in_map(frame: Frame, instruction: Instruction) -> Words:
    kind = instruction.operands[0].type
    assert isinstance(kind, Map)
    table, *wanted = frame.all_words(instruction.operands)
    if instruction.op is ops.FIND_PART:
        return [probing.find(frame, kind, table, strings.part_of(frame, wanted))]
    if instruction.op is ops.FIND:
        return [probing.find(frame, kind, table, wanted)]
    return tetra(frame, Entry(frame, kind, table, *wanted).is_live())


@emits(ops.FIRST_POSITION, ops.END_POSITION)
def position(frame: Frame, instruction: Instruction) -> Words:
    (table,) = frame.all_words(instruction.operands)
    field = FIRST if instruction.op is ops.FIRST_POSITION else USED
    return [map_field(frame, table, field).load("i64", "length")]
