"""What the editor has said that it can take, and what the protocol assumes where it has not.

The capabilities are read as plain JSON, because a newer editor may list values that we do not know.
"""

from __future__ import annotations

from typing import TypeVar

from lsprotocol import types as lsp

from doxac.tools.lsp.positions import ENCODINGS, Positions

Kind = TypeVar("Kind", lsp.SymbolKind, lsp.CompletionItemKind)

# Every editor knows the kinds of the protocol's first version. These stand in for later ones.
_OLDER_SYMBOLS = {
    lsp.SymbolKind.Struct: lsp.SymbolKind.Class,
    lsp.SymbolKind.EnumMember: lsp.SymbolKind.Constant,
}
_OLDER_COMPLETIONS = {
    lsp.CompletionItemKind.Struct: lsp.CompletionItemKind.Class,
    lsp.CompletionItemKind.TypeParameter: lsp.CompletionItemKind.Class,
    lsp.CompletionItemKind.EnumMember: lsp.CompletionItemKind.Value,
}


class Client:
    def __init__(self, capabilities: object) -> None:
        self._capabilities = capabilities
        self.encoding = self._preferred("general.positionEncodings", ENCODINGS) or "utf-16"
        self.positions = Positions(self.encoding)
        self.watches_files = self._has("workspace.didChangeWatchedFiles.dynamicRegistration")
        self.nests_symbols = self._has(
            "textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"
        )
        self.takes_versions = self._has("textDocument.publishDiagnostics.versionSupport")
        signatures = "textDocument.signatureHelp.signatureInformation"
        self.signature_format = self._format(f"{signatures}.documentationFormat")
        self.takes_label_offsets = self._has(
            f"{signatures}.parameterInformation.labelOffsetSupport"
        )
        self.prepares_renames = self._has("textDocument.rename.prepareSupport")
        self.hover_format = self._format("textDocument.hover.contentFormat")
        self.completion_format = self._format(
            "textDocument.completion.completionItem.documentationFormat"
        )

    def symbol_kind(self, kind: lsp.SymbolKind) -> lsp.SymbolKind:
        return self._known(kind, "textDocument.documentSymbol.symbolKind", _OLDER_SYMBOLS)

    def completion_kind(self, kind: lsp.CompletionItemKind) -> lsp.CompletionItemKind:
        return self._known(kind, "textDocument.completion.completionItemKind", _OLDER_COMPLETIONS)

    def takes_tag(self, tag: lsp.DiagnosticTag) -> bool:
        return tag in self._listed("textDocument.publishDiagnostics.tagSupport.valueSet")

    def _known(self, kind: Kind, path: str, older: dict[Kind, Kind]) -> Kind:
        return kind if kind in self._listed(f"{path}.valueSet") else older.get(kind, kind)

    def _format(self, path: str) -> lsp.MarkupKind:
        return lsp.MarkupKind(self._preferred(path, ("markdown", "plaintext")) or "plaintext")

    def _preferred(self, path: str, ours: tuple[str, ...]) -> str | None:
        """An editor lists what it prefers first."""
        return next((str(each) for each in self._listed(path) if each in ours), None)

    def _has(self, path: str) -> bool:
        return self._at(path) is True

    def _listed(self, path: str) -> list[object]:
        found = self._at(path)
        return found if isinstance(found, list) else []

    def _at(self, path: str) -> object:
        found = self._capabilities
        for name in path.split("."):
            found = found.get(name) if isinstance(found, dict) else None
        return found
