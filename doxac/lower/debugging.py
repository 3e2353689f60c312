"""Lowering for a debugger, which needs to know what variables can be seen at each statement.

A value is normally released after its last use. Here each statement uses every variable in scope,
so that what a debugger shows is still there.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Declaration, Detail, Function, Operand, Place, Statement, Storage, Value
from doxac.ir.ops import Op
from doxac.ir.walk import is_counted
from doxac.lower.context import Lowerer, Unit
from doxac.types import Type


class DebuggingLowerer(Lowerer):
    def __init__(self, unit: Unit, function: Function) -> None:
        super().__init__(unit, function)
        self.parameters = function.parameters
        self.visible: list[Value] = []  # the locals, each of which began a scope
        for number, parameter in enumerate(function.parameters, 1):
            self.do(ops.DECLARE, Place(parameter), detail=Declaration(parameter.name, number))

    def declare(self, variable: typed.Variable, value: Value) -> None:
        super().declare(variable, value)
        # The checker has variables of its own, which the program does not spell.
        if variable.name in (variable.span.text, "it"):
            place = self.place_of(variable)
            self.do(ops.DECLARE, place, detail=Declaration(variable.name))
            self.visible += [] if variable.is_global else [place.root]

    def value(self, expression: typed.Expression) -> Value:
        if expression.is_dropped:
            with self.at(expression):
                self.mark_scope()
        return super().value(expression)

    @contextmanager
    def inside(self, body: list[Statement]) -> Iterator[None]:
        """What is declared in a body lasts to its end, and cannot be seen afterwards."""
        depth = len(self.visible)
        with super().inside(body):
            yield
            if len(self.visible) > depth:
                self.mark_scope()
        del self.visible[depth:]

    def compute(
        self, op: Op, result: Type, *operands: Operand, checked: bool = False, detail: Detail = None
    ) -> Value:
        if op.ends:
            self.mark_scope()
        return super().compute(op, result, *operands, checked=checked, detail=detail)

    def mark_scope(self) -> None:
        variables = (*self.parameters, *self.visible)
        kept = [
            each for each in variables if each.storage is Storage.LOCAL and is_counted(each.type)
        ]
        self.do(ops.IN_SCOPE, *kept, detail=len(self.visible))
