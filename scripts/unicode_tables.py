"""Prints the runtime's Unicode tables, from the database that ships with Python.

Usage: python scripts/unicode_tables.py > runtime_c/unicode_tables.h
"""

import sys
import textwrap
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass

BEYOND_ASCII = range(0x80, sys.maxunicode + 1)

PREAMBLE = """\
/* Made by scripts/unicode_tables.py from Unicode {version}. Do not edit. ASCII is left out. */

/* Every `step`-th code point from `first` through `last` maps to itself plus `shift`. */
typedef struct {{ int32_t first, last, step, shift; }} case_run;
"""


@dataclass
class Run:
    """Evenly spaced code points that all move by the same amount."""

    first: int
    last: int
    step: int
    shift: int

    def take(self, code: int, shift: int) -> bool:
        """Extends the run to `code`, if that continues it."""
        step = code - self.last
        steps = (1, 2) if self.first == self.last else (self.step,)
        if shift != self.shift or step not in steps:
            return False
        self.last, self.step = code, step
        return True


def simple_lower(character: str) -> str:
    """Only İ has a longer lower case, which starts with its one-to-one mapping."""
    return character.lower()[0]


def simple_upper(character: str) -> str:
    """Where the upper case is longer, the one-to-one mapping is the title case, or nothing."""
    candidates = (character.upper(), character.title(), character)
    return next(candidate for candidate in candidates if len(candidate) == 1)


def case_runs(convert: Callable[[str], str]) -> list[Run]:
    runs: list[Run] = []
    for code in BEYOND_ASCII:
        shift = ord(convert(chr(code))) - code
        if shift and not (runs and runs[-1].take(code, shift)):
            runs.append(Run(code, code, 1, shift))
    return runs


def table(declaration: str, items: Iterable[str]) -> str:
    rows = textwrap.fill(
        ", ".join(items) + ",",
        width=100,
        initial_indent="    ",
        subsequent_indent="    ",
        break_on_hyphens=False,
    )
    return f"static const {declaration}[] = {{\n{rows}\n}};\n"


def case_table(name: str, convert: Callable[[str], str]) -> str:
    runs = case_runs(convert)
    items = (f"{{0x{run.first:X},0x{run.last:X},{run.step},{run.shift}}}" for run in runs)
    return table(f"case_run {name}", items)


def header() -> str:
    spaces = (f"0x{code:X}" for code in BEYOND_ASCII if chr(code).isspace())
    parts = [
        PREAMBLE.format(version=unicodedata.unidata_version),
        table("int32_t wide_spaces", spaces),
        case_table("lower_runs", simple_lower),
        case_table("upper_runs", simple_upper),
    ]
    return "\n".join(parts)


if __name__ == "__main__":
    sys.stdout.write(header())
