"""From text to tokens.

    say("n is {n + 1}!")
    NAME ( STRING_HEAD NAME + NUMBER STRING_TAIL ) EOF

A run of line ends is one NEWLINE, and comments are kept aside. Text that is no token becomes one
that the grammar never accepts (FOREIGN, BAD_NUMBER, UNCLOSED_…), so it is reported in its context.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Set

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.source import Source, Span
from doxac.syntax import literals
from doxac.syntax.tokens import FIXED, KEYWORDS, OPERAND_ENDS, Token

MAX_NESTING = 200
_MAX_UNCLOSED_STRINGS = 5  # each costs a scan to the end of the file
_MAX_MISTAKES = 100

_NEXT = re.compile(
    r"""[ \t\f]*(?:
      (?P<word>[A-Za-z_]\w*)
    | (?P<plain>[,;~$?^]|\.\.\.)
    | (?P<line_end>\n[ \t\n]*)
    | (?P<opener>[(\[{])
    | (?P<closer>[)\]}])
    | (?P<number>\.?[0-9])
    | (?P<quote>["'])
    | (?P<comment>\#|//|/\*)
    | (?P<sign>\+\+|--|[-=]>|[-+*]%=?|\*\*=?|[=!]==|::|\.\.?|&&|\|\||<<|>>|[-+*/%<>=!:]=?|\|)
    | (?P<other>.|\Z))""",
    re.VERBOSE | re.ASCII,
)
_ZIG_OPENING = re.compile(r"\s*\{")


class _OpenString:
    """A string whose `{expression}` is being read, and how things stood where it began."""

    def __init__(self, lexer: Lexer, start: int) -> None:
        self.start = start
        self.depth = lexer.depth
        self.counts = len(lexer.tokens), len(lexer.comments), len(lexer.diagnostics)
        self.braces = 0


class TooDeep(Exception):
    """Brackets are nested over `MAX_NESTING` deep at `span`."""

    def __init__(self, span: Span) -> None:
        self.span = span


class Lexer:
    """Reads a whole file, with `//` as division or as the start of a comment.

    The strings that start at the offsets in `unclosed` are known to lack their closing quote.
    """

    def __init__(self, source: Source, divides: bool, unclosed: Set[int] = frozenset()) -> None:
        self.source = source
        self.text = source.text
        self.divides = divides
        self.tokens: list[Token] = []
        self.comments: list[Span] = []
        self.diagnostics: list[Diagnostic] = []
        self.multiline_strings: list[Span] = []
        self.cut_short: Span | None = None  # the `/*` of a comment that is never closed
        self.depth = 0
        self._unclosed = set(unclosed)
        self._strings: list[_OpenString] = []

    def run(self, stop: int = sys.maxsize) -> None:
        """Reads the tokens that start before the offset `stop`."""
        text, source, tokens = self.text, self.source, self.tokens
        position = self._line_end(0) if text.startswith("#!") else 0
        while position < stop and (found := _NEXT.match(text, position)):
            group = found.lastgroup or ""
            start, position = found.span(group)
            if group == "word":
                position = self._word(start, position)
            elif group in ("plain", "sign"):
                sign = found[group]
                tokens.append(Token(source, start, position, *FIXED.get(sign, ("FOREIGN", sign))))
            elif group == "line_end":
                if tokens and tokens[-1].kind != "NEWLINE":
                    tokens.append(Token(source, start, start + 1, "NEWLINE", ""))
            elif start < len(text):
                position = _READERS[group](self, start)
            elif self._strings:
                position = self._abandon_string(self._strings[0])
            else:
                break
        end = len(text.rstrip())
        self._add("EOF", end, end)

    def _add(self, kind: str, start: int, end: int, value: str = "") -> int:
        self.tokens.append(Token(self.source, start, end, kind, value))
        return end

    def _kind_before(self, distance: int) -> str:
        return self.tokens[-distance].kind if len(self.tokens) >= distance else ""

    def _line_end(self, position: int) -> int:
        end = self.text.find("\n", position)
        return len(self.text) if end < 0 else end

    def report(self, diagnostic: Diagnostic) -> None:
        if len(self.diagnostics) < _MAX_MISTAKES:
            self.diagnostics.append(diagnostic)

    # Words and numbers

    def _word(self, start: int, end: int) -> int:
        word = self.text[start:end]
        if self.text[end : end + 1] > "\x7f":
            word, end = literals.read_name(self.text, start)
        tokens = self.tokens
        before = tokens[-1].kind if tokens else ""
        # `file.exists` has to be declared somehow, and is only ever used after a dot.
        exported = word == "exists" and before == "function" and self._kind_before(2) == "public"
        if word in KEYWORDS and before != "." and not exported:
            tokens.append(Token(self.source, start, end, *FIXED[word]))
            return end
        if before == "NAME" and tokens[-1].value == "alias":
            tokens[-1].kind = tokens[-1].type = "alias"
        tokens.append(Token(self.source, start, end, "NAME", word))
        if before == "zig" and (opening := _ZIG_OPENING.match(self.text, end)):
            return self._zig_code(opening.end() - 1)
        return end

    def _zig_code(self, brace: int) -> int:
        from doxac.syntax import zig

        end = zig.block_end(self.text, brace)
        if end is None:
            self._add("UNCLOSED_ZIG", brace, brace + 1)
            return len(self.text)
        return self._add("ZIG_CODE", brace, end)

    def _number(self, start: int) -> int:
        end = literals.number_end(self.text, start)
        suffix, after = literals.read_name(self.text, end)
        if suffix and suffix not in KEYWORDS:
            return self._add("BAD_NUMBER", start, after)
        digits = self.text[start:end]
        negated = self._kind_before(1) == "-" and self._kind_before(2) not in OPERAND_ENDS
        if negated and literals.is_magnitude_of_min_int(digits):
            return self._add("NUMBER", self.tokens.pop().start, end, "-" + digits)
        return self._add("NUMBER", start, end, digits)

    def _other(self, start: int) -> int:
        character = self.text[start]
        if character in FIXED:
            self.tokens.append(Token(self.source, start, start + 1, *FIXED[character]))
            return start + 1
        if character.isidentifier():
            return self._word(start, start)
        if character == "@" and self.text[start + 1 : start + 2].isidentifier():
            name, end = literals.read_name(self.text, start + 1)
            return self._add("BUILTIN", start, end, name)
        if character.isspace():
            return self._odd_space(start)
        return self._add("FOREIGN", start, start + 1, character)

    def _odd_space(self, start: int) -> int:
        """Reported once for each line, and then read as the space that it looks like."""
        span = Span(self.source, start, start + 1)
        last = self.diagnostics[-1] if self.diagnostics else None
        if not (last and last.span and last.span.line == span.line):
            self.report(literals.odd_character(span))
        return start + 1

    # Brackets

    def _opener(self, start: int) -> int:
        self._deepen(start)
        bracket = self.text[start]
        if bracket == "{" and self._strings:
            self._strings[-1].braces += 1
        return self._add(bracket, start, start + 1, bracket)

    def _deepen(self, start: int) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise TooDeep(Span(self.source, start, start + 1))

    def _closer(self, start: int) -> int:
        self.depth = max(0, self.depth - 1)
        bracket = self.text[start]
        if bracket == "}" and self._strings:
            if not self._strings[-1].braces:
                return self._string_part(start, self._strings[-1])
            self._strings[-1].braces -= 1
        return self._add(bracket, start, start + 1, bracket)

    # Comments

    def _comment(self, start: int) -> int:
        if self.text.startswith("/*", start):
            end = self.text.find("*/", start + 2) + 2
            if end < 2:
                self._add("UNCLOSED_COMMENT", start, start + 2)
                self.cut_short = self.tokens[-1]
                return len(self.text)
        elif self.text[start] == "/" and self.divides:
            sign = "//=" if self.text.startswith("//=", start) else "//"
            return self._add(FIXED[sign][0], start, start + len(sign), sign)
        else:
            end = self._line_end(start)
            if self._strings and self.text.find("}", start, end) >= 0:
                # As a comment it would swallow the rest of its string.
                return self._add("COMMENT_IN_STRING", start, start + 1 + (self.text[start] == "/"))
        self.comments.append(Span(self.source, start, end))
        return end

    # Strings

    def _quote(self, start: int) -> int:
        string = _OpenString(self, start)
        if start in self._unclosed:
            return self._abandon_string(string)
        self._strings.append(string)
        return self._string_part(start, string)

    def _string_part(self, start: int, string: _OpenString) -> int:
        """Reads from a quote or a `}` to the closing quote or the next `{`."""
        quote = self.text[string.start]
        # The parser refuses `r"\d"` as a whole, so its escapes are no further mistakes.
        is_raw = start == string.start and self._is_r_before(start)
        report = (lambda _: None) if is_raw else self.report
        value, end = literals.read_text(self.source, start + 1, quote, report)
        if end == len(self.text):
            return self._abandon_string(self._strings[0])
        first = start == string.start
        if self.text[end] != quote:
            self._deepen(end)
            return self._add("STRING_HEAD" if first else "STRING_MIDDLE", start, end + 1, value)
        self._strings.pop()
        if not self._strings and self.text.find("\n", string.start, end) >= 0:
            self.multiline_strings.append(Span(self.source, string.start, end + 1))
        return self._add("STRING" if first else "STRING_TAIL", start, end + 1, value)

    def _is_r_before(self, start: int) -> bool:
        return bool(self.tokens) and self.tokens[-1].end == start and self.tokens[-1].text == "r"

    def _abandon_string(self, string: _OpenString) -> int:
        """Takes a string that is never closed to end with its line, and reads on from there."""
        tokens, comments, diagnostics = string.counts
        del self.tokens[tokens:], self.comments[comments:], self.diagnostics[diagnostics:]
        self.depth = string.depth
        self.cut_short = None
        self._strings.clear()
        self._unclosed.add(string.start)
        end = self._add("UNCLOSED_STRING", string.start, self._line_end(string.start))
        return end if len(self._unclosed) <= _MAX_UNCLOSED_STRINGS else len(self.text)


_READERS = {
    "opener": Lexer._opener,
    "closer": Lexer._closer,
    "number": Lexer._number,
    "quote": Lexer._quote,
    "comment": Lexer._comment,
    "other": Lexer._other,
}


def too_deep(span: Span) -> Diagnostic:
    return codes.TOO_DEEP.at(
        span,
        f"brackets and blocks are nested more than {MAX_NESTING} deep",
        help="move the inner part into a variable or a function",
    )
