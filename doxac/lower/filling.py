"""Arrays of default values. A default is evaluated for each element, or once if it is pure."""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Constant, Value, Variable, integer, known_integer
from doxac.lower.context import Lowerer, lowers
from doxac.lower.purity import is_plain_data, is_pure
from doxac.lower.values import new_array
from doxac.types import Array, Type


@lowers(typed.Filled)
def lower_filled(lowerer: Lowerer, node: typed.Filled) -> Value:
    """The sizes of `T[a][b]` are evaluated once each, before any element."""
    counts = []
    item: typed.Expression = node
    while isinstance(item, typed.Filled):
        counts.append(lowerer.value(item.count))
        with lowerer.when(lowerer.test(ops.LESS, counts[-1], integer(0))):
            lowerer.panic("InvalidRange")
        item = item.item
    return defaults(lowerer, node.type, counts, item)


def defaults(lowerer: Lowerer, kind: Type, counts: list[Value], item: typed.Expression) -> Value:
    """Arrays within arrays, one level for each of `counts`, with `item` at the bottom."""
    if not counts:
        return lowerer.value(item)
    assert isinstance(kind, Array)
    count, *inner = counts
    if not is_pure(item, lowerer.unit.shared):
        array = new_array(lowerer, kind, count, may_be_huge=True)
        with lowerer.counting(count):
            lowerer.do(ops.PUT, array, defaults(lowerer, kind.element, inner, item))
        return array.root

    def copies() -> Value:
        element = defaults(lowerer, kind.element, inner, item)
        return lowerer.compute(ops.FILLED, kind, count, element)

    if known_integer(count) or is_plain_data(item):
        return copies()
    # A default that would panic does not do so for an array with no elements.
    result = Variable("", kind)
    with lowerer.when(lowerer.test(ops.LESS, integer(0), count)):
        lowerer.assign(result, copies())
    with lowerer.otherwise():
        lowerer.assign(result, Constant(kind, ()))
    return result
