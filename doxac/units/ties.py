"""Finds the calls and globals through which an array of constant length passes.

Between units such an array would lose its length and could not lie flat, and nor could any other in
the same field. So the partition keeps both ends together where it can. It is only a guess, since
lengths are not folded yet.
"""

from __future__ import annotations

from functools import cache

from doxac.analysis.shapes import Shapes
from doxac.analysis.uniqueness import types_in
from doxac.ir import ops
from doxac.ir.nodes import Constant, Function, Operand, Program, Value, known_integer
from doxac.ir.walk import is_counted
from doxac.types import Type

Tie = Function | Value  # a callee, or a global


class _HopefulShapes(Shapes):
    def count(self, operand: Operand) -> int | None:
        return known_integer(operand) or 1


def ties(program: Program, globals: dict[Function, dict[Value, None]]) -> dict[Function, list[Tie]]:
    """For each function, those that it has. `globals` are the ones that it names."""
    shapes = _HopefulShapes(program)
    with_fixed_fields = {
        holder[0]
        for holder, shape in shapes.shapes.items()
        if isinstance(holder, tuple) and any(level.known_length for level in shape.levels())
    }

    @cache
    def holds_fixed_field(kind: Type) -> bool:
        return not with_fixed_fields.isdisjoint(types_in(kind))

    def is_fixed(operand: Operand | None) -> bool:
        if operand is None or not is_counted(operand.type):
            return False
        shape = None if isinstance(operand, Constant) else shapes.of(operand)
        levels = shape.levels() if shape else ()
        return any(level.known_length for level in levels) or holds_fixed_field(operand.type)

    found: dict[Function, list[Tie]] = {}
    for function, body in shapes.bodies.items():
        calls = (each for each in body if each.op is ops.CALL)
        found[function] = [
            it.callee for it in calls if any(map(is_fixed, [it.target, *it.operands]))
        ]
        found[function] += [each for each in globals[function] if is_fixed(each)]
    return found
