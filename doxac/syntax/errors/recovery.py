"""Going on after a syntax error.

The statement that holds the error is given up whole, with any blocks of its own, and the parser is
handed one `Broken` statement in its place. So each mistake is reported once, the statements around
it keep their trees, and the names that it declares stay known.
"""

from __future__ import annotations

from doxac.diagnostics import Diagnostic
from doxac.syntax import tree
from doxac.syntax.errors import brackets, messages, salvage
from doxac.syntax.errors.slips import Scene
from doxac.syntax.token_filter import OpenBracket, TokenFilter
from doxac.syntax.tokens import Token

# A line that starts with one of these is still part of the statement above it.
_CONTINUATIONS = frozenset(
    {"else", "then", "|", "...", ".", "{", ")", "]", "&&", "||", "?", ":"}
    | {"elif", "elsif", "elseif", "end", "except", "catch", "finally"}
)


class _BrokenToken(Token):
    """Carries a `Broken` statement into the parser."""

    __slots__ = ("statement",)

    def __init__(self, tokens: list[Token]) -> None:
        first = tokens[0]
        super().__init__(first.source, first.start, max(first.end, tokens[-1].end), "BROKEN", "")
        self.statement = tree.Broken(self, salvage.declared_names(tokens))


class Recovery:
    """Explains the errors of one file, and sets its `TokenFilter` going again after each."""

    def __init__(self, feeder: TokenFilter) -> None:
        self._feeder = feeder
        self._tokens = feeder.tokens
        self._partners = brackets.partners(feeder.tokens)
        self._used_as_names: set[str] = set()

    def recover(self) -> Diagnostic | None:
        """None if this error only follows from an earlier one."""
        feeder = self._feeder
        frames = feeder.frames
        feeder.broken_lines.add(self._tokens[feeder.index].line)
        depth = max(at for at, frame in enumerate(frames) if frame.type in ("_BLOCK", "_MEMBERS"))
        start = frames[depth].item_start
        while start < feeder.index and self._tokens[start].kind == "NEWLINE":
            start += 1
        unclosed = [frame.opener for frame in frames[depth + 1 :]]
        unclosed = [opener for opener in unclosed if opener not in self._partners]
        diagnostic = self._explain(start, unclosed[-1] if unclosed else None)
        end = self._statement_end(start, unclosed[0] if unclosed else feeder.index - 1)
        del frames[depth + 1 :]
        self._replace(frames[depth], start, end)
        return diagnostic

    def _explain(self, start: int, unclosed: int | None) -> Diagnostic | None:
        feeder = self._feeder
        nearby = self._tokens[max(start, feeder.index - 1) : feeder.index + 1]
        if any(token.text in self._used_as_names for token in nearby):
            return None
        scene = Scene(self._tokens, start, feeder.index, feeder.frames[-1].type, self._partners)
        if word := messages.reserved_word(scene, feeder.automaton):
            self._used_as_names.add(word.text)
            return messages.reserved(word)
        return messages.explain(scene, feeder.automaton, unclosed)

    def _statement_end(self, start: int, trusted: int) -> int:
        """The index of what ends the statement, which reaches at least to the token `trusted`."""
        tokens, index = self._tokens, start
        margin = brackets.indent(tokens[start])
        has_clauses = tokens[start].kind in ("for", "if", "while")
        while tokens[index].kind not in ("EOF", "}"):
            kind = tokens[index].kind
            if index >= trusted and index > start:
                if kind == ";" and not has_clauses:
                    break
                if kind == "NEWLINE" and _starts_statement(tokens[index + 1], margin):
                    break
            index = self._partners.get(index, index) + 1
        return index

    def _replace(self, frame: OpenBracket, start: int, end: int) -> None:
        feeder, automaton = self._feeder, self._feeder.automaton
        if not automaton.accepts("BROKEN"):
            automaton.unwind(frame.height + 1)  # keeps the list of the statements before it
        automaton.feed(_BrokenToken(self._tokens[start : max(end, start + 1)]))
        last = self._tokens[end]
        automaton.feed(Token(last.source, last.start, last.start, "_END", ""))
        frame.without_else.clear()
        feeder.index = frame.item_start = end + (last.kind in (";", "NEWLINE"))


def _starts_statement(first: Token, margin: int) -> bool:
    if first.kind == "STRAY":
        return brackets.indent(first) < margin
    continues = first.text in _CONTINUATIONS
    return not continues and brackets.indent(first) <= margin
