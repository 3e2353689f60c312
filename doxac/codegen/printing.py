"""The printed form of each type, appended to a string."""

from __future__ import annotations

from doxac.codegen import structs, unions
from doxac.codegen.collections import each_entry, element_at, opened
from doxac.codegen.constants import string, variant_table
from doxac.codegen.layout import Words, layout
from doxac.codegen.memory import Address
from doxac.codegen.strings import STRING_WORDS, append
from doxac.codegen.writer import Writer, generated
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    NOTHING,
    STRING,
    TETRA,
    TETRA_NAMES,
    Array,
    Map,
    Signature,
    Struct,
    Type,
    Union,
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


def show(writer: Writer, kind: Type, text: Words, value: Words) -> Words:
    """Takes `text`. A string is itself here, though it is quoted inside anything else."""
    if kind is STRING:
        return append(writer, None, text, value)
    if isinstance(kind, Union) and STRING in kind.members:
        return show_union(writer, kind, text, value)
    return show_inside(writer, kind, text, value)


@generated(STRING_WORDS, "noinline")
def show_union(writer: Writer, kind: Union, text: Words, value: Words) -> Words:
    with writer.when(unions.holds(writer, kind, value, STRING)):
        writer.ret(append(writer, None, text, unions.member_of(writer, kind, value, STRING)))
    return show_inside(writer, kind, text, value)


def show_inside(writer: Writer, kind: Type, text: Words, value: Words) -> Words:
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
    text = Text(writer, start)
    value = opened(writer, kind, value)
    if isinstance(kind, Array):
        show_array(writer, text, kind, value)
    elif isinstance(kind, Map):
        show_map(writer, text, kind, value)
    elif isinstance(kind, Struct):
        show_struct(text, kind, value)
    elif isinstance(kind, Union):
        for member in unions.each_member(writer, kind, value, kind.members):
            text.show(member, unions.member_of(writer, kind, value, member))
    elif kind is TETRA:
        for number, name in enumerate(TETRA_NAMES):
            with writer.when(writer.compare("eq", value[0], number)):
                text.add(name)
    elif kind is NOTHING or isinstance(kind, Signature):
        text.add("nothing" if kind is NOTHING else "function")
    else:
        text.add(".")
        text.add(variant_text(writer, "name", value))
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
