"""The table from which a panic writes its backtrace. `runtime_c/doxa.h` gives its layout.

Only LLVM knows where each call ends up, and what it was inlined into. So the module gets an empty
table, and its calls get debug locations. The DWARF that comes out is then read back and turned into
the real table, which is small, is loaded with the program, and survives `strip`.
"""

from __future__ import annotations

import struct
from bisect import bisect_left
from collections.abc import Hashable

from doxac.codegen.call_table.dwarf import Lines, Position, Routine, routines
from doxac.codegen.call_table.elf import ElfObject
from doxac.codegen.relocation import SITES_SECTION, MovableObject

SECTION = ".rodata.doxa_calls"
HEADER = struct.Struct("<6I")
EMPTY_TABLE = (
    f'internal constant [{HEADER.size} x i8] zeroinitializer, section "{SECTION}", align 4'
)
ADDRESS_IN_UNWIND_ENTRY = 8
LINE_IN_CALL = 8


def with_call_table(code: bytes, landmark: bytes, keeps_debug_info: bool) -> MovableObject:
    """`landmark` is the symbol of the function by whose address the runtime finds the code."""
    elf = ElfObject(code)
    table = Table(elf)
    elf.replace(SECTION, table.finish(elf.symbol(landmark)))
    for name in elf.headers:
        if name.removeprefix(".rela").startswith(".debug") and not keeps_debug_info:
            elf.replace(name, b"")
    start, _ = elf.bounds(SECTION)
    lines = [start + call + LINE_IN_CALL for call in sorted(table.calls)]
    return MovableObject(bytes(elf.data), elf.bounds(SITES_SECTION), lines)


class Table:
    def __init__(self, elf: ElfObject) -> None:
        self.elf = elf
        self.lines = Lines(elf)
        self.data = bytearray(HEADER.size)
        self.offsets: dict[Hashable, int] = {}
        self.calls: set[int] = set()

    def finish(self, landmark: int) -> bytes:
        parts = [self.add_rows(rows) for rows in (self.call_rows(), self.unwind_rows())]
        code_size = len(self.elf.section(".text"))
        HEADER.pack_into(self.data, 0, code_size, landmark, *parts[0], *parts[1])
        return bytes(self.data)

    def add(self, item: bytes) -> int:
        """Gives its offset. Equal items are stored once."""
        if item not in self.offsets:
            self.offsets[item] = len(self.data)
            self.data += item + bytes(-len(item) % 4)
        return self.offsets[item]

    def add_rows(self, rows: list[tuple[int, int]]) -> tuple[int, int]:
        return self.add(b"".join(struct.pack("<ii", *row) for row in rows)), len(rows)

    def add_call(self, routine: Routine | None, position: Position) -> int:
        if routine is None:
            return 0
        if (routine, position) not in self.offsets:
            file, line, column = position
            offset = self.add_call(routine.caller, routine.call)
            if column:  # or else the call is hidden
                names = (self.add(each + b"\0") for each in (routine.name, self.lines.files[file]))
                offset = self.add(struct.pack("<5I", *names, line, column, offset))
                self.calls.add(offset)
            self.offsets[routine, position] = offset
        return self.offsets[routine, position]

    def call_rows(self) -> list[tuple[int, int]]:
        """A row starts wherever the line or the innermost function changes."""
        found = routines(self.elf)
        edges = {edge for routine in found for extent in routine.ranges for edge in extent}
        addresses = sorted(edges.union(self.lines.rows))
        innermost: list[Routine | None] = [None] * len(addresses)
        for routine in found:
            for start, end in routine.ranges:
                first, last = bisect_left(addresses, start), bisect_left(addresses, end)
                innermost[first:last] = [routine] * (last - first)
        rows: list[tuple[int, int]] = []
        position = (0, 0, 0)
        for address, owner in zip(addresses, innermost, strict=True):
            position = self.lines.rows.get(address, position)
            call = self.add_call(owner, position)
            if not rows or call != rows[-1][1]:
                rows.append((address, call))
        return rows

    def unwind_rows(self) -> list[tuple[int, int]]:
        """The table has a copy of .eh_frame, which the runtime could not find under the JIT."""
        start = self.add(bytes(self.elf.section(".eh_frame")))
        return sorted(
            (function, start + place - ADDRESS_IN_UNWIND_ENTRY)
            for place, _, function in self.elf.relocations(".eh_frame")
        )
