"""One run of the checker over a file as the editor has it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from typing import TypeVar

from doxac.check import check_program
from doxac.check.ide_index import Index, Key
from doxac.driver.inputs import PACKAGE, Inputs
from doxac.driver.loader import FileLoader
from doxac.source import Source, Span
from doxac.stack import with_deep_stack
from doxac.syntax.parser import Reading, read

T = TypeVar("T")


class _EditorInputs(Inputs):
    """Takes the text of an open file from the editor, even if it has never been saved."""

    def __init__(self, open_texts: Mapping[str, str]) -> None:
        super().__init__()
        self._texts = {os.path.realpath(path): text for path, text in open_texts.items()}
        self.wanted: set[str] = set()

    def source(self, path: str) -> bytes:
        text = self._texts.get(os.path.realpath(path))
        return super().source(path) if text is None else _as_bytes(text)

    def real_file(self, path: str) -> str | None:
        real = os.path.realpath(path)
        self.wanted.add(real)
        return real if real in self._texts else super().real_file(path)


def _as_bytes(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


class Analysis:
    """`open_texts` are the editor's files by their paths."""

    def __init__(self, path: str, text: str, open_texts: Mapping[str, str]) -> None:
        self.source = Source.from_bytes(path, _as_bytes(text))
        self.index = Index()
        self._open_texts = open_texts
        self._inputs = _EditorInputs({**open_texts, path: text})
        self._loader = FileLoader(self.source, self._inputs)
        checked = with_deep_stack(lambda: check_program(self.source, self._loader, self.index))
        self.diagnostics = checked.diagnostics
        self.module = self.index.modules[self.source]

    def with_text(self, text: str) -> Analysis:
        return Analysis(self.source.path, text, self._open_texts)

    def with_texts(self, changed: Mapping[str, str]) -> Analysis:
        """`changed` holds the new texts of files, by their real paths."""
        texts = {os.path.realpath(path): text for path, text in self._open_texts.items()}
        own = changed.get(os.path.realpath(self.source.path), self.source.text)
        return Analysis(self.source.path, own, {**texts, **changed})

    @cached_property
    def reading(self) -> Reading:
        """The file's tokens and comments."""
        return with_deep_stack(lambda: read(self.source))

    def is_standard(self, source: Source) -> bool:
        return self._loader.is_standard(source)

    def depends_on(self, path: str) -> bool:
        """Whether the file was read, or looked for."""
        return os.path.realpath(path) in self._inputs.wanted

    def path_of(self, source: Source) -> str:
        is_standard = self.is_standard(source)
        return os.path.join(PACKAGE, source.path) if is_standard else source.path

    def innermost(self, table: Mapping[Key, T], offset: int) -> tuple[Span, T] | None:
        """The shortest entry of one of the index's tables that touches `offset` in this file."""
        touching = (key for key in table if key[0] is self.source and key[1] <= offset <= key[2])
        key = min(touching, key=lambda key: (key[2] == offset, key[2] - key[1]), default=None)
        return None if key is None else (Span(*key), table[key])
