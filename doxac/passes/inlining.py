"""Copies small functions into their callers, so that the loop passes can see through calls.

LLVM inlines too, but too late for those passes, and it leaves recursion alone. Here a small
recursive function is inlined into itself a few levels deep, which saves most of its calls.
"""

from __future__ import annotations

from collections import Counter
from itertools import takewhile

from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Block,
    Function,
    Instruction,
    Into,
    Jump,
    Label,
    Loop,
    Place,
    Program,
    Statement,
    Storage,
    Variable,
)
from doxac.ir.sites import Hidden, Inlining
from doxac.ir.walk import (
    LARGE,
    Copier,
    bodies,
    completes,
    drop_unreachable,
    has_loop,
    instructions,
    places,
    referenced_functions,
    rewrite,
    size,
)

SMALL = 24
SMALL_IF_CALLED_ONCE = 120
SMALL_RECURSIVE = 40
LARGEST_UNROLLED = 260


def inline_calls(program: Program) -> None:
    callees = {function: referenced_functions(function) for function in program.functions}
    references = Counter(callee for found in callees.values() for callee in found)
    worthwhile: set[Function] = set()
    for function in program.functions:
        if worthwhile.intersection(callees[function]) and size(function.body) <= LARGE:
            inline_into(function.body, worthwhile, is_hot=not function.is_cold)
        if is_worthwhile(function, references[function]):
            worthwhile.add(function)
    drop_unreachable(program)


def is_worthwhile(function: Function, references: int) -> bool:
    if function.is_model or function in referenced_functions(function):
        return False
    if has_loop(function.body):
        return size(function.body) <= SMALL
    return size(function.body) <= (SMALL_IF_CALLED_ONCE if references == 1 else SMALL)


def inline_into(body: list[Statement], callees: set[Function], is_hot: bool) -> None:
    def replace(instruction: Instruction) -> list[Statement]:
        if instruction.op is ops.CALL and instruction.detail in callees and can_inline(instruction):
            return inlined(instruction, instruction.callee.body)
        return [instruction]

    if is_hot:
        rewrite(body, replace)
        return
    for statement in body:
        for inner in bodies(statement):
            inline_into(inner, callees, is_hot=isinstance(statement, Loop))


def can_inline(call: Instruction) -> bool:
    """A lent variable or field can stand for its parameter; an element is better found once."""
    return all(step.into is Into.FIELD for place in places(call) for step in place.steps)


def inlined(call: Instruction, callee_body: list[Statement]) -> list[Statement]:
    copier = Copier(moved=Inlining(call.callee, call.site))
    body: list[Statement] = []
    for parameter, argument in zip(call.callee.parameters, call.operands, strict=True):
        if parameter.storage is Storage.LOCAL:
            body.append(Instruction(ops.COPY, copier.variable(parameter), [argument], call.site))
        else:
            assert isinstance(argument, Place)
            copier.replaced[parameter] = argument
            if argument.root.storage is Storage.LENT:  # lending it on is a use, and it may be gone
                body.append(Instruction(ops.LOAD, None, [Place(argument.root)], call.site))
    body += copier.body(callee_body)
    end = Label()

    def leave(instruction: Instruction) -> list[Statement]:
        if instruction.op is not ops.RETURN:
            return [instruction]
        if not call.target:
            return [Jump(end)]
        return [Instruction(ops.COPY, call.target, instruction.operands, call.site), Jump(end)]

    returns = sum(each.op is ops.RETURN for each in instructions(body))
    if not returns:
        return [call]
    rewrite(body, leave)
    last = body[-1]
    if returns == 1 and isinstance(last, Jump) and completes(body[:-1]):
        return body[:-1]
    return [Block(end, body)]


def unroll_recursion(program: Program) -> None:
    for function in program.functions:
        calls = self_calls(function)
        if calls and not has_loop(function.body) and size(function.body) <= SMALL_RECURSIVE:
            unroll(function, len(calls))


def self_calls(function: Function) -> list[Instruction]:
    return [
        instruction
        for instruction in instructions(function.body)
        if instruction.op is ops.CALL and instruction.detail is function and can_inline(instruction)
    ]


def unroll(function: Function, calls_per_level: int) -> None:
    parameters = set(function.parameters)
    original = Copier(lambda variable: variable not in parameters).body(function.body)
    growth = size(original)
    for level in range(1, 4):
        if size(function.body) + growth * calls_per_level**level > LARGEST_UNROLLED:
            break
        inline_self_calls(function, original)
    # Most calls in a tree of calls are leaves, so the deepest level tests for those by itself.
    opening = list(takewhile(lambda each: is_repeatable(each, parameters), original))
    if any(each.op is ops.RETURN for each in instructions(opening)) and completes(opening):
        arguments = [
            each if each.storage is Storage.LOCAL else Place(each) for each in function.parameters
        ]
        rest = Builder(opening, Hidden(function.site))
        with rest.inside(opening):
            result = rest.compute(ops.CALL, function.result, *arguments, detail=function)
            rest.do(ops.RETURN, result)
        inline_self_calls(function, opening)


def is_repeatable(statement: Statement, parameters: set[Variable]) -> bool:
    """Whether running it once more, before the real call, would change nothing."""
    return all(
        each.op is ops.RETURN
        or not (each.op.observable or each.op.changes or each.target in parameters)
        for each in instructions([statement])
    )


def inline_self_calls(function: Function, body: list[Statement]) -> None:
    calls = set(self_calls(function))
    rewrite(function.body, lambda each: inlined(each, body) if each in calls else [each])
