"""From text to the syntax tree.

    text ─ lexer ─▶ tokens ─ token_filter ─▶ LALR parser ─ actions, validate ─▶ tree

`parse` always gives a tree: what did not parse is `Broken` in it, and is among the diagnostics.
"""

from __future__ import annotations

from doxac.diagnostics import Diagnostic
from doxac.source import Source
from doxac.syntax import slashes, tree
from doxac.syntax.slashes import note_division

__all__ = ["note_division", "parse"]


def parse(source: Source, divides: bool = False) -> tuple[tree.File, list[Diagnostic]]:
    """With `divides`, `//` is never a comment."""
    from doxac.syntax.parser import read  # which those that only use the tree need not load

    reading = read(source, divides)
    file = tree.File(source, reading.statements, {}, {})
    if reading.divides:
        file.doubtful_divisions = slashes.doubtful_divisions(reading.tokens, has_parsed=True)
        if reading.diagnostics:
            doubtful = slashes.doubtful_divisions(reading.tokens, has_parsed=False)
            slashes.add_notes(doubtful, reading.diagnostics)
    elif reading.has_comment("//"):
        file.divisor_comments = slashes.divisor_comments(reading)
    return file, reading.diagnostics
