"""The editor's open files, their analyses, and the diagnostics that each file should show."""

from __future__ import annotations

import os

from pygls.uris import from_fs_path, to_fs_path

from doxac.diagnostics import Diagnostic, in_reading_order
from doxac.driver.inputs import read_source
from doxac.source import Source
from doxac.tools.lsp.analysis import Analysis


def path_of(uri: str) -> str:
    """A buffer that is not a file yet goes by its URI."""
    return (to_fs_path(uri) if uri.startswith("file:") else None) or uri


class Documents:
    """An analysis is made when it is first needed, and dropped when any of its inputs changes."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.versions: dict[str, int] = {}
        self._analyses: dict[str, Analysis] = {}

    def change(self, uri: str, text: str, version: int) -> None:
        self.texts[uri], self.versions[uri] = text, version
        self._forget_readers(uri)

    def close(self, uri: str) -> None:
        self.texts.pop(uri, None)
        self.versions.pop(uri, None)
        self._forget_readers(uri)

    def _forget_readers(self, uri: str) -> None:
        self._analyses = {
            other: analysis
            for other, analysis in self._analyses.items()
            if other != uri and not analysis.depends_on(path_of(uri))
        }

    def forget_analyses(self) -> None:
        """For when files that are not open may have changed."""
        self._analyses.clear()

    def text(self, uri: str) -> str:
        """An editor may ask about a file that it has not opened. If unreadable, that is empty."""
        if uri in self.texts:
            return self.texts[uri]
        path = path_of(uri)
        try:
            return Source.from_bytes(path, read_source(path)).text if os.path.isfile(path) else ""
        except OSError:
            return ""

    def analysis(self, uri: str) -> Analysis:
        if uri not in self._analyses or uri not in self.texts:
            by_path = {path_of(each): text for each, text in self.texts.items()}
            self._analyses[uri] = Analysis(path_of(uri), self.text(uri), by_path)
        return self._analyses[uri]

    def uri_of(self, path: str) -> str:
        """An open file keeps the editor's own spelling of its URI."""
        known = next((uri for uri in self.texts if path_of(uri) == path), None)
        return known or from_fs_path(path) or path

    def diagnostics(self) -> dict[str, list[Diagnostic]]:
        """An open file shows what its own analysis found; any other, what its importers' did."""
        found: dict[str, list[Diagnostic]] = {uri: [] for uri in self.texts}
        for uri in self.texts:
            analysis = self.analysis(uri)
            for diagnostic in analysis.diagnostics:
                source = diagnostic.span.source if diagnostic.span else analysis.source
                target = uri if source is analysis.source else self.uri_of(analysis.path_of(source))
                if target == uri or target not in self.texts:
                    found.setdefault(target, []).append(diagnostic)
        return {uri: in_reading_order(diagnostics) for uri, diagnostics in found.items()}
