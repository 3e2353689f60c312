"""Reads the lines, and the functions with those inlined in them, from one unit of DWARF 4.

It knows only what LLVM writes for doxac. A general reader, such as pyelftools, takes longer to
import than a script takes to compile.
"""

from __future__ import annotations

import posixpath
import struct
from collections.abc import Iterator

from doxac.codegen.call_table.elf import ElfObject, string_at

# Tags and attributes
INLINED_SUBROUTINE, SUBPROGRAM = 0x1D, 0x2E
NAME, LOW_PC, HIGH_PC, ABSTRACT_ORIGIN, RANGES = 0x03, 0x11, 0x12, 0x31, 0x55
CALL_COLUMN, CALL_FILE, CALL_LINE = 0x57, 0x58, 0x59

# Forms: the size of each fixed one, and the size of the length of each block (0 for LEB128)
FIXED_FORMS = {1: 8, 5: 2, 6: 4, 7: 8, 0x0B: 1, 0x0C: 1, 0x0E: 4, 0x13: 4, 0x17: 4, 0x19: 0}
BLOCK_FORMS = {3: 2, 4: 4, 9: 0, 0x0A: 1, 0x18: 0}
SIGNED_FORM, UNSIGNED_FORM = 0x0D, 0x0F

# The instructions of the line program
EXTENDED, COPY, ADVANCE_PC, ADVANCE_LINE, SET_FILE, SET_COLUMN, CONST_ADD_PC = *range(6), 8
END_SEQUENCE, SET_ADDRESS = 1, 2

UNIT_HEADER_SIZE = 11
NEW_BASE = 2**64 - 1

Position = tuple[int, int, int]  # a file's number, a line and a column


class Reader:
    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data = data
        self.at = at

    def fixed(self, size: int) -> int:
        self.at += size
        return int.from_bytes(self.data[self.at - size : self.at], "little")

    def variable(self, signed: bool = False) -> int:
        """LEB128: seven bits in each byte, whose top bit says whether another follows."""
        number = shift = 0
        while True:
            byte = self.data[self.at]
            self.at += 1
            number |= (byte & 0x7F) << shift
            shift += 7
            if byte < 0x80:
                return number - (1 << shift) if signed and byte & 0x40 else number

    def string(self) -> bytes:
        text = string_at(self.data, self.at)
        self.at += len(text) + 1
        return text

    def form(self, form: int) -> int:
        """A block is passed over."""
        if form in FIXED_FORMS:
            return self.fixed(FIXED_FORMS[form])
        if form in (SIGNED_FORM, UNSIGNED_FORM):
            return self.variable(form == SIGNED_FORM)
        length = self.fixed(size) if (size := BLOCK_FORMS[form]) else self.variable()
        self.at += length
        return 0


class Lines:
    """`rows` gives the position of the code from each address up to the next."""

    def __init__(self, elf: ElfObject) -> None:
        reader = Reader(elf.relocated(".debug_line"), 10)
        self.unit, _, _, self.line_base, self.line_range, first_special = struct.unpack_from(
            "<BBBbBB", reader.data, reader.at
        )
        self.operand_counts = reader.data[15 : 15 + first_special]
        reader.at = 15 + first_special
        folders = [b"", *iter(reader.string, b"")]
        self.files = [b""]
        while name := reader.string():
            folder, _, _ = reader.variable(), reader.variable(), reader.variable()
            self.files.append(posixpath.join(folders[folder], name))
        self.rows: dict[int, Position] = {}
        while reader.at < len(reader.data):
            self.read_sequence(reader)

    def read_sequence(self, reader: Reader) -> None:
        address, file, line, column = 0, 1, 1, 0
        first_special = len(self.operand_counts)
        while True:
            code = reader.fixed(1)
            if code >= first_special:
                steps, lines = divmod(code - first_special, self.line_range)
                address += steps * self.unit
                line += self.line_base + lines
                self.rows[address] = file, line, column
            elif code == COPY:
                self.rows[address] = file, line, column
            elif code == SET_COLUMN:
                column = reader.variable()
            elif code == SET_FILE:
                file = reader.variable()
            elif code == ADVANCE_LINE:
                line += reader.variable(signed=True)
            elif code == ADVANCE_PC:
                address += reader.variable() * self.unit
            elif code == CONST_ADD_PC:
                address += (255 - first_special) // self.line_range * self.unit
            elif code == EXTENDED:
                length = reader.variable()
                kind, operand = reader.fixed(1), reader.fixed(length - 1)
                if kind == END_SEQUENCE:
                    return
                if kind == SET_ADDRESS:
                    address = operand
            else:
                for _ in range(self.operand_counts[code]):
                    reader.variable()


class Routine:
    """The code of a function. If it is inlined, `call` is where `caller` calls it."""

    def __init__(self, ranges: list[tuple[int, int]], caller: Routine | None, call: Position):
        self.name = b""
        self.ranges = ranges
        self.caller = caller
        self.call = call


def routines(elf: ElfObject) -> list[Routine]:
    """Each comes before those that are inlined in it."""
    strings, ranges = elf.section(".debug_str"), elf.relocated(".debug_ranges")
    names: dict[int, bytes] = {}
    origins: dict[Routine, int] = {}  # the entry that has the name, which may come later
    enclosing: list[Routine | None] = []
    base = 0
    for offset, depth, tag, attributes in entries(elf):
        del enclosing[depth:]
        routine = enclosing[-1] if enclosing else None
        if not depth:
            base = attributes.get(LOW_PC, 0)
        elif tag in (SUBPROGRAM, INLINED_SUBROUTINE):
            if NAME in attributes:
                names[offset] = string_at(strings, attributes[NAME])
            file, line, column = (
                attributes.get(it, 0) for it in (CALL_FILE, CALL_LINE, CALL_COLUMN)
            )
            routine = Routine(code_of(attributes, ranges, base), routine, (file, line, column))
            origins[routine] = attributes.get(ABSTRACT_ORIGIN, offset)
        enclosing.append(routine)
    for routine, origin in origins.items():
        routine.name = names[origin]
    return list(origins)


def code_of(attributes: dict[int, int], ranges: bytes, base: int) -> list[tuple[int, int]]:
    if LOW_PC in attributes:
        return [(attributes[LOW_PC], attributes[LOW_PC] + attributes[HIGH_PC])]
    found = []
    for at in range(attributes.get(RANGES, len(ranges)), len(ranges), 16):
        start, end = struct.unpack_from("<QQ", ranges, at)
        if start == NEW_BASE:
            base = end
        elif start or end:
            found.append((base + start, base + end))
        else:
            break
    return found


def entries(elf: ElfObject) -> Iterator[tuple[int, int, int, dict[int, int]]]:
    """The offset, depth, tag and attributes of each node of the tree in .debug_info."""
    shapes = abbreviations(Reader(bytes(elf.section(".debug_abbrev"))))
    reader = Reader(elf.relocated(".debug_info"), UNIT_HEADER_SIZE)
    depth = 0
    while (offset := reader.at) < len(reader.data):
        if number := reader.variable():
            tag, has_children, forms = shapes[number]
            yield offset, depth, tag, {name: reader.form(form) for name, form in forms}
            depth += has_children
        else:
            depth -= 1


def abbreviations(reader: Reader) -> dict[int, tuple[int, int, list[tuple[int, int]]]]:
    """For each kind of entry: its tag, whether it has children, and its attributes' forms."""
    found = {}
    while number := reader.variable():
        tag, has_children = reader.variable(), reader.fixed(1)
        forms = list(iter(lambda: (reader.variable(), reader.variable()), (0, 0)))
        found[number] = tag, has_children, forms
    return found
