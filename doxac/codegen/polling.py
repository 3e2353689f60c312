"""The safe points at which a guest notices Ctrl-C or the end of its stack. Other code has none.

Both are one word, `dx_stack_limit`, which Ctrl-C sets to all ones.
"""

from __future__ import annotations

from doxac.codegen.layout import Word
from doxac.codegen.writer import Writer
from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction, Into, Loop, Operand, known_integer
from doxac.ir.sites import Hidden
from doxac.ir.walk import has_loop, instructions, places
from doxac.types import Type, can_be_deep

CALLS = (ops.CALL, ops.CALL_VALUE, ops.SORT)


def poll_on_entry(writer: Writer, function: Function) -> None:
    """A function that calls none can be no part of a recursion."""
    if writer.module.is_guest and any(each.op in CALLS for each in instructions(function.body)):
        with writer.at(Hidden(function.site)):
            poll_stack(writer)


def poll_if_deep(writer: Writer, kind: Type) -> None:
    """For generated code that recurs through a value, and changes nothing."""
    if writer.module.is_guest and can_be_deep(kind):
        poll_stack(writer)


def poll_for_interrupt(writer: Writer, loop: Loop) -> None:
    if writer.module.is_guest and not ends_soon(loop):
        stop_if(writer, writer.compare("slt", stack_limit(writer), 0))


def poll_stack(writer: Writer) -> None:
    (pointer,) = writer.external("llvm.stacksave.p0", ["ptr"])
    depth = writer.cast("ptrtoint", pointer, "i64")
    stop_if(writer, writer.compare("ult", depth, stack_limit(writer)))


def stack_limit(writer: Writer) -> Word:
    address = writer.module.runtime_variable("dx_stack_limit")
    return writer.value("i64", f"load volatile i64, {address}, align 8")


def stop_if(writer: Writer, condition: Word) -> None:
    with writer.when(condition, likely=False):
        writer.external("dx_poll_failed", [])
        writer.end("unreachable")


def ends_soon(loop: Loop) -> bool:
    """Whether each turn does little, and steps further into an array that does not grow.

    Those are the loops that LLVM can vectorise, as it could not with a poll in them.
    """
    body = instructions(loop.body)
    if has_loop(loop.body) or not all(map(is_brief, body)):
        return False
    every_turn = [each for each in loop.body if isinstance(each, Instruction)]
    moving = moving_values(body, every_turn)
    return any(
        step.into is Into.ELEMENT and step.operands[0] in moving
        for each in every_turn
        for place in places(each)
        for step in place.steps
    )


def is_brief(instruction: Instruction) -> bool:
    op = instruction.op
    if op.changes:
        return op in (ops.STORE, ops.PUT, ops.PUT_IF)
    return op not in (*CALLS, ops.FOREIGN, ops.RUNTIME)


def moving_values(body: list[Instruction], every_turn: list[Instruction]) -> set[Operand]:
    """The counters, and what lies at a fixed distance from one."""
    assignments: dict[Operand, list[Instruction]] = {}
    for each in body:
        changed = [place.root for place in places(each)[:1] if each.op.changes]
        for variable in [each.target] if each.target else changed:
            assignments.setdefault(variable, []).append(each)
    once = {it.target: it for it in every_turn if it.target and len(assignments[it.target]) == 1}

    def is_counter(variable: Operand, step: Instruction | None) -> bool:
        if step and step.op is ops.COPY and (source := step.operands[0]) in once:
            step = next(it for target, it in once.items() if target is source)
        if step is None or step.op not in (ops.ADD, ops.SUBTRACT):
            return False
        return step.operands[0] is variable and bool(known_integer(step.operands[1]))

    moving: set[Operand] = {each for each, step in once.items() if is_counter(each, step)}
    for target, step in once.items():
        if step.op in (ops.COPY, ops.ADD, ops.SUBTRACT):
            varying = [each for each in step.operands if each in assignments]
            if len(varying) == 1 and varying[0] in moving:
                moving.add(target)
    return moving
