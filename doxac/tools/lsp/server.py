"""The requests and notifications of the Language Server Protocol that doxac answers."""

from __future__ import annotations

import asyncio

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from doxac import __version__
from doxac.check.index import Member
from doxac.check.symbols import Binding, Global, Limit, PlainFunction, Routine, Symbol, TypeName
from doxac.diagnostics import Diagnostic
from doxac.source import Source, Span
from doxac.stack import with_deep_stack
from doxac.tools.fmt import Unparsable, format_bytes
from doxac.tools.lsp import completion, descriptions
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.documents import Documents
from doxac.tools.lsp.outline import outline
from doxac.tools.lsp.positions import Positions
from doxac.types import Enum, Variant

_PAUSE_IN_TYPING = 0.1  # seconds


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__(
            "doxac", __version__, text_document_sync_kind=lsp.TextDocumentSyncKind.Full
        )
        self.documents = Documents()
        self.was_shut_down = False
        self._marked: set[str] = set()
        self._publishing: asyncio.TimerHandle | None = None

    @property
    def positions(self) -> Positions:
        encoding = self.workspace.position_encoding or lsp.PositionEncodingKind.Utf16
        return Positions(lsp.PositionEncodingKind(encoding).value)

    def locate(self, uri: str, position: lsp.Position) -> tuple[Analysis, int]:
        analysis = self.documents.analysis(uri)
        return analysis, self.positions.offset(analysis.source, position)

    def publish_soon(self) -> None:
        if self._publishing is not None:
            self._publishing.cancel()
        self._publishing = asyncio.get_running_loop().call_later(_PAUSE_IN_TYPING, self._publish)

    def _publish(self) -> None:
        found = self.documents.diagnostics()
        for uri in sorted(self._marked | found.keys()):
            shown = [self._diagnostic(each) for each in found.get(uri, ())]
            self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, shown))
        self._marked = set(found)

    def _diagnostic(self, diagnostic: Diagnostic) -> lsp.Diagnostic:
        lines = [diagnostic.message, *(f"note: {note}" for note in diagnostic.notes)]
        lines += [f"help: {diagnostic.help}"] if diagnostic.help else []
        severity = lsp.DiagnosticSeverity
        return lsp.Diagnostic(
            self.positions.range(diagnostic.span or Span(Source("", ""), 0, 0)),
            "\n".join(lines),
            severity.Error if diagnostic.is_error else severity.Warning,
            code=diagnostic.code.id,
            source="doxac",
        )


server = Server()


def serve() -> int:
    """The protocol asks for status 1 if the editor leaves without a shutdown."""
    try:
        server.start_io()
    except SystemExit as leaving:
        return int(leaving.code or 0)
    return 0 if server.was_shut_down else 1


@server.feature(lsp.SHUTDOWN)
def shut_down(params: None) -> None:
    server.was_shut_down = True


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def opened(params: lsp.DidOpenTextDocumentParams) -> None:
    server.documents.change(params.text_document.uri, params.text_document.text)
    server.publish_soon()


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(params: lsp.DidChangeTextDocumentParams) -> None:
    for change in params.content_changes:
        server.documents.change(params.text_document.uri, change.text)
    server.publish_soon()


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: lsp.DidCloseTextDocumentParams) -> None:
    server.documents.change(params.text_document.uri, None)
    server.publish_soon()


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
@server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def disk_changed(params: lsp.DidSaveTextDocumentParams | lsp.DidChangeWatchedFilesParams) -> None:
    server.documents.forget_analyses()
    server.publish_soon()


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def hover(params: lsp.HoverParams) -> lsp.Hover | None:
    found = descriptions.hover(*server.locate(params.text_document.uri, params.position))
    if found is None:
        return None
    span, text = found
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, text), server.positions.range(span))


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    analysis, offset = server.locate(params.text_document.uri, params.position)
    named = analysis.innermost(analysis.index.symbols, offset)
    span = named[1].span if named else None
    if span is None:
        return None
    uri = server.documents.uri_of(analysis.path_of(span.source))
    return lsp.Location(uri, server.positions.range(span))


@server.feature(
    lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[".", "@", "$"])
)
def complete(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    analysis, offset = server.locate(params.text_document.uri, params.position)
    start = completion.word_start(analysis.source.text, offset)
    typed = server.positions.range(Span(analysis.source, start, offset))
    return [
        lsp.CompletionItem(
            label,
            kind=_completion_kind(symbol),
            detail=descriptions.headline(symbol) if symbol else None,
            documentation=(descriptions.documentation(symbol) or None) if symbol else None,
            text_edit=lsp.TextEdit(typed, label),
        )
        for label, symbol in completion.choices(analysis, offset).items()
    ]


def _completion_kind(symbol: Symbol | None) -> lsp.CompletionItemKind:
    kinds = lsp.CompletionItemKind
    match symbol:
        case None:
            return kinds.Keyword
        case Binding() | Global() | Limit():
            return kinds.Variable
        case Member():
            return kinds.Field
        case Routine() | PlainFunction():
            return kinds.Function
        case TypeName(type=Variant()):
            return kinds.EnumMember
        case TypeName():
            return kinds.Enum if isinstance(symbol.type, Enum) else kinds.Struct
    return kinds.Module


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
    analysis = server.documents.analysis(params.text_document.uri)
    return outline(analysis.module.file.statements, server.positions)


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    """A file that does not parse is left alone; its diagnostics already say why."""
    old = server.documents.texts.get(params.text_document.uri, "")
    try:
        new = with_deep_stack(lambda: format_bytes("", old.encode(errors="surrogatepass"))).decode()
    except Unparsable:
        return None
    whole = server.positions.range(Span(source := Source("", old), 0, len(source.text)))
    return [] if new == old else [lsp.TextEdit(whole, new)]
