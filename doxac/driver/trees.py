"""Syntax trees in the cache, so that a file which has not changed is not parsed again."""

from __future__ import annotations

import io
import pickle
from contextlib import suppress
from typing import Any, NoReturn

from doxac.diagnostics import Diagnostic
from doxac.driver import cache
from doxac.driver.packs import Pack
from doxac.source import Source, Span
from doxac.syntax import parse, tree
from doxac.syntax.tokens import Token

WORTH_KEEPING = 8000  # characters in all; less is parsed in the time that an entry takes to store


class Trees:
    def __init__(self, pack: Pack) -> None:
        self._pack = pack
        self._fresh: dict[bytes, tree.File] = {}
        self._length = 0

    def parse(self, source: Source) -> tuple[tree.File, list[Diagnostic]]:
        digest = cache.digest(source.text.encode(errors="surrogatepass"))
        self._length += len(source.text)
        if source.fault is None and (stored := self._pack.get(digest)):
            return _Reader(stored, source).load(), []
        file, diagnostics = parse(source)
        if not diagnostics:
            self._fresh[digest] = file
        return file, diagnostics

    def save(self) -> None:
        if self._length >= WORTH_KEEPING:
            for digest, file in self._fresh.items():
                with suppress(RecursionError):
                    self._pack.put(digest, _pickled(file))
            self._pack.save()


def _its_source() -> NoReturn:
    """A pickled tree calls this for its source, and `_Reader` answers instead."""
    raise pickle.UnpicklingError("a tree must be read by `_Reader`, which knows its source")


def _pickled(file: tree.File) -> bytes:
    def as_span(span: Span) -> Any:
        return Span, (span.source, span.start, span.end)

    pickler = pickle.Pickler(written := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {Source: lambda _: (_its_source, ()), Span: as_span, Token: as_span}
    pickler.dump(file)
    return written.getvalue()


class _Reader(pickle.Unpickler):
    def __init__(self, data: bytes, source: Source) -> None:
        super().__init__(io.BytesIO(data))
        self._source = source

    def find_class(self, module: str, name: str) -> Any:
        if name == _its_source.__name__:
            return lambda: self._source
        return super().find_class(module, name)
