"""Between the lexer and the parser: what a token means where it stands.

One token of look-ahead cannot tell a block from a map, nor which `else` is meant, nor whether a
line end counts. `TokenFilter` keeps the open brackets, asks the parser what it would accept, and
hands each token on under the type that grammar.lark expects.
"""

from __future__ import annotations

from collections.abc import Callable

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.syntax.lalr import Automaton
from doxac.syntax.tokens import CLOSERS, LINE_CONTINUERS, Token
from doxac.syntax.type_arguments import holds_only_types

BRACES = ("_BLOCK", "_MAP", "_ARMS", "_MEMBERS", "_ITEMS")
_WITHOUT_LINES = ("(", "[", "_ARGUMENTS", "STRING_HEAD")


class OpenBracket:
    """An open bracket, or the file itself, and the item that is being read directly inside it."""

    def __init__(self, type: str, opener: int, height: int) -> None:
        self.type = type
        self.opener = opener  # a token's index
        self.height = height  # of the parser's stack, with the opener on it
        self.item_start = opener + 1
        self.without_else: list[str] = []  # the `if`s and `as`es that an `else` may continue


class TokenFilter:
    """Feeds `tokens` to the parser, from `index` on."""

    def __init__(
        self, tokens: list[Token], automaton: Automaton, report: Callable[[Diagnostic], None]
    ) -> None:
        self.tokens = tokens
        self.automaton = automaton
        self.index = 0
        self.frames = [OpenBracket("_BLOCK", -1, 0)]
        self.broken_lines: set[int] = set()
        self._report = report

    def run(self) -> None:
        """Reads to the end, or raises with `index` at the token that does not fit."""
        tokens, feed = self.tokens, self.automaton.feed
        for index in range(self.index, len(tokens)):
            self.index = index
            token = tokens[index]
            if token.kind in _HANDLERS:
                _HANDLERS[token.kind](self, token)
            else:
                feed(token)

    def _feed_as(self, token: Token, type: str) -> None:
        token.type = type
        self.automaton.feed(token)

    def _kind(self, distance: int) -> str:
        index = self.index + distance
        return self.tokens[index].kind if 0 <= index < len(self.tokens) else ""

    # Line ends and other separators

    def _line_end(self, token: Token) -> None:
        if self._line_end_counts():
            self._separator(token)

    def _line_end_counts(self) -> bool:
        frame = self.frames[-1]
        if frame.type in _WITHOUT_LINES or self._kind(-1) in LINE_CONTINUERS:
            return False
        if self.index == frame.item_start:
            return False
        following = self._kind(1)
        if following in ("...", "|", "then", "returns", "where"):
            return False
        if following == ".":
            return self._kind(2) not in ("NAME", "BUILTIN") or self._kind(3) != "("
        if following == "else":
            return not self._else_continues(self.tokens[self.index + 1])
        if following == "{" and self._kind(2) in ("NEWLINE", "}"):
            return self.automaton.accepts("_END")
        return True

    def _separator(self, token: Token) -> None:
        self._feed_as(token, "," if token.kind == "," else "_END")
        frame = self.frames[-1]
        frame.without_else.clear()
        if token.kind != "," or frame.type != "_BLOCK":
            frame.item_start = self.index + 1

    def _dots(self, token: Token) -> None:
        if self._kind(-1) != "NEWLINE":
            self.automaton.feed(token)

    def _end_of_file(self, token: Token) -> None:
        self._feed_as(token, "_EOF")

    # `else`

    def _conditional(self, token: Token) -> None:
        self.automaton.feed(token)
        self.frames[-1].without_else.append(token.kind)

    def _else_continues(self, word: Token) -> bool:
        """Whether the `else` that starts the next line belongs to an `if` or `as` above it."""
        frame = self.frames[-1]
        if not frame.without_else or not self.automaton.accepts("_ELSE"):
            return False
        if frame.type != "_ARMS":
            return True
        if "if" not in frame.without_else:
            return self._kind(2) not in ("then", "=>", "else")
        message = "this `else` could belong to the `if` above it, or be the last arm"
        help = "for an arm, end the one above with a comma; else put the whole `if` in braces"
        self._report(codes.AMBIGUOUS_ELSE.at(word, message, help))
        return False

    def _else(self, token: Token) -> None:
        frame = self.frames[-1]
        in_arms = frame.type == "_ARMS"
        marked_as_arm = in_arms and self._kind(1) in ("then", "=>", "else")
        if frame.without_else and not marked_as_arm and self.automaton.accepts("_ELSE"):
            frame.without_else.pop()
            self._feed_as(token, "_ELSE")
        else:
            frame.without_else.clear()
            self._feed_as(token, "_ARM_ELSE" if in_arms else "FALLBACK")

    # Brackets

    def _open(self, token: Token) -> None:
        self.automaton.feed(token)
        self.frames.append(OpenBracket(token.type, self.index, self.automaton.height))

    def _open_bracket(self, token: Token) -> None:
        accepts = self.automaton.accepts
        holds_types = accepts("_ARGUMENTS") and (
            not accepts("[") or holds_only_types(self.tokens, self.index)
        )
        token.type = "_ARGUMENTS" if holds_types else "["
        self._open(token)

    def _open_brace(self, token: Token) -> None:
        token.type = next((type for type in BRACES if self.automaton.accepts(type)), "{")
        self._open(token)

    def _close(self, token: Token) -> None:
        self.automaton.feed(token)
        opener = self.tokens[self.frames.pop().opener]
        # `brackets.mend_braces` supplied it, unless a mistake on that line swallowed the real one.
        if token.start == token.end and opener.line not in self.broken_lines:
            if token.source.text.endswith("/*", 0, token.end):
                return  # or a comment that is never closed did
            help = f"add a `}}` after line {token.source.position(token.start - 1)[0]}"
            self._report(codes.UNCLOSED_BRACKET.at(opener, "this `{` is never closed", help))


_HANDLERS = {
    "NEWLINE": TokenFilter._line_end,
    ";": TokenFilter._separator,
    ",": TokenFilter._separator,
    "...": TokenFilter._dots,
    "EOF": TokenFilter._end_of_file,
    "if": TokenFilter._conditional,
    "as": TokenFilter._conditional,
    "else": TokenFilter._else,
    "{": TokenFilter._open_brace,
    "[": TokenFilter._open_bracket,
    "(": TokenFilter._open,
    "STRING_HEAD": TokenFilter._open,
    **dict.fromkeys(CLOSERS, TokenFilter._close),
}
