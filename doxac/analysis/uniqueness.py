"""Which values would rather be unique, because something in them may later be changed in place.

    function add(xs, x)          push changes an int[] in xs, so xs wants to be unique,
        push xs, x
    %1 = load bag.items          and so does bag, since %1 comes from it,
    %2 = call <add> %1, 7        and so does %1, which becomes xs

The wish starts at each change and flows backwards, as the type that is changed, through whatever
can hold that type. It only says where a move would pay: nothing that is safe depends on it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import cache

from doxac.ir import ops
from doxac.ir.boxing import enters_heap
from doxac.ir.nodes import Constant, Function, Instruction, Operand, Place, Program
from doxac.ir.walk import instructions, is_counted
from doxac.types import Signature, Type, reachable

# These change what holds their place, and not the value that lies there.
REPLACING = (ops.STORE, ops.UPDATE, ops.FIND_TO_CHANGE)

# A variable, a function's result, or a parameter or the result of all function values of a kind.
Holder = Hashable
RESULT = -1


@cache
def types_in(kind: Type) -> frozenset[Type]:
    return frozenset({kind, *reachable(kind)})


def calling_convention(signature: Type) -> Hashable:
    """What the function values that one call could reach have in common."""
    assert isinstance(signature, Signature)
    return signature.parameters


class Uniqueness:
    def __init__(self, program: Program) -> None:
        self.changed_types: dict[Holder, set[Type]] = defaultdict(set)
        self.sources: dict[Holder, list[tuple[Holder, Type]]] = defaultdict(list)
        for function in program.functions:
            for instruction in instructions(function.body):
                self.instruction(instruction, function)
        self.propagate()

    def is_wanted(self, holder: Holder) -> bool:
        return bool(self.changed_types.get(holder))

    def flow(self, source: Operand, target: Holder) -> None:
        root = source.root if isinstance(source, Place) else source
        if is_counted(source.type) and not isinstance(root, Constant):
            self.sources[target].append((root, source.type))

    def instruction(self, instruction: Instruction, function: Function) -> None:
        op, target, operands = instruction.op, instruction.target, instruction.operands
        if op is ops.CALL:
            self.call(instruction)
        elif op is ops.CALL_VALUE or op is ops.CLOSURE:
            self.function_value(instruction)
        elif op is ops.RETURN:
            self.flow(operands[0], function)
        elif op is ops.OUTSIDE:
            for operand in operands:
                self.changed_types[operand] |= types_in(operand.type)
        elif op is ops.EXPORT:
            entry = instruction.callee
            self.changed_types[entry] |= types_in(entry.result)
        elif op.changes:
            place = operands[0]
            assert isinstance(place, Place)
            self.change(place, is_replaced=op in REPLACING)
            for operand in operands[op.takes]:
                self.flow(operand, place.root)
            if target:
                self.flow(place, target)
        elif target and is_counted(target.type):
            for operand in operands if op is ops.LOAD else operands[op.takes]:
                self.flow(operand, target)

    def change(self, place: Place, is_replaced: bool) -> None:
        changed, whole = self.changed_types[place.root], place.root.type
        for step in place.steps:
            if enters_heap(whole, step):
                changed.add(whole)
            whole = step.type
        if not is_replaced:
            changed.add(whole)

    def call(self, call: Instruction) -> None:
        for argument, parameter in zip(call.operands, call.callee.parameters, strict=True):
            self.flow(argument, parameter)
            if isinstance(argument, Place):
                self.change(argument, is_replaced=True)
        if call.target and is_counted(call.target.type):
            self.sources[call.target].append((call.callee, call.target.type))

    def function_value(self, instruction: Instruction) -> None:
        target, operands = instruction.target, instruction.operands
        if instruction.op is ops.CALL_VALUE:
            kind = calling_convention(operands[0].type)
            for position, argument in enumerate(operands[1:]):
                self.flow(argument, (kind, position))
            if target:
                self.sources[target].append(((kind, RESULT), target.type))
        elif target:
            function, kind = instruction.callee, calling_convention(target.type)
            declared = function.parameters[: len(function.parameters) - len(operands)]
            for position, parameter in enumerate(declared):
                self.sources[parameter].append(((kind, position), parameter.type))
            self.sources[kind, RESULT].append((function, function.result))

    def propagate(self) -> None:
        pending = list(self.changed_types)
        while pending:
            holder = pending.pop()
            for source, kind in self.sources.get(holder, ()):
                passed = self.changed_types[holder] & types_in(kind)
                if not passed <= self.changed_types[source]:
                    self.changed_types[source] |= passed
                    pending.append(source)
