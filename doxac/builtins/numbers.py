"""The built-ins on numbers, and the conversions between types."""

from doxac.builtins.errors import NUMBER_PARSE, errors
from doxac.builtins.lowering import Inline, Runtime
from doxac.builtins.record import CONVERTIBLE, INTEGER, NUMBER, ORDERED, VARIANT, Builtin, Form, T
from doxac.types import BYTE, FLOAT, INT, STRING, Array

_NUMBERS = {"a": NUMBER, "b": NUMBER}
_ORDERED = {"a": ORDERED, "b": ORDERED}
_INTEGERS = {"a": INTEGER, "b": INTEGER}
_SHIFT = {"a": INTEGER, "count": INT}
_OUT_OF_RANGE = errors("Overflow Underflow")
_INVALID = errors("InvalidRange")
_UNREADABLE = errors("ParseFailed")

ARITHMETIC = [
    Builtin(
        "@abs",
        "The magnitude. That of `MinInt` does not fit.",
        Form({"x": NUMBER}, NUMBER, Inline("abs"), errors("Overflow")),
        example="@println(@abs(-2.5))",
        output="2.5",
    ),
    Builtin(
        "@min",
        "The smaller of two numbers, as their promoted type; `nan` if either is. Of two strings or "
        "tuples, the one that `@compare` puts first, or `a` if they tie.",
        Form(_NUMBERS, NUMBER, Inline("min")),
        Form(_ORDERED, ORDERED, Inline("least")),
        example="@println(@min(2, 2.5))",
        output="2.0",
    ),
    Builtin(
        "@max",
        "The larger of two numbers, as their promoted type; `nan` if either is. Of two strings or "
        "tuples, the one that `@compare` puts last, or `a` if they tie.",
        Form(_NUMBERS, NUMBER, Inline("max")),
        Form(_ORDERED, ORDERED, Inline("greatest")),
        example="@println(@max(2, 7))",
        output="7",
    ),
    Builtin(
        "@compare",
        "-1, 0 or 1 as `a` comes before, with or after `b`. `nan` comes last, and tuples go by "
        "their first differing part.",
        Form(_NUMBERS, INT, Inline("compare")),
        Form(_ORDERED, INT, Inline("compare")),
        example='@println([@compare(1, 2), @compare("b", "a")])',
        output="[-1, 1]",
    ),
    Builtin(
        "@round",
        "The nearest whole number; halves round away from zero.",
        Form({"x": NUMBER}, INT, Inline("round"), _OUT_OF_RANGE),
        example="@println(@round(-2.5))",
        output="-3",
    ),
    Builtin(
        "@floor",
        "The largest whole number that is not above `x`.",
        Form({"x": NUMBER}, INT, Inline("floor"), _OUT_OF_RANGE),
        example="@println(@floor(-2.5))",
        output="-3",
    ),
    Builtin(
        "@ceil",
        "The smallest whole number that is not below `x`.",
        Form({"x": NUMBER}, INT, Inline("ceil"), _OUT_OF_RANGE),
        example="@println(@ceil(2.1))",
        output="3",
    ),
    Builtin(
        "@div",
        "`a // b`, which rounds toward minus infinity, also in a file where `//` is a comment.",
        Form({"a": INT, "b": INT}, INT, Inline("div"), errors("DivideByZero Overflow")),
        example="@println([@div(-7, 2), (@div(1, 0) else 0)])",
        output="[-4, 0]",
    ),
    Builtin(
        "@band",
        "The bits that are set in both.",
        Form(_INTEGERS, INTEGER, Inline("band")),
        example="@println(@band(12, 10))",
        output="8",
    ),
    Builtin(
        "@bor",
        "The bits that are set in either.",
        Form(_INTEGERS, INTEGER, Inline("bor")),
        example="@println(@bor(12, 10))",
        output="14",
    ),
    Builtin(
        "@bxor",
        "The bits that are set in exactly one.",
        Form(_INTEGERS, INTEGER, Inline("bxor")),
        example="@println(@bxor(12, 10))",
        output="6",
    ),
    Builtin(
        "@bnot",
        "Every bit flipped.",
        Form({"a": INTEGER}, INTEGER, Inline("bnot")),
        example="@println(@bnot(0xF0))",
        output="0x0F",
    ),
    Builtin(
        "@shl",
        "Shifts left; bits that leave are lost. `count` is from 0 to the width less one.",
        Form(_SHIFT, INTEGER, Inline("shl"), _INVALID),
        example="@println(@shl(5, 2))",
        output="20",
    ),
    Builtin(
        "@shr",
        "Shifts right, and zeros come in. `count` is from 0 to the width less one.",
        Form(_SHIFT, INTEGER, Inline("shr"), _INVALID),
        example="@println(@shr(-1, 60))",
        output="15",
    ),
]

CONVERSIONS = [
    Builtin(
        "@string",
        "The printed form of any value; but a `byte[]` gives its raw bytes.",
        Form({"bytes": Array(BYTE)}, STRING, Runtime("dx_pack")),
        Form({"value": T}, STRING, Inline("string")),
        example="@println(@string(1.5) + @string([0x21]))",
        output="1.5!",
    ),
    Builtin(
        ".to_str()",
        "The printed form of a number.",
        Form({"x": NUMBER}, STRING, Inline("string")),
        example='const n is 42\n@println(n.to_str() + "!")',
        output="42!",
    ),
    Builtin(
        "intstr",
        "The printed form of an `int`.",
        Form({"n": INT}, STRING, Inline("string")),
        example='print(intstr(42) + "!")',
        output="42!",
    ),
    Builtin(
        "@int",
        "A float is truncated. Text is a signed decimal, `0x` or float literal, with optional "
        "white space around it. A byte-order mark at the start is skipped.",
        Form({"value": CONVERTIBLE}, INT, Inline("int"), NUMBER_PARSE),
        example='@println(@int("12.7"))\n@println(@int("twelve") else -1)',
        output="12\n-1",
    ),
    Builtin(
        "@float",
        "Reads what `@int` reads, and `inf`, `-inf` and `nan`, correctly rounded.",
        Form({"value": CONVERTIBLE}, FLOAT, Inline("float"), _UNREADABLE),
        example='@println([@float(3), @float("25e-2")])',
        output="[3.0, 0.25]",
    ),
    Builtin(
        "@byte",
        "As `@int`, from 0 to 255; but a one-byte string gives that byte, also after a "
        "byte-order mark.",
        Form({"value": CONVERTIBLE}, BYTE, Inline("byte"), NUMBER_PARSE),
        example='@println([@byte("a"), @byte("10"), @byte(255)])',
        output="[0x61, 0x0A, 0xFF]",
    ),
    Builtin(
        ".to_num()",
        "What `@float` reads, or `nothing`.",
        Form({"text": STRING}, FLOAT, Runtime("dx_parse_float"), instead={_UNREADABLE[0]: None}),
        example='@println(["4.5".to_num(), "n/a".to_num()])',
        output="[4.5, nothing]",
    ),
    Builtin(
        "strint",
        "The whole decimal number in `text`, or 0 if it is anything else or does not fit. It skips "
        "white space and a byte-order mark as `@int` does.",
        Form({"text": STRING}, INT, Runtime("dx_parse_decimal")),
        example='print([strint(" -12 "), strint("many")])',
        output="[-12, 0]",
    ),
    Builtin(
        "@fixed",
        "A number with from 0 to 100 digits after the point, rounded as C's `%.*f` does.",
        Form({"x": FLOAT, "digits": INT}, STRING, Runtime("dx_fixed"), _INVALID),
        example="@println(@fixed(3.14159, 2))",
        output="3.14",
    ),
    Builtin(
        "@hex",
        "A whole number in lower-case hex digits with no prefix, after `-` if it is negative.",
        Form({"n": INT}, STRING, Runtime("dx_hex")),
        example='@println([@hex(48879), @hex(-255), @hex(0x0A).pad_start(2, "0")])',
        output='["beef", "-ff", "0a"]',
    ),
    Builtin(
        "@type",
        "The name of a primitive type, a struct or an enum, or else `array`, `map` or "
        "`function`. A union gives that of the member it holds.",
        Form({"value": T}, STRING, Inline("type")),
        example="@println([@type(1), @type([1]), @type(IOError.EOF)])",
        output='["int", "array", "IOError"]',
    ),
    Builtin(
        ".name",
        "A variant's name. It works on a union of enums too.",
        Form({"variant": VARIANT}, STRING, Inline("name")),
        example='@int("x") else @println(it.name)',
        output="ParseFailed",
    ),
    Builtin(
        ".info",
        'A sentence that explains a predefined error, and `""` for any other variant.',
        Form({"variant": VARIANT}, STRING, Inline("info")),
        example='@int("x") else @println(it.info)',
        output="The text is not a number.",
    ),
]
