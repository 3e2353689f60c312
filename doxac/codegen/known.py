"""What a word's text alone says about it, so that less code is written for LLVM to fold away."""

from __future__ import annotations

from doxac.codegen.layout import Word
from doxac.codegen.writer import bare


def known_number(word: Word) -> int | None:
    """The value of an integer that is written as a constant, and is not negative."""
    return int(bare(word)) if bare(word).isdigit() else None
