"""Where integers flow in a program, as the equations that `intervals` solves.

A *holder* has one range for the whole program: a variable, a function's result, or a field of a
type of struct. An array of integers, at any depth, is treated as the integers in it. What comes out
of a union, a map or a function value could be anything.
"""

from __future__ import annotations

from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Into,
    Operand,
    Place,
    Program,
    Storage,
    Variable,
)
from doxac.ir.walk import instructions, places
from doxac.nodes import node
from doxac.types import BYTE, INT, MAX_INT, MIN_INT, Array, Record, Type

Range = tuple[int, int]
LIMITS: dict[Type, Range] = {INT: (MIN_INT, MAX_INT), BYTE: (0, 255)}
LENGTHS = (0, 2**48)

Holder = Variable | Function | Range  # a range stands for itself, and a variable may for a field

GIVES_FIRST = {ops.COPY, ops.LOAD, ops.SLICE, ops.CLONE, ops.POP, ops.SHIFT, ops.REMOVE}
OF_INTEREST = {ops.LOAD, ops.ADD, ops.SUBTRACT, ops.MULTIPLY, ops.FLOOR_DIVIDE, ops.MODULO}


def limits_of(kind: Type) -> Range | None:
    while isinstance(kind, Array):
        kind = kind.element
    return LIMITS.get(kind)


@node
class Flow:
    """`target` can hold whatever `op` gives on `sources`, within the limits of its type."""

    target: Holder
    op: ops.Op
    sources: list[Holder]
    limits: Range


class Flows:
    def __init__(self, program: Program) -> None:
        self.flows: list[Flow] = []
        self.instructions: list[Instruction] = []  # those that intervals may improve
        self.fields: dict[tuple[Type, str], Variable] = {}
        self.constants: dict[Constant, Range | None] = {}
        for function in program.functions:
            for instruction in instructions(function.body):
                self.instruction(instruction, function)

    def field(self, struct: Type, name: str) -> Variable:
        assert isinstance(struct, Record)
        return self.fields.setdefault((struct, name), Variable(name, struct.fields[name]))

    def holder(self, operand: Operand) -> Holder | None:
        """None if it holds no integers."""
        if isinstance(operand, Constant):
            return self.constant(operand)
        limits = limits_of(operand.type)
        if not limits:
            return None
        if isinstance(operand, Variable):
            return operand
        for depth, step in reversed(list(enumerate(operand.steps))):
            if step.into is Into.LENGTH:
                return LENGTHS
            if step.into is Into.FIELD:
                return self.field(Place(operand.root, operand.steps[:depth]).type, step.name)
            if step.into is not Into.ELEMENT:
                return limits  # also for a cell, which any of its holders can change
        return self.holder(operand.root)

    def constant(self, constant: Constant) -> Range | None:
        """Gives the range of the integers in it, and notes those in the fields of its structs."""
        if constant.type in LIMITS:
            return constant.value or 0, constant.value or 0
        if constant not in self.constants:
            kind, value = constant.type, constant.value
            parts = value if isinstance(value, tuple) else [value] * isinstance(value, Constant)
            inside = [found for part in parts if (found := self.constant(part))]
            if isinstance(kind, Record):
                for name, part in zip(kind.fields, parts, strict=False):
                    self.flow(self.field(kind, name), part)
            self.constants[constant] = None
            if inside and limits_of(kind):
                self.constants[constant] = min(inside)[0], max(high for _, high in inside)
        return self.constants[constant]

    def sources(self, instruction: Instruction) -> list[Holder]:
        return [self.holder(operand) or LIMITS[INT] for operand in instruction.operands]

    def flow(self, target: Operand | Function, source: Operand | Function) -> None:
        kind = target.result if isinstance(target, Function) else target.type
        if limits := limits_of(kind):
            into, out_of = (
                each if isinstance(each, Function) else self.holder(each)
                for each in (target, source)
            )
            if into and out_of and not isinstance(into, tuple):
                self.flows.append(Flow(into, ops.COPY, [out_of], limits))

    def anything(self, target: Operand) -> None:
        holder, limits = self.holder(target), limits_of(target.type)
        if holder and limits and not isinstance(holder, tuple):
            self.flows.append(Flow(holder, ops.COPY, [limits], limits))

    def instruction(self, instruction: Instruction, function: Function) -> None:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        steps = [step for place in places(instruction) for step in place.steps]
        for operand in [*operands, *(each for step in steps for each in step.operands)]:
            value = operand.root if isinstance(operand, Place) else operand
            if isinstance(value, Constant):
                self.constant(value)
        if op in OF_INTEREST and operands[0].type in LIMITS:
            self.instructions.append(instruction)
        if op.changes and op.stores is ops.Stores.LAST_OPERAND:
            self.flow(operands[0], operands[-1])
        elif op.changes and op.stores is ops.Stores.ANYTHING:
            self.anything(operands[0])
        if op is ops.RETURN:
            self.flow(function, operands[0])
        elif op is ops.CALL:
            self.call(instruction)
        elif op in (ops.CLOSURE, ops.SORT, ops.EXPORT):
            for parameter in instruction.callee.parameters:
                self.anything(parameter)
        elif target:
            self.result(instruction, target)

    def call(self, call: Instruction) -> None:
        for parameter, argument in zip(call.callee.parameters, call.operands, strict=True):
            self.flow(parameter, argument)
            if parameter.storage is not Storage.LOCAL:
                self.flow(argument, parameter)
        if call.target:
            self.flow(call.target, call.callee)

    def result(self, instruction: Instruction, target: Variable) -> None:
        op, operands, kind = instruction.op, instruction.operands, target.type
        if op is ops.STRUCT and isinstance(kind, Record):
            for name, operand in zip(kind.fields, operands, strict=True):
                self.flow(self.field(kind, name), operand)
        elif op in (ops.RUNTIME, ops.OUTSIDE) and isinstance(kind, Record):
            for name in kind.fields:
                self.anything(self.field(kind, name))
        elif op in GIVES_FIRST and limits_of(operands[0].type):
            self.flow(target, operands[0])
        elif op in (ops.ARRAY, ops.FILLED, ops.EMPTY_ARRAY):
            for operand in operands[op is not ops.ARRAY :]:
                self.flow(target, operand)
        elif kind in LIMITS and all(operand.type in LIMITS for operand in operands):
            self.flows.append(Flow(target, op, self.sources(instruction), LIMITS[kind]))
        else:
            self.anything(target)
