"""The sections and symbols of a 64-bit little-endian ELF object, as LLVM writes them."""

from __future__ import annotations

import struct
from collections.abc import Iterator

SECTION = struct.Struct("<IIQQQQIIQQ")
SYMBOL = struct.Struct("<IBBHQQ")
RELOCATION = struct.Struct("<QIIq")
EXTENT_IN_SECTION = 24  # where a section's header has its offset and size
WIDE_RELOCATIONS = (1, 257)  # a 64-bit address on x86-64 and on aarch64


def string_at(data: bytes | bytearray, start: int) -> bytes:
    return bytes(data[start : data.index(0, start)])


class ElfObject:
    def __init__(self, code: bytes) -> None:
        self.data = bytearray(code)
        (start,) = struct.unpack_from("<Q", code, 40)
        count, names_index = struct.unpack_from("<HH", code, 60)
        places = [start + number * SECTION.size for number in range(count)]
        names = self.extent(places[names_index])
        self.headers = {
            string_at(names, SECTION.unpack_from(code, place)[0]).decode(): place
            for place in places
        }
        self.symbols = list(SYMBOL.iter_unpack(self.section(".symtab")))

    def extent(self, header: int) -> bytearray:
        offset, size = struct.unpack_from("<QQ", self.data, header + EXTENT_IN_SECTION)
        return self.data[offset : offset + size]

    def section(self, name: str) -> bytearray:
        return self.extent(self.headers[name]) if name in self.headers else bytearray()

    def bounds(self, name: str) -> tuple[int, int]:
        """Where a section starts and ends in the file."""
        if name not in self.headers:
            return 0, 0
        offset, size = struct.unpack_from("<QQ", self.data, self.headers[name] + EXTENT_IN_SECTION)
        return offset, offset + size

    def replace(self, name: str, contents: bytes) -> None:
        """The new contents go at the end of the file, so nothing else moves."""
        self.data += bytes(-len(self.data) % 8)
        place = self.headers[name] + EXTENT_IN_SECTION
        struct.pack_into("<QQ", self.data, place, len(self.data), len(contents))
        self.data += contents

    def symbol(self, name: bytes) -> int:
        """Its offset in its section."""
        names = self.section(".strtab")
        return next(
            int(each[4]) for each in self.symbols if names.startswith(name + b"\0", each[0])
        )

    def relocations(self, name: str) -> Iterator[tuple[int, int, int]]:
        """Each place that a linker fills in, its kind, and the offset that it names."""
        for place, kind, symbol, addend in RELOCATION.iter_unpack(self.section(f".rela{name}")):
            yield place, kind, self.symbols[symbol][4] + addend

    def relocated(self, name: str) -> bytes:
        """A section of debug information, as if every section started at address 0."""
        contents = self.section(name)
        for place, kind, target in self.relocations(name):
            struct.pack_into("<Q" if kind in WIDE_RELOCATIONS else "<I", contents, place, target)
        return bytes(contents)
