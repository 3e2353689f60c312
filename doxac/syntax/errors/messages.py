"""Words for a syntax error: the most particular explanation that fits, never a token's name."""

from __future__ import annotations

import re

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.source import Span
from doxac.syntax import literals
from doxac.syntax.errors import slips, type_tests
from doxac.syntax.errors.slips import Scene
from doxac.syntax.lalr import Automaton
from doxac.syntax.tokens import KEYWORDS, Token

_CLOSER_OF = {"(": ")", "[": "]"}
_BEFORE_A_NEW_NAME = frozenset(
    {"var", "const", "function", "method", "struct", "enum", "group", "module", "map"}
    | {"each", "at", "for", "exists", "forall"}
)
_AFTER_A_NEW_NAME = ("is", "(", "{", "in", "at", "from", "while")
# What is worth offering when the parser would take it. Operators nearly always fit, and never help.
_OFFERS = {
    "then": "`then`",
    "_ELSE": "`else`",
    "in": "`in`",
    "from": "`from`",
    "where": "`where`",
    "::": "`::`",
    ":": "`:`",
    "_BLOCK": "`{`",
    "_ARMS": "`{`",
    "_MEMBERS": "`{`",
    "_ITEMS": "`{`",
    "ZIG_CODE": "`{`",
    ",": "`,`",
    ")": "`)`",
    "]": "`]`",
    "STRING_TAIL": "`}`",
}
_LAST_OFFERS = {"is": "`is`", "(": "`(`", "[": "`[`", "function": "`function`"}


def explain(scene: Scene, automaton: Automaton, unclosed: int | None) -> Diagnostic:
    """`unclosed` is the innermost open bracket that has no partner."""
    found = scene.found
    if diagnostic := _bad_token(scene):
        return diagnostic
    if found.kind == "FOREIGN" and not found.value.isascii() and found.value not in "≠≤≥":
        return literals.odd_character(found)
    if unclosed is not None and _outruns(scene, scene.tokens[unclosed]):
        opener = scene.tokens[unclosed]
        closer = _CLOSER_OF.get(opener.kind, "}")
        message = f"this `{opener.text[-1]}` is never closed"
        return codes.UNCLOSED_BRACKET.at(opener, message, f"add the missing `{closer}`")
    if diagnostic := _misquoted(scene) or type_tests.recognise(scene) or slips.recognise(scene):
        return diagnostic
    if found.kind == "FOREIGN" and len(found.value) == 1:
        return literals.odd_character(found)
    if found.kind == "STRAY" or (found.kind in (")", "]") and _is_alone(scene)):
        message = f"this `{found.text}` closes nothing"
        return codes.UNCLOSED_BRACKET.at(found, message, "remove it, or add the opening bracket")
    expected, help = _expected(scene, automaton)
    before = scene.near(-2)
    if expected == "a value" and scene.near(-1).kind == "NEWLINE" and scene.index > scene.start:
        return codes.UNEXPECTED.at(before, f"expected a value after `{before.text}`")
    return codes.UNEXPECTED.at(found, f"expected {expected}, found {_describe(found)}", help)


def _misquoted(scene: Scene) -> Diagnostic | None:
    """For a failure that touches the end of a string."""
    string, found = scene.near(-1), scene.found
    if string.kind not in ("STRING", "STRING_TAIL") or string.end != found.start:
        return None
    quote = string.text[-1]
    if string.text == quote * 2 and found.text.startswith(quote):
        return codes.OTHER_LANGUAGE.at(
            Span(found.source, string.start, found.start + 1),
            "Doxa has no triple quotes",
            "any string may span lines, so one quote is enough; a comment starts with `#`",
        )
    if found.kind == "NAME" and quote in found.source.line_text(found.line)[found.column :]:
        span = Span(found.source, string.end - 1, string.end)
        help = f"a quote inside a string is written `\\{quote}`"
        return codes.UNEXPECTED.at(span, f"this `{quote}` ends the string", help)
    return None


def _outruns(scene: Scene, opener: Token) -> bool:
    """Whether the failure lies where the bracket should already have been closed."""
    found = scene.found
    return found.line > opener.line or found.kind in ("EOF", "}", ";", "{", "then", "STRING_TAIL")


def _is_alone(scene: Scene) -> bool:
    return scene.place not in ("parentheses", "brackets") and (
        scene.index not in scene.partners.values()
    )


def _describe(token: Token) -> str:
    if token.kind == "EOF":
        return "the end of the file"
    if token.kind == "NEWLINE" or not token.text:
        return "the end of the line"
    if token.kind in ("STRING", "STRING_HEAD"):
        return "a string"
    if token.kind in ("STRING_MIDDLE", "STRING_TAIL"):
        return "`}`"
    return f"`{token.text}`" if len(token.text) <= 40 else f"`{token.text[:40]}…`"


def _expected(scene: Scene, automaton: Automaton) -> tuple[str, str | None]:
    """What could have come next, and a help if there is more to say."""
    accepts = automaton.accepts
    if accepts("BROKEN"):
        return "a field, a function or a method" if accepts("method") else "a statement", None
    if accepts("PRIMITIVE"):
        if accepts("NUMBER"):
            return "a pattern", "a pattern is a literal, a range, a variant or a type, or `else`"
        return "a type", "types look like `int`, `string[]`, `map[string, int]` and `int | nothing`"
    if accepts("this"):
        return "a value", None
    if accepts("struct"):
        return "a declaration", None
    if accepts("NAME"):
        return "a name", None
    if accepts("STRING"):
        return "a path in quotes or `@std()`", None
    if accepts("NUMBER"):
        return "a number", None
    if scene.near(-2).kind in ("var", "const"):
        return "`is` or `::`", "write `var total is 0` or `var total :: int`"
    if accepts("_END") and scene.place == "block":
        return "the end of the statement", "start a new statement on a new line, or after `;`"
    if accepts("_END"):
        return "`,`, `}` or a new line", None
    offers = [text for type, text in _OFFERS.items() if accepts(type)]
    offers = offers or [text for type, text in _LAST_OFFERS.items() if accepts(type)][:1]
    return " or ".join(dict.fromkeys(offers)) or "something else", None


def reserved_word(scene: Scene, automaton: Automaton) -> Token | None:
    """The keyword at or just before the failure, if it stands where a name is being declared."""
    found, before, after = scene.found, scene.near(-1), scene.near(1)
    if scene.index > scene.start and before.text in KEYWORDS and found.kind in ("::", "is"):
        starts_item = scene.index - 1 == scene.start or scene.near(-2).kind in ("var", "const")
        if starts_item and before.kind not in ("var", "const"):
            return before
    if found.text not in KEYWORDS or not automaton.accepts("NAME"):
        return None
    if after.kind == "::":
        return found
    if before.kind in _BEFORE_A_NEW_NAME and scene.index > scene.start:
        return found if after.kind in _AFTER_A_NEW_NAME and found.kind not in ("is", "in") else None
    in_parameters = scene.place == "parentheses" and not automaton.accepts("this")
    listed = (scene.place == "items" or in_parameters) and found.kind != "PRIMITIVE"
    return found if listed and after.kind in (",", ")", "}", "NEWLINE", "is") else None


def reserved(word: Token) -> Diagnostic:
    message = f"`{word.text}` is a reserved word, so it cannot be a name"
    return codes.RESERVED_WORD.at(word, message, f"choose another name, such as `{word.text}_`")


def _bad_token(scene: Scene) -> Diagnostic | None:
    """The error for text that the lexer could not make a token of."""
    token = scene.found
    match token.kind:
        case "UNCLOSED_STRING":
            return _unclosed_string(token)
        case "UNCLOSED_COMMENT":
            return codes.UNCLOSED_TEXT.at(token, "this comment is never closed", "end it with `*/`")
        case "UNCLOSED_ZIG":
            message = "this `zig` block is never closed"
            return codes.UNCLOSED_BRACKET.at(token, message, "check the braces of its Zig code")
        case "COMMENT_IN_STRING":
            message = f"`{token.text}` starts a comment here, inside a string's `{{…}}`"
            help = "write `\\{` for a brace that is only text"
            if token.text == "//":
                help = "this file has `//` comments, so divide with `@div(a, b)`"
            return codes.UNCLOSED_TEXT.at(token, message, help)
        case "BAD_NUMBER":
            return codes.BAD_NUMBER.at(
                token, f"{_describe(token)} is not a number", _number_help(token.text)
            )
    return None


def _unclosed_string(token: Token) -> Diagnostic:
    text = re.sub(r"\\.", "__", token.text)
    if text[0] == '"' and (brace := re.search(r'\{(?=[^{}"]*"[^{}]*$|__)', text)):
        start = token.start + brace.start()
        return codes.UNCLOSED_TEXT.at(
            Span(token.source, start, start + 1),
            "this `{` starts an expression in the string, and is never closed",
            "add the `}`, or write `\\{` for the brace itself",
        )
    help = f"add the closing `{text[0]}`"
    return codes.UNCLOSED_TEXT.at(token, "this string is never closed", help)


def _number_help(text: str) -> str:
    if re.match("0[xXbBoO]", text):
        return "write `0x` before hex digits, `0o` before 0 to 7, and `0b` before 0 and 1"
    if re.fullmatch(r"[\d_.]+", text):
        return "`_` can stand only between two digits"
    if re.fullmatch(r"[\d_.]+([fFdDn]|[lLuU]+|_?[iuf](\d+|size))", text):
        return "numbers take no suffix: `1` is an `int`, `1.0` a `float` and `0x01` a `byte`"
    return "a name cannot start with a digit; to multiply, write `*`"
