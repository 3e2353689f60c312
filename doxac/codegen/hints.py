"""What the shape of the IR says about how LLVM should treat it."""

from __future__ import annotations

from doxac.codegen.writer import ROLLED, SCALAR
from doxac.ir import ops
from doxac.ir.nodes import Block, Function, If, Instruction, Jump, Loop, Statement
from doxac.ir.walk import HUGE, halts, has_loop, size

MANY_ARMS = 6
TIGHT_LOOP = 12


def is_unoptimised(function: Function) -> bool:
    return (function.is_cold and not has_loop(function.body)) or size(function.body) > HUGE


def loop_hints(loop: Loop) -> list[str]:
    hints = []
    # In a larger loop the counting is cheap beside the work, and if it often turns only once or
    # twice, the tests on the way into an unrolled copy cost more than they save.
    if loop.is_fallback or size(loop.body) > TIGHT_LOOP:
        hints.append(ROLLED)
    if loop.is_strided:  # a vector would have to be gathered one element at a time
        hints.append(SCALAR)
    return hints


def is_dispatch(block: Block) -> bool:
    """Lowering writes a `match` as branches that each end in a jump to the end of one block."""
    lasts = (each.then[-1] for each in block.body if isinstance(each, If) and each.then)
    return sum(isinstance(last, Jump) and last.label is block.label for last in lasts) >= MANY_ARMS


def only_assigns(body: list[Statement]) -> bool:
    moves = (ops.LOAD, ops.COPY, ops.STORE)
    return all(isinstance(each, Instruction) and each.op in moves for each in body)


def is_likely(branch: If) -> bool | None:
    """Whether its condition usually holds, if that is known."""
    if is_seldom_run(branch.then):
        return False
    return True if is_seldom_run(branch.otherwise) else None


def is_seldom_run(body: list[Statement]) -> bool:
    match body:
        case [Jump(label)]:
            return label.is_rare
        case [If(_, then, otherwise)]:
            return halts(then + otherwise)
    return False
