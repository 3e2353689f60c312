"""Takes checks out of short branches in loops, which may be hard to predict.

LLVM does this for C, but will not move a check out of its branch.
- `if c then n += k` adds `k` or 0, which cannot fail.
- `if c then a + b else a * b` works out both, and looks at `c` only after an overflow.
- `if c then xs[i].left else xs[i].right` checks `i` first, and looks at `c` only if that fails.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.effects import is_volatile
from doxac.analysis.invariants import PLAIN_STEPS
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
from doxac.ir.walk import bodies, count_mentions, identity, instructions, places, trusted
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
        return checked_once(statement) or both_computed(statement)
    steps = [each for each in statement.then if isinstance(each, Instruction)]
    if len(steps) != len(statement.then) or not is_addition(steps, reads):
        return [statement]
    addition = steps[-2]
    before = Builder([], addition.site)
    term = addition.operands[1]
    addition.operands[1] = before.integer(ops.SELECT, statement.condition, term, integer(0))
    return [*before.body, *steps]


def checked_once(branch: If) -> list[Statement]:
    """If both arms start by checking the same index, it is checked before them."""
    found = instructions(arm[0] for arm in bodies(branch) if arm and type(arm[0]) is Instruction)
    if len(found) != 2 or not all(each.op is ops.LOAD and each.target for each in found):
        return []
    elements = [checked_element(places(load)[0]) for load in found]
    element = elements[0]
    if not element or not elements[1] or identity(element) != identity(elements[1]):
        return []
    before = Builder([], found[0].site)
    length = before.length(Place(element.root, element.steps[:-1]))
    with before.unless(before.test(ops.IN_BOUNDS, element.steps[-1].operands[0], length)):
        # Each arm's own check now fails, so the panic is where it always was.
        yes, no = (Instruction(ops.LOAD, None, load.operands[:], load.site) for load in found)
        before.body.append(If(branch.condition, [yes], [no]))
        before.do(ops.PANIC, detail="dx_panic_unreachable")
    for load in found:
        load.operands = [trusted(places(load)[0])]
    return [*before.body, branch]


def checked_element(place: Place) -> Place | None:
    """The element that the place lies in, if finding it is the only thing that can fail."""
    checked = [depth for depth, step in enumerate(place.steps) if step.checked]
    is_plain = all(step.into in PLAIN_STEPS for step in place.steps) and not is_volatile(place)
    return (
        Place(place.root, place.steps[: checked[0] + 1]) if is_plain and len(checked) == 1 else None
    )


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
