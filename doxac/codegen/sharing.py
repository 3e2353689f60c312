"""`@copy` turns elements into cells that copies share, and `@clone` makes a value with none."""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from doxac.codegen import structs, unions
from doxac.codegen.arrays import HeldArray
from doxac.codegen.collections import each_entry, is_cell, opened
from doxac.codegen.layout import Words, layout, record
from doxac.codegen.maps import unshared_map
from doxac.codegen.memory import Address, new_box, spill
from doxac.codegen.polling import poll_if_deep
from doxac.codegen.refcount import release, retain
from doxac.codegen.writer import NULL, Writer, generated, i64
from doxac.types import (
    INT,
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    kind_of,
    reachable,
)


def own_items(writer: Writer, kind: Array | Map, holder: Address) -> Iterator[tuple[Type, Address]]:
    """Runs the caller's loop body on each element or value, which it may replace."""
    if isinstance(kind, Map):
        for entry in each_entry(writer, kind, unshared_map(writer, kind, holder)):
            yield kind.value, entry.value
    else:
        array = HeldArray(writer, kind, holder, NULL)
        array.own()
        with writer.counting(array.length) as index:
            yield kind.element, array.at(index)


def share_items(writer: Writer, kind: Array | Map, holder: Address) -> None:
    for item, address in own_items(writer, kind, holder):
        if isinstance(item, Union):
            shared = [member for member in item.members if member in writer.module.shared]
            for member in unions.each_member(writer, item, address.read(item), shared):
                make_cell(writer, member, address.plus(8))
        else:
            make_cell(writer, item, address)


def make_cell(writer: Writer, kind: Type, address: Address) -> None:
    value = address.read(kind)
    with writer.when(writer.binary("xor", is_cell(writer, kind, value), "i1 true")):
        cell = new_box(writer, record(INT, kind))
        cell.write(record(INT, kind), [i64(-1), *value])
        address.write(kind, [cell.pointer, i64(-1)][: len(value)])


def clone(writer: Writer, kind: Type, value: Words) -> Words:
    if writer.module.shared.isdisjoint({kind, *reachable(kind)}):
        retain(writer, kind, value)
        return value
    return clone_contents(writer, kind, value)


@generated(lambda kind: layout(kind).types, "noinline")
def clone_contents(writer: Writer, kind: Type, value: Words) -> Words:
    poll_if_deep(writer, kind)
    match kind := kind_of(kind):
        case Struct() | Tuple():
            parts = zip(kind.fields.values(), structs.fields_of(writer, kind, value), strict=True)
            return structs.make(writer, kind, (clone(writer, *part) for part in parts))
        case Union(members):
            for member in unions.each_member(writer, kind, value, members):
                twin = clone(writer, member, unions.member_of(writer, kind, value, member))
                writer.ret(unions.convert(writer, member, twin, kind))
            return []
        case Array() | Map():
            return clone_collection(writer, kind, value)
        case Primitive() | Enum() | Variant() | Signature() | Flat():
            raise AssertionError(f"no cell lies in {kind}")
        case _:
            assert_never(kind)


def clone_collection(writer: Writer, kind: Array | Map, value: Words) -> Words:
    value = opened(writer, kind, value)
    retain(writer, kind, value)
    holder = spill(writer, kind, value)
    if not writer.module.shared.isdisjoint(reachable(kind)):
        for item, address in own_items(writer, kind, holder):
            original = address.read(item)
            address.write(item, clone(writer, item, original))
            release(writer, item, original)
    return holder.read(kind)
