"""Scalar replacement: a local tuple that is only made and taken apart becomes its parts.

    %1 = struct s, n             %a = copy s
    %2 = load %1.0        ->     %b = copy n
                                 %2 = copy %a

That is the subject of `match (s, n)`, or the result of an inlined function. Its parts then need no
count, and each has an interval of its own, where all tuples of one type would share theirs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from doxac.ir import ops
from doxac.ir.boxing import is_boxed
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Operand,
    Place,
    Program,
    Statement,
    Variable,
)
from doxac.ir.walk import instructions, normalised, rewrite
from doxac.types import Tuple


def split_tuples(program: Program) -> None:
    for function in program.functions:
        while parts := splittable(function):  # again, for the tuples that were inside those
            rewrite(function.body, Splitter(parts).instruction)


def splittable(function: Function) -> dict[Operand, list[Variable]]:
    """The tuples that are never needed whole, each with a new variable for each of its parts."""
    body = instructions(function.body)
    found: dict[Operand, Tuple] = {
        target: target.type
        for each in body
        if (target := each.target) and isinstance(target.type, Tuple) and not is_boxed(target.type)
    }
    if not found:
        return {}
    whole: list[Operand] = [*function.parameters]
    copies: dict[Operand, list[Operand]] = defaultdict(list)
    for instruction in body:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if op is ops.COPY and target in found and target:
            source = operands[0]
            copies[source].append(target)
            copies[target].append(source)
            whole += [] if source in found or isinstance(source, Constant) else [source]
            continue
        whole += [target] if target and op is not ops.STRUCT else []
        for operand in operands:
            if not isinstance(operand, Place):
                whole += [] if isinstance(operand, Constant) else [operand]
                continue
            whole += [index for step in operand.steps for index in step.operands]
            whole += [operand.root] if op is ops.CALL or not operand.steps else []
    while whole:
        found.pop(needed := whole.pop(), None)
        whole += copies.pop(needed, ())
    return {each: [Variable("", part) for part in kind.parts] for each, kind in found.items()}


class Splitter:
    def __init__(self, parts: dict[Operand, list[Variable]]) -> None:
        self.parts = parts

    def instruction(self, instruction: Instruction) -> list[Statement]:
        operands = instruction.operands
        if instruction.target and (targets := self.parts.get(instruction.target)):
            values = operands if instruction.op is ops.STRUCT else self.parts_of(operands[0])
            pairs = zip(targets, values, strict=True)
            return [Instruction(ops.COPY, part, [value], instruction.site) for part, value in pairs]
        for position, place in enumerate(operands):
            if isinstance(place, Place) and place.root in self.parts:
                field, *rest = place.steps
                operands[position] = Place(self.parts[place.root][int(field.name)], tuple(rest))
                normalised(instruction)
        return [instruction]

    def parts_of(self, whole: Operand) -> Sequence[Operand]:
        if not isinstance(whole, Constant):
            return self.parts[whole]
        assert isinstance(whole.type, Tuple)
        return whole.value or [Constant(part, None) for part in whole.type.parts]
