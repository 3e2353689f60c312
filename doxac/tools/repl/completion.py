"""What Tab offers: the language server's choices, a command, or a file for `:load`."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from doxac.check.ide_index import Index
from doxac.driver.errors import CommandError
from doxac.tools.lsp.analysis import Analysis
from doxac.tools.lsp.completion import choices, word_start
from doxac.tools.repl.commands import COMMANDS, split
from doxac.tools.repl.reading import parse_entry, source_of
from doxac.tools.repl.session import Session


class _EntryAnalysis(Analysis):
    """An entry that is checked against the session, and then dropped."""

    def __init__(self, session: Session, text: str) -> None:
        self._session = session
        self.source = source_of(text, 1)
        self.index = Index()
        entry = session.attempt(
            lambda: session.entries.check_file(parse_entry(self.source), self.index), keeps=False
        )
        self.diagnostics, self.module = entry.diagnostics, entry.module

    def with_text(self, text: str) -> Analysis:
        return _EntryAnalysis(self._session, text)


class EntryCompleter(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterable[Completion]:
        (command, code), cursor = split(document.text), document.cursor_position
        if command and document.text_before_cursor.lstrip() == command:
            return _starting_with(command, COMMANDS)
        if command == ":load":
            path = Document(code[:cursor].lstrip())
            return PathCompleter(expanduser=True).get_completions(path, event)
        with suppress(CommandError):
            found = choices(_EntryAnalysis(self._session, code), cursor)
            return _starting_with(code[word_start(code, cursor) : cursor], found)
        return []


def _starting_with(typed: str, names: Iterable[str]) -> list[Completion]:
    return [Completion(name, -len(typed)) for name in sorted(names) if name.startswith(typed)]
