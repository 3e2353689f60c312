"""Diagnostics as text for people and as JSON for tools.

    shop.doxa:12:19: error[E0102]: unknown name `toatl`
       12 |     const due is toatl + tax
          |                  ^^^^^
    help: did you mean `total`?

Text from a program is never echoed raw: it may hold terminal escapes, or a line of megabytes.
"""

import unicodedata
from collections.abc import Iterable, Sequence

from doxac.diagnostics import Diagnostic
from doxac.source import Span

MAX_SHOWN = 100
_LINE_WIDTH = 120
_CONTEXT_BEFORE = 40
_MESSAGE_WIDTH = 600
_TAB = "    "
_BOLD, _RED, _YELLOW, _BLUE, _CYAN = "1", "1;31", "1;33", "1;34", "1;36"


def render_all(diagnostics: Sequence[Diagnostic], colour: bool = False) -> str:
    """The first `MAX_SHOWN` diagnostics, with a blank line between them."""
    if len(diagnostics) > MAX_SHOWN:
        diagnostics = sorted(diagnostics, key=lambda diagnostic: not diagnostic.is_error)
    texts = [render(diagnostic, colour) for diagnostic in diagnostics[:MAX_SHOWN]]
    if len(diagnostics) > MAX_SHOWN:
        texts.append(f"… and {len(diagnostics) - MAX_SHOWN} more\n")
    return "\n".join(texts)


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    """One diagnostic, ending in a line end."""

    def paint(style: str, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if colour else text

    code, span = diagnostic.code, diagnostic.span
    tint = _RED if diagnostic.is_error else _YELLOW
    place = paint(_BOLD, _printable(span.place) + ":") if span else "doxac:"
    kind = paint(tint, f"{code.severity}[{code.id}]:")
    lines = [f"{place} {kind} {paint(_BOLD, _prose(diagnostic.message))}"]
    if span and span.source.text:
        text, indent, width = _excerpt(span)
        number = f"{span.line:5}"
        lines.append(f"{paint(_BLUE, number + ' |')} {text}".rstrip())
        margin = paint(_BLUE, " " * len(number) + " |")
        lines.append(f"{margin} {' ' * indent}{paint(tint, '^' * width)}")
    if diagnostic.help:
        lines.append(f"{paint(_CYAN, 'help:')} {_prose(diagnostic.help)}")
    lines += [f"{paint(_CYAN, 'note:')} {_prose(note)}" for note in diagnostic.notes]
    return "\n".join(lines) + "\n"


def render_json(diagnostics: Iterable[Diagnostic]) -> str:
    """An array with an object for each diagnostic. Lines and columns count from 1."""
    import json

    return json.dumps([_as_object(diagnostic) for diagnostic in diagnostics], indent=2) + "\n"


def _as_object(diagnostic: Diagnostic) -> dict[str, object]:
    span = diagnostic.span
    line, column = span.source.position(span.start) if span else (None, None)
    end_line, end_column = span.source.position(span.end) if span else (None, None)
    return {
        "file": span.source.path if span else None,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
        "severity": diagnostic.code.severity,
        "code": diagnostic.code.id,
        "message": diagnostic.message,
        "help": diagnostic.help,
        "notes": diagnostic.notes,
    }


def _excerpt(span: Span) -> tuple[str, int, int]:
    """A window on the span's first line, and the indent and width of the carets under it."""
    line = span.source.line_text(span.line)
    start = span.column - 1
    left = max(0, min(start - _CONTEXT_BEFORE, len(line) - _LINE_WIDTH))
    right = left + _LINE_WIDTH
    end = min(start + span.end - span.start, right)
    before = ("…" if left else "") + _printable(line[left:start])
    marked = _printable(line[start:end])
    after = _printable(line[end:right]) + ("…" if right < len(line) else "")
    return before + marked + after, _width(before), max(1, _width(marked))


def _prose(text: str) -> str:
    """A message's lines, each cut in the middle if a program's long name made it huge."""
    half = _MESSAGE_WIDTH // 2
    lines = (
        line if len(line) <= _MESSAGE_WIDTH else f"{line[:half]}…{line[-half:]}"
        for line in text.split("\n")
    )
    return "\n      ".join(map(_printable, lines))


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    if character == "\t":
        return _TAB
    if character.isprintable() or unicodedata.category(character) == "Zs":
        return character
    return f"\\u{{{ord(character):X}}}"


def _width(text: str) -> int:
    """How many cells of a terminal `text` takes."""
    return sum(map(_character_width, text))


def _character_width(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1
