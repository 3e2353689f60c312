"""Constants as words, and the static data that they point at."""

from __future__ import annotations

import struct
from typing import assert_never

from doxac.codegen.layout import (
    EXTRA,
    REFERENCES,
    SHORT_STRING,
    SIZES,
    Layout,
    Word,
    Words,
    fields_layout,
    layout,
    payload_words,
)
from doxac.codegen.module import Module, quoted
from doxac.codegen.runtime import IMMORTAL
from doxac.codegen.writer import NULL, bare, i64, type_of
from doxac.ir.boxing import is_boxed, nullable
from doxac.ir.nodes import Constant
from doxac.types import (
    FLOAT,
    NOTHING,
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
    atoms,
    kind_of,
)

HEADER = [i64(0), i64(0), i64(IMMORTAL)]


def past(pointer: Word, distance: int) -> Word:
    return f"ptr getelementptr inbounds (i8, {pointer}, i64 {distance})"


def double(value: float) -> Word:
    return "double 0x" + struct.pack(">d", value).hex()


def no_storage(module: Module) -> Word:
    return past(module.runtime_variable("dx_empty_header"), -EXTRA)


def aggregate(members: list[tuple[str, str]]) -> tuple[str, str]:
    """The type and value of a packed struct, from those of its members."""
    types = ", ".join(type for type, _ in members)
    values = ", ".join(f"{type} {value}" for type, value in members)
    return f"<{{{types}}}>", f"<{{{values}}}>"


def in_memory(kind: Type | Layout, words: Words) -> tuple[str, str]:
    shape = kind if isinstance(kind, Layout) else layout(kind)
    members, end = [], 0
    for leaf, word in zip(shape.leaves, words, strict=True):
        if leaf.offset > end:
            members.append((f"[{leaf.offset - end} x i8]", "zeroinitializer"))
        members.append((leaf.type, bare(word)))
        end = leaf.offset + SIZES[leaf.type]
    if shape.size > end:
        members.append((f"[{shape.size - end} x i8]", "zeroinitializer"))
    return members[0] if len(members) == 1 else aggregate(members)


def table(kind: Type, rows: list[Words]) -> tuple[str, str]:
    items = [in_memory(kind, row) for row in rows]
    return f"[{len(items)} x {items[0][0]}]", f"[{', '.join(map(' '.join, items))}]"


def counted_data(module: Module, contents: tuple[str, str]) -> Word:
    """Static data with a header. It is writable, because its count changes like any other."""
    members = [*((type_of(word), bare(word)) for word in HEADER), contents]

    def definition() -> str:
        return f"private global {' '.join(aggregate(members))}, align 8"

    return past(module.static(contents, "literal", definition), -EXTRA)


def string(module: Module, data: bytes) -> Words:
    if len(data) <= SHORT_STRING:
        return [i64(int.from_bytes(data, "little", signed=len(data) == 8)), i64(len(data))]
    padded = data + bytes(8)
    pointer = counted_data(module, (f"[{len(padded)} x i8]", f"c{quoted(padded)}"))
    return [f"i64 ptrtoint ({pointer} to i64)", i64(len(data))]


def constant_words(module: Module, constant: Constant) -> Words:
    value = constant.value
    match kind := kind_of(constant.type):
        case Primitive() if kind is STRING:
            return string(module, value or b"")
        case Primitive() if kind is FLOAT:
            return [double(0.0 if value is None else value)]
        case Primitive():
            return [f"{type} {value or 0}" for type in layout(kind).types]
        case Array(element) if value:
            if constant not in module.names:
                rows = [constant_words(module, item) for item in value]
                module.names[constant] = counted_data(module, table(element, rows))
            return [module.names[constant], i64(len(value))]
        case Array():
            return [no_storage(module), i64(0)]
        case Flat(element, length):
            items = value or [Constant(element, None)] * length
            return [word for item in items for word in constant_words(module, item)]
        case Map():
            return [past(module.runtime_variable("dx_empty_map"), -REFERENCES)]
        case Signature():
            return [NULL, no_storage(module)]
        case Struct() | Tuple():
            return struct_words(module, kind, constant)
        case Enum() | Variant():
            return [f"i32 {module.tag(value or atoms(kind)[0])}"]
        case Union():
            return union_words(module, kind, value)
        case _:
            assert_never(kind)


def constant_address(module: Module, constant: Constant) -> Word:
    def definition() -> str:
        contents = in_memory(constant.type, constant_words(module, constant))
        return f"private unnamed_addr constant {' '.join(contents)}, align 8"

    return module.static(("in memory", constant), "constant", definition)


def struct_words(module: Module, kind: Record, constant: Constant) -> Words:
    key = constant if constant.value else ("blank", kind)
    if key in module.names:
        return [module.names[key]]
    fields = constant.value or [Constant(field, None) for field in kind.fields.values()]
    words = [word for field in fields for word in constant_words(module, field)]
    if not is_boxed(kind):
        return words
    module.names[key] = counted_data(module, in_memory(fields_layout(kind), words))
    return [module.names[key]]


def union_words(module: Module, kind: Union, member: Constant | None) -> Words:
    held = member.type if member else NOTHING
    words = constant_words(module, member) if member else []
    if nullable(kind):
        return words or [NULL]
    if member and isinstance(member.value, Variant):
        held, payload = member.value, []
    else:
        payload = packed(held, words)
    padding = [i64(0)] * (len(layout(kind).leaves) - 1 - len(payload))
    return [f"i32 {module.tag(held) if member else 0}", *payload, *padding]


def packed(kind: Type, words: Words) -> Words:
    numbers = [0] * payload_words(kind)
    addresses = {}
    for leaf, word in zip(layout(kind).leaves, words, strict=True):
        position, shift = divmod(leaf.offset * 8, 64)
        if leaf.type == "ptr":
            addresses[position] = f"i64 ptrtoint ({word} to i64)"
        elif "ptrtoint" in word:
            addresses[position] = word
        else:
            numbers[position] |= int(bare(word), 0) % 2 ** (8 * SIZES[leaf.type]) << shift
    return [addresses.get(position) or i64(number) for position, number in enumerate(numbers)]


def define_variant_tables(module: Module) -> None:
    """The names and explanations of variants by tag, now that every tag has been given out."""
    for part in ("name", "info"):
        if name := module.names.get(("variant table", part)):
            texts = {
                tag: getattr(it, part) for it, tag in module.tags.items() if isinstance(it, Variant)
            }
            rows = [
                string(module, texts.get(tag, "").encode()) for tag in range(module.last_tag + 1)
            ]
            module.parts.append(
                f"{name} = private constant {' '.join(table(STRING, rows))}, align 8"
            )


def variant_table(module: Module, part: str) -> Word:
    key = ("variant table", part)
    if key not in module.names:
        module.names[key] = module.fresh_name(f"variant {part}s")
    return f"ptr {module.names[key]}"
