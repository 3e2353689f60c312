"""Turns a recursive search down a tree or a list into a loop.

    if key < node.key then return has(node.left, key)      tree = node.left, and start again
    else return has(node.right, key)                       tree = node.right, and start again

LLVM can then pick the child without a branch, which would be mispredicted every other time.

The calls that go must be in no backtrace, so the function must be unable to panic. And endless
recursion must still overflow the stack, so each call must pass a part of what it was given.
"""

from __future__ import annotations

from doxac.analysis.dataflow import Forward
from doxac.analysis.effects import effects_of
from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Function,
    If,
    Instruction,
    Into,
    Jump,
    Label,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Storage,
    Variable,
)
from doxac.ir.walk import bodies, has_loop, instructions, is_counted, places, rewrite, size
from doxac.passes.folding import drop_unreachable_code
from doxac.passes.simplify import simplify_function
from doxac.types import Type, can_be_deep

LARGEST = 80
# Any other op with a counted result may run out of memory.
ALLOCATE_NOTHING = (ops.COPY, ops.LOAD, ops.CONVERT, ops.CALL)
WHOLE, PART = "whole", "part"

# A variable is the WHOLE of the tree or a PART of it, or its union holds a certain member.
Facts = frozenset[tuple[Operand, str | Type]]


def eliminate_tail_calls(program: Program) -> None:
    for function in filter(may_be_search, program.functions):
        simplify_function(function, effects_of(program))
        calls = [each for each in instructions(function.body) if each.op is ops.CALL]
        trees = (each for each in function.parameters if can_be_deep(each.type))
        is_all_tails = calls and tail_calls(function.body, [], {}) == set(calls)
        if is_all_tails and any(Descent(function, each).is_safe for each in trees):
            make_loop(function)


def may_be_search(function: Function) -> bool:
    parameters = function.parameters
    if any(each.storage is not Storage.LOCAL for each in parameters):
        return False
    if not any(is_counted(each.type) and can_be_deep(each.type) for each in parameters):
        return False
    body = instructions(function.body)
    return (
        {each.detail for each in body if each.op is ops.CALL} == {function}
        and all(is_quiet(each) and each.target not in parameters for each in body)
        and not has_loop(function.body)
        and size(function.body) <= LARGEST
    )


def is_quiet(instruction: Instruction) -> bool:
    """Whether it has no effect, and cannot panic but in finding a place."""
    op, target = instruction.op, instruction.target
    if op in (ops.CALL, ops.RETURN) or instruction.detail == "dx_panic_unreachable":
        return True
    may_allocate = target and is_counted(target.type) and op not in ALLOCATE_NOTHING
    return not (op.observable or op.changes or instruction.checked or may_allocate)


def tail_calls(
    body: list[Statement], after: list[Statement], ends: dict[Label, list[Statement]]
) -> set[Instruction]:
    """The calls whose result is just returned. `after` follows `body`, and `ends` each block."""
    found = set()
    for position, statement in enumerate(body):
        rest = body[position + 1 :] + after
        if isinstance(statement, Block):
            ends[statement.label] = rest
        for inner in bodies(statement):
            found |= tail_calls(inner, rest, ends)
        is_call = isinstance(statement, Instruction) and statement.op is ops.CALL
        if is_call and isinstance(statement, Instruction) and returns(statement.target, rest, ends):
            found.add(statement)
    return found


def returns(
    result: Variable | None, rest: list[Statement], ends: dict[Label, list[Statement]]
) -> bool:
    match rest:
        case [Jump(label), *_]:
            return returns(result, ends[label], ends)
        case [Instruction(ops.COPY, target, [source]), *others] if source is result:
            return returns(target, others, ends)
        case [Instruction(ops.RETURN, _, [value]), *_]:
            return value is result
    return False


class Descent(Forward[Facts]):
    """`is_safe` if each call passes a part of `tree` for `tree`, and no place can be missing."""

    def __init__(self, function: Function, tree: Variable) -> None:
        super().__init__()
        self.position = function.parameters.index(tree)
        self.is_safe = True
        self.previous: Instruction | None = None
        self.body(function.body, frozenset({(tree, WHOLE)}))

    def instruction(self, instruction: Instruction, state: Facts) -> Facts:
        self.previous = instruction
        self.is_safe &= all(is_there(place, state) for place in places(instruction))
        if instruction.op is ops.CALL:
            self.is_safe &= goes_down(instruction.operands[self.position], state)
        if not (target := instruction.target):
            return state
        facts = {fact for fact in state if fact[0] is not target}
        if instruction.op in (ops.COPY, ops.LOAD, ops.CONVERT):
            (source,) = instruction.operands
            place = source if isinstance(source, Place) else Place(source)
            is_inside = any(step.into is Into.FIELD for step in place.steps)
            for relation in (WHOLE, PART):
                if (place.root, relation) in state:
                    facts.add((target, PART if is_inside else relation))
        return frozenset(facts)

    def branch(self, branch: If, state: Facts) -> tuple[Facts, Facts]:
        test, self.previous = self.previous, None
        if test and test.op is ops.HOLDS and test.target is branch.condition:
            return state | {(test.operands[0], test.detail_as(Type))}, state
        return state, state

    def join(self, states: list[Facts]) -> Facts:
        self.previous = None
        return frozenset.intersection(*states)

    def start_of_turn(self, loop: Loop, state: Facts) -> Facts:
        raise AssertionError("a search has no loop")

    def end_of_turn(self, loop: Loop, state: Facts) -> None:
        raise AssertionError("a search has no loop")


def goes_down(argument: Operand, facts: Facts) -> bool:
    return (argument, PART) in facts


def is_there(place: Place, facts: Facts) -> bool:
    """A default is no part of its map, so an entry never counts."""
    return all(
        step.into is not Into.ENTRY
        and (not step.checked or (depth == 0 and is_known_member(place, facts)))
        for depth, step in enumerate(place.steps)
    )


def is_known_member(place: Place, facts: Facts) -> bool:
    step = place.steps[0]
    return step.into is Into.MEMBER and (place.root, step.type) in facts


def make_loop(function: Function) -> None:
    again = Label()

    def replace(call: Instruction) -> list[Statement]:
        if call.op is not ops.CALL:
            return [call]
        pairs = zip(function.parameters, call.operands, strict=True)
        # All are read before any is assigned, since the arguments may be each other's parameters.
        moves = [
            (each, Variable("", each.type), value) for each, value in pairs if value is not each
        ]
        return [
            *(Instruction(ops.COPY, held, [value], call.site) for _, held, value in moves),
            *(Instruction(ops.COPY, each, [held], call.site) for each, held, _ in moves),
            Jump(again),
        ]

    rewrite(function.body, replace)
    function.body = [Loop([Block(again, function.body)])]
    drop_unreachable_code(function.body)
