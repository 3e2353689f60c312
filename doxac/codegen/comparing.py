"""Equality by content and order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from doxac.codegen import strings, structs, unions
from doxac.codegen.collections import (
    LENGTH,
    Entry,
    each_entry,
    element_at,
    map_field,
    opened,
)
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import viewed
from doxac.codegen.polling import poll_if_deep
from doxac.codegen.writer import Writer, generated, i64
from doxac.ir.boxing import is_boxed
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    NOTHING,
    STRING,
    TETRA,
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Record,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    kind_of,
)

FALSE, TRUE = "i1 false", "i1 true"
NUMBERS = (BYTE, INT, FLOAT)


def equal(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    match kind := kind_of(kind):
        case Flat(element):
            return equal(writer, Array(element), viewed(writer, kind, a), viewed(writer, kind, b))
        case Array(element) if is_equal_by_bytes(element):
            return bytes_equal(writer, kind, a, b)[0]
        case Array() | Map() | Struct() | Tuple() | Union():
            return contents_equal(writer, kind, a, b)[0]
        case Primitive() if kind is STRING:
            return strings.equal(writer, a, b)
        case Primitive() | Enum() | Variant():
            return writer.compare("oeq" if kind is FLOAT else "eq", a[0], b[0]) if a else TRUE
        case Signature():
            raise AssertionError("functions cannot be compared")
        case _:
            assert_never(kind)


def is_equal_by_bytes(kind: Type) -> bool:
    """Floats are not, for 0.0 and nan, nor is a struct with gaps between its fields."""
    if isinstance(kind, Record) and not is_boxed(kind):
        fields = kind.fields.values()
        has_gaps = sum(layout(field).size for field in fields) != layout(kind).size
        return not has_gaps and all(map(is_equal_by_bytes, fields))
    return kind in (INT, BYTE, TETRA) or isinstance(kind, Enum)


@generated(["i1"], "inlinehint")
def bytes_equal(writer: Writer, kind: Type, a: Words, b: Words) -> Words:
    assert isinstance(kind, Array)
    a, b = opened(writer, kind, a), opened(writer, kind, b)
    with writer.when(writer.compare("ne", a[1], b[1])):
        writer.ret([FALSE])
    size = writer.binary("mul", a[1], layout(kind.element).size)
    (order,) = writer.external("memcmp", ["i32"], a[0], b[0], size)
    return [writer.compare("eq", order, 0)]


@generated(["i1"], "inlinehint")
def contents_equal(writer: Writer, kind: Array | Map | Record | Union, a: Words, b: Words) -> Words:
    poll_if_deep(writer, kind)
    a, b = opened(writer, kind, a), opened(writer, kind, b)
    with writer.block() as differ:

        def require_equal(part: Type, first: Words, second: Words) -> None:
            writer.require(equal(writer, part, first, second), differ)

        if isinstance(kind, Array):
            writer.require(writer.compare("eq", a[1], b[1]), differ)
            with writer.counting(a[1]) as index:
                pair = (element_at(writer, kind, each[0], index) for each in (a, b))
                require_equal(kind.element, *(item.read(kind.element) for item in pair))
        elif isinstance(kind, Map):
            from doxac.codegen.probing import find  # which compares keys

            first, second = (map_field(writer, each[0], LENGTH).load("i64") for each in (a, b))
            writer.require(writer.compare("eq", first, second), differ)
            for entry in each_entry(writer, kind, a[0]):
                position = find(writer, kind, b[0], entry.key.read(kind.key))
                writer.require(writer.compare("sge", position, 0), differ)
                twin = Entry(writer, kind, b[0], position)
                require_equal(kind.value, entry.value.read(kind.value), twin.value.read(kind.value))
        elif isinstance(kind, Record):
            for field, parts in structs.each_field(writer, kind, a, b):
                require_equal(field, *parts)
        else:
            first, second = (unions.tag_of(writer, kind, each) for each in (a, b))
            writer.require(writer.compare("eq", first, second), differ)
            members = [m for m in kind.members if m is not NOTHING and not unions.has_tag(m)]
            for member in unions.each_member(writer, kind, a, members):
                require_equal(member, *(unions.member_of(writer, kind, v, member) for v in (a, b)))
        writer.ret([TRUE])
    return [FALSE]


def ordered(writer: Writer, kind: Type, predicate: str, a: Words, b: Words) -> Word:
    """`predicate` is "lt" or "le"."""
    if kind is STRING:
        return strings.ordered(writer, predicate, a, b)
    if isinstance(kind, Tuple):
        if predicate == "lt":
            return tuple_before(writer, kind, a, b)[0]
        return writer.binary("xor", tuple_before(writer, kind, b, a)[0], TRUE)
    sign = "o" if kind is FLOAT else "u" if kind is BYTE else "s"
    return writer.compare(sign + predicate, a[0], b[0])


def order(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    """-1, 0 or 1. A nan comes after every number."""
    if kind is STRING:
        return strings.strings_order(writer, None, a, b)[0]
    if isinstance(kind, Tuple):
        return tuples_order(writer, kind, a, b)[0]
    after = writer.cast("zext", before(writer, kind, b, a), "i64")
    return writer.binary("sub", after, writer.cast("zext", before(writer, kind, a, b), "i64"))


def before(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    """`<`, but with nan after every number."""
    if kind is FLOAT:
        is_number = writer.compare("ord", a[0], a[0])
        return writer.binary("and", writer.compare("ult", a[0], b[0]), is_number)
    return ordered(writer, kind, "lt", a, b)


def paired_parts(
    writer: Writer, kind: Tuple, a: Words, b: Words
) -> Iterator[tuple[Type, Words, Words]]:
    firsts, seconds = (structs.fields_of(writer, kind, each) for each in (a, b))
    return zip(kind.parts, firsts, seconds, strict=True)


@generated(["i64"], "inlinehint")
def tuples_order(writer: Writer, kind: Tuple, a: Words, b: Words) -> Words:
    for part in paired_parts(writer, kind, a, b):
        answer = order(writer, *part)
        with writer.when(writer.compare("ne", answer, 0)):
            writer.ret([answer])
    return [i64(0)]


@generated(["i1"], "inlinehint")
def tuple_before(writer: Writer, kind: Tuple, a: Words, b: Words) -> Words:
    """It branches as `x < y or (x == y and …)` does, so a search need not wait for memory."""
    *leading, last = paired_parts(writer, kind, a, b)
    for part, first, second in leading:
        if part in NUMBERS:
            ahead, behind = before(writer, part, first, second), before(writer, part, second, first)
        else:
            sign = order(writer, part, first, second)
            ahead, behind = writer.compare("slt", sign, 0), writer.compare("sgt", sign, 0)
        with writer.when(ahead):
            writer.ret([TRUE])
        with writer.when(behind):
            writer.ret([FALSE])
    return [before(writer, *last)]


def before_without_branches(writer: Writer, kind: Type, a: Words, b: Words) -> Word:
    """For a sort, which could not predict one. Only numbers can do without."""
    if not isinstance(kind, Tuple) or not all(part in NUMBERS for part in kind.parts):
        return ordered(writer, kind, "lt", a, b)
    *leading, last = paired_parts(writer, kind, a, b)
    answer = before(writer, *last)
    for part, first, second in reversed(leading):
        if part is FLOAT:
            is_tied = writer.binary("xor", before(writer, part, second, first), TRUE)
        else:
            is_tied = writer.compare("eq", first[0], second[0])
        later = writer.binary("and", is_tied, answer)
        answer = writer.binary("or", before(writer, part, first, second), later)
    return answer
