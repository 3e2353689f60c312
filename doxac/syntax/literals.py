"""The spelling of names, numbers and the text in strings."""

import re
from collections.abc import Callable

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes
from doxac.source import Source, Span
from doxac.syntax import tree

Report = Callable[[Diagnostic], None]

_MAX_INT = 2**63 - 1
_NUMBER = re.compile(
    r"0x[0-9a-fA-F]+(?:_[0-9a-fA-F]+)*|0b[01]+(?:_[01]+)*|0o[0-7]+(?:_[0-7]+)*"
    r"|(?:\d+(?:_\d+)*)?(?:\.\d+(?:_\d+)*)?(?:[eE][-+]?\d+)?",
    re.ASCII,
)
_BASES = {"0x": 16, "0o": 8, "0b": 2}
_PLAIN_TEXT = {'"': re.compile(r'[^"\\{\n]*'), "'": re.compile(r"[^'\\\n]*")}
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "0": "\0"} | {sign: sign for sign in "\\\"'{}"}
_LOOK_ALIKES = dict.fromkeys("‐‑‒–—−", "-") | {"×": "*", "÷": "/", "、": ",", "。": "."}
_CURLY_QUOTES = "“”„‟‘’‚‛«»"


def read_name(text: str, start: int) -> tuple[str, int]:
    """The letters, digits and `_` at `start`, and their end. An accent may be typed either way."""
    end = start
    while end < len(text) and ("_" + text[end]).isidentifier():
        end += 1
    name = text[start:end]
    if name.isascii():
        return name, end
    import unicodedata

    return unicodedata.normalize("NFC", name), end


def number_end(text: str, start: int) -> int:
    found = _NUMBER.match(text, start)
    assert found
    return found.end()


def is_magnitude_of_min_int(digits: str) -> bool:
    return _whole_number(digits) == _MAX_INT + 1


def _whole_number(text: str) -> int | None:
    """None for a float. Far too many digits are cut short, as Python refuses to read thousands."""
    base = _BASES.get(text[:2], 10)
    digits = (text if base == 10 else text[2:]).replace("_", "")
    if base == 10 and not digits.isdigit():
        return None
    return int(digits.lstrip("0")[:80] or "0", base)


def number(text: str, span: Span, report: Report) -> tree.Expression:
    """The literal that a NUMBER token spells."""
    if text.startswith("-"):
        return tree.IntLiteral(span, -_MAX_INT - 1)
    value = _whole_number(text)
    if value is None:
        if float(text) != float("inf"):
            return tree.FloatLiteral(span, float(text))
        message, help = "too large for a `float`", "the largest `float` is about 1.8e308"
    elif value > _MAX_INT:
        message = "too large for an `int`"
        help = f"the largest `int` is {_MAX_INT}; a number with a point is a `float`"
    elif text.startswith("0x") and len(text.replace("_", "")) <= len("0xFF"):
        return tree.ByteLiteral(span, value)
    else:
        return tree.IntLiteral(span, value)
    report(codes.NUMBER_OUT_OF_RANGE.at(span, f"this number is {message}", help))
    return tree.Invalid(span)


def read_text(source: Source, start: int, quote: str, report: Report) -> tuple[str, int]:
    """A string's text from `start`, and the offset of its quote, a `{` or the end of the file."""
    text, pieces, position = source.text, [], start
    while plain := _PLAIN_TEXT[quote].match(text, position):
        pieces.append(plain[0])
        position = plain.end()
        if text.startswith("\\", position):
            piece, position = _escape(source, position, report)
        elif text.startswith("\n", position):
            dots = re.compile(r"\n[ \t]*\.\.\.").match(text, position)
            piece, position = ("", dots.end()) if dots else ("\n", position + 1)
        else:
            break
        pieces.append(piece)
    return _joined(pieces), position


def _joined(pieces: list[str]) -> str:
    """Bytes that were escaped one by one become the character that they spell, if any."""
    text = "".join(pieces)
    if any("\udc80" <= piece <= "\udcff" for piece in pieces):
        return text.encode(errors="surrogateescape").decode(errors="surrogateescape")
    return text


def _escape(source: Source, start: int, report: Report) -> tuple[str, int]:
    letter = source.text[start + 1 : start + 2]
    end = start + 1 + len(letter)
    if letter in _ESCAPES:
        return _ESCAPES[letter], end
    if byte := re.compile("x([0-9a-fA-F]{2})").match(source.text, start + 1):
        return bytes.fromhex(byte[1]).decode(errors="surrogateescape"), byte.end()
    message = f"unknown escape `\\{letter}`"
    help = r"write `\\` for a backslash; the escapes are \n \r \t \0 \\ \" \' \{ \} \xFF and \u{…}"
    if braced := re.compile(r"u\{(\w*)\}").match(source.text, start + 1):
        end = braced.end()
        point = int(braced[1], 16) if re.fullmatch("[0-9a-fA-F]+", braced[1]) else -1
        if 0 <= point <= 0x10FFFF and not 0xD800 <= point <= 0xDFFF:
            return chr(point), end
        message = f"`\\{braced[0]}` is not a Unicode character"
        help = "give a code point in hex, up to 10FFFF and outside D800 to DFFF"
    elif letter == "x":
        message = r"`\x` needs two hex digits"
        help = r"write a byte as `\x0A`, a character as `\u{20AC}`, and a backslash as `\\`"
    elif re.compile("[uU][0-9a-fA-F]{2}").match(source.text, start + 1):
        help = r"write a character's code in braces, as in `\u{1B}`"
    elif letter == "\n":
        message = "a backslash cannot end a line"
        help = "to leave a line end out of a string, start the next line with `...`"
    report(codes.BAD_ESCAPE.at(Span(source, start, end), message, help))
    return "?", end


def odd_character(span: Span) -> Diagnostic:
    """The error for a character that has no meaning outside strings and comments."""
    import unicodedata

    character = span.text
    name = f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".rstrip()
    if character in _CURLY_QUOTES:
        message = f"`{character}` is a curly quote ({name})"
        help = "write strings between straight quotes: `\"text\"` or `'text'`"
    elif character.isspace():
        message, help = f"{name} is not an ordinary space", "replace it with a space"
    elif not character.isprintable():
        message, help = f"invisible character {name}", "delete it"
    else:
        message = f"unexpected character `{character}`"
        message += "" if character.isascii() else f" ({name})"
        help = "it can stand only in a string or a comment"
        plain = _LOOK_ALIKES.get(character) or unicodedata.normalize("NFKC", character)
        if plain != character and plain.isascii() and not plain.isalnum():
            help = f"write `{plain}`"
    return codes.BAD_CHARACTER.at(span, message, help)
