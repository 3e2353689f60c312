"""One sitting: each entry is checked, compiled and run, and what it declares is kept."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from doxac.check.entries import Entries, Entry, Parsed
from doxac.diagnostics import has_errors
from doxac.driver import process
from doxac.driver.compilation import Refused, render
from doxac.driver.errors import CommandError, InternalError
from doxac.driver.guest import Ending, Guest
from doxac.driver.inputs import Inputs
from doxac.driver.loader import FileLoader
from doxac.driver.progress import Progress
from doxac.driver.runtime import load_runtime
from doxac.driver.settings import Settings
from doxac.driver.toolchain import find_c_compiler
from doxac.source import Source
from doxac.stack import with_deep_stack
from doxac.syntax import parse, tree
from doxac.tools.repl.image import Image
from doxac.tools.repl.linking import OpenUnit
from doxac.tools.repl.reading import PATH, parse_entry
from doxac.types import NEVER, NOTHING

T = TypeVar("T")


class Exit(Exception):
    """An entry has ended the sitting."""

    def __init__(self, status: int) -> None:
        self.status = status


class Times(NamedTuple):
    """In seconds."""

    compiling: float
    running: float


class Session:
    """Setting `is_interrupted` while an entry is being compiled keeps it from running."""

    def __init__(self, settings: Settings) -> None:
        inputs, progress = Inputs(), Progress(PATH)
        runtime = progress.watch(lambda: load_runtime(find_c_compiler(inputs, False), progress))
        self.guest = Guest(runtime, PATH, [PATH], settings.deny_exec)
        self.is_interrupted = False
        self._image = Image(self.guest, settings)
        self._loader = FileLoader(Source(PATH, ""), inputs)
        self.entries = Entries(self._loader, self._loader.forget)

    def enter(self, source: Source) -> Times:
        """Its functions are compiled now, so that no later entry has many to wait for."""

        def compile() -> tuple[Entry, OpenUnit]:
            entry = _accepted(self.entries.check(parse_entry(source)))
            return entry, self._image.load(entry, entry.functions)

        return self._run(compile)

    def load(self, source: Source) -> Times:
        """A file prints no values, and a function of it is compiled when it is first needed."""

        def compile() -> tuple[Entry, OpenUnit]:
            entry = _accepted(self.entries.check_file(parse(source)))
            return entry, self._image.load(entry, [])

        return self._run(compile)

    def type_of(self, source: Source) -> str:
        def check() -> str:
            entry = _accepted(self.entries.check_expression(_expression(parse_entry(source))))
            return str(NOTHING if entry.last_type is NEVER else entry.last_type)

        return self.attempt(check, keeps=False)

    def attempt(self, work: Callable[[], T], keeps: bool) -> T:
        """Runs a part of the compiler. What it has checked is dropped if that fails."""
        try:
            result = with_deep_stack(work)
        except Exception as error:
            self.entries.discard()
            if isinstance(error, CommandError | OSError | MemoryError):
                raise
            raise InternalError(error, "compiling", PATH) from error
        if not keeps:
            self.entries.discard()
        return result

    def _run(self, compile: Callable[[], tuple[Entry, OpenUnit]]) -> Times:
        start = time.perf_counter()
        entry, unit = self.attempt(compile, keeps=True)
        process.remove_scratch()
        if self.is_interrupted:
            self.entries.discard()
            raise KeyboardInterrupt
        process.say(render(entry.diagnostics, process.wants_colour(sys.stderr)))
        compiled = time.perf_counter()
        outcome, passed = self._image.run(unit, entry)
        times = Times(compiled - start, time.perf_counter() - compiled)
        self.entries.keep(entry, passed)
        process.say(outcome.report)
        if outcome.ending is Ending.EXITED:
            raise Exit(outcome.value)
        if outcome.ending is Ending.INTERRUPTED:
            raise KeyboardInterrupt
        return times


def _accepted(entry: Entry) -> Entry:
    if has_errors(entry.diagnostics):
        raise Refused(entry.diagnostics)
    return entry


def _expression(parsed: Parsed) -> Parsed:
    file, diagnostics = parsed
    is_one = len(file.statements) == 1 and isinstance(file.statements[0], tree.Expression)
    if not is_one and not has_errors(diagnostics):
        raise CommandError("`:type` takes one expression", "as in `:type 1 / 2`")
    return parsed
