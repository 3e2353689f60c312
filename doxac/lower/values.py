"""Literals, printed forms and peeks. A literal made of constants is itself a constant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import NO_VALUE, Constant, Into, Place, Step, Value, Variable, integer, truth
from doxac.lower.context import Lowerer, lowers
from doxac.types import INT, MAX_INT, NOTHING, STRING, Array, Map, Record, Union, Variant, fits

# More items than this are not all held at once, which would take LLVM quadratic time.
LONG_LITERAL = 32


def text(value: str) -> Constant:
    return Constant(STRING, value.encode(errors="surrogateescape"))


def all_constant(values: Sequence[Value]) -> bool:
    return all(isinstance(value, Constant) for value in values)


@lowers(typed.Constant)
def lower_constant(lowerer: Lowerer, node: typed.Constant) -> Value:
    if isinstance(node.type, Union):
        member = Constant(node.value, node.value) if isinstance(node.value, Variant) else NO_VALUE
        return Constant(node.type, member)
    return Constant(node.type, node.value)


@lowers(typed.ArrayLiteral)
def lower_array(lowerer: Lowerer, node: typed.ArrayLiteral) -> Value:
    assert isinstance(node.type, Array)
    if len(node.items) <= LONG_LITERAL:
        items = lowerer.values(node.items)
        if all_constant(items):
            return Constant(node.type, tuple(items))
        return lowerer.compute(ops.ARRAY, node.type, *items)
    # The constant items come as one table, and the others are stored into a copy of it.
    array = Variable("", node.type)
    table = Constant(node.type, ())
    start = len(lowerer.body)
    lowerer.assign(array, table)
    known = []
    for position, item in enumerate(node.items):
        value = lowerer.value(item)
        known.append(value if isinstance(value, Constant) else Constant(value.type, None))
        if not isinstance(value, Constant):
            lowerer.store(lowerer.element(Place(array), integer(position)), value)
    table.value = tuple(known)
    if len(lowerer.body) == start + 1:
        lowerer.body.pop()
        return table
    return array


def range_length(lowerer: Lowerer, first: Value, last: Value) -> Value:
    if isinstance(first, Constant) and isinstance(last, Constant):
        return integer(min(max(last.value - first.value + 1, 0), MAX_INT))
    return lowerer.integer(ops.RANGE_LENGTH, first, last)


@contextmanager
def over_range(lowerer: Lowerer, first: Value, last: Value) -> Iterator[tuple[Value, Value]]:
    """Each number and its position. Counting positions cannot overflow when `last` is MaxInt."""
    with lowerer.counting(range_length(lowerer, first, last)) as position:
        yield lowerer.integer(ops.RANGE_ITEM, first, position, last), position


@lowers(typed.Range)
def lower_range(lowerer: Lowerer, node: typed.Range) -> Value:
    first, last = lowerer.values([node.first, node.last])
    array = new_array(lowerer, Array(INT), range_length(lowerer, first, last), may_be_huge=True)
    with over_range(lowerer, first, last) as (number, _):
        lowerer.do(ops.PUT, array, number)
    return array.root


def new_array(lowerer: Lowerer, kind: Array, capacity: Value, may_be_huge: bool = False) -> Place:
    """An empty array that `PUT` can fill."""
    return Place(
        lowerer.variable(lowerer.compute(ops.EMPTY_ARRAY, kind, capacity, checked=may_be_huge))
    )


@lowers(typed.MapLiteral)
def lower_map(lowerer: Lowerer, node: typed.MapLiteral) -> Value:
    kind = node.type
    assert isinstance(kind, Map)
    if not node.entries:
        return Constant(kind, None)
    collection = Place(lowerer.variable(Constant(kind, None)))

    def insert(key: Value, value: Value) -> None:
        entry = Step(Into.ENTRY, kind.value, lowerer.site, (key,))
        lowerer.store(collection.then(entry), value)

    def insert_tables(keys: list[Value], values: list[Value]) -> None:
        tables = [
            Place(Constant(Array(column[0].type), tuple(column))) for column in (keys, values)
        ]
        with lowerer.counting(integer(len(keys))) as row:
            insert(*(lowerer.load(lowerer.element(table, row)) for table in tables))

    # Runs of constant entries are inserted by a loop, so that a long literal is little code.
    keys: list[Value] = []
    values: list[Value] = []
    for entry in node.entries:
        key, value = lowerer.key(lowerer.value(entry[0])), lowerer.value(entry[1])
        if all_constant((key, value)):
            keys.append(key)
            values.append(value)
            continue
        if keys:
            insert_tables(keys, values)
            keys, values = [], []
        insert(key, value)
    if keys:
        insert_tables(keys, values)
    return collection.root


@lowers(typed.StructLiteral)
def lower_struct(lowerer: Lowerer, node: typed.StructLiteral) -> Value:
    assert isinstance(node.type, Record)
    given = {name: lowerer.value(value) for name, value in node.values.items()}
    fields = [given[name] for name in node.type.fields]
    if all_constant(fields):
        return Constant(node.type, tuple(fields))
    return lowerer.compute(ops.STRUCT, node.type, *fields)


def show_all(lowerer: Lowerer, target: Place, parts: Sequence[Value]) -> None:
    for part in parts:
        lowerer.do(ops.APPEND if part.type is STRING else ops.SHOW, target, part)


def printed(lowerer: Lowerer, parts: Sequence[Value]) -> Value:
    """The printed forms of `parts`, joined."""
    if len(parts) == 1 and parts[0].type is STRING:
        return parts[0]
    result = lowerer.variable(text(""))
    show_all(lowerer, Place(result), parts)
    return result


@lowers(typed.Interpolation)
def lower_interpolation(lowerer: Lowerer, node: typed.Interpolation) -> Value:
    result = lowerer.variable(text(""))
    for part in node.parts:
        show_all(lowerer, Place(result), [lowerer.value(part)])
    return result


@lowers(typed.Echo)
def lower_echo(lowerer: Lowerer, node: typed.Echo) -> Value:
    value = lowerer.value(node.value)
    if value.type is NOTHING:
        return NO_VALUE
    may_be_nothing = fits(NOTHING, value.type)
    is_nothing = lowerer.test(ops.HOLDS, value, detail=NOTHING) if may_be_nothing else truth(False)
    with lowerer.unless(is_nothing):
        line = lowerer.variable(text(""))
        lowerer.do(ops.SHOW, Place(line), value, detail="quoted")
        lowerer.do(ops.RUNTIME, line, detail="dx_println")
    return NO_VALUE


@lowers(typed.Peek)
def lower_peek(lowerer: Lowerer, node: typed.Peek) -> Value:
    value = lowerer.value(node.value)
    kind = node.value.type
    line = Place(lowerer.variable(text(f"[{node.span.place}] {node.name}".rstrip() + " :: ")))
    quote = lowerer.variable(text('"' if kind is STRING else ""))
    if isinstance(kind, Union):
        for position, member in enumerate(kind.members):
            show_all(lowerer, line, [text(" | " if position else "")])
            with lowerer.when(lowerer.test(ops.HOLDS, value, detail=member)):
                show_all(lowerer, line, [text(">")])
                lowerer.assign(quote, text('"' if member is STRING else ""))
            show_all(lowerer, line, [text(str(member))])
    else:
        show_all(lowerer, line, [text(str(kind))])
    show_all(lowerer, line, [text(" is "), quote, value, quote])
    lowerer.do(ops.RUNTIME, line.root, detail="dx_eprintln")
    return value
