"""Tokens, and the words and signs of the language.

The kind of a keyword or a sign is its 2026 spelling: `fn` is a "function", and `=` an "is".
Other kinds are in capitals, as grammar.lark declares them.
"""

from __future__ import annotations

from doxac.source import Source, Span


class Token(Span):
    """`kind` is what the lexer saw, and `type` what the parser is told, which may be narrower.

    `value` is a name, a string's text, or the 2026 spelling of a keyword or a sign.
    """

    __slots__ = ("kind", "type", "value")

    def __init__(self, source: Source, start: int, end: int, kind: str, value: str) -> None:
        self.source = source
        self.start = start
        self.end = end
        self.kind = self.type = kind
        self.value = value

    @property
    def span(self) -> Span:
        return self


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


KEYWORDS = _words("""
    and as at both break byte const continue defer do each else entry enum equals exists extern
    false float fn for forall from function group if iff implies import in int is lift map match
    method module nand neither nor not nothing or pub public return returns string struct tetra then
    this to true unreachable var where while xor zig
""")

_OTHER_SPELLINGS = {
    "=": "is", "fn": "function", "pub": "public", "equals": "==", "!": "not", "¬": "not",
    "∨": "or", "∧": "and", "⊕": "xor", "↑": "nand", "↓": "nor", "↔": "iff", "→": "implies",
    "∃": "exists", "∀": "forall", "∈": "in",
}  # fmt: skip

_FAMILIES = {
    "INFIX": _words("or and xor nand nor iff implies == != < <= > >= +% -% / // % *% **"),
    "UPDATE": _words("+= -= *= /= //= %= **= +%= -%= *%="),
    "TETRA": _words("true false both neither"),
    "PRIMITIVE": _words("int float byte tetra string"),
}

_SIGNS = _words("( ) [ ] { } , ; . ... : :: => | ^ ~ $ ? + - * ++ --")

# The kind and the value of every keyword and sign.
FIXED = {text: (text, text) for text in KEYWORDS | _SIGNS}
FIXED |= {text: (kind, text) for kind, family in _FAMILIES.items() for text in family}
FIXED |= {text: FIXED[usual] for text, usual in _OTHER_SPELLINGS.items()}

OPENERS = _words("( [ { STRING_HEAD")
CLOSERS = _words(") ] } STRING_TAIL")

# After one of these a sign is an infix or a suffix; after any other token it is a prefix.
OPERAND_ENDS = CLOSERS | _words("NAME NUMBER STRING TETRA PRIMITIVE nothing this ?")

# A line end after one of these does not count.
LINE_CONTINUERS = _words("INFIX UPDATE + - * to | is : :: where then else => , ; {")
