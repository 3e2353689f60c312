"""Where an entry ends, and its syntax tree. In an entry `//` always divides."""

from __future__ import annotations

from doxac.check.entries import Parsed
from doxac.source import Source
from doxac.syntax import parse
from doxac.syntax.lexer import MAX_NESTING
from doxac.syntax.parser import Reading
from doxac.syntax.tokens import CLOSERS, LINE_CONTINUERS, OPENERS

PATH = "<repl>"
_CLOSER_OF = {"(": ")", "[": "]", "{": "}", "STRING_HEAD": "STRING_TAIL"}
# What may stand on the next line of an `if` or a declaration that cannot end where it does.
_SEQUELS = ("\n{\n}", "\n{\nx\n}", "\nthen x")


def source_of(text: str, line: int) -> Source:
    """The entries are numbered by their lines, as if they were one file."""
    return Source.from_bytes(PATH, b"\n" * (line - 1) + text.encode(errors="surrogateescape"))


def parse_entry(source: Source) -> Parsed:
    return parse(source, divides=True)


def goes_on(text: str) -> bool:
    """Whether a bracket, a string or a comment is open, or the last line must continue."""
    kinds = [token.kind for token in Reading(Source(PATH, text), divides=True).tokens]
    wanted: list[str] = []
    for kind in kinds:
        if kind.startswith("UNCLOSED_"):
            return True
        if kind in OPENERS:
            wanted.append(_CLOSER_OF[kind])
        elif kind in CLOSERS and (not wanted or wanted.pop() != kind):
            return False  # no more text can mend it
    if len(wanted) >= MAX_NESTING:
        return False
    last = next((kind for kind in reversed(kinds) if kind not in ("NEWLINE", "EOF")), ";")
    if wanted or (last in LINE_CONTINUERS and last != ";"):
        return True
    return not _parses(text) and any(_parses(text + sequel) for sequel in _SEQUELS)


def _parses(text: str) -> bool:
    return not Reading(Source(PATH, text), divides=True).parse(max_errors=1).failures
