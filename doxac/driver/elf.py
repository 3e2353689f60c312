"""Reads what a shared library defines. Loading it to ask would run its constructors."""

from __future__ import annotations

import struct

from doxac.driver.files import read_file

_MAGIC = b"\x7fELF\x02\x01"  # 64 bits, little-endian
_HEADER = struct.Struct("<40xQ12xH")  # where the section headers are, and how many
_SECTION = struct.Struct("<4xI16xQQI20x")  # kind, offset, size, the section with its names
_SYMBOL = struct.Struct("<IBxH16x")  # where its name is, binding and kind, its section
_DYNAMIC_SYMBOLS = 11
_UNDEFINED = _LOCAL = 0


def exported_symbols(path: str) -> set[str] | None:
    """None for a file that only a linker can judge: an archive, a script, or a damaged library."""
    try:
        data = read_file(path)
        return _read_exports(data) if data.startswith(_MAGIC) else None
    except (OSError, struct.error, IndexError, ValueError):
        return None


def _read_exports(data: bytes) -> set[str] | None:
    start, count = _HEADER.unpack_from(data)
    sections = list(_SECTION.iter_unpack(data[start : start + count * _SECTION.size]))
    for kind, offset, size, names_section in sections:
        if kind == _DYNAMIC_SYMBOLS:
            names = sections[names_section][1]
            return {
                data[names + name : data.index(0, names + name)].decode(errors="replace")
                for name, info, section in _SYMBOL.iter_unpack(data[offset : offset + size])
                if section != _UNDEFINED and info >> 4 != _LOCAL
            }
    return None
