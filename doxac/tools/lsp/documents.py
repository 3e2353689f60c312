"""The editor's open files, their analyses, and the diagnostics that each file should show."""

from __future__ import annotations

import os
from glob import escape, glob

from pygls.uris import from_fs_path, to_fs_path

from doxac.diagnostics import Diagnostic, in_reading_order
from doxac.driver.inputs import read_source
from doxac.source import Source
from doxac.tools.folders import source_files
from doxac.tools.lsp.analysis import Analysis


def path_of(uri: str) -> str:
    """A buffer that is not a file yet goes by its URI."""
    return (to_fs_path(uri) if uri.startswith("file:") else None) or uri


def _read(path: str) -> str:
    try:
        return Source.from_bytes(path, read_source(path)).text if os.path.isfile(path) else ""
    except OSError:
        return ""


class Documents:
    """An analysis is made when it is first needed, and dropped when any of its inputs changes."""

    def __init__(self, folders: list[str]) -> None:
        self.folders = folders  # the URIs of the workspace's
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
        return _read(path_of(uri))

    def workspace_texts(self, near: str) -> dict[str, str]:
        """By real path, the open files, the workspace's, and those beside the file `near`."""
        paths = [
            path
            for folder in map(path_of, self.folders)
            for path in source_files(folder, ".doxa", on_error=lambda _: None)
        ]
        if os.path.isabs(near):
            paths += sorted(glob(os.path.join(escape(os.path.dirname(near)), "*.doxa")))
        texts = {os.path.realpath(path): _read(path) for path in paths}
        return texts | {os.path.realpath(path_of(uri)): text for uri, text in self.texts.items()}

    def analysis_of_file(self, path: str) -> Analysis:
        uri = self.uri_of(path)
        return self.analysis(uri) if uri in self.texts else self._analyse(uri)

    def analysis(self, uri: str) -> Analysis:
        if uri not in self._analyses or uri not in self.texts:
            self._analyses[uri] = self._analyse(uri)
        return self._analyses[uri]

    def _analyse(self, uri: str) -> Analysis:
        by_path = {path_of(each): text for each, text in self.texts.items()}
        return Analysis(path_of(uri), self.text(uri), by_path)

    def uri_of(self, path: str) -> str:
        """An open file keeps the editor's own spelling of its URI."""
        real = os.path.realpath(path)
        same = [uri for uri in self.texts if os.path.realpath(path_of(uri)) == real]
        known = min(same, key=lambda uri: path_of(uri) != path, default=None)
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
