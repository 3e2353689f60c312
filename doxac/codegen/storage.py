"""Allocating and freeing the storage of arrays."""

from __future__ import annotations

from doxac.codegen.layout import Word, layout
from doxac.codegen.writer import Writer, i64
from doxac.types import Array


def element_size(kind: Array) -> Word:
    return i64(layout(kind.element).size)


def new_storage(writer: Writer, kind: Array, capacity: Word, site: Word) -> Word:
    return writer.external("dx_array_new", ["ptr"], capacity, element_size(kind), site)[0]


def free_storage(writer: Writer, kind: Array, data: Word) -> None:
    writer.external("dx_array_free", [], data, element_size(kind))
