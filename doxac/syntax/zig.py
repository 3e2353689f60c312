"""Just enough of Zig to find where a `zig` block ends and which functions it offers.

Bodies are only skipped: Zig's own compiler checks them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import dropwhile, pairwise

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.syntax.errors.faults import source_fault

TYPES = ("i64", "f64", "u8", "bool", "void", "[]const u8")

_TOKEN = re.compile(
    r"""(?P<ignored>//[^\n]*)
      | \\\\[^\n]*
      | @?"(?:[^"\\\n]|\\.)*"?
      | '(?:[^'\\\n]|\\.)*'?
      | @?\w+
      | \S""",
    re.VERBOSE,
)
_DEPTH_CHANGE = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_MODIFIERS = ("pub", "public", "export", "inline", "noinline")
_IMPORT = re.compile(r'(pub )?const \w+ = @import \( "[^"]*" \)( \. \w+)* ;')


def _tokens(text: str, start: int, end: int) -> Iterator[re.Match[str]]:
    return (token for token in _TOKEN.finditer(text, start, end) if not token["ignored"])


def block_end(text: str, brace: int) -> int | None:
    """The offset just after the `}` that closes the `{` at `brace`."""
    depth = 0
    for token in _tokens(text, brace, len(text)):
        depth += (token[0] == "{") - (token[0] == "}")
        if depth == 0:
            return token.end()
    return None


class _Refused(Exception):
    """Ends the reading of one top-level item."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        self.diagnostic = diagnostic


def as_zig(code: Span) -> str:
    """The code with each `public fn` as `pub fn`, and all else in its column."""
    text = list(code.text)
    for first, second in pairwise(_tokens(code.text, 0, len(text))):
        if first[0] == "public" and second[0] in ("fn", *_MODIFIERS):
            text[first.start() : first.end()] = "pub   "
    return "".join(text)


def scan_zig(
    code: Span, withheld: dict[str, Diagnostic] | None = None
) -> tuple[list[tree.ZigFunction], list[Diagnostic]]:
    """The functions in a `zig` block or a .zig file, and errors for what Doxa cannot use.

    A file may hold such things. For one, `withheld` is given why each other function does not fit.
    """
    if fault := source_fault(code.source):
        return [], [fault]
    functions: dict[str, tree.ZigFunction] = {}
    diagnostics = []
    for item in _items(code):
        if _IMPORT.fullmatch(" ".join(token.text for token in item)):
            continue
        try:
            function = _function(item)
        except _Refused as refused:
            if withheld is None:
                diagnostics.append(refused.diagnostic)
            elif names := [after.text for word, after in pairwise(item) if word.text == "fn"]:
                withheld.setdefault(names[0], refused.diagnostic)
            continue
        name = function.name
        if functions.setdefault(name.text, function) is not function:
            message = f"the Zig function `{name.text}` is declared twice"
            diagnostics.append(codes.ZIG_ITEM.at(name.span, message, "rename one of them"))
    return list(functions.values()), diagnostics


def _items(code: Span) -> Iterator[list[Span]]:
    """The tokens of each top-level item: up to a `;`, a `,`, or the `}` of what is no variable."""
    item: list[Span] = []
    depth, is_variable = 0, False
    for token in _tokens(code.source.text, code.start, code.end):
        item.append(Span(code.source, *token.span()))
        depth = max(0, depth + _DEPTH_CHANGE.get(token[0], 0))
        if depth == 0 and token[0] == "=":
            is_variable = True
        elif depth == 0 and (token[0] in (";", ",") or (token[0] == "}" and not is_variable)):
            yield item
            item, is_variable = [], False
    if item:
        yield item


def _function(item: list[Span]) -> tree.ZigFunction:
    """`pub fn name(a: T, b: U) R { … }`"""
    tokens = list(dropwhile(lambda token: token.text in _MODIFIERS, item))
    words = [token.text for token in tokens]
    if words[:1] != ["fn"]:
        raise _Refused(
            codes.ZIG_ITEM.at(
                (tokens or item)[0],
                "the top level of a `zig` block holds only `fn`s and `const x = @import(…);`",
                "move anything else into a function, or the code into a .zig module",
            )
        )
    close = _closing(words, 2) if words[2:3] == ["("] and words[1].isidentifier() else None
    if close is None or "{" not in words[close + 2 :] or words[-1] != "}":
        help = "write it as `fn name(a: i64) i64 { … }`"
        raise _Refused(codes.ZIG_ITEM.at(tokens[0], "this Zig function is incomplete", help))
    parameters = [_parameter(group) for group in _between_commas(tokens[3:close])]
    if words[close + 1 : close + 3] == ["callconv", "("]:
        after = _closing(words, close + 2)
        close = after if after and "{" in words[after + 2 :] else close
    result = _type(tokens[close + 1 : words.index("{", close + 2)], TYPES)
    return tree.ZigFunction(
        item[0].to(item[-1]), tree.Name(tokens[1], words[1]), parameters, result
    )


def _closing(words: list[str], opening: int) -> int | None:
    depth = 0
    for index in range(opening, len(words)):
        depth += _DEPTH_CHANGE.get(words[index], 0)
        if depth == 0:
            return index
    return None


def _between_commas(tokens: list[Span]) -> list[list[Span]]:
    groups: list[list[Span]] = [[]]
    for token in tokens:
        if token.text == ",":
            groups.append([])
        else:
            groups[-1].append(token)
    return [group for group in groups if group]


def _parameter(tokens: list[Span]) -> tuple[tree.Name, str]:
    if len(tokens) < 3 or tokens[1].text != ":":
        message = "a Zig parameter that Doxa passes is a name and a type, and nothing more"
        raise _Refused(codes.ZIG_TYPE.at(tokens[0].to(tokens[-1]), message, "write `name: i64`"))
    allowed = tuple(name for name in TYPES if name != "void")
    return tree.Name(tokens[0], tokens[0].text), _type(tokens[2:], allowed)


def _type(tokens: list[Span], allowed: tuple[str, ...]) -> str:
    spelling = " ".join(token.text for token in tokens).replace("[ ] ", "[]")
    if spelling in allowed:
        return spelling
    span = tokens[0].to(tokens[-1])
    message = f"the Zig type `{' '.join(span.text.split())}` cannot cross into Doxa"
    help = "use one of " + ", ".join(f"`{name}`" for name in allowed)
    raise _Refused(codes.ZIG_TYPE.at(span, message, help))
