"""Gives every holder of a flat shape its new type. A struct with such a field gets a twin."""

from __future__ import annotations

from doxac.analysis.shapes import LOOKING, Shape, Shapes
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Operand,
    Place,
    Statement,
    Value,
    Variable,
    integer,
)
from doxac.ir.walk import altered, is_counted, rewrite
from doxac.types import (
    Array,
    Flat,
    Record,
    Struct,
    Tuple,
    Type,
    components,
    constituents,
    mapped,
)


class Retyping:
    def __init__(self, shapes: Shapes, flat: set[Shape]) -> None:
        self.shapes = shapes
        self.flat = flat
        self.with_flat_fields = {
            holder[0]
            for holder, shape in shapes.shapes.items()
            if isinstance(holder, tuple) and any(each.root in flat for each in shape.levels())
        }
        self.types: dict[Type, Type] = {}
        self.values: dict[Value, Value] = {}

    # Types

    def type(self, kind: Type, shape: Shape | None = None) -> Type:
        if shape:
            element = self.type(shape.kind.element, shape.element)
            if shape.root in self.flat:
                return Flat(element, shape.known_length or 0)
            return kind if element is shape.kind.element else Array(element)
        if kind not in self.types:
            self.types[kind] = self.rebuilt(kind) if self.is_affected(kind, set()) else kind
        twin = self.types[kind]
        return kind if twin == kind else twin  # an equal union may list its members otherwise

    def is_affected(self, kind: Type, seen: set[Type]) -> bool:
        if kind in seen or not self.with_flat_fields:
            return False
        seen.add(kind)
        parts = components(kind) or constituents(kind)
        return kind in self.with_flat_fields or any(self.is_affected(each, seen) for each in parts)

    def rebuilt(self, kind: Type) -> Type:
        if not isinstance(kind, Record):
            return mapped(kind, self.type)
        fields = (self.type(it, self.shapes.field(kind, name)) for name, it in kind.fields.items())
        if not isinstance(kind, Struct):
            return Tuple(tuple(fields))
        twin = self.types[kind] = Struct(kind.name, kind.arguments)  # first, as it may hold itself
        twin.fields = dict(zip(kind.fields, fields, strict=True))
        return twin

    # Operands

    def variable(self, variable: Variable) -> Variable:
        twin = self.value(variable)
        assert isinstance(twin, Variable)
        return twin

    def value(self, value: Value) -> Value:
        if not is_counted(value.type):
            return value
        if value not in self.values:
            kind = self.type(value.type, self.shapes.of(value))
            if kind is value.type:
                self.values[value] = value
            elif isinstance(value, Variable):
                self.values[value] = Variable(value.name, kind, value.storage)
            else:
                self.values[value] = Constant(kind, self.contents(value))
        return self.values[value]

    def contents(self, constant: Constant) -> object:
        if isinstance(constant.value, tuple):
            return tuple(map(self.value, constant.value))
        return self.value(constant.value) if isinstance(constant.value, Constant) else None

    def operand(self, operand: Operand) -> Operand:
        if not isinstance(operand, Place):
            return self.value(operand)
        _, *shapes = self.shapes.along(operand)
        steps = []
        for step, shape in zip(operand.steps, shapes, strict=True):
            kind = self.type(step.type, shape)
            operands = tuple(map(self.value, step.operands))
            is_same = kind is step.type and operands == step.operands
            steps.append(step if is_same else altered(step, type=kind, operands=operands))
        return Place(self.value(operand.root), tuple(steps))

    # Code

    def function(self, function: Function) -> None:
        rewrite(function.body, self.instruction)
        function.views = {
            self.variable(it) for it in function.parameters if it in self.shapes.views
        }
        function.parameters = [self.variable(each) for each in function.parameters]
        function.result = self.type(function.result, self.shapes.result(function))

    def instruction(self, instruction: Instruction) -> list[Statement]:
        op = instruction.op
        operands = instruction.operands = [self.operand(each) for each in instruction.operands]
        target = instruction.target = instruction.target and self.variable(instruction.target)
        if isinstance(instruction.detail, Type):
            instruction.detail = self.type(instruction.detail)
        if not any(isinstance(each.type, Flat) for each in operands):
            return [instruction]
        if op is ops.UNSHARE:
            instruction.op = ops.FIND_TO_CHANGE
        elif op is ops.COPY and target and isinstance(target.type, Array):
            flat = operands[0].type
            assert isinstance(flat, Flat)
            instruction.op = ops.SLICE
            operands += [integer(0), integer(flat.length)]
        viewed = [each for each in range(len(operands)) if self.is_viewed(instruction, each)]
        return [*(each for position in viewed for each in view(instruction, position)), instruction]

    def is_viewed(self, instruction: Instruction, position: int) -> bool:
        op, operands = instruction.op, instruction.operands
        if not isinstance(operands[position].type, Flat) or isinstance(operands[position], Place):
            return False
        if op is ops.CALL:
            parameter = instruction.callee.parameters[position]
            return parameter in self.shapes.views or parameter in instruction.callee.views
        return op in LOOKING and (op is not ops.CONTAINS or position == 0)  # else an element


def view(user: Instruction, position: int) -> list[Statement]:
    flat = user.operands[position]
    assert isinstance(flat.type, Flat)
    kind = Array(flat.type.element)
    if isinstance(flat, Constant) and user.op is not ops.CALL:
        user.operands[position] = Constant(kind, flat.value)  # which the op may make use of
        return []
    target = user.operands[position] = Variable("", kind)
    return [Instruction(ops.VIEW, target, [flat], user.site)]
