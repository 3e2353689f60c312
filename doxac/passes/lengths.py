"""Puts constants for the lengths that `shapes` has found, so that loops over them can be unrolled.

    %1 = load row.length      ->      %1 = copy 8
    %2 = load row[i]!                 %2 = load row[i of 8]!

Each step into such an array notes the length too, for check removal and code generation.
"""

from __future__ import annotations

from doxac.analysis.effects import effects_of
from doxac.analysis.shapes import Shapes
from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    Instruction,
    Into,
    Place,
    Program,
    Statement,
    Step,
    Storage,
    integer,
)
from doxac.ir.walk import altered, can_panic, rewrite
from doxac.passes.simplify import simplify_function


def fold_lengths(program: Program) -> None:
    if program.shared:
        return  # a cell can be resized through any of its holders
    shapes = Shapes(program)
    if all(shape.known_length is None for shape in shapes.shapes.values()):
        return
    changed = [each for each in program.functions if fold_in(each, shapes)]
    if changed:
        effects = effects_of(program)
        for function in changed:
            simplify_function(function, effects)


def fold_in(function: Function, shapes: Shapes) -> bool:
    """Says whether any load became a constant."""
    folded: dict[Instruction, list[Statement]] = {}
    for instruction in shapes.bodies[function]:
        for position, place in enumerate(instruction.operands):
            if isinstance(place, Place) and place.steps:
                noted = instruction.operands[position] = with_lengths(place, shapes)
                if instruction.op is ops.LOAD and (replacement := as_constant(instruction, noted)):
                    folded[instruction] = replacement
    if folded:
        rewrite(function.body, lambda each: folded.get(each, [each]))
    return bool(folded)


def with_lengths(place: Place, shapes: Shapes) -> Place:
    steps: list[Step] = []
    for step, whole in zip(place.steps, shapes.along(place), strict=False):
        length = whole.known_length if whole else None
        steps.append(step if length is None else altered(step, length=length))
    return Place(place.root, tuple(steps))


def as_constant(load: Instruction, place: Place) -> list[Statement]:
    """What stands for a load of a known length. The way to the array is still checked."""
    last = place.steps[-1]
    if not (load.target and last.into is Into.LENGTH and last.length is not None):
        return []
    copy = Instruction(ops.COPY, load.target, [integer(last.length)], load.site)
    if not can_panic(load) and place.root.storage is not Storage.ALIASED:
        return [copy]
    return [Instruction(ops.LOAD, None, [Place(place.root, place.steps[:-1])], load.site), copy]
