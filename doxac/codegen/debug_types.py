"""Doxa's types as DWARF describes them to a debugger.

A string or an array is described by small programs that work out its length and its address, so
gdb shows `"text"` and `{1, 2, 3}`. But gdb runs those only once for all the elements of an array.
So whatever lies inside an array is described *plainly*, as the words that it is made of.
"""

from __future__ import annotations

from typing import assert_never

from doxac.codegen.collections import ENTRIES, USED, entry_layout
from doxac.codegen.layout import SHORT_STRING, fields_layout, layout
from doxac.codegen.module import Module, quoted
from doxac.ir.boxing import is_boxed, nullable
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    NOTHING,
    STRING,
    TETRA,
    TETRA_NAMES,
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

ENCODINGS: dict[Type, str] = {INT: "signed", FLOAT: "float", BYTE: "unsigned"}
CHARACTER = '!DIBasicType(name: "char", size: 8, encoding: DW_ATE_unsigned_char)'

HERE = "DW_OP_push_object_address"
FIRST_WORD = f"{HERE}, DW_OP_deref"


def word_at(start: str, offset: int) -> str:
    return f"{start}, DW_OP_plus_uconst, {offset}, DW_OP_deref"


LENGTH = word_at(HERE, 8)
# gdb shows an empty array as its address, but one NUL as `""`.
SHOWN_LENGTH = f"{LENGTH}, DW_OP_dup, DW_OP_constu, 0, DW_OP_eq, DW_OP_plus"
# LLVM's expressions cannot branch, so this is `here + (word - here) * (length > 8)`.
BYTES_OF_STRING = (
    f"{FIRST_WORD}, {HERE}, DW_OP_minus, {LENGTH}, DW_OP_constu, {SHORT_STRING}, DW_OP_gt, "
    f"DW_OP_mul, {HERE}, DW_OP_plus"
)


def listed(nodes: list[str]) -> str:
    return "!{" + ", ".join(nodes) + "}"


def pointer_to(target: str, tag: str = "pointer") -> str:
    return f"!DIDerivedType(tag: DW_TAG_{tag}_type, baseType: {target}, size: 64)"


def member(name: str, type: str, offset: int, more: str = "") -> str:
    fields = f"name: {quoted(name)}, baseType: {type}, offset: {8 * offset}{more}"
    return f"!DIDerivedType(tag: DW_TAG_member, {fields})"


def structure(name: str, size: int, members: list[str]) -> str:
    fields = f"name: {quoted(name)}, size: {8 * size}, elements: {listed(members)}"
    return f"!DICompositeType(tag: DW_TAG_structure_type, {fields})"


def enumeration(name: str, size: int, values: dict[int, str]) -> str:
    items = [f"!DIEnumerator(name: {quoted(values[each])}, value: {each})" for each in values]
    fields = f"name: {quoted(name)}, size: {8 * size}, elements: {listed(items)}"
    return f"!DICompositeType(tag: DW_TAG_enumeration_type, {fields})"


def sequence(element: str, count: str, address: str = "") -> str:
    """`count` is a number, unless there is an `address`. Then both are expressions."""
    location = f", dataLocation: !DIExpression({address})" if address else ""
    extent = f"!DISubrange(count: {f'!DIExpression({count})' if address else count})"
    fields = f"baseType: {element}, elements: {listed([extent])}{location}"
    return f"!DICompositeType(tag: DW_TAG_array_type, {fields})"


class DebugTypes:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.nodes: dict[tuple[Type, bool], str] = {}
        self.boxes: dict[Type, str] = {}

    def node(self, kind: Type, plainly: bool = False) -> str:
        key = kind, plainly
        if key not in self.nodes:
            self.nodes[key] = self.module.new_metadata()  # named first, as it may contain itself
            self.module.define_metadata(self.nodes[key], self.describe(kind, plainly))
        return self.nodes[key]

    def describe(self, kind: Type, plainly: bool) -> str:
        name, size = str(kind), layout(kind).size
        match kind := kind_of(kind):
            case Array(element) if plainly:
                data = member("data", pointer_to(self.node(element, True)), 0)
                return structure(name, size, [data, member("length", self.node(INT), 8)])
            case Array(element):
                return sequence(self.node(element, True), LENGTH, FIRST_WORD)
            case Flat(element, length):
                return sequence(self.node(element, True), str(length))
            case Map() if plainly:
                return structure(
                    name, size, [member("map", pointer_to(self.entries(kind, HERE)), 0)]
                )
            case Map():
                return self.entries(kind, FIRST_WORD)
            case Signature():
                return structure(name, size, [member("code", pointer_to("null"), 0)])
            case Struct() | Tuple() if is_boxed(kind):
                return pointer_to(self.box(kind), "reference")  # which gdb follows by itself
            case Struct() | Tuple():
                return self.fields(kind, plainly)
            case Enum() | Variant():
                return self.tags(kind)
            case Union():
                return self.union(kind, plainly)
            case Primitive():
                return self.primitive(kind, plainly)
            case _:
                assert_never(kind)

    def primitive(self, kind: Primitive, plainly: bool) -> str:
        name, size = kind.name, layout(kind).size
        if kind is STRING:
            return (
                self.plain_string()
                if plainly
                else sequence(CHARACTER, SHOWN_LENGTH, BYTES_OF_STRING)
            )
        if kind is TETRA:
            return enumeration(name, size, dict(enumerate(TETRA_NAMES)))
        if kind is NOTHING:
            return structure(name, size, [])
        encoding = f"DW_ATE_{ENCODINGS[kind]}"
        return f"!DIBasicType(name: {quoted(name)}, size: {8 * size}, encoding: {encoding})"

    def fields(self, kind: Record, plainly: bool) -> str:
        shape = fields_layout(kind)
        parts = zip(kind.fields.items(), shape.offsets, strict=True)
        prefix = "_" * isinstance(kind, Tuple)  # so that an expression can name a part
        fields = [member(prefix + part, self.node(it, plainly), at) for (part, it), at in parts]
        return structure(str(kind), shape.size, fields)

    def box(self, kind: Type) -> str:
        assert isinstance(kind, Record)
        if kind not in self.boxes:
            self.boxes[kind] = self.module.new_metadata()
            self.module.define_metadata(self.boxes[kind], self.fields(kind, plainly=False))
        return self.boxes[kind]

    def plain_string(self) -> str:
        inline = member("small", sequence(CHARACTER, str(SHORT_STRING)), 0)
        elsewhere = member("large", pointer_to(CHARACTER), 0)
        length = member("length", self.node(INT), 8)
        return structure("string", layout(STRING).size, [inline, elsewhere, length])

    def entries(self, kind: Map, table: str) -> str:
        """Removed entries are among them. The top bit of an entry's hash tells, and where there
        is no hash, a key of `MaxInt`."""
        shape = entry_layout(kind)
        key_at, value_at = shape.offsets[-2:]
        is_live = (
            f'!DIDerivedType(tag: DW_TAG_member, name: "live", baseType: {self.node(TETRA)}, '
            "size: 1, offset: 63, flags: DIFlagBitField, extraData: i64 56)"
        )
        key = member("key", self.node(kind.key, True), key_at)
        value = member("value", self.node(kind.value, True), value_at)
        entry = structure("entry", shape.size, [key, value] + [is_live] * (kind.key is not INT))
        return sequence(entry, word_at(table, USED), word_at(table, ENTRIES))

    def tags(self, kind: Type) -> str:
        names = {self.module.tag(atom): getattr(atom, "name", str(atom)) for atom in atoms(kind)}
        return enumeration(str(kind), 4, names)

    def union(self, kind: Union, plainly: bool) -> str:
        if boxed := nullable(kind):
            return pointer_to(self.box(boxed))
        if len(layout(kind).leaves) == 1:
            return self.tags(kind)
        tag = self.module.metadata(member("holds", self.tags(kind), 0))
        variants = []
        for atom in kind.atoms:
            if atom is not NOTHING and not isinstance(atom, Variant):
                held = pointer_to(self.box(atom)) if is_boxed(atom) else self.node(atom, plainly)
                name = "".join(filter(str.isalnum, str(atom).replace("[]", "s")))
                chosen_by = f", extraData: i32 {self.module.tag(atom)}"
                variants.append(member(f"as_{name}", held, 8, chosen_by))
        fields = f"discriminator: {tag}, elements: {listed(variants)}"
        part = f"!DICompositeType(tag: DW_TAG_variant_part, {fields})"
        return structure(str(kind), layout(kind).size, [part])
