"""A file parsed with `//` as division or as a comment, and the choice between the two."""

from __future__ import annotations

import sys
from collections.abc import Set

from doxac.diagnostics import Diagnostic, in_reading_order
from doxac.source import Source, Span
from doxac.syntax import tree
from doxac.syntax.errors.brackets import mend_braces
from doxac.syntax.errors.faults import merge_conflict, source_fault
from doxac.syntax.lalr import Automaton, UnexpectedToken
from doxac.syntax.lexer import Lexer, TooDeep, too_deep
from doxac.syntax.slashes import has_tuples_only_in
from doxac.syntax.token_filter import TokenFilter
from doxac.syntax.tokens import Token
from doxac.syntax.validate import Actions

_MAX_ERRORS = 100
_MAX_RUNAWAY_STRINGS = 4  # each costs a parse of the whole file
# A large file that goes wrong within a sample is likely no program, so the rest is not read.
_LARGE, _SAMPLE = 1 << 20, 1 << 15


class Reading:
    """A file's tokens, comments, statements and errors. Nothing is parsed until `parse`."""

    def __init__(self, source: Source, divides: bool, unclosed: Set[int] = frozenset()) -> None:
        self.source = source
        self.divides = divides
        self.unclosed = unclosed
        self.statements: list[tree.Statement] = [tree.Broken(Span(source, 0, len(source.text)), [])]
        self.diagnostics: list[Diagnostic] = []
        # The offsets at which the text stopped making sense; not every error is one.
        self.failures: list[int] = []
        self.progress = len(source.text)  # how much was read before the first failure
        self.lexer = Lexer(source, divides, unclosed)
        self._refusal = source_fault(source)
        self._is_hopeless = False
        if self._refusal is None:
            try:
                self._is_hopeless = len(source.text) > _LARGE and _starts_badly(source, divides)
                self.lexer.run(_SAMPLE if self._is_hopeless else sys.maxsize)
            except TooDeep as error:
                self._refusal = too_deep(error.span)

    @property
    def tokens(self) -> list[Token]:
        return self.lexer.tokens

    def has_comment(self, opening: str) -> bool:
        text = self.source.text
        return any(text.startswith(opening, comment.start) for comment in self.lexer.comments)

    def parse(self, max_errors: int = _MAX_ERRORS) -> Reading:
        if self._refusal:
            self._fail_early(self._refusal)
            return self
        actions, unread = Actions(self.tokens), self.statements
        automaton = Automaton(actions.leaves(), actions.find)
        feeder = TokenFilter(
            mend_braces(self.tokens), automaton, lambda diagnostic: self._fail(feeder, diagnostic)
        )
        if self._run(feeder, actions, 1 if self._is_hopeless else max_errors):
            self.statements = automaton.finish().statements
            self._salvage_comment()
        for diagnostic in self.lexer.diagnostics:
            self._fail_early(diagnostic)
        self.diagnostics = in_reading_order(self.diagnostics + actions.diagnostics)
        if self.failures and (conflict := merge_conflict(self.tokens)):
            self.statements, self.diagnostics = unread, [conflict]
        return self

    def _salvage_comment(self) -> None:
        if self.lexer.cut_short is not None:
            from doxac.syntax.errors.salvage import names_after

            names = names_after(self.lexer.cut_short)
            self.statements.append(tree.Broken(self.tokens[-1], names))

    def _run(self, feeder: TokenFilter, actions: Actions, max_errors: int) -> bool:
        """Whether the end of the file was reached."""
        recovery = None
        while len(self.failures) < max_errors:
            try:
                feeder.run()
                return True
            except UnexpectedToken:
                from doxac.syntax.errors.recovery import Recovery

                recovery = recovery or Recovery(feeder)
                actions.retract(feeder.tokens[feeder.index])
                self._fail(feeder, None)
                if diagnostic := recovery.recover():
                    self.diagnostics.append(diagnostic)
        return False

    def _fail(self, feeder: TokenFilter, diagnostic: Diagnostic | None) -> None:
        """Progress is counted in code, so a comment before the failure adds none."""
        recent = feeder.tokens[max(0, feeder.index - 2) : feeder.index]
        read = [token.end for token in recent if token.kind != "NEWLINE"]
        self.progress = min(self.progress, read[-1] if read else 0)
        self.failures.append(feeder.tokens[feeder.index].start)
        if diagnostic:
            self.diagnostics.append(diagnostic)

    def _fail_early(self, diagnostic: Diagnostic) -> None:
        """For an error that was found before parsing."""
        self.failures.append(diagnostic.span.start if diagnostic.span else 0)
        self.progress = min(self.progress, self.failures[-1])
        self.diagnostics.append(diagnostic)


def _starts_badly(source: Source, divides: bool) -> bool:
    lexer = Lexer(source, divides)
    lexer.run(_SAMPLE)
    actions = Actions(lexer.tokens)
    feeder = TokenFilter(lexer.tokens, Automaton(actions.leaves(), actions.find), lambda _: None)
    try:
        feeder.run()
    except UnexpectedToken:
        return feeder.index < len(lexer.tokens) // 2  # further on, the cut may be to blame
    return False


def read(source: Source, divides: bool = False) -> Reading:
    """Parses a file in the reading of `//` that the language prescribes for it."""
    if divides:
        return _without_runaway_strings(Reading(source, divides).parse())
    # A `#` inside a `//` comment is no comment of its own, so this reading looks for them.
    as_comments = Reading(source, divides=False)
    if not as_comments.has_comment("//") and not _has_slashes_in_string(as_comments):
        return _without_runaway_strings(as_comments.parse())
    if as_comments.has_comment("#"):
        return _without_runaway_strings(Reading(source, divides=True).parse())
    trial = Reading(source, divides=True).parse(max_errors=1)
    if not trial.failures:
        is_remark = has_tuples_only_in(as_comments.lexer.comments, trial.statements)
        return as_comments if is_remark and not as_comments.parse().failures else trial
    if not as_comments.parse().failures:
        return as_comments
    if as_comments.progress > trial.progress:
        return _without_runaway_strings(as_comments)
    as_division = _without_runaway_strings(Reading(source, divides=True).parse())
    if as_comments.progress < trial.progress:
        return as_division
    readings = (as_division, _without_runaway_strings(as_comments))
    return min(readings, key=lambda reading: len(reading.diagnostics))


def _has_slashes_in_string(reading: Reading) -> bool:
    return "//" in reading.source.text and any(
        token.kind == "COMMENT_IN_STRING" for token in reading.tokens
    )


def _without_runaway_strings(reading: Reading) -> Reading:
    """Strings may span lines, so one that lacks its quote ends at the next string's start.

    If ending such a string with its first line explains the errors as well, that is the mistake.
    """
    for _ in range(_MAX_RUNAWAY_STRINGS):
        suspect = _runaway_string(reading)
        if suspect is None:
            break
        retry = Reading(reading.source, reading.divides, {*reading.unclosed, suspect.start})
        runs_into_text = suspect.end in reading.failures
        if len(retry.parse().diagnostics) > len(reading.diagnostics) and not runs_into_text:
            break
        reading = retry
    return reading


def _runaway_string(reading: Reading) -> Span | None:
    """The first string of several lines that has an error on one of them."""
    source = reading.source
    failures = [(offset, source.position(offset)[0]) for offset in reading.failures]
    for string in reading.lexer.multiline_strings if failures else ():
        last_line = source.position(string.end)[0]
        if any(offset >= string.start and line <= last_line for offset, line in failures):
            return string
    return None
