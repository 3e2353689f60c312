"""Variables and their parts, to read or to change.

A read keeps each operand as it was when evaluated, so `xs[f()]` copies `xs` before the call. A
change evaluates only the indexes, and finds the target when it stores.
"""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Into, Place, Step, Value, Variable, integer
from doxac.ir.walk import altered
from doxac.lower.context import Lowerer, held, lowers
from doxac.types import INT, STRING, Map, Type, fits, is_one_member


def narrow(lowerer: Lowerer, whole: Place, narrowed: Type) -> Place:
    if whole.type == narrowed:
        return whole
    if is_one_member(narrowed):
        return whole.then(Step(Into.MEMBER, narrowed, lowerer.site, checked=True))
    value = lowerer.load(whole)
    require_member(lowerer, value, narrowed)
    return Place(lowerer.convert(value, narrowed))


def require_member(lowerer: Lowerer, value: Value, narrowed: Type) -> None:
    if not fits(value.type, narrowed):
        with lowerer.unless(lowerer.test(ops.HOLDS, value, detail=narrowed)):
            lowerer.do(ops.PANIC, detail="dx_panic_wrong_type")


def widest(expression: typed.Expression) -> typed.Expression:
    """What a `Narrow`, or several, were applied to."""
    while isinstance(expression, typed.Narrow):
        expression = expression.value
    return expression


def locate(lowerer: Lowerer, expression: typed.Expression, to_change: bool) -> Place:
    """The place that an expression names, or else a temporary that holds its value."""
    with lowerer.at(expression):
        match expression:
            case typed.Read(variable=variable):
                # The variable of `each x in ^xs` stands for steps, which can panic at this use.
                place = lowerer.place_of(variable)
                steps = (altered(step, site=lowerer.site) for step in place.steps)
                return Place(place.root, tuple(steps))
            case typed.Field(struct=struct, name=name):
                return lowerer.field(locate(lowerer, struct, to_change), name)
            case typed.Narrow():
                whole = locate(lowerer, widest(expression), to_change)
                return narrow(lowerer, whole, held(expression.type))
            case typed.Element(array=array, index=index):
                whole = lowerer.contents(locate(lowerer, array, to_change))
                if not to_change and not is_plain(index):
                    whole = Place(lowerer.load(whole))
                return lowerer.element(whole, lowerer.value(index), checked=True)
            case typed.Entry(map=collection, key=key, default=default):
                whole = lowerer.contents(locate(lowerer, collection, to_change))
                operands = (
                    lowerer.key(lowerer.value(key)),
                    *lowerer.values([default] if default else []),
                )
                step = Step(Into.ENTRY, expression.type, lowerer.site, operands, checked=True)
                return whole.then(step)
    value = lowerer.value(expression)
    return Place(lowerer.variable(value) if to_change else value)


def is_plain(expression: typed.Expression) -> bool:
    """Whether evaluating it neither changes anything nor panics."""
    if isinstance(expression, typed.Read):
        return not expression.variable.by_reference
    return isinstance(expression, typed.Constant)


@lowers(typed.Read, typed.Field, typed.Element, typed.Narrow, typed.Entry)
def lower_read(lowerer: Lowerer, expression: typed.Expression) -> Value:
    return lowerer.load(locate(lowerer, expression, to_change=False))


@lowers(typed.Character)
def lower_character(lowerer: Lowerer, node: typed.Character) -> Value:
    text, index = lowerer.values([node.text, node.index])
    return lowerer.compute(ops.CHARACTER, STRING, text, index, checked=True)


def at_position(lowerer: Lowerer, collection: Value, position: Value, part: Into) -> Value:
    """The key or the value of a map's entry."""
    assert isinstance(collection.type, Map)
    found = collection.type.key if part is Into.KEY_AT else collection.type.value
    return lowerer.load(Place(collection, (Step(part, found, lowerer.site, (position,)),)))


@lowers(typed.Lookup)
def lower_lookup(lowerer: Lowerer, node: typed.Lookup) -> Value:
    collection = lowerer.snapshot(lowerer.value(node.map))
    position = lowerer.compute(ops.FIND, INT, collection, lowerer.key(lowerer.value(node.key)))
    result = Variable("", node.type)
    with lowerer.when(lowerer.test(ops.LESS, position, integer(0))):
        lowerer.assign(result, lowerer.value(node.missing))
    with lowerer.otherwise():
        found = at_position(lowerer, collection, position, Into.VALUE_AT)
        lowerer.assign(result, lowerer.convert(found, node.type))
    return result
