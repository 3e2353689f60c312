"""Gives an innermost loop over a string's characters a copy for when each is one byte.

That copy simply counts, so the loop passes and the vectoriser can work on it.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.loops import occurrences, private_to
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import Block, Instruction, Label, Loop, Program, Statement, Variable, integer
from doxac.ir.walk import Copier, bodies, has_loop, size

LARGEST = 60


def split_ascii_loops(program: Program) -> None:
    for function in program.functions:
        if has_loop(function.body):
            split(function.body, occurrences(function.body) + Counter(function.parameters))


def split(body: list[Statement], everywhere: Counter[Variable]) -> None:
    for statement in body[:]:
        for inner in bodies(statement):
            split(inner, everywhere)
        if isinstance(statement, Loop) and (copy := ascii_copy(statement, everywhere)):
            statement.is_fallback = True
            body.insert(body.index(statement), copy)


def ascii_copy(loop: Loop, everywhere: Counter[Variable]) -> Block | None:
    reads = [
        each
        for each in loop.body
        if isinstance(each, Instruction) and each.op is ops.WHOLE_CHARACTER
    ]
    if not reads or has_loop(loop.body) or size(loop.body) > LARGEST:
        return None
    # Lowering follows the read of a character with the load of its length.
    read, measure = reads[0], loop.body[loop.body.index(reads[0]) + 1]
    assert isinstance(measure, Instruction)
    copier = Copier(private_to(loop, everywhere).__contains__)
    copy = Loop(copier.body(loop.body))
    copier.copies[read].op = ops.CHARACTER
    copier.copies[measure].op, copier.copies[measure].operands = ops.COPY, [integer(1)]
    guard, other_text = Builder([], read.site), Label()
    guard.require(guard.test(ops.HAS_ONE_BYTE_CHARACTERS, read.operands[0]), other_text)
    return Block(other_text, [*guard.body, copy])
