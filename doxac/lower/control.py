"""Blocks, branches and loops."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import NO_VALUE, Into, Label, Place, Step, Value, Variable, integer
from doxac.ir.walk import has_default, without_defaults
from doxac.lower.context import Exit, Lowerer, lowers, result_variable
from doxac.lower.exits import leave, run_deferring
from doxac.lower.operators import require
from doxac.lower.places import at_position, locate, widest
from doxac.lower.values import new_array, over_range
from doxac.types import INT, NOTHING, STRING, Array, Map, remainder


def give(lowerer: Lowerer, result: Variable | None, expression: typed.Expression | None) -> None:
    value = lowerer.value(expression) if expression else NO_VALUE
    if result:
        lowerer.assign(result, lowerer.convert(value, result.type))


@lowers(typed.Block)
def lower_block(lowerer: Lowerer, node: typed.Block) -> Value:
    result = result_variable(node.type)
    with lowerer.block() as label:
        end = Exit(label, len(lowerer.cleanups), result)
        if node.label:
            lowerer.exits[node.label] = end
        for position, statement in enumerate(node.statements):
            if isinstance(statement, typed.Defer):
                rest = node.statements[position:]
                run_deferring(lowerer, rest, end, lambda: give(lowerer, result, node.result))
                break
            lowerer.value(statement)
        else:
            give(lowerer, result, node.result)
    return result or NO_VALUE


@lowers(typed.Leave)
def lower_leave(lowerer: Lowerer, node: typed.Leave) -> Value:
    destination = lowerer.exits[node.label]
    give(lowerer, destination.result, node.value)
    return leave(lowerer, destination)


@lowers(typed.Break)
def lower_break(lowerer: Lowerer, node: typed.Break) -> Value:
    return leave(lowerer, lowerer.exits[node.label])


@lowers(typed.Continue)
def lower_continue(lowerer: Lowerer, node: typed.Continue) -> Value:
    return leave(lowerer, lowerer.next_turns[node.label])


@lowers(typed.Return)
def lower_return(lowerer: Lowerer, node: typed.Return) -> Value:
    if not lowerer.cleanups:
        return lowerer.compute(ops.RETURN, NOTHING, lowerer.value(node.value))
    give(lowerer, lowerer.returning.result, node.value)
    return leave(lowerer, lowerer.returning)


@lowers(typed.Unreachable)
def lower_unreachable(lowerer: Lowerer, node: typed.Unreachable) -> Value:
    return lowerer.compute(ops.PANIC, NOTHING, detail="dx_panic_unreachable")


@lowers(typed.If)
def lower_if(lowerer: Lowerer, node: typed.If) -> Value:
    """All but the last branch jump to the end, so that a long chain is flat."""
    result = result_variable(node.type)
    with lowerer.block() as end:
        for number, (condition, body) in enumerate(node.branches, 1):
            with lowerer.when(lowerer.value(condition)):
                give(lowerer, result, body)
                if number < len(node.branches):
                    lowerer.jump(end)
        if node.branches:
            with lowerer.otherwise():
                give(lowerer, result, node.otherwise)
        else:
            give(lowerer, result, node.otherwise)
    return result or NO_VALUE


def run_turn(lowerer: Lowerer, node: typed.Loop | typed.Each, done: Label) -> None:
    depth = len(lowerer.cleanups)
    lowerer.exits[node.label] = Exit(done, depth)
    with lowerer.block() as next_turn:
        lowerer.next_turns[node.label] = Exit(next_turn, depth)
        lowerer.value(node.body)


@lowers(typed.Loop)
def lower_loop(lowerer: Lowerer, node: typed.Loop) -> Value:
    with lowerer.block() as done, lowerer.forever(), lowerer.block() as again:
        # A `break` or `continue` may stand in the condition or the step too.
        lowerer.exits[node.label] = Exit(done, len(lowerer.cleanups))
        lowerer.next_turns[node.label] = Exit(again, len(lowerer.cleanups))
        if node.condition:
            require(lowerer, node.condition, done)
        run_turn(lowerer, node, done)
        lowerer.next_turns[node.label] = Exit(again, len(lowerer.cleanups))
        if node.step:
            lowerer.value(node.step)
    return NO_VALUE


@lowers(typed.Each)
def lower_each(lowerer: Lowerer, node: typed.Each) -> Value:
    with lowerer.block() as done, over(lowerer, node.source) as (item, position):
        if isinstance(item, Place):
            lowerer.locals[node.item] = item
        else:
            lowerer.declare(node.item, item)
        if node.position:
            lowerer.declare(node.position, position)
        run_turn(lowerer, node, done)
    return NO_VALUE


@contextmanager
def over(lowerer: Lowerer, source: typed.Expression) -> Iterator[tuple[Value | Place, Value]]:
    """A loop over each item of `source`, with its position."""
    if isinstance(source, typed.Range):
        with over_range(lowerer, *lowerer.values([source.first, source.last])) as turn:
            yield turn
    elif isinstance(source, typed.Iterator):
        with over_iterator(lowerer, source) as turn:
            yield turn
    elif isinstance(source, typed.Lend) and isinstance(source.type, Map):
        with over_lent_map(lowerer, source) as entry:
            yield entry
    elif isinstance(source, typed.Lend):
        array = found_once(lowerer, lowerer.contents(locate(lowerer, source.place, True)))
        with lowerer.counting(array) as index:
            yield lowerer.element(array, index, checked=True), index
    elif source.type is STRING:
        with over_characters(lowerer, lowerer.value(source)) as turn:
            yield turn
    elif isinstance(source.type, Map):
        collection = lowerer.snapshot(lowerer.value(source))
        with over_entries(lowerer, collection) as position:
            value = at_position(lowerer, collection, position, Into.VALUE_AT)
            yield value, at_position(lowerer, collection, position, Into.KEY_AT)
    else:
        if isinstance(widest(source), typed.Read):
            array = lowerer.contents(locate(lowerer, source, to_change=False))
        else:
            array = Place(lowerer.snapshot(lowerer.value(source)))
        with lowerer.counting(array) as index:
            yield lowerer.load(lowerer.element(array, index)), index


def found_once(lowerer: Lowerer, place: Place) -> Place:
    """A map's default is inserted now. If the entry is gone later, that is KeyNotFound."""
    if has_default(place):
        lowerer.do(ops.FIND_TO_CHANGE, place)
    return without_defaults(place)


@contextmanager
def over_iterator(lowerer: Lowerer, source: typed.Iterator) -> Iterator[tuple[Value, Value]]:
    lowerer.value(source.start)
    counter = lowerer.variable(integer(0))
    with lowerer.loop() as done:
        found = lowerer.value(source.next)
        with lowerer.when(lowerer.test(ops.HOLDS, found, detail=NOTHING)):
            lowerer.jump(done)
        item = lowerer.convert(found, remainder(found.type, {NOTHING}))
        yield item, lowerer.load(Place(counter))
        lowerer.assign(counter, lowerer.integer(ops.ADD, counter, integer(1)))


@contextmanager
def over_lent_map(lowerer: Lowerer, source: typed.Lend) -> Iterator[tuple[Place, Value]]:
    """The entries that the map has now, and still has at their turn. Only the keys are kept, since
    a second holder of the map or of its values would make each change copy them."""
    assert isinstance(source.type, Map)
    whole = found_once(lowerer, lowerer.contents(locate(lowerer, source.place, True)))
    keys = entry_parts(lowerer, lowerer.load(whole), Into.KEY_AT, Array(source.type.key))
    with lowerer.counting(keys) as index:
        key = lowerer.load(lowerer.element(keys, index))
        position = lowerer.compute(ops.FIND, INT, lowerer.load(whole), key)
        with lowerer.unless(lowerer.test(ops.LESS, position, integer(0))):
            step = Step(Into.ENTRY, source.type.value, lowerer.site, (key,), checked=True)
            yield whole.then(step), key


def entry_parts(lowerer: Lowerer, collection: Value, part: Into, kind: Array) -> Place:
    """A new array of a map's keys, or of its values."""
    array = new_array(lowerer, kind, lowerer.length(Place(collection)))
    with over_entries(lowerer, collection) as position:
        lowerer.do(ops.PUT, array, at_position(lowerer, collection, position, part))
    return array


@contextmanager
def over_characters(lowerer: Lowerer, text: Value) -> Iterator[tuple[Value, Value]]:
    offset = lowerer.variable(integer(0))
    with lowerer.loop() as done:
        lowerer.require(lowerer.test(ops.LESS, offset, lowerer.length(Place(text))), done)
        start = lowerer.load(Place(offset))
        character = lowerer.compute(ops.WHOLE_CHARACTER, STRING, text, start)
        width = lowerer.length(Place(character))
        yield character, start
        lowerer.assign(offset, lowerer.integer(ops.ADD, start, width))


@contextmanager
def over_entries(lowerer: Lowerer, collection: Value) -> Iterator[Value]:
    first, end = (lowerer.integer(op, collection) for op in (ops.FIRST_POSITION, ops.END_POSITION))
    with (
        lowerer.counting(end, first) as position,
        lowerer.when(lowerer.test(ops.IS_LIVE, collection, position)),
    ):
        yield position
