"""Properties that call a function for each element. They become the loop one would write."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from doxac.ir import ops
from doxac.ir.nodes import Constant, Function, Place, Value, Variable, integer, truth
from doxac.ir.sites import Hidden
from doxac.ir.walk import is_counted
from doxac.lower.builtins.call import BuiltinCall, inline
from doxac.lower.builtins.collections import element_type, subject_if_given
from doxac.lower.calls import Callback
from doxac.lower.context import Lowerer
from doxac.lower.operators import coerce
from doxac.lower.places import locate
from doxac.lower.values import new_array
from doxac.types import FLOAT, INT, NEVER, STRING, TETRA, Array, Tuple, Type


def array_and_callback(lowerer: Lowerer, call: BuiltinCall) -> tuple[Place, Callback]:
    array = lowerer.snapshot(lowerer.value(call.node.arguments[0]))
    return Place(array), Callback.evaluate(lowerer, call.node.arguments[1])


@contextmanager
def elements(lowerer: Lowerer, array: Place, start: int = 0) -> Iterator[tuple[Value, Value]]:
    with lowerer.counting(lowerer.length(array), integer(start)) as index:
        yield lowerer.load(lowerer.element(array, index)), index


@inline("map")
def map_elements(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, callback = array_and_callback(lowerer, call)
    assert isinstance(call.success, Array)
    mapped = new_array(lowerer, call.success, lowerer.length(array))
    with elements(lowerer, array) as turn:
        item = coerce(lowerer, callback.call(lowerer, *turn), call.success.element)
        lowerer.do(ops.PUT, mapped, item)
    return mapped.root


@inline("filter")
def filter_elements(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, callback = array_and_callback(lowerer, call)
    assert isinstance(array.type, Array)
    kept = new_array(lowerer, array.type, lowerer.length(array))
    with elements(lowerer, array) as (item, index):
        wanted = callback.call(lowerer, item, index)
        if is_counted(item.type):
            with lowerer.when(wanted):
                lowerer.do(ops.PUT, kept, item)
        else:
            lowerer.do(ops.PUT_IF, kept, wanted, item)
    lowerer.do(ops.TRIM, kept)
    return kept.root


@inline("find")
def find(lowerer: Lowerer, call: BuiltinCall) -> None:
    array, callback = array_and_callback(lowerer, call)
    with elements(lowerer, array) as turn, lowerer.when(callback.call(lowerer, *turn)):
        call.finish(turn[0])
    call.fail("KeyNotFound")


@inline("every", "some")
def every_or_some(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, callback = array_and_callback(lowerer, call)
    every = call.name == "every"
    decides = lowerer.unless if every else lowerer.when
    with elements(lowerer, array) as turn, decides(callback.call(lowerer, *turn)):
        call.finish(truth(not every))
    return truth(every)


@inline("reduce")
def reduce(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, callback = array_and_callback(lowerer, call)
    given = lowerer.values(call.node.arguments[2:])
    if given:
        initial = given[0]
    else:
        call.fail_if(lowerer.test(ops.EQUAL, lowerer.length(array), integer(0)), "EmptyCollection")
        initial = lowerer.load(lowerer.element(array, integer(0)))
    so_far = lowerer.variable(coerce(lowerer, initial, call.success))
    with elements(lowerer, array, start=0 if given else 1) as turn:
        result = callback.call(lowerer, so_far, *turn)
        lowerer.assign(so_far, coerce(lowerer, result, so_far.type))
    return so_far


@inline("sort")
def sort(lowerer: Lowerer, call: BuiltinCall) -> Value | None:
    subject, *given = call.node.arguments
    array = lowerer.contents(locate(lowerer, subject, to_change=True))
    element = element_type(array.type)
    if not given:
        lowerer.do(ops.SORT, array, detail=comparison(lowerer, element, None))
        return subject_if_given(lowerer, call, array)
    callback = Callback.evaluate(lowerer, given[0])
    # The callback may look at the array or change it, so a copy is sorted and then stored.
    lowerer.do(ops.FIND_TO_CHANGE, array)
    copy = Place(lowerer.variable(lowerer.load(array)))
    lowerer.do(ops.SORT, copy, *callback.carried, detail=comparison(lowerer, element, callback))
    lowerer.store(array, copy.root)
    return subject_if_given(lowerer, call, array)


@inline("sort_by")
def sort_by(lowerer: Lowerer, call: BuiltinCall) -> Value | None:
    """Sorts each key with its position, so that a wide element is moved only once."""
    array = lowerer.contents(locate(lowerer, call.node.arguments[0], to_change=True))
    callback = Callback.evaluate(lowerer, call.node.arguments[1])
    lowerer.do(ops.FIND_TO_CHANGE, array)
    original = Place(lowerer.variable(lowerer.load(array)))
    assert isinstance(original.type, Array)
    key = callback.signature.result
    pair = Tuple((INT if key is NEVER else key, INT))
    pairs = new_array(lowerer, Array(pair), lowerer.length(original))
    with elements(lowerer, original) as (item, index):
        found = callback.call(lowerer, item, index)
        if key is not NEVER:
            lowerer.do(ops.PUT, pairs, lowerer.compute(ops.STRUCT, pair, found, index))
    lowerer.do(ops.SORT, pairs, detail=key_comparison(lowerer, pair))
    ordered = new_array(lowerer, original.type, lowerer.length(pairs))
    with lowerer.counting(lowerer.length(pairs)) as index:
        position = lowerer.load(lowerer.field(lowerer.element(pairs, index), "1"))
        lowerer.do(ops.PUT, ordered, lowerer.load(lowerer.element(original, position)))
    lowerer.store(array, ordered.root)
    return subject_if_given(lowerer, call, array)


def key_comparison(outer: Lowerer, pair: Tuple) -> Function:
    """A function that says whether the first part of `a` comes before that of `b`."""
    parameters = [Variable("a", pair), Variable("b", pair)]
    function = Function("key order", parameters, TETRA, Hidden(outer.site), borrows_all=True)
    lowerer = Lowerer(outer.unit, function)
    with lowerer.inside(function.body):
        a, b = (lowerer.load(lowerer.field(Place(each), "0")) for each in parameters)
        lowerer.do(ops.RETURN, ascends(lowerer, a, b))
    return function


def ascends(lowerer: Lowerer, a: Value, b: Value) -> Value:
    if a.type in (FLOAT, STRING):
        return lowerer.test(ops.LESS, lowerer.integer(ops.ORDER, a, b), integer(0))
    detail = "unpredictable" if isinstance(a.type, Tuple) else None
    return lowerer.test(ops.LESS, a, b, detail=detail)


def comparison(outer: Lowerer, element: Type, callback: Callback | None) -> Function:
    """A function that says whether `a` must come before `b`."""
    a, b = Variable("a", element), Variable("b", element)
    carried = [Variable("", each.type) for each in callback.carried] if callback else []
    site = Hidden(outer.site)
    function = Function("sort order", [a, b, *carried], TETRA, site, borrows_all=True)
    lowerer = Lowerer(outer.unit, function)
    with lowerer.inside(function.body):
        if callback:
            order = Callback(callback.signature, callback.known, [*carried]).call(lowerer, a, b)
            is_before = lowerer.test(ops.LESS, order, Constant(order.type, None))
        else:
            is_before = ascends(lowerer, a, b)
        lowerer.do(ops.RETURN, is_before)
    return function
