"""Retaining and releasing values of each type.

Releasing recurses as deep as the value goes. So that a long chain cannot exhaust the stack, a
destructor that finds itself too deep hands its object to the runtime, and the outermost one
resumes the work. After a large release the runtime also looks at the order of its free lists.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import assert_never

from doxac.codegen import structs, unions
from doxac.codegen.collections import cell_contents, each_entry, element_at, entry_layout
from doxac.codegen.layout import SHORT_STRING, Word, Words, fields_layout, record, split
from doxac.codegen.memory import BOX, Address, add_references, free_box
from doxac.codegen.runtime import MANY_RELEASED
from doxac.codegen.storage import free_storage
from doxac.codegen.writer import NULL, Writer, bare, generated, i64, name_of
from doxac.ir.boxing import is_boxed
from doxac.ir.walk import is_counted
from doxac.types import (
    INT,
    STRING,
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
    can_be_deep,
    components,
    kind_of,
)

DEEPEST = 2000
DESTRUCTOR = ("ptr", "i64", "i64")
OUTERMOST = i64(0)


def retain(writer: Writer, kind: Type, value: Words) -> None:
    if is_counted(kind):
        retain_counted(writer, kind, value)


def release(writer: Writer, kind: Type, value: Words, depth: Word = OUTERMOST) -> None:
    if is_counted(kind):
        release_counted(writer, kind, value, depth)


def each_object(writer: Writer, kind: Type, value: Words) -> Iterator[tuple[Type, Word, Word]]:
    """Runs the caller's loop body on each counted object that a value refers to directly, as its
    type, its address and, for an array, its length."""
    match kind := kind_of(kind):
        case Primitive() if kind is STRING:
            with writer.when(writer.compare("sgt", value[1], SHORT_STRING)):
                yield kind, writer.cast("inttoptr", value[0], "ptr"), i64(0)
        case Array():
            yield kind, value[0], value[1]
        case Struct() | Tuple() if not is_boxed(kind):
            for field, (words,) in structs.each_field(writer, kind, value, wanted=is_counted):
                yield from each_object(writer, field, words)
        case Map() | Signature() | Struct() | Tuple():
            yield kind, value[-1], i64(0)
        case Flat(element, length):
            for words in split(value, *[element] * length):
                yield from each_object(writer, element, words)
        case Union(members):
            for member in unions.each_member(writer, kind, value, filter(is_counted, members)):
                held = unions.member_of(writer, kind, value, member)
                yield from each_object(writer, member, held)
        case Primitive() | Enum() | Variant():
            pass
        case _:
            assert_never(kind)


@generated(attributes="inlinehint")
def retain_counted(writer: Writer, kind: Type, value: Words) -> None:
    for _, address, _ in each_object(writer, kind, value):
        add_references(writer, address, 1)


@generated(attributes="inlinehint")
def release_counted(writer: Writer, kind: Type, value: Words, depth: Word) -> None:
    for held, address, length in each_object(writer, kind, value):
        with writer.when(writer.compare("eq", add_references(writer, address, -1), 0)):
            if held is STRING:
                writer.external("dx_string_free", [], address)
            elif isinstance(held, Signature):
                destructor = Address(writer, address, BOX).load("ptr")
                writer.call(bare(destructor), [], [address, length, depth])
            else:
                writer.call(destructor_of(writer, held), [], [address, length, depth])


def destructor_of(writer: Writer, subject: Type | tuple[Type, ...]) -> str:
    """For an array, a map, a boxed struct, or the values that a closure captured."""
    return name_of(writer.module, destroy, subject, DESTRUCTOR, attributes="noinline")


@contextmanager
def bounded(
    writer: Writer, subject: Type | tuple[Type, ...], address: Word, length: Word, depth: Word
) -> Iterator[Word]:
    """Gives the depth of an object's parts."""
    if not isinstance(subject, tuple) and not can_be_deep(subject):
        yield depth
        return
    with writer.when(writer.compare("sgt", depth, DEEPEST), likely=False):
        writer.external("dx_postpone", [], f"ptr {destructor_of(writer, subject)}", address, length)
        writer.ret([])
    released = Address(writer, writer.module.runtime_variable("dx_released"), "released")
    released.store(writer.binary("add", released.load("i64"), 1))
    yield writer.binary("add", depth, 1)
    with writer.when(writer.compare("eq", depth, 0), likely=False):
        with writer.when(writer.compare("sge", released.load("i64"), MANY_RELEASED), likely=False):
            writer.external("dx_resume", [])
            writer.ret([])
        released.store(i64(0))


def destroy(
    writer: Writer, subject: Type | tuple[Type, ...], address: Word, length: Word, depth: Word
) -> None:
    if isinstance(subject, Array | Map) and subject in writer.module.shared:
        with cell_contents(writer, subject, [address, length]) as contents:
            release(writer, subject, contents.read(subject), depth)
            free_box(writer, address, record(INT, subject))
            writer.ret([])
    with bounded(writer, subject, address, length, depth) as deeper:

        def drop(kind: Type, words: Words) -> None:
            release(writer, kind, words, deeper)

        if isinstance(subject, Array):
            for_elements(writer, subject, address, length, drop)
            free_storage(writer, subject, address)
        elif isinstance(subject, Map):
            if is_counted(subject.key) or is_counted(subject.value):
                for entry in each_entry(writer, subject, address):
                    drop(subject.key, entry.key.read(subject.key))
                    drop(subject.value, entry.value.read(subject.value))
            writer.external("dx_map_free", [], address, i64(entry_layout(subject).size))
        elif isinstance(subject, Record) and structs.is_wide(subject):
            for field, (words,) in structs.each_field(
                writer, subject, [address], wanted=is_counted
            ):
                drop(field, words)
            free_box(writer, address, fields_layout(subject))
        else:
            parts = (INT, *subject) if isinstance(subject, tuple) else components(subject)
            contents_words = Address(writer, address, BOX).read(record(*parts))
            free_box(writer, address, record(*parts))
            for part, words in zip(parts, split(contents_words, *parts), strict=True):
                drop(part, words)


def for_elements(
    writer: Writer, kind: Array, data: Word, count: Word, action: Callable[[Type, Words], None]
) -> None:
    if is_counted(kind.element):
        with writer.counting(count) as index:
            action(kind.element, element_at(writer, kind, data, index).read(kind.element))


def retain_elements(writer: Writer, kind: Array, data: Word, count: Word) -> None:
    for_elements(writer, kind, data, count, lambda element, words: retain(writer, element, words))


def retain_entries(writer: Writer, kind: Map, entries: Word, count: Word) -> None:
    shape = entry_layout(kind)
    with writer.counting(count) as index:
        entry = Address(writer, writer.index(entries, index, shape.size))
        for part, offset in zip((kind.key, kind.value), shape.offsets[-2:], strict=True):
            retain(writer, part, entry.plus(offset).read(part))


def retainer(writer: Writer, kind: Array | Map) -> Word:
    """The `dx_retainer` with which the runtime copies a collection."""
    if not any(map(is_counted, components(kind))):
        return NULL
    body = retain_elements if isinstance(kind, Array) else retain_entries
    return f"ptr {name_of(writer.module, body, kind, ('ptr', 'i64'))}"
