"""Faults in how units are cached, to show that the hunt can find them."""

from __future__ import annotations

import marshal
from hashlib import blake2b
from typing import Any
from unittest.mock import patch

from doxac import backend
from doxac.codegen.relocation import MovableObject, with_lines
from doxac.units.encoding import EncodedUnit
from doxac.units.footprints import Footprints


def stale_constant() -> None:
    """A key leaves out the values of constants, some of which come from other files."""
    real = EncodedUnit.__init__

    def forgetful(unit: EncodedUnit, data: bytes, lines: list[int], size: int) -> None:
        real(unit, data, lines, size)
        types, fields, values, *rest = marshal.loads(data)
        kept = types, fields, [value[:2] for value in values], rest
        unit.key = blake2b(repr(kept).encode()).digest()

    patch.object(EncodedUnit, "__init__", forgetful).start()


def stale_lines() -> None:
    """A cached unit keeps the line numbers that it was compiled with."""
    real = backend.compile_unit

    def fixed(unit: EncodedUnit, *arguments: Any) -> MovableObject:
        return MovableObject(with_lines(real(unit, *arguments), unit.lines), (0, 0), [])

    patch.object(backend, "compile_unit", fixed).start()


def unseen_write() -> None:
    """A unit is not told which globals the functions of other units change."""
    real = Footprints.writes

    def only_lent(footprints: Footprints, function: Any) -> set[Any]:
        lent = function.parameters if function else ()
        return {part for part in real(footprints, function) if part[0] in lent}

    patch.object(Footprints, "writes", only_lent).start()


PLANTS = {
    "stale-constant": stale_constant,
    "stale-lines": stale_lines,
    "unseen-write": unseen_write,
}
