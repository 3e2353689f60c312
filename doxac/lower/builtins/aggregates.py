"""Properties that reduce an array to one value. They become the loop one would write."""

from __future__ import annotations

from doxac.ir import ops
from doxac.ir.nodes import Constant, Place, Value, integer
from doxac.lower.builtins.call import BuiltinCall, inline
from doxac.lower.builtins.callbacks import elements
from doxac.lower.context import Lowerer
from doxac.lower.operators import arithmetic, coerce
from doxac.types import BYTE, FLOAT, INT


@inline("sum")
def total(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (array,) = call.arguments()
    so_far = lowerer.variable(Constant(FLOAT, 0.0) if call.success is FLOAT else integer(0))
    with elements(lowerer, Place(array)) as (item, _):
        term = coerce(lowerer, item, so_far.type)
        if so_far.type is INT and call.handles("Overflow"):
            call.fail_if(lowerer.test(ops.OVERFLOWS, so_far, term, detail=ops.ADD), "Overflow")
        lowerer.assign(so_far, arithmetic(lowerer, "+", so_far, term))
    return so_far


@inline("least_element", "greatest_element")
def extreme(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, least = Place(call.arguments()[0]), call.name == "least_element"
    call.fail_if(lowerer.test(ops.EQUAL, lowerer.length(array), integer(0)), "EmptyCollection")
    best = lowerer.variable(lowerer.load(lowerer.element(array, integer(0))))
    with elements(lowerer, array, start=1) as (item, _):
        if best.type in (INT, BYTE):  # Equal ones are alike, and this vectorises.
            op = ops.MINIMUM if least else ops.MAXIMUM
            lowerer.assign(best, lowerer.compute(op, best.type, best, item))
        else:
            order = lowerer.integer(ops.ORDER, *((item, best) if least else (best, item)))
            with lowerer.when(lowerer.test(ops.LESS, order, integer(0))):
                lowerer.assign(best, item)
    return best
