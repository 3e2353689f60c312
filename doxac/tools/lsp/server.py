"""The requests and notifications of the Language Server Protocol that doxac answers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from lsprotocol import types as lsp

from doxac import __version__
from doxac.check.ide_index import Member
from doxac.check.symbols import Binding, Global, Limit, PlainFunction, Routine, Symbol, TypeName
from doxac.diagnostics import Diagnostic
from doxac.diagnostics.warning_codes import DEAD_STATEMENT
from doxac.source import Source, Span
from doxac.stack import with_deep_stack
from doxac.tools.fmt import Unparsable, format_bytes
from doxac.tools.keywords import KEYWORDS
from doxac.tools.lsp import completion, descriptions
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.client import Client
from doxac.tools.lsp.documents import Documents
from doxac.tools.lsp.outline import flattened, outline
from doxac.types import Enum, Variant

_IMPORTABLE = ("**/*.doxa", "**/*.zig")


class Server:
    def __init__(self, client: Client) -> None:
        self.client = client
        self.positions = client.positions
        self.documents = Documents()
        self._marked: set[str] = set()
        self._is_watching = False

    def introduction(self) -> lsp.InitializeResult:
        capabilities = lsp.ServerCapabilities(
            position_encoding=self.client.encoding,
            text_document_sync=lsp.TextDocumentSyncOptions(
                open_close=True, change=lsp.TextDocumentSyncKind.Full, save=True
            ),
            hover_provider=True,
            definition_provider=True,
            completion_provider=lsp.CompletionOptions(trigger_characters=[".", "@", "$"]),
            document_symbol_provider=True,
            document_formatting_provider=True,
        )
        return lsp.InitializeResult(capabilities, lsp.ServerInfo("doxac", __version__))

    def watchers_to_register(self) -> lsp.RegistrationParams | None:
        """An editor reports changes on the disk only once it has been asked to."""
        if self._is_watching or not self.client.watches_files:
            return None
        self._is_watching = True
        options = {"watchers": [{"globPattern": pattern} for pattern in _IMPORTABLE]}
        method = lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES
        return lsp.RegistrationParams([lsp.Registration("imports", method, options)])

    def locate(self, uri: str, position: lsp.Position) -> tuple[Analysis, int]:
        analysis = self.documents.analysis(uri)
        return analysis, self.positions.offset(analysis.source, position)

    def diagnostics(self) -> Iterator[lsp.PublishDiagnosticsParams]:
        """Those of every file that has any, or has had some until now."""
        found = self.documents.diagnostics()
        for uri in sorted(self._marked | found.keys()):
            shown = [self._diagnostic(each) for each in found.get(uri, ())]
            version = self.documents.versions.get(uri) if self.client.takes_versions else None
            yield lsp.PublishDiagnosticsParams(uri, shown, version)
        self._marked = set(found)

    def _diagnostic(self, diagnostic: Diagnostic) -> lsp.Diagnostic:
        lines = [diagnostic.message, *(f"note: {note}" for note in diagnostic.notes)]
        lines += [f"help: {diagnostic.help}"] if diagnostic.help else []
        severity, faded = lsp.DiagnosticSeverity, lsp.DiagnosticTag.Unnecessary
        is_faded = diagnostic.code is DEAD_STATEMENT and self.client.takes_tag(faded)
        return lsp.Diagnostic(
            self.positions.range(diagnostic.span or Span(Source("", ""), 0, 0)),
            "\n".join(lines),
            severity.Error if diagnostic.is_error else severity.Warning,
            code=diagnostic.code.id,
            source="doxac",
            tags=[faded] if is_faded else None,
        )


Handler = Callable[[Server, Any], object]
HANDLERS: dict[str, Handler] = {}


def handles(*methods: str) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        HANDLERS.update(dict.fromkeys(methods, handler))
        return handler

    return register


@handles(lsp.TEXT_DOCUMENT_DID_OPEN)
def opened(server: Server, params: lsp.DidOpenTextDocumentParams) -> None:
    document = params.text_document
    server.documents.change(document.uri, document.text, document.version)


@handles(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(server: Server, params: lsp.DidChangeTextDocumentParams) -> None:
    document = params.text_document
    for change in params.content_changes:
        text = change.text
        # We ask for whole texts, but taking a part for the whole would lose the file.
        if isinstance(change, lsp.TextDocumentContentChangePartial):
            old = Source("", server.documents.text(document.uri))
            corners = (change.range.start, change.range.end)
            start, end = (server.positions.offset(old, corner) for corner in corners)
            text = old.text[:start] + text + old.text[end:]
        server.documents.change(document.uri, text, document.version)


@handles(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(server: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    server.documents.close(params.text_document.uri)


@handles(lsp.TEXT_DOCUMENT_DID_SAVE, lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def disk_changed(server: Server, params: object) -> None:
    server.documents.forget_analyses()


@handles(lsp.TEXT_DOCUMENT_HOVER)
def hover(server: Server, params: lsp.HoverParams) -> lsp.Hover | None:
    found = descriptions.hover(*server.locate(params.text_document.uri, params.position))
    if found is None:
        return None
    span, description = found
    kind = server.client.hover_format
    text = description.markdown() if kind is lsp.MarkupKind.Markdown else description.plain()
    return lsp.Hover(lsp.MarkupContent(kind, text), server.positions.range(span))


@handles(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(server: Server, params: lsp.DefinitionParams) -> lsp.Location | None:
    analysis, offset = server.locate(params.text_document.uri, params.position)
    named = analysis.innermost(analysis.index.symbols, offset)
    span = named[1].span if named else None
    if span is None:
        return None
    uri = server.documents.uri_of(analysis.path_of(span.source))
    return lsp.Location(uri, server.positions.range(span))


@handles(lsp.TEXT_DOCUMENT_COMPLETION)
def complete(server: Server, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    analysis, offset = server.locate(params.text_document.uri, params.position)
    start = completion.word_start(analysis.source.text, offset)
    typed = server.positions.range(Span(analysis.source, start, offset))
    return [
        lsp.CompletionItem(
            label,
            kind=server.client.completion_kind(_completion_kind(symbol)),
            detail=descriptions.headline(symbol) if symbol else None,
            documentation=_completion_text(server.client, label, symbol),
            text_edit=lsp.TextEdit(typed, label),
        )
        for label, symbol in completion.choices(analysis, offset).items()
    ]


def _completion_text(
    client: Client, label: str, symbol: Symbol | None
) -> lsp.MarkupContent | str | None:
    text = descriptions.documentation(symbol) if symbol else KEYWORDS[label].summary
    if text and client.completion_format is lsp.MarkupKind.Markdown:
        return lsp.MarkupContent(lsp.MarkupKind.Markdown, text)
    return descriptions.without_markup(text) or None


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


@handles(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(
    server: Server, params: lsp.DocumentSymbolParams
) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
    uri = params.text_document.uri
    found = outline(server.documents.analysis(uri).module.file.statements, server.client)
    return found if server.client.nests_symbols else flattened(found, uri)


@handles(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(server: Server, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    """A file that does not parse is left alone; its diagnostics already say why."""
    old = server.documents.text(params.text_document.uri)
    try:
        new = with_deep_stack(lambda: format_bytes("", old.encode(errors="surrogatepass"))).decode()
    except Unparsable:
        return None
    whole = server.positions.range(Span(source := Source("", old), 0, len(source.text)))
    return [] if new == old else [lsp.TextEdit(whole, new)]
