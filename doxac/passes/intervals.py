"""Notes on variables and loads the intervals that hold all over the program, and drops the checks
that those alone rule out.

This is what LLVM cannot see: that a checked result never wrapped, through loops, calls, fields and
the elements of arrays. What a branch implies is left to `prove`.
"""

from __future__ import annotations

from doxac.analysis.flows import LENGTHS, LIMITS, Flows, Range
from doxac.analysis.intervals import exact, fits, solve
from doxac.ir import ops
from doxac.ir.nodes import Instruction, Interval, Place, Program, Variable
from doxac.types import INT, MAX_INT, MIN_INT


def note_intervals(program: Program) -> None:
    flows = Flows(program)
    known = solve(flows.flows)
    for holder, found in known.items():
        if isinstance(holder, Variable) and holder.type is INT:
            holder.interval = Interval(*found)
    for instruction in flows.instructions:
        given = [
            each if isinstance(each, tuple) else known.get(each)
            for each in flows.sources(instruction)
        ]
        if None not in given:
            use_ranges(instruction, [each for each in given if each])


def use_ranges(instruction: Instruction, given: list[Range]) -> None:
    op, limits = instruction.op, LIMITS.get(instruction.operands[0].type)
    if not limits:
        return
    if op is ops.LOAD and isinstance(instruction.operands[0], Place):
        if given[0] not in (limits, LENGTHS) and limits == (MIN_INT, MAX_INT):
            instruction.detail = Interval(*given[0])
    elif op in ops.UNSIGNED and given[1][0] > 0:
        instruction.checked = False
        if given[0][0] >= 0:
            instruction.op = ops.UNSIGNED[op]
    elif op in ops.WRAPPED and fits(exact(op, *given), limits):
        instruction.checked = False
