"""The errors that stand for a whole file: its bytes never became text, or it is half merged."""

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.source import Source, Span
from doxac.syntax.tokens import Token


def source_fault(source: Source) -> Diagnostic | None:
    fault = source.fault
    if fault is None:
        return None
    span = Span(source, fault.offset, min(fault.offset + 1, len(source.text)))
    if fault.too_large:
        help = "split it into modules, or load its data with `@read`"
        return codes.TOO_LARGE.at(span, fault.message, help)
    return codes.BAD_ENCODING.at(span, fault.message, "save the file as UTF-8")


def merge_conflict(tokens: list[Token]) -> Diagnostic | None:
    """With two versions of some lines in it, a file's other errors mean little."""
    for token in tokens:
        text, start = token.source.text, token.start
        if text.startswith("<<<<<<<", start) and text[start - 1 : start] in ("", "\n"):
            help = "keep one version, and delete the lines of `<<<<<<<`, `=======` and `>>>>>>>`"
            marker = Span(token.source, start, start + 7)
            return codes.UNEXPECTED.at(marker, "a merge conflict starts here", help)
    return None
