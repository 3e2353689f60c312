"""The errors of a file whose bytes never became text."""

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.source import Source, Span


def source_fault(source: Source) -> Diagnostic | None:
    fault = source.fault
    if fault is None:
        return None
    span = Span(source, fault.offset, min(fault.offset + 1, len(source.text)))
    if fault.too_large:
        help = "split it into modules, or load its data with `@read`"
        return codes.TOO_LARGE.at(span, fault.message, help)
    return codes.BAD_ENCODING.at(span, fault.message, "save the file as UTF-8")
