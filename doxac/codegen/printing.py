"""The printed form of each type, appended to a string."""

from __future__ import annotations

from typing import assert_never

from doxac.codegen import structs, unions
from doxac.codegen.collections import each_entry, element_at, opened
from doxac.codegen.constants import string, variant_table
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import Address, viewed
from doxac.codegen.polling import poll_if_deep
from doxac.codegen.strings import STRING_WORDS, append
from doxac.codegen.writer import Writer, generated
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    STRING,
    TETRA,
    TETRA_NAMES,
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
)

BY_RUNTIME: dict[Type, str] = {
    INT: "dx_append_int",
    BYTE: "dx_append_byte",
    FLOAT: "dx_append_float",
    STRING: "dx_append_quoted",
}


def variant_text(writer: Writer, part: str, value: Words) -> Words:
    """A variant's "name" or "info". It is static, so it needs no reference."""
    tag = writer.cast("zext", value[0], "i64")
    row = writer.index(variant_table(writer.module, part), tag, layout(STRING).size)
    return Address(writer, row).read(STRING)


def tetra_name(writer: Writer, value: Word) -> Words:
    names = [string(writer.module, name.encode()) for name in TETRA_NAMES]
    chosen = names[0]
    for number, name in enumerate(names[1:], 1):
        is_it = writer.compare("eq", value, number)
        chosen = [writer.select(is_it, *pair) for pair in zip(name, chosen, strict=True)]
    return chosen


def show(writer: Writer, kind: Type, text: Words, value: Words) -> Words:
    """Takes `text`. A string is itself here, though it is quoted inside anything else."""
    if kind is STRING:
        return append(writer, None, text, value)
    if kind is TETRA:
        return append(writer, None, text, tetra_name(writer, *value))
    if isinstance(kind, Union) and STRING in kind.members:
        return show_union(writer, kind, text, value)
    return show_inside(writer, kind, text, value)


@generated(STRING_WORDS, "noinline")
def show_union(writer: Writer, kind: Union, text: Words, value: Words) -> Words:
    with writer.when(unions.holds(writer, kind, value, STRING)):
        writer.ret(append(writer, None, text, unions.member_of(writer, kind, value, STRING)))
    return show_inside(writer, kind, text, value)


@generated(STRING_WORDS, "noinline")
def join(writer: Writer, kind: Array, start: Words, array: Words, separator: Words) -> Words:
    """Takes `start`, and appends the printed elements with the separator between them."""
    if kind.element is STRING:
        return writer.external("dx_join", STRING_WORDS, *start, *array, *separator)
    text = writer.local(*start)
    with writer.counting(array[1]) as index:
        with writer.when(writer.compare("ne", index, 0)):
            text.set(*append(writer, None, text.words, separator))
        item = element_at(writer, kind, array[0], index).read(kind.element)
        text.set(*show(writer, kind.element, text.words, item))
    return text.words


def show_inside(writer: Writer, kind: Type, text: Words, value: Words) -> Words:
    if isinstance(kind, Flat):
        return show_contents(writer, Array(kind.element), text, viewed(writer, kind, value))
    if kind in BY_RUNTIME:
        words = [writer.cast("zext", value[0], "i64")] if kind is BYTE else value
        return writer.external(BY_RUNTIME[kind], STRING_WORDS, *text, *words)
    return show_contents(writer, kind, text, value)


class Text:
    """The string being built."""

    def __init__(self, writer: Writer, start: Words) -> None:
        self.writer = writer
        self.local = writer.local(*start)

    def add(self, piece: str | Words) -> None:
        words = string(self.writer.module, piece.encode()) if isinstance(piece, str) else piece
        self.local.set(*self.writer.external("dx_append", STRING_WORDS, *self.local.words, *words))

    def show(self, kind: Type, value: Words) -> None:
        self.local.set(*show_inside(self.writer, kind, self.local.words, value))


@generated(STRING_WORDS, "noinline")
def show_contents(writer: Writer, kind: Type, start: Words, value: Words) -> Words:
    poll_if_deep(writer, kind)
    text = Text(writer, start)
    value = opened(writer, kind, value)
    match kind := kind_of(kind):
        case Array():
            show_array(writer, text, kind, value)
        case Flat(element):
            show_array(writer, text, Array(element), viewed(writer, kind, value))
        case Map():
            show_map(writer, text, kind, value)
        case Struct():
            show_struct(text, kind, value)
        case Tuple():
            show_tuple(text, kind, value)
        case Union(members):
            for member in unions.each_member(writer, kind, value, members):
                text.show(member, unions.member_of(writer, kind, value, member))
        case Enum() | Variant():
            text.add(".")
            text.add(variant_text(writer, "name", value))
        case Signature():
            text.add("function")
        case Primitive():
            text.add(tetra_name(writer, *value) if kind is TETRA else kind.name)
        case _:
            assert_never(kind)
    return text.local.words


def show_array(writer: Writer, text: Text, kind: Array, value: Words) -> None:
    text.add("[")
    with writer.counting(value[1]) as index:
        with writer.when(writer.compare("ne", index, 0)):
            text.add(", ")
        text.show(kind.element, element_at(writer, kind, value[0], index).read(kind.element))
    text.add("]")


def show_map(writer: Writer, text: Text, kind: Map, value: Words) -> None:
    text.add("{")
    separator = writer.local(*string(writer.module, b""))
    for entry in each_entry(writer, kind, value[0]):
        text.add(separator.words)
        separator.set(*string(writer.module, b", "))
        text.show(kind.key, entry.key.read(kind.key))
        text.add(": ")
        text.show(kind.value, entry.value.read(kind.value))
    text.add("}")


def show_struct(text: Text, kind: Struct, value: Words) -> None:
    opening = "{ "
    parts = structs.fields_of(text.writer, kind, value)
    for (name, field), words in zip(kind.fields.items(), parts, strict=True):
        text.add(f"{opening}{name}: ")
        text.show(field, words)
        opening = ", "
    text.add(" }" if kind.fields else "{}")


def show_tuple(text: Text, kind: Tuple, value: Words) -> None:
    opening = "("
    for part, words in zip(kind.parts, structs.fields_of(text.writer, kind, value), strict=True):
        text.add(opening)
        text.show(part, words)
        opening = ", "
    text.add(")")
