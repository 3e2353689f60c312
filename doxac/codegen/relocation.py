"""Puts the real line numbers into an object that was compiled with their ranks.

A unit's code is then the same wherever it stands in its file, and can be cached. A line lies in
two kinds of place: the text that a panic starts with, and the call table.
"""

from __future__ import annotations

import re
import struct
from typing import NamedTuple

from doxac.source import Span

SITES_SECTION = ".rodata.doxa_sites"
_DIGITS = 7  # enough for any line of the largest source
_RANKED = re.compile(rb":(\d{%d}):(\d+)\0" % _DIGITS)
_LINE = struct.Struct("<I")


class MovableObject(NamedTuple):
    """`sites` are the bounds of that section in `code`, and `calls` where the table's lines lie."""

    code: bytes
    sites: tuple[int, int]
    calls: list[int]


def ranked_place(site: Span) -> str:
    line, column = site.source.position(site.start)
    return f"{site.source.path}:{line:0{_DIGITS}}:{column}"


def with_lines(movable: MovableObject, lines: list[int]) -> bytes:
    """`lines` has the number for each rank, from the first. With none, the lines are real."""
    if not lines:
        return movable.code

    def real(ranked: re.Match[bytes]) -> bytes:
        return (b":%d:%s" % (lines[int(ranked[1]) - 1], ranked[2])).ljust(len(ranked[0]), b"\0")

    code, sites = bytearray(movable.code), slice(*movable.sites)
    code[sites] = _RANKED.sub(real, movable.code[sites])
    for offset in movable.calls:
        _LINE.pack_into(code, offset, lines[_LINE.unpack_from(code, offset)[0] - 1])
    return bytes(code)
