"""Built-ins on arrays, strings and maps. Each tests for its errors before it changes anything."""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Constant, Into, Place, Value, integer, known_integer
from doxac.ir.walk import trusted
from doxac.lower.builtins.call import BuiltinCall, inline
from doxac.lower.context import Lowerer
from doxac.lower.control import entry_parts
from doxac.lower.filling import defaults
from doxac.lower.places import locate
from doxac.lower.purity import is_pure
from doxac.lower.values import text
from doxac.types import (
    INT,
    MAX_INT,
    NOTHING,
    STRING,
    Array,
    Map,
    Type,
    atoms,
    can_be_deep,
    reachable,
)

ZERO, ONE = integer(0), integer(1)


def element_type(collection: Type) -> Type:
    if isinstance(collection, Map):
        return collection.value
    return collection.element if isinstance(collection, Array) else collection


def make_room(lowerer: Lowerer, call: BuiltinCall, collection: Place, extra: Value) -> None:
    """Growing panics by itself, so room is made first only when the program asks for errors."""
    if call.node.handled:
        lowerer.do(ops.RESERVE, collection, extra)
        call.check_failure()


def subject_if_given(lowerer: Lowerer, call: BuiltinCall, subject: Place) -> Value | None:
    return None if call.success is NOTHING else lowerer.load(subject)


def cut_out(lowerer: Lowerer, string: Place, start: Value, count: Value) -> Value:
    whole = lowerer.load(string)
    piece = lowerer.compute(ops.RUNTIME, STRING, whole, start, count, detail="dx_substring")
    lowerer.do(ops.SPLICE, string, start, count, text(""))
    return piece


@inline("length")
def length(lowerer: Lowerer, call: BuiltinCall) -> Value:
    collection = locate(lowerer, call.node.arguments[0], to_change=False)
    return lowerer.length(lowerer.contents(collection))


@inline("push", "unshift")
def push(lowerer: Lowerer, call: BuiltinCall) -> Value | None:
    collection, (item,) = call.subject()
    if collection.type is STRING:
        make_room(lowerer, call, collection, lowerer.length(Place(item)))
        lowerer.do(ops.APPEND, collection, item)
    else:
        make_room(lowerer, call, collection, ONE)
        lowerer.do(ops.PUSH if call.name == "push" else ops.UNSHIFT, collection, item)
    return subject_if_given(lowerer, call, collection)


@inline("pop", "shift")
def pop(lowerer: Lowerer, call: BuiltinCall) -> Value:
    collection, _ = call.subject()
    size = lowerer.length(collection)
    call.fail_if(lowerer.test(ops.EQUAL, size, ZERO), "EmptyCollection")
    if collection.type is STRING:
        whole = lowerer.load(collection)
        count = lowerer.compute(ops.RUNTIME, INT, whole, detail="dx_last_character_size")
        return cut_out(lowerer, collection, lowerer.integer(ops.SUBTRACT, size, count), count)
    op = ops.POP if call.name == "pop" else ops.SHIFT
    return lowerer.compute(op, element_type(collection.type), collection)


@inline("insert")
def insert(lowerer: Lowerer, call: BuiltinCall) -> None:
    collection, (index, item) = call.subject()
    size = lowerer.length(collection)
    fits = lowerer.test(ops.IN_BOUNDS, index, lowerer.integer(ops.ADD, size, ONE))
    call.require_index(fits, index, size)
    if collection.type is STRING:
        make_room(lowerer, call, collection, lowerer.length(Place(item)))
        lowerer.do(ops.SPLICE, collection, index, ZERO, item)
    else:
        make_room(lowerer, call, collection, ONE)
        with lowerer.when(lowerer.test(ops.EQUAL, index, ZERO)):
            lowerer.do(ops.UNSHIFT, collection, item)
        with lowerer.otherwise():
            lowerer.do(ops.INSERT, collection, index, item)


@inline("remove")
def remove(lowerer: Lowerer, call: BuiltinCall) -> Value:
    collection, (position,) = call.subject()
    if isinstance(collection.type, Map):
        position = lowerer.integer(ops.FIND, lowerer.load(collection), lowerer.key(position))
        call.fail_if(lowerer.test(ops.LESS, position, ZERO), "KeyNotFound")
    else:
        size = lowerer.length(collection)
        call.require_index(lowerer.test(ops.IN_BOUNDS, position, size), position, size)
    if collection.type is STRING:
        return cut_out(lowerer, collection, position, ONE)
    return lowerer.compute(ops.REMOVE, element_type(collection.type), collection, position)


@inline("clear")
def clear(lowerer: Lowerer, call: BuiltinCall) -> None:
    collection, _ = call.subject()
    if isinstance(collection.type, Array):
        lowerer.do(ops.TRUNCATE, collection, ZERO, detail="shrink")
    else:
        lowerer.do(ops.FIND_TO_CHANGE, collection)
        lowerer.store(collection, Constant(collection.type, None))


@inline("resize")
def resize(lowerer: Lowerer, call: BuiltinCall) -> None:
    array, wanted = call.changed_place(), lowerer.value(call.node.arguments[1])
    size = lowerer.length(array)
    call.fail_if(lowerer.test(ops.LESS, wanted, ZERO), "InvalidRange")
    with lowerer.when(lowerer.test(ops.LESS, size, wanted)):
        extra = lowerer.integer(ops.SUBTRACT, wanted, size)
        make_room(lowerer, call, array, extra)
        add_defaults(lowerer, array, size, extra, call.node.arguments[-1])
    with lowerer.otherwise():
        lowerer.do(ops.TRUNCATE, array, wanted, detail="shrink")


@inline("reset")
def reset(lowerer: Lowerer, call: BuiltinCall) -> None:
    array = call.changed_place()
    size = lowerer.length(array)
    default = call.node.arguments[-1]
    with lowerer.when(lowerer.test(ops.LESS, ZERO, size)):
        if is_pure(default, lowerer.unit.shared):
            # Stores, unlike cutting it down and filling it again, plainly keep the length.
            item = lowerer.value(default)
            with lowerer.counting(size) as index:
                lowerer.store(lowerer.element(trusted(array), index), item)
        else:
            add_defaults(lowerer, array, ZERO, size, default)
    with lowerer.otherwise():
        lowerer.do(ops.FIND_TO_CHANGE, array)


def add_defaults(
    lowerer: Lowerer, array: Place, kept: Value, count: Value, default: typed.Expression
) -> None:
    """Puts `count` defaults after the first `kept` elements. They see the array as it was."""
    if is_pure(default, lowerer.unit.shared):
        item = lowerer.value(default)
        lowerer.do(ops.TRUNCATE, array, kept)
        lowerer.do(ops.FILL, array, count, item)
        return
    # The default may change the array too. The built-in stores last, so that change is undone.
    before = lowerer.load(array)
    added = defaults(lowerer, array.type, [count], default)
    lowerer.store(array, before)
    lowerer.do(ops.TRUNCATE, array, kept)
    lowerer.do(ops.APPEND, array, added)


@inline("reverse")
def reverse(lowerer: Lowerer, call: BuiltinCall) -> None:
    lowerer.do(ops.REVERSE, call.subject()[0])


def from_the_end(lowerer: Lowerer, position: Value, size: Value) -> Value:
    """A negative position counts from the end."""
    shift = lowerer.integer(ops.SELECT, lowerer.test(ops.LESS, position, ZERO), size, ZERO)
    return lowerer.integer(ops.ADD, position, shift)


def clamped(lowerer: Lowerer, position: Value, size: Value) -> Value:
    position = lowerer.integer(ops.MAXIMUM, from_the_end(lowerer, position, size), ZERO)
    return lowerer.integer(ops.MINIMUM, position, size)


@inline("at")
def at(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, position = call.arguments()
    size = lowerer.length(Place(array))
    index = from_the_end(lowerer, position, size)
    call.require_index(lowerer.test(ops.IN_BOUNDS, index, size), position, size)
    return lowerer.load(lowerer.element(Place(array), index))


def collection_and_values(lowerer: Lowerer, call: BuiltinCall) -> list[Value]:
    first, *others = call.node.arguments
    return [lowerer.snapshot(lowerer.value(first)), *lowerer.values(others)]


@inline("index_of")
def index_of(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, wanted, start = collection_and_values(lowerer, call)
    start = clamped(lowerer, start, lowerer.length(Place(array)))
    with lowerer.counting(lowerer.length(Place(array)), start) as index:
        item = lowerer.load(lowerer.element(Place(array), index))
        with lowerer.when(lowerer.test(ops.EQUAL, item, wanted)):
            call.finish(index)
    return integer(-1)


@inline("contains")
def contains(lowerer: Lowerer, call: BuiltinCall) -> Value:
    collection, wanted = collection_and_values(lowerer, call)
    if isinstance(collection.type, Map):
        position = lowerer.integer(ops.FIND, collection, lowerer.key(wanted))
        return lowerer.test(ops.LESS_OR_EQUAL, ZERO, position)
    return lowerer.test(ops.CONTAINS, collection, wanted)


@inline("slice")
def strict_slice(lowerer: Lowerer, call: BuiltinCall) -> Value:
    collection, start, count = call.arguments()
    size = lowerer.length(Place(collection))
    starts_inside = lowerer.test(ops.IN_BOUNDS, start, lowerer.integer(ops.ADD, size, ONE))
    call.require_index(starts_inside, start, size)
    call.fail_if(lowerer.test(ops.LESS, count, ZERO), "InvalidRange")
    left = lowerer.integer(ops.SUBTRACT, size, start)
    call.require_index(lowerer.test(ops.LESS_OR_EQUAL, count, left), size, size)
    op = ops.SUBSTRING if collection.type is STRING else ops.SLICE
    return lowerer.compute(op, collection.type, collection, start, count)


@inline("clamped_slice")
def clamped_slice(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, *ends = call.arguments()
    size = lowerer.length(Place(array))
    begin, end = (clamped(lowerer, position, size) for position in ends)
    count = lowerer.integer(ops.MAXIMUM, lowerer.integer(ops.SUBTRACT, end, begin), ZERO)
    return lowerer.compute(ops.SLICE, array.type, array, begin, count)


@inline("slice_characters")
def slice_characters(lowerer: Lowerer, call: BuiltinCall) -> Value:
    string, *positions = call.arguments()
    begin, end = (
        lowerer.length(Place(string))
        if known_integer(position) == MAX_INT
        else lowerer.compute(ops.RUNTIME, INT, string, position, detail="dx_character_offset")
        for position in positions
    )
    count = lowerer.integer(ops.MAXIMUM, lowerer.integer(ops.SUBTRACT, end, begin), ZERO)
    return lowerer.compute(ops.SUBSTRING, STRING, string, begin, count)


@inline("concat")
def concat(lowerer: Lowerer, call: BuiltinCall) -> Value:
    first, second = call.arguments()
    joined = lowerer.variable(first)
    lowerer.do(ops.APPEND, Place(joined), second)
    return joined


@inline("repeat")
def repeat(lowerer: Lowerer, call: BuiltinCall) -> Value:
    match call.node.arguments:
        case [typed.ArrayLiteral(items=[only]), count] if not call.node.handled:
            item, times = lowerer.values([only, count])  # as `T[n]`, so its length may be known
            return lowerer.compute(
                ops.FILLED, call.success, lowerer.integer(ops.MAXIMUM, times, ZERO), item
            )
    array, times = call.arguments()
    size = lowerer.length(Place(array))
    times = lowerer.integer(ops.MAXIMUM, times, ZERO)
    call.fail_if(lowerer.test(ops.OVERFLOWS, size, times, detail=ops.MULTIPLY), "CapacityExceeded")
    total = lowerer.integer(ops.MULTIPLY, size, times)
    repeated = Place(lowerer.variable(Constant(array.type, None)))
    lowerer.do(ops.RESERVE, repeated, total)
    call.check_failure()
    with lowerer.when(lowerer.test(ops.EQUAL, size, ONE)):
        lowerer.do(ops.FILL, repeated, total, lowerer.load(lowerer.element(Place(array), ZERO)))
    with lowerer.otherwise(), lowerer.loop() as done:
        lowerer.require(lowerer.test(ops.LESS, lowerer.length(repeated), total), done)
        lowerer.do(ops.APPEND, repeated, array)
    return repeated.root


@inline("keys", "values")
def keys_or_values(lowerer: Lowerer, call: BuiltinCall) -> Value:
    (collection,) = call.arguments()
    assert isinstance(call.success, Array)
    part = Into.KEY_AT if call.name == "keys" else Into.VALUE_AT
    return entry_parts(lowerer, collection, part, call.success).root


@inline("join")
def join(lowerer: Lowerer, call: BuiltinCall) -> Value:
    array, separator = call.arguments()
    joined = Place(lowerer.variable(text("")))
    lowerer.do(ops.JOIN, joined, array, separator)
    return joined.root


@inline("clone")
def clone(lowerer: Lowerer, call: BuiltinCall) -> Value:
    """Values are copied anyway, so there is work only where `@copy` has shared something."""
    (value,) = call.arguments()
    if lowerer.unit.shared.isdisjoint(reachable(value.type)):
        return value
    return lowerer.compute(ops.CLONE, value.type, value)


@inline("copy")
def copy(lowerer: Lowerer, call: BuiltinCall) -> Value:
    """Sharing what can contain itself or a function could make a value circular."""
    kind = call.success
    members = atoms(element_type(kind)) if isinstance(kind, Array | Map) else ()
    shared = [each for each in members if isinstance(each, Array | Map) and not can_be_deep(each)]
    if not shared:
        return call.arguments()[0]
    lowerer.unit.found_shared.update(shared)
    original, _ = call.subject()
    lowerer.do(ops.SHARE, original)
    return lowerer.load(original)
