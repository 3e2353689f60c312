"""The built-ins and properties of strings."""

from doxac.builtins.errors import GROW, errors
from doxac.builtins.lowering import Inline, Runtime
from doxac.builtins.record import Builtin, Form, T
from doxac.types import BYTE, INT, STRING, TETRA, Array

_TEXT = {"text": STRING}
_PIECES = Array(STRING)
_OUTSIDE, _INVALID = errors("IndexOutOfRange InvalidRange")


def _padding(symbol: str) -> Form:
    parameters = {"text": STRING, "width": INT, "fill": STRING}
    panics = (_INVALID, *GROW)
    return Form(parameters, STRING, Runtime(symbol), panics=panics, optional={"fill": b" "})


BUILTINS = [
    Builtin(
        "@split",
        "The pieces between separators, empty ones too. An empty separator gives the characters.",
        Form({"text": STRING, "separator": STRING}, _PIECES, Runtime("dx_split")),
        example='@println(@split("a,,b", ","))',
        output='["a", "", "b"]',
    ),
    Builtin(
        ".split()",
        "As `@split`; with no separator it gives the characters.",
        Form(
            {"text": STRING, "separator": STRING},
            _PIECES,
            Runtime("dx_split"),
            optional={"separator": b""},
        ),
        example='@println("né".split())',
        output='["n", "é"]',
    ),
    Builtin(
        ".lines()",
        "The pieces between `\\n` or `\\r\\n`, with no last empty piece. A byte-order mark at the "
        "start is dropped.",
        Form(_TEXT, _PIECES, Runtime("dx_lines")),
        example='@println("a\\r\\n\\nb\\n".lines())',
        output='["a", "", "b"]',
    ),
    Builtin(
        ".words()",
        "The pieces between runs of white space, with no empty piece. A byte-order mark at the "
        "start is dropped.",
        Form(_TEXT, _PIECES, Runtime("dx_words")),
        example='@println(" to  be ".words())',
        output='["to", "be"]',
    ),
    Builtin(
        "@join",
        "The printed forms of the elements, with `separator` between them.",
        Form({"items": Array(T), "separator": STRING}, STRING, Inline("join")),
        example='@println(@join(["a", "b"], ", "))',
        output="a, b",
    ),
    Builtin(
        "@trim .trim()",
        "Removes Unicode white space from both ends.",
        Form(_TEXT, STRING, Runtime("dx_trim")),
        example='@println([@trim("  a b\\n")])',
        output='["a b"]',
    ),
    Builtin(
        "@lower .lower()",
        "Maps each character to its lower case, one to one, whatever the locale.",
        Form(_TEXT, STRING, Runtime("dx_lower")),
        example='@println(@lower("ÉTÉ"))',
        output="été",
    ),
    Builtin(
        "@upper .upper()",
        "Maps each character to its upper case, one to one, whatever the locale.",
        Form(_TEXT, STRING, Runtime("dx_upper")),
        example='@println(@upper("été"))',
        output="ÉTÉ",
    ),
    Builtin(
        "@bytes @unpack",
        "The bytes of a string.",
        Form(_TEXT, Array(BYTE), Runtime("dx_bytes")),
        example='@println(@bytes("aé"))',
        output="[0x61, 0xC3, 0xA9]",
    ),
    Builtin(
        "@pack",
        "The string with these bytes.",
        Form({"bytes": Array(BYTE)}, STRING, Runtime("dx_pack")),
        example="@println(@pack([0x6F, 0x6B]))",
        output="ok",
    ),
    Builtin(
        "@char",
        "The character with a code point, in UTF-8. A surrogate or one past `0x10FFFF` is none.",
        Form({"code": INT}, STRING, Runtime("dx_char"), errors("InvalidEncoding")),
        example='@println([@char(0x20AC), (@char(0xD800) else "?")])',
        output='["€", "?"]',
    ),
    Builtin(
        ".pick()",
        "The character at a position, or `nothing` if there is none.",
        Form({"text": STRING, "index": INT}, STRING, Runtime("dx_pick"), instead={_OUTSIDE: None}),
        example='@println(["né".pick(1), "né".pick(2)])',
        output='["é", nothing]',
    ),
    Builtin(
        ".codepoint_at()",
        "The code point of the character at a position, or `nothing` if there is none.",
        Form(
            {"text": STRING, "index": INT},
            INT,
            Runtime("dx_codepoint_at"),
            instead={_OUTSIDE: None},
        ),
        example='@println("né".codepoint_at(1))',
        output="233",
    ),
    Builtin(
        ".starts_with()",
        "Whether the string starts with `part`.",
        Form({"text": STRING, "part": STRING}, TETRA, Runtime("dx_starts_with")),
        example='@println("teapot".starts_with("tea"))',
        output="true",
    ),
    Builtin(
        ".ends_with()",
        "Whether the string ends with `part`.",
        Form({"text": STRING, "part": STRING}, TETRA, Runtime("dx_ends_with")),
        example='@println("teapot".ends_with("tea"))',
        output="false",
    ),
    Builtin(
        ".replace()",
        "Replaces every occurrence of `old`. An empty `old` changes nothing.",
        Form({"text": STRING, "old": STRING, "new": STRING}, STRING, Runtime("dx_replace")),
        example='@println("a-b-c".replace("-", "+"))',
        output="a+b+c",
    ),
    Builtin(
        ".pad_start()",
        "Pads at the start to `width` characters. The fill must be one character.",
        _padding("dx_pad_start"),
        example='@println("7".pad_start(3, "0"))',
        output="007",
    ),
    Builtin(
        ".pad_end()",
        "Pads at the end to `width` characters. The fill must be one character.",
        _padding("dx_pad_end"),
        example='@println("ab".pad_end(4) + "|")',
        output="ab  |",
    ),
]
