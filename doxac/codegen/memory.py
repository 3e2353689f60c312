"""Reading and writing values in memory, and boxes: small counted blocks from the free lists."""

from __future__ import annotations

from collections.abc import Hashable

from doxac.codegen.layout import REFERENCES, Layout, Leaf, Role, Word, Words, aligned, layout
from doxac.codegen.runtime import SMALL_BLOCK
from doxac.codegen.writer import NULL, Writer, generated, i64
from doxac.types import Flat, Type

# All boxes are one region, because generated code can free one and reuse it as another.
BOX = "box"
STACK = "stack"


class Address:
    """A pointer, and the region that it is known to point into, such as the elements of `int[]`.

    Each 8 bytes of a region's items are a class of their own for LLVM's alias analysis. So a store
    to `rows[i][j]` is known to leave `rows[i]` alone, and one to `p.x` every `q.y`.
    """

    def __init__(self, writer: Writer, base: Word, region: Hashable = None, at: int = 0) -> None:
        self.writer = writer
        self.base = base
        self.region = region
        self.at = at

    def plus(self, distance: int) -> Address:
        return Address(self.writer, self.base, self.region, self.at + distance)

    def of(self, leaf: Leaf) -> Address:
        if not leaf.home:
            return self.plus(leaf.offset)
        region, at = leaf.home
        return Address(self.writer, self.plus(leaf.offset - at).pointer, region, at)

    @property
    def pointer(self) -> Word:
        return self.writer.offset(self.base, self.at)

    def notes(self) -> str:
        if self.region is None:
            return ""
        return self.writer.module.alias_class((self.region, self.at // 8))

    def load(self, type: str, known: Role | tuple[int, int] = "") -> Word:
        """`known` is the word's role, or else its least and greatest value."""
        notes, module = self.notes(), self.writer.module
        if known:
            low, high = known if isinstance(known, tuple) else module.bounds(known)
            notes += ", !range " + module.metadata(f"!{{{type} {low}, {type} {high + 1}}}")
        return self.writer.load(type, self.pointer, notes)

    def store(self, word: Word) -> None:
        self.writer.store(word, self.pointer, self.notes())

    def read(self, shape: Type | Layout) -> Words:
        leaves = (shape if isinstance(shape, Layout) else layout(shape)).leaves
        return [self.of(leaf).load(leaf.type, leaf.role) for leaf in leaves]

    def write(self, shape: Type | Layout, words: Words) -> None:
        leaves = (shape if isinstance(shape, Layout) else layout(shape)).leaves
        for leaf, word in zip(leaves, words, strict=True):
            self.of(leaf).store(word)


def spill(writer: Writer, kind: Type, words: Words) -> Address:
    address = Address(writer, writer.stack(layout(kind).size))
    address.write(kind, words)
    return address


def viewed(writer: Writer, kind: Flat, words: Words) -> Words:
    """A flat array in registers as an ordinary one, which has no header."""
    return [spill(writer, kind, words).pointer, i64(kind.length)]


def header(writer: Writer, data: Word, field: int) -> Word:
    notes = writer.module.alias_class(field)
    return writer.load("i64", writer.offset(data, field), notes, alignment=1)


def set_header(writer: Writer, data: Word, field: int, value: Word) -> None:
    notes = writer.module.alias_class(field)
    writer.store(value, writer.offset(data, field), notes, alignment=1)


def is_shared(writer: Writer, data: Word) -> Word:
    return writer.compare("ne", header(writer, data, REFERENCES), 1)


def add_references(writer: Writer, data: Word, change: int) -> Word:
    count = writer.binary("add", header(writer, data, REFERENCES), change)
    set_header(writer, data, REFERENCES, count)
    return count


def free_list(writer: Writer, size: int) -> Address:
    return Address(writer, writer.module.runtime_variable("dx_free_lists"), "free lists", size)


def block_size(contents: int) -> int:
    return aligned(contents, 8) - REFERENCES


def change_classes(writer: Writer, contents: Layout) -> None:
    """A flat array in a box has other alias classes than the same bytes have in the next box, so
    no access may be moved from the one's life into the other's. This costs no instruction."""
    if any(leaf.home for leaf in contents.leaves):
        writer.line('fence syncscope("singlethread") seq_cst')


def new_box(writer: Writer, contents: Layout) -> Address:
    """Room for `contents`, with one reference."""
    (box,) = allocate(writer, block_size(contents.size))
    change_classes(writer, contents)
    return Address(writer, box, BOX)


@generated(["ptr"], "alwaysinline")
def allocate(writer: Writer, size: int) -> Words:
    block = writer.local(NULL)
    with writer.block() as allocated:
        if size <= SMALL_BLOCK:
            first = free_list(writer, size).load("ptr")
            with writer.when(writer.compare("ne", first, NULL), True, then_to=allocated):
                link = writer.load("ptr", first, writer.module.alias_class(REFERENCES))
                free_list(writer, size).store(link)
                block.set(first)
        block.set(*writer.external("dx_allocate", ["ptr"], i64(size)))
    box = writer.offset(block.word, -REFERENCES)
    set_header(writer, box, REFERENCES, i64(1))
    return [box]


def free_box(writer: Writer, box: Word, contents: Layout) -> None:
    change_classes(writer, contents)
    size = block_size(contents.size)
    block = writer.offset(box, REFERENCES)
    with writer.block() as freed:
        if size <= SMALL_BLOCK:
            flag = Address(writer, writer.module.runtime_variable("dx_debug_heap"), "debug heap")
            with writer.when(writer.compare("eq", flag.load("i64"), 0), True, then_to=freed):
                first = free_list(writer, size).load("ptr")
                writer.store(first, block, writer.module.alias_class(REFERENCES))
                free_list(writer, size).store(block)
        writer.external("dx_free", [], block, i64(size))
