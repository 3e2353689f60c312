"""Cuts a written sketch into tokens. A line end is a `;`, unless the line ends in a comma."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")

END = "<end>"
_CODE = re.compile(r"\d+\.\d+|@?\w+|,\s*|::|=>|\+\+|--|(?:[-+*]%|//|\*\*|[-+*/%<>=!])=?|\S|\n")
_TEXT = re.compile(r'(?:\\.|[^\\"{])*')


def _cut(text: str) -> Iterator[str]:
    """A string gives a quote, then pieces of text with code in braces between them, and a quote."""
    at = 0
    is_interpolation: list[bool] = []  # for each open brace
    while found := _CODE.search(text, at):
        token, at = found[0].strip() or ";", found.end()
        yield token
        if token == "{":
            is_interpolation.append(False)
        elif token == '"' or (token == "}" and is_interpolation.pop()):
            piece = _TEXT.match(text, at)
            assert piece
            at = piece.end() + 1
            yield from (piece[0], text[at - 1])
            is_interpolation += [True] * (text[at - 1] == "{")


class Tokens:
    """The tokens of a text, and how far they have been read."""

    def __init__(self, text: str) -> None:
        self.tokens = [*_cut(text), END]
        self.at = 0

    @property
    def next(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def takes(self, *wanted: str) -> bool:
        """Passes these tokens, if they come next."""
        found = tuple(self.tokens[self.at : self.at + len(wanted)]) == wanted
        self.at += found * len(wanted)
        return found

    def expect(self, wanted: str) -> None:
        if not self.takes(wanted):
            raise self.error(f"expected {wanted}")

    def error(self, message: str) -> SyntaxError:
        return SyntaxError(f"{message} at: {' '.join(self.tokens[max(self.at - 12, 0) :][:20])}")

    def until(self, closing: str) -> Iterator[None]:
        """Yields before each item of a list, and passes the separators."""
        while not self.takes(closing):
            if not (self.takes(";") or self.takes(",")):
                yield

    def listed(self, item: Callable[[], T], closing: str) -> tuple[T, ...]:
        return tuple(item() for _ in self.until(closing))
