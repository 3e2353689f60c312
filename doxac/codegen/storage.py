"""Allocating and freeing the storage of arrays. A small one is a block from the free lists.

| extra | capacity | references | elements ...
^ block                           ^ data
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from doxac.codegen.layout import CAPACITY, EXTRA, REFERENCES, Word, Words, layout
from doxac.codegen.memory import set_header
from doxac.codegen.runtime import SMALL_BLOCK
from doxac.codegen.writer import NULL, Writer, generated, i64
from doxac.types import Array

HEADER_SIZE = -EXTRA


def element_size(kind: Array) -> Word:
    return i64(layout(kind.element).size)


def free_list_for(writer: Writer, size: Word) -> Word:
    number = writer.binary("lshr", writer.binary("add", size, 7), 3)
    return writer.index(writer.module.runtime_variable("dx_free_lists"), number, 8)


def block_size(writer: Writer, capacity: Word, size: int) -> Word:
    return writer.binary("add", writer.binary("mul", capacity, size), HEADER_SIZE)


@contextmanager
def free_block(writer: Writer, size: Word, capacity: Word) -> Iterator[Word]:
    """Runs its body if a block of this small size is free, with the data after a new header."""
    free_list = free_list_for(writer, size)
    block = writer.load("ptr", free_list)
    with writer.when(writer.compare("ne", block, NULL), likely=True):
        # Volatile, as the block changes from one alias class to another.
        writer.line(f"store volatile {writer.load('ptr', block)}, {free_list}, align 8")
        data = writer.offset(block, HEADER_SIZE)
        for field, value in ((EXTRA, i64(0)), (CAPACITY, capacity), (REFERENCES, i64(1))):
            set_header(writer, data, field, value)
        yield data


def new_storage(writer: Writer, kind: Array, capacity: Word, site: Word) -> Word:
    if not writer.may_inline:
        return writer.external("dx_array_new", ["ptr"], capacity, element_size(kind), site)[0]
    return allocate_array(writer, layout(kind.element).size, capacity, site)[0]


@generated(["ptr"])
def allocate_array(writer: Writer, size: int, capacity: Word, site: Word) -> Words:
    is_small = writer.compare("ule", capacity, (SMALL_BLOCK - HEADER_SIZE) // size)
    bytes = block_size(writer, capacity, size)
    with writer.when(is_small), free_block(writer, bytes, capacity) as data:
        writer.ret([data])
    return writer.external("dx_array_new", ["ptr"], capacity, i64(size), site)


def free_storage(writer: Writer, kind: Array, data: Word) -> None:
    writer.external("dx_array_free", [], data, element_size(kind))
