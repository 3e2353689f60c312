"""Errors and warnings as data.

    UNKNOWN_NAME = Code("E0102", title="…", explanation="…", example="…")
    UNKNOWN_NAME.at(span, "unknown name `toatl`", help="did you mean `total`?")

Each stage declares its codes in a module of this package whose name ends in `_codes`, where
`catalogue` finds them. `render` turns diagnostics into text or JSON.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from doxac.source import Span


class Code:
    """A kind of mistake, as `doxac explain` tells of it. `example` is a program that makes it."""

    def __init__(self, id: str, title: str, explanation: str, example: str) -> None:
        self.id = id
        self.title = title
        self.explanation = explanation
        self.example = example

    @property
    def severity(self) -> str:
        return "warning" if self.id.startswith("W") else "error"

    def at(
        self, span: Span | None, message: str, help: str | None = None, notes: Sequence[str] = ()
    ) -> Diagnostic:
        return Diagnostic(self, message, span, help, notes)


class Diagnostic:
    """One mistake. It has no span if it concerns no place in a program, as a missing file."""

    def __init__(
        self,
        code: Code,
        message: str,
        span: Span | None,
        help: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.code = code
        self.message = message
        self.span = span
        self.help = help
        self.notes = list(notes)

    @property
    def is_error(self) -> bool:
        return self.code.severity == "error"

    def __repr__(self) -> str:
        return f"<{self.code.id} {self.span.place if self.span else ''} {self.message}>"


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(diagnostic.is_error for diagnostic in diagnostics)


def in_reading_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Sorted by place, with files in order of first mention, and without repeats."""
    files: dict[str, int] = {}
    unique: dict[tuple[int, int, str, str], Diagnostic] = {}
    for diagnostic in diagnostics:
        span = diagnostic.span
        file = files.setdefault(span.source.path if span else "", len(files))
        key = (file, span.start if span else 0, diagnostic.code.id, diagnostic.message)
        unique.setdefault(key, diagnostic)
    return [unique[key] for key in sorted(unique, key=lambda key: key[:2])]
