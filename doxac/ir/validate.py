"""Checks the invariants of the IR, so that a faulty pass is caught where it ran."""

from __future__ import annotations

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
    Step,
    Storage,
    Variable,
)
from doxac.ir.printer import Printer
from doxac.ir.walk import mentioned
from doxac.types import (
    INT,
    NOTHING,
    STRING,
    TETRA,
    Array,
    Flat,
    Map,
    Record,
    Signature,
    Type,
    fits,
)

SAME_TYPE = {ops.COPY, ops.LOAD, ops.TAKE, ops.CLONE, ops.NOT, ops.FLOAT_FUNCTION, ops.UPDATE}
SAME_TYPE |= {ops.ADD, ops.SUBTRACT, ops.MULTIPLY, ops.DIVIDE, ops.FLOOR_DIVIDE, ops.MODULO}
SAME_TYPE |= {ops.WRAPPING_ADD, ops.WRAPPING_SUBTRACT, ops.WRAPPING_MULTIPLY, ops.POWER}
SAME_TYPE |= {ops.QUOTIENT, ops.REMAINDER, ops.MINIMUM, ops.MAXIMUM, ops.AND, ops.OR, ops.XOR}
SAME_TYPE |= {ops.SHIFT_LEFT, ops.SHIFT_RIGHT, ops.RANGE_LENGTH, ops.RANGE_ITEM}
SAME_OPERANDS = {ops.STORE, ops.APPEND, ops.EQUAL, ops.NOT_EQUAL, ops.LESS, ops.LESS_OR_EQUAL}
SAME_OPERANDS |= {ops.ORDER, ops.IN_BOUNDS, ops.OVERFLOWS}
ELEMENT_LAST = {ops.PUSH, ops.PUT, ops.PUT_IF, ops.UNSHIFT, ops.INSERT, ops.FILL}

# The locals that are assigned on every path here, as bits, or None where control cannot be.
Assigned = int | None


class InvalidIr(Exception):
    pass


def validate(program: Program, stage: str) -> None:
    listed = set(program.functions)
    for function in program.functions:
        try:
            Validator(function, listed).run()
        except InvalidIr as fault:
            raise InvalidIr(f"invalid IR after {stage}, in {function.name}: {fault}") from None


def require(condition: object, fault: str) -> None:
    if not condition:
        raise InvalidIr(fault)


def meet(first: Assigned, second: Assigned) -> Assigned:
    if first is None or second is None:
        return second if first is None else first
    return first & second


class Validator:
    def __init__(self, function: Function, listed: set[Function]) -> None:
        self.function = function
        self.listed = listed
        self.bits: dict[Variable, int] = {}
        self.arrivals: dict[Label, Assigned] = {}

    def bit(self, variable: Variable) -> int:
        return 1 << self.bits.setdefault(variable, len(self.bits))

    def run(self) -> None:
        assigned = sum(map(self.bit, self.function.parameters))
        require(self.body(self.function.body, assigned) is None, "control reaches the end")

    def body(self, body: list[Statement], assigned: Assigned) -> Assigned:
        for statement in body:
            if assigned is None:
                raise InvalidIr("a statement can never run")
            for variable in mentioned(statement):
                if variable.storage is not Storage.GLOBAL and not assigned & self.bit(variable):
                    raise InvalidIr(f"`{variable.name}` of type {variable.type} may be unassigned")
            assigned = self.statement(statement, assigned)
        return assigned

    def statement(self, statement: Statement, assigned: int) -> Assigned:
        match statement:
            case If(condition, then, otherwise):
                require(condition.type is TETRA, f"a condition is {condition.type}")
                return meet(self.body(then, assigned), self.body(otherwise, assigned))
            case Block(label, body):
                require(label not in self.arrivals, "a label stands twice")
                self.arrivals[label] = None
                return meet(self.body(body, assigned), self.arrivals.pop(label))
            case Loop(body):
                self.body(body, assigned)
                return None
            case Jump(label):
                require(label in self.arrivals, "a jump is outside its block")
                self.arrivals[label] = meet(self.arrivals[label], assigned)
                return None
        try:
            self.instruction(statement)
        except InvalidIr as fault:
            text = Printer().instruction(statement)
            raise InvalidIr(f"{fault}: `{text}` at {statement.site.place}") from None
        if statement.op.ends:
            return None
        return assigned | self.bit(statement.target) if statement.target else assigned

    def instruction(self, instruction: Instruction) -> None:
        op, target = instruction.op, instruction.target
        for operand in instruction.operands:
            check_operand(operand)
        require(not target or target.storage is Storage.LOCAL, "the target is not a local")
        if isinstance(instruction.detail, Function):
            require(instruction.detail in self.listed, "the function is not in the program")
        if op is ops.RETAIN or op is ops.RELEASE:
            require(instruction.operands[0] not in self.function.views, "a view is counted")
        if op.changes:
            place = instruction.operands[0]
            require(isinstance(place, Place) and isinstance(place.root, Variable), "not a place")
        given = [operand.type for operand in instruction.operands]
        result = target.type if target else NOTHING
        expected = self.signature(instruction, given, result)
        require(expected == (given, result), f"the types are {given, result}, not {expected}")

    def signature(
        self, instruction: Instruction, given: list[Type], result: Type
    ) -> tuple[list[Type], Type]:
        """The types that the operands and the result should have, going by the first of them."""
        op = instruction.op
        first = given[0] if given else NOTHING
        if op in SAME_TYPE:
            return [first] * len(given), first if instruction.target else NOTHING
        if op in SAME_OPERANDS:
            return [first, first], result
        if op is ops.RETURN:
            return [self.function.result], NOTHING
        if op is ops.CALL:
            for argument, parameter in zip(
                instruction.operands, instruction.callee.parameters, strict=False
            ):
                is_lent = parameter.storage is not Storage.LOCAL
                require(isinstance(argument, Place) == is_lent, "a place is passed by value")
            return [each.type for each in instruction.callee.parameters], instruction.callee.result
        if op is ops.CALL_VALUE and isinstance(first, Signature):
            return [first, *first.parameters], result
        if op is ops.STRUCT and isinstance(result, Record):
            return list(result.fields.values()), result
        if op is ops.ARRAY and isinstance(result, Array | Flat):
            return [result.element] * len(given), result
        if op in ELEMENT_LAST and isinstance(first, Array):
            return [*given[:-1], first.element], NOTHING
        if op is ops.CONVERT:
            require(fits(first, result) or fits(result, first), "the types are unrelated")
        return given, result


def check_operand(operand: Operand) -> None:
    if not isinstance(operand, Place):
        require(Place(operand).is_local_value, "an operand is not a local")
        return
    whole = operand.root.type
    for step in operand.steps:
        for index in step.operands:
            check_operand(index)
        require(leads_into(step, whole), f"no {step.into.name.lower()} of {whole} is {step.type}")
        whole = step.type


def leads_into(step: Step, whole: Type) -> bool:
    given = [operand.type for operand in step.operands]
    match step.into, whole:
        case Into.FIELD, Record():
            return whole.fields.get(step.name) == step.type
        case Into.ELEMENT, Array(element) | Flat(element):
            return (given, step.type) == ([INT], element)
        case Into.LENGTH, _:
            return whole is STRING or isinstance(whole, Array | Flat | Map)
        case Into.MEMBER, _:
            return fits(step.type, whole)
        case Into.ENTRY, Map(key, value):
            return step.type == value and given in ([key], [key, value])
        case Into.FOUND, Map(_, value):
            return (given, step.type) == ([INT], value)
        case Into.KEY_AT, Map(part, _):
            return step.type == part
        case Into.VALUE_AT, Map(_, part):
            return step.type == part
    return step.into is Into.CONTENTS and step.type == whole
