"""Guesses at a text that parses, for code that is still being typed."""

from __future__ import annotations

import re
from collections.abc import Iterator

_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def unclosed_on_line(text: str, offset: int) -> str:
    """The brackets and quotes of its line that are open at `offset`, and `#` for a comment."""
    stack = ""
    for character in re.sub(r"\\.", "", text[text.rfind("\n", 0, offset) + 1 : offset]):
        top = stack[-1:]
        if top == "#":
            break
        if top and character == _CLOSERS.get(top, top):
            stack = stack[:-1]
        elif (character == "{" and top != "'") or (top not in ('"', "'") and character in "([\"'#"):
            stack += character
    return stack


def closing(unclosed: str) -> str:
    return "".join(_CLOSERS.get(opener, opener) for opener in reversed(unclosed))


def mended(head: str, rest: str, unclosed: str) -> Iterator[str]:
    """Each starts with `head`, and closes what is `unclosed` in place of the rest of its line."""
    rest_of_line, line_end, later = rest.partition("\n")
    closed = head + closing(unclosed)
    opens_block = rest_of_line.rstrip().endswith("{")
    for ending in (" {",) if opens_block else ("", " {}", " then {}"):
        yield closed + ending + line_end + later
    yield closed + "\n}" * (closed.count("{") - closed.count("}"))
