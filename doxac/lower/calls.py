"""Calls and function values."""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Function, Operand, Place, Value
from doxac.lower.changes import require_length
from doxac.lower.context import Lowerer, held, lowers
from doxac.lower.operators import coerce
from doxac.lower.places import locate
from doxac.types import Signature


@lowers(typed.Call)
def lower_call(lowerer: Lowerer, node: typed.Call) -> Value:
    arguments: list[Operand] = []
    fixed: list[Place] = []
    for argument in node.arguments:
        if isinstance(argument, typed.Lend):
            place = locate(lowerer, argument.place, to_change=True)
            arguments.append(place)
            fixed += [place] * argument.fixed
        else:
            arguments.append(lowerer.value(argument))
    lengths = [lowerer.length(lowerer.contents(place)) for place in fixed]
    function = lowerer.unit.function(node.function)
    result = lowerer.compute(ops.CALL, function.result, *arguments, detail=function)
    for place, length in zip(fixed, lengths, strict=True):
        require_length(lowerer, place, length)
    return result


@lowers(typed.FunctionValue)
def lower_function_value(lowerer: Lowerer, node: typed.FunctionValue) -> Value:
    function = lowerer.unit.function(node.function)
    return lowerer.compute(ops.CLOSURE, node.type, *lowerer.values(node.captured), detail=function)


@lowers(typed.CallValue)
def lower_call_value(lowerer: Lowerer, node: typed.CallValue) -> Value:
    callback = Callback.evaluate(lowerer, node.callee)
    return callback.call(lowerer, *lowerer.values(node.arguments))


class Callback:
    """A function to call. One that is written where it is used needs no closure.

    `carried` is what the call needs besides its arguments: the values that a known function
    captured, or else the function value itself.
    """

    def __init__(self, signature: Signature, known: Function | None, carried: list[Value]) -> None:
        self.signature = signature
        self.known = known
        self.carried = carried

    @classmethod
    def evaluate(cls, lowerer: Lowerer, source: typed.Expression) -> Callback:
        if isinstance(source, typed.FunctionValue):
            known = lowerer.unit.function(source.function)
            carried = lowerer.values(source.captured)
        else:
            known, carried = None, [lowerer.value(source)]
        assert isinstance(source.type, Signature)
        return cls(source.type, known, carried)

    def call(self, lowerer: Lowerer, *offered: Value) -> Value:
        """Calls it with as many of `offered` as it takes."""
        arguments = [
            coerce(lowerer, value, wanted)
            for value, wanted in zip(offered, self.signature.parameters, strict=False)
        ]
        result = held(self.signature.result)
        if self.known:
            return lowerer.compute(ops.CALL, result, *arguments, *self.carried, detail=self.known)
        return lowerer.compute(ops.CALL_VALUE, result, *self.carried, *arguments)
