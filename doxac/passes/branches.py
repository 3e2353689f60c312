"""Turns `if c then n += k` in a loop into adding `k` or 0, which has no branch to mispredict.

LLVM does this for C, but will not move an overflow check out of its branch. Adding 0 cannot fail.
"""

from __future__ import annotations

from collections import Counter

from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    If,
    Instruction,
    Into,
    Loop,
    Place,
    Program,
    Statement,
    Storage,
    Variable,
    integer,
)
from doxac.ir.walk import bodies, count_mentions
from doxac.passes.loop_guard import identity
from doxac.types import INT


def remove_branches(program: Program) -> None:
    for function in program.functions:
        reads = count_mentions(function.body)
        pending = [(function.body, False)]
        while pending:
            body, is_in_loop = pending.pop()
            if is_in_loop:
                body[:] = [each for statement in body for each in flattened(statement, reads)]
            for statement in body:
                is_loop = isinstance(statement, Loop)
                pending += [(inner, is_in_loop or is_loop) for inner in bodies(statement)]


def flattened(statement: Statement, reads: Counter[Variable]) -> list[Statement]:
    if not isinstance(statement, If) or statement.otherwise or len(statement.then) > 3:
        return [statement]
    steps = [each for each in statement.then if isinstance(each, Instruction)]
    if len(steps) != len(statement.then) or not is_addition(steps, reads):
        return [statement]
    addition = steps[-2]
    before = Builder([], addition.site)
    term = addition.operands[1]
    addition.operands[1] = before.integer(ops.SELECT, statement.condition, term, integer(0))
    return [*before.body, *steps]


def is_addition(steps: list[Instruction], reads: Counter[Variable]) -> bool:
    """Whether they add to a variable or a field, and do nothing else."""
    if len(steps) < 2:
        return False
    *loads, addition, store = steps
    total = addition.target
    if addition.op not in (ops.ADD, ops.SUBTRACT) or not addition.checked:
        return False
    if not total or total.type is not INT or reads[total] != 1 or store.operands[-1:] != [total]:
        return False
    if not loads:
        return store.op is ops.COPY and store.target is addition.operands[0]
    load, place = loads[0], store.operands[0]
    return (
        (load.op, store.op) == (ops.LOAD, ops.STORE)
        and isinstance(place, Place)
        and place.root.storage is not Storage.FOUND
        and all(step.into is Into.FIELD for step in place.steps)
        and identity(place) == identity(load.operands[0])
        and load.target is addition.operands[0]
        and load.target is not None
        and reads[load.target] == 1
    )
