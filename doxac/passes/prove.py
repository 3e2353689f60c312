"""Asks `relations` about each check and comparison, and takes out those whose answer is known.

    if i + 1 < xs.len then xs[i + 1]      the index needs no check
    @min(x + 1, last)  where x < last     is x + 1
    (head + 1) % n     where head < n     is a subtraction, and no division

Only code that may run often is asked about.
"""

from __future__ import annotations

from collections.abc import Callable

from doxac.analysis.arithmetic import COMPARISONS, as_sum
from doxac.analysis.effects import Effects, effects_of, single_assignments
from doxac.analysis.flows import LIMITS
from doxac.analysis.intervals import WRAPPING, exact, fits
from doxac.analysis.linear import Sum
from doxac.analysis.loops import hot_bodies
from doxac.analysis.relations import Access, Point, Relations
from doxac.analysis.trip_count import way_out
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    Constant,
    Function,
    If,
    Instruction,
    Operand,
    Place,
    Program,
    Statement,
)
from doxac.ir.walk import altered, has_loop, instructions, rewrite
from doxac.passes.rotations import find_rotations
from doxac.passes.simplify import simplify_function
from doxac.types import BYTE, INT, TETRA

Preparation = Callable[[Function, Relations], bool]


def remove_checks(program: Program, prepare: Preparation | None, rotates: bool) -> None:
    """`prepare` may rewrite a function so that more can be proved, and says whether it did."""
    effects = effects_of(program)
    for function in program.functions:
        if function.has_aliases or (function.is_cold and not has_loop(function.body)):
            continue
        relations = relations_of(function, effects)
        if prepare and prepare(function, relations):
            effects.remembered.clear()
            relations = relations_of(function, effects)
        prover = Prover(relations)
        often_run = hot_instructions(function)
        if rotates:
            prover.replacements |= find_rotations(often_run, relations)
        prover.run(function, often_run)
        if prover.has_folded:
            effects.remembered.clear()
            simplify_function(function, effects)


def relations_of(function: Function, effects: Effects) -> Relations:
    relations = Relations(function.body, effects, single_assignments(function, effects))
    relations.add_induction()
    return relations


def hot_instructions(function: Function) -> list[Instruction]:
    """In the order written."""
    hot = {each for body in hot_bodies(function.body, not function.is_cold) for each in body}
    return [each for each in instructions(function.body) if each in hot]


def in_bounds(access: Access, user: Instruction) -> list[Sum]:
    return [access.sequence.length(user.site) - 1 - access.index, access.index]


def uncheck(instruction: Instruction, access: Access) -> None:
    place = instruction.operands[access.position]
    if isinstance(place, Place):
        steps = list(place.steps)
        steps[access.depth] = altered(steps[access.depth], checked=False)
        instruction.operands[access.position] = Place(place.root, tuple(steps))
    else:
        instruction.checked = False


def is_checked(instruction: Instruction, access: Access) -> bool:
    place = instruction.operands[access.position]
    return place.steps[access.depth].checked if isinstance(place, Place) else instruction.checked


class Prover:
    def __init__(self, relations: Relations) -> None:
        self.relations = relations
        self.facts = relations.facts
        self.replacements: dict[Instruction, list[Statement]] = {}
        self.has_folded = False
        # Hardly any loop runs for ever or not at all, so its own test is not worth a question.
        tests = (
            next((it for it in loop.body if type(it) is If), None) for loop in relations.finished
        )
        self.loop_tests = {
            each.condition for each in tests if isinstance(each, If) and way_out(each)
        }

    def run(self, function: Function, often_run: list[Instruction]) -> None:
        for instruction in often_run:
            point = self.relations.points.get(instruction)
            if point and instruction not in self.replacements:
                self.indexes(instruction, point)
                self.operation(instruction, point)
        for branch, condition in self.relations.conditions.items():
            if not condition.terms:
                branch.condition = Constant(TETRA, condition.constant)
                self.has_folded = True
        if self.replacements:
            self.has_folded = True
            rewrite(function.body, lambda each: self.replacements.get(each, [each]))

    def indexes(self, instruction: Instruction, point: Point) -> None:
        for access in point.accesses:
            if is_checked(instruction, access) and self.is_in_bounds(access, instruction):
                uncheck(instruction, access)

    def is_in_bounds(self, access: Access, user: Instruction) -> bool:
        return all(self.facts.proves(goal, access.context) for goal in in_bounds(access, user))

    def operation(self, instruction: Instruction, point: Point) -> None:
        op, target, numbers = instruction.op, instruction.target, point.numbers
        if not target or len(numbers) != 2 or len(point.operands) != 2:
            return
        a, b = numbers
        if target in self.loop_tests:
            return
        if op in COMPARISONS:
            answer = self.relations.arithmetic.answer(op, a, b, point.context)
            if answer is not None:
                self.become(instruction, Constant(TETRA, int(answer)))
        elif target.type not in (INT, BYTE):
            return
        elif op in WRAPPING or (op in ops.WRAPPED and instruction.checked):
            if self.cannot_overflow(WRAPPING.get(op, op), a, b, LIMITS[target.type], point.context):
                instruction.op, instruction.checked = WRAPPING.get(op, op), False
        elif op in (ops.MINIMUM, ops.MAXIMUM):
            for lesser, gap in enumerate((b - a, a - b)):
                if self.facts.proves(gap, point.context):
                    self.become(instruction, instruction.operands[lesser ^ (op is ops.MAXIMUM)])
                    break
        elif op in (*ops.UNSIGNED, ops.REMAINDER) and self.facts.proves(b, point.context):
            self.division(instruction, a, b, point.context)

    def become(self, instruction: Instruction, value: Operand) -> None:
        instruction.op, instruction.operands, instruction.checked = ops.COPY, [value], False
        self.has_folded = True

    def cannot_overflow(
        self, op: ops.Op, a: Sum, b: Sum, limits: tuple[int, int], context: int
    ) -> bool:
        result = as_sum(op, (a, b))
        if not result:
            return fits(exact(op, *(self.facts.bounds(each, context) for each in (a, b))), limits)
        # An operand is within the limits, even where the bounds of its terms add up to more.
        low, high = exact(op, *(clamped(each.bounds, limits) for each in (a, b)))
        return (high <= limits[1] or self.facts.proves(-result + limits[1], context)) and (
            low >= limits[0] or self.facts.proves(result - limits[0], context)
        )

    def division(self, instruction: Instruction, a: Sum, b: Sum, context: int) -> None:
        """`b` is not negative."""

        def holds(*goals: Sum) -> bool:
            return all(self.facts.proves(goal, context) for goal in goals)

        if not holds(b - 1):
            return
        instruction.checked = False
        is_modulo = instruction.op is not ops.FLOOR_DIVIDE
        if holds(a):
            instruction.op = ops.UNSIGNED.get(instruction.op, instruction.op)
            if is_modulo and holds(b * 2 - 1 - a):
                self.wrap_once(instruction, ops.SUBTRACT, holds(b - 1 - a), holds(a - b))
        elif is_modulo and holds(a + b, b - 1 - a):
            self.wrap_once(instruction, ops.ADD, False, holds(-a - 1))

    def wrap_once(self, modulo: Instruction, op: ops.Op, never: bool, always: bool) -> None:
        """`a % b`, where `a` is at most one `b` outside its range, and `op` brings it back."""
        a, b = modulo.operands
        if never:
            self.become(modulo, a)
        elif always:
            modulo.op = op
        elif a.type is INT:
            builder = Builder([], modulo.site)
            is_inside = builder.test(ops.IN_BOUNDS, a, b)
            wrapped = builder.integer(ops.WRAPPED[op], a, b)
            modulo.op, modulo.operands = ops.SELECT, [is_inside, a, wrapped]
            self.replacements[modulo] = [*builder.body, modulo]


def clamped(bounds: tuple[int, int], limits: tuple[int, int]) -> tuple[int, int]:
    return max(bounds[0], limits[0]), min(bounds[1], limits[1])
