"""Takes checked arithmetic out of short branches in loops, which may be hard to predict.

LLVM does this for C, but will not move an overflow check out of its branch.
- `if c then n += k` adds `k` or 0, which cannot fail.
- `if c then a + b else a * b` works out both, and looks at `c` only after an overflow.
"""

from __future__ import annotations

from collections import Counter

from doxac.ir import messages, ops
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
    known_integer,
)
from doxac.ir.walk import bodies, count_mentions, instructions
from doxac.passes.loop_guard import identity
from doxac.types import INT

MOST_STEPS = 3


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
    if not isinstance(statement, If):
        return [statement]
    if statement.otherwise:
        return both_computed(statement)
    steps = [each for each in statement.then if isinstance(each, Instruction)]
    if len(steps) != len(statement.then) or not is_addition(steps, reads):
        return [statement]
    addition = steps[-2]
    before = Builder([], addition.site)
    term = addition.operands[1]
    addition.operands[1] = before.integer(ops.SELECT, statement.condition, term, integer(0))
    return [*before.body, *steps]


def both_computed(branch: If) -> list[Statement]:
    arms = [cheap_steps(arm) for arm in bodies(branch)]
    if None in arms or not any(step.checked for arm in arms for step in arm or []):
        return [branch]
    before = Builder([], instructions([branch])[0].site)
    for arm, steps, is_taken in zip(
        bodies(branch), arms, (before.when, before.unless), strict=True
    ):
        for step in steps or []:
            before.site = step.site
            if step.checked:
                overflows = before.test(ops.OVERFLOWS, *step.operands, detail=step.op)
                with before.when(overflows), is_taken(branch.condition):
                    before.panic_with(messages.overflow(step.op, INT), *step.operands)
            step.op, step.checked = ops.WRAPPED.get(step.op, step.op), False
            before.body.append(step)
        del arm[:-1]
    return [*before.body, branch]


def cheap_steps(arm: list[Statement]) -> list[Instruction] | None:
    """The steps before an arm's one assignment, if they are few and safe to run in any case."""
    steps, last = arm[:-1], arm[-1] if arm else None
    if not isinstance(last, Instruction) or last.op is not ops.COPY or len(steps) > MOST_STEPS:
        return None
    cheap = [step for step in steps if isinstance(step, Instruction) and is_cheap(step)]
    return cheap if len(cheap) == len(steps) else None


def is_cheap(step: Instruction) -> bool:
    if not step.target or step.target.type is not INT:
        return False
    if step.op in (ops.FLOOR_DIVIDE, ops.QUOTIENT):
        return not step.checked and (known_integer(step.operands[1]) or 0).bit_count() == 1
    return step.op in ops.WRAPPED or step.op in (ops.AND, ops.OR, ops.XOR)


def is_addition(steps: list[Instruction], reads: Counter[Variable]) -> bool:
    """Whether they add to a variable or a field, and do nothing else."""
    if len(steps) not in (2, 3):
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
        and place.root.storage is not Storage.ALIASED
        and all(step.into is Into.FIELD for step in place.steps)
        and identity(place) == identity(load.operands[0])
        and load.target is addition.operands[0]
        and load.target is not None
        and reads[load.target] == 1
    )
