"""What the checker needs from its caller, and what it gives back. It does no I/O of its own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from doxac.check import typed
from doxac.diagnostics import Diagnostic
from doxac.nodes import node
from doxac.source import Source, Span
from doxac.syntax import tree

STD_INDEX = "std/std.doxa"  # the file that `@std()` names
Parser = Callable[[Source], tuple[tree.File, list[Diagnostic]]]


class LoadError(Exception):
    """A file cannot be had. The checker shows `message` and `help` at the import."""

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.help = help


class Loader(Protocol):
    def load(self, path: str, importer: Source) -> Source:
        """The file that `from "path"` names in `importer`, or else raises `LoadError`.

        A path that starts with `std/` names the standard library. However its path is written,
        one file always gives the same object, and so does the main file.
        """
        ...

    def is_standard(self, source: Source) -> bool:
        """Whether `source` belongs to the standard library."""
        ...


@node
class CFunction:
    """An `extern function`, where `span` is its name."""

    symbol: str
    span: Span


@node
class ZigUnit:
    """A `zig` block or a whole .zig file, with the symbol that reaches each function.

    `span` is the unit's name in the Doxa file.
    """

    name: str
    span: Span
    code: Span
    functions: dict[str, tree.ZigFunction]


@node
class Checked:
    """There is a `program` only if no diagnostic is an error. `functions` are the main file's."""

    program: typed.Program | None
    diagnostics: list[Diagnostic]
    foreign: list[CFunction | ZigUnit]
    functions: dict[str, typed.Function]
