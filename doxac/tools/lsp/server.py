"""The requests and notifications of the Language Server Protocol that doxac answers."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import Any

from lsprotocol import types as lsp

from doxac import __version__
from doxac.check.ide_index import Member
from doxac.check.symbols import (
    Binding,
    Global,
    Limit,
    PlainFunction,
    Routine,
    Symbol,
    TypeName,
    TypeParameterName,
)
from doxac.diagnostics import Diagnostic
from doxac.diagnostics.warning_codes import DEAD_STATEMENT
from doxac.source import Source, Span
from doxac.stack import with_deep_stack
from doxac.tools.fmt import Unparsable, format_bytes
from doxac.tools.keywords import KEYWORDS
from doxac.tools.lsp import completion, descriptions, semantic_tokens
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.client import Client
from doxac.tools.lsp.documents import Documents, path_of
from doxac.tools.lsp.occurrences import Occurrences, Place
from doxac.tools.lsp.outline import flattened, outline
from doxac.tools.lsp.references import programs_about, references
from doxac.tools.lsp.rename import renamable, rename
from doxac.tools.lsp.signature_help import parameter_offsets, signature_help
from doxac.types import Enum, Variant

_IMPORTABLE = ("**/*.doxa", "**/*.zig")


class Server:
    def __init__(self, client: Client, folders: list[str]) -> None:
        self.client = client
        self.positions = client.positions
        self.documents = Documents(folders)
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
            references_provider=True,
            document_highlight_provider=True,
            rename_provider=lsp.RenameOptions(True) if self.client.prepares_renames else True,
            signature_help_provider=lsp.SignatureHelpOptions(trigger_characters=["(", ","]),
            semantic_tokens_provider=lsp.SemanticTokensOptions(
                lsp.SemanticTokensLegend(semantic_tokens.TYPES, semantic_tokens.MODIFIERS),
                range=True,
                full=True,
            ),
            workspace=lsp.WorkspaceOptions(lsp.WorkspaceFoldersServerCapabilities(True, True)),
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

    def change(self, uri: str, text: str, version: int) -> None:
        self.documents.change(uri, text, version)
        self._note_marks()

    def close(self, uri: str) -> None:
        self.documents.close(uri)
        self._note_marks()

    def _note_marks(self) -> None:
        marked = (uri for uri, text in self.documents.texts.items() if text.startswith("\ufeff"))
        self.positions.marked = {os.path.realpath(path_of(uri)) for uri in marked}

    def locations(self, found: dict[Place, Span]) -> list[lsp.Location]:
        uris = {path: self.documents.uri_of(path) for path in {place.path for place in found}}
        return [
            lsp.Location(uris[place.path], self.positions.range(span))
            for place, span in found.items()
        ]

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
    server.change(document.uri, document.text, document.version)


@handles(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(server: Server, params: lsp.DidChangeTextDocumentParams) -> None:
    document = params.text_document
    for change in params.content_changes:
        text = change.text
        # We ask for whole texts, but taking a part for the whole would lose the file.
        if isinstance(change, lsp.TextDocumentContentChangePartial):
            whole = server.documents.text(document.uri)
            old, mark = Source(path_of(document.uri), whole), "\ufeff" * whole.startswith("\ufeff")
            corners = (change.range.start, change.range.end)
            start, end = (server.positions.offset(old, corner) for corner in corners)
            text = mark + old.text[:start] + text + old.text[end:]
        server.change(document.uri, text, document.version)


@handles(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(server: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    server.close(params.text_document.uri)


@handles(lsp.TEXT_DOCUMENT_DID_SAVE, lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def disk_changed(server: Server, params: object) -> None:
    server.documents.forget_analyses()


@handles(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def folders_changed(server: Server, params: lsp.DidChangeWorkspaceFoldersParams) -> None:
    removed = {folder.uri for folder in params.event.removed}
    kept = [uri for uri in server.documents.folders if uri not in removed]
    server.documents.folders = kept + [folder.uri for folder in params.event.added]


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
def definition(
    server: Server, params: lsp.DefinitionParams
) -> lsp.Location | list[lsp.Location] | None:
    """A member that generic code uses has a definition for each type that supplies it."""
    analysis, offset = server.locate(params.text_document.uri, params.position)
    named = analysis.innermost(analysis.index.meanings, offset)
    found = [
        lsp.Location(
            server.documents.uri_of(analysis.path_of(span.source)), server.positions.range(span)
        )
        for symbol in (named[1] if named else ())
        if (span := symbol.span)
    ]
    return found[0] if len(found) == 1 else found or None


@handles(lsp.TEXT_DOCUMENT_REFERENCES)
def find_references(server: Server, params: lsp.ReferenceParams) -> list[lsp.Location] | None:
    analysis, offset = server.locate(params.text_document.uri, params.position)
    here = Occurrences(analysis)
    if (name := here.under(offset)) is None:
        return None
    programs = programs_about(server.documents, here, name)
    return server.locations(references(programs, name.targets, params.context.include_declaration))


@handles(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
def highlights(
    server: Server, params: lsp.DocumentHighlightParams
) -> list[lsp.DocumentHighlight] | None:
    analysis, offset = server.locate(params.text_document.uri, params.position)
    here = Occurrences(analysis)
    if (name := here.under(offset)) is None:
        return None
    spans = (
        each for each in references([here], name.targets).values() if each.source is analysis.source
    )
    return [lsp.DocumentHighlight(server.positions.range(span)) for span in spans]


@handles(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def prepare_rename(server: Server, params: lsp.PrepareRenameParams) -> lsp.Range:
    analysis, offset = server.locate(params.text_document.uri, params.position)
    return server.positions.range(renamable(Occurrences(analysis), offset).span)


@handles(lsp.TEXT_DOCUMENT_RENAME)
def rename_everywhere(server: Server, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
    server.documents.forget_analyses()  # An edit must fit the files as they are now.
    analysis, offset = server.locate(params.text_document.uri, params.position)
    changed = rename(server.documents, Occurrences(analysis), offset, params.new_name)
    edits: dict[str, list[lsp.TextEdit]] = {}
    for location in server.locations(changed):
        edits.setdefault(location.uri, []).append(lsp.TextEdit(location.range, params.new_name))
    return lsp.WorkspaceEdit(edits)


@handles(lsp.TEXT_DOCUMENT_SIGNATURE_HELP)
def signatures(server: Server, params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
    found = signature_help(*server.locate(params.text_document.uri, params.position))
    if found is None:
        return None
    client, shown = server.client, []
    for each in found.overloads:
        labels = parameter_offsets(each) if client.takes_label_offsets else each.parameters
        parameters = [lsp.ParameterInformation(label) for label in labels]
        prose = _prose(each.prose, client.signature_format)
        # Left out here it would be sent as null, which means that no parameter is active.
        shown.append(lsp.SignatureInformation(each.label, prose, parameters, found.parameter))
    return lsp.SignatureHelp(shown, found.overload, found.parameter)


@handles(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE)
def colours(
    server: Server, params: lsp.SemanticTokensParams | lsp.SemanticTokensRangeParams
) -> lsp.SemanticTokens:
    analysis = server.documents.analysis(params.text_document.uri)
    start, end = 0, len(analysis.source.text)
    if isinstance(params, lsp.SemanticTokensRangeParams):
        corners = (params.range.start, params.range.end)
        start, end = (server.positions.offset(analysis.source, corner) for corner in corners)
    return lsp.SemanticTokens(semantic_tokens.encoded(analysis, server.positions, start, end))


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
    return _prose(text, client.completion_format)


def _prose(text: str, format: lsp.MarkupKind) -> lsp.MarkupContent | str | None:
    if text and format is lsp.MarkupKind.Markdown:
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
        case TypeParameterName():
            return kinds.TypeParameter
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
