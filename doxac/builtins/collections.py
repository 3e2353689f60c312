"""The built-ins that arrays, strings and maps have in common."""

from doxac.builtins.errors import GROW, errors
from doxac.builtins.lowering import Inline, Runtime
from doxac.builtins.record import CHANGES, RESIZES, Builtin, Form, K, T, V
from doxac.types import INT, MAX_INT, NOTHING, STRING, TETRA, Array, Map

ITEMS, TABLE = Array(T), Map(K, V)
_OUTSIDE = errors("IndexOutOfRange")
_EMPTY = errors("EmptyCollection")
_BAD_SLICE = errors("IndexOutOfRange InvalidRange")

BUILTINS = [
    Builtin(
        "@length length .length() .length",
        "The number of elements, entries or bytes.",
        Form({"items": ITEMS}, INT, Inline("length")),
        Form({"text": STRING}, INT, Inline("length")),
        Form({"table": TABLE}, INT, Inline("length")),
        example='@println([@length([7, 8]), @length("né")])',
        output="[2, 3]",
    ),
    Builtin(
        ".len",
        "The number of elements, entries or characters.",
        Form({"items": ITEMS}, INT, Inline("length")),
        Form({"text": STRING}, INT, Runtime("dx_character_count")),
        Form({"table": TABLE}, INT, Inline("length")),
        example='@println([[7, 8].len, "né".len])',
        output="[2, 2]",
    ),
    Builtin(
        "@push",
        "Adds at the end, in amortised constant time.",
        Form({"items": ITEMS, "item": T}, NOTHING, Inline("push"), GROW, effect=RESIZES),
        Form({"text": STRING, "more": STRING}, NOTHING, Inline("push"), GROW, effect=RESIZES),
        example="var xs is [1]\n@push(xs, 2)\n@println(xs)",
        output="[1, 2]",
    ),
    Builtin(
        "@pop",
        "Removes and gives the last element, or a string's last whole character.",
        Form({"items": ITEMS}, T, Inline("pop"), _EMPTY, effect=RESIZES),
        Form({"text": STRING}, STRING, Inline("pop"), _EMPTY, effect=RESIZES),
        example="var xs is [5]\n@println(@pop(xs))\n@println(@pop(xs) else -1)",
        output="5\n-1",
    ),
    Builtin(
        "@insert",
        "Inserts before `index`, which may equal the length.",
        Form(
            {"items": ITEMS, "index": INT, "item": T},
            NOTHING,
            Inline("insert"),
            _OUTSIDE + GROW,
            effect=RESIZES,
        ),
        Form(
            {"text": STRING, "index": INT, "more": STRING},
            NOTHING,
            Inline("insert"),
            _OUTSIDE + GROW,
            effect=RESIZES,
        ),
        example="var xs is [1, 3]\n@insert(xs, 1, 2)\n@println(xs)",
        output="[1, 2, 3]",
    ),
    Builtin(
        "@remove",
        "Removes and gives an element, one byte of a string, or the value of a key.",
        Form({"items": ITEMS, "index": INT}, T, Inline("remove"), _OUTSIDE, effect=RESIZES),
        Form({"text": STRING, "index": INT}, STRING, Inline("remove"), _OUTSIDE, effect=RESIZES),
        Form(
            {"table": TABLE, "key": K}, V, Inline("remove"), errors("KeyNotFound"), effect=RESIZES
        ),
        example='var stock is {"fig": 2, "pear": 5}\n@println(@remove(stock, "fig"))\n'
        "@println(stock)",
        output='2\n{"pear": 5}',
    ),
    Builtin(
        "@clear",
        "Removes everything.",
        Form({"items": ITEMS}, NOTHING, Inline("clear"), effect=RESIZES),
        Form({"text": STRING}, NOTHING, Inline("clear"), effect=RESIZES),
        Form({"table": TABLE}, NOTHING, Inline("clear"), effect=RESIZES),
        example="var xs is [1, 2]\n@clear(xs)\n@println(xs)",
        output="[]",
    ),
    Builtin(
        "@find @index",
        "The first position of an element, or the byte offset of a substring; -1 if there is none.",
        Form({"items": ITEMS, "item": T}, INT, Inline("index_of"), given=0, compares=True),
        Form({"text": STRING, "part": STRING}, INT, Runtime("dx_find")),
        example='@println([@find([4, 5], 5), @find("banana", "nan"), @find("a", "z")])',
        output="[1, 2, -1]",
    ),
    Builtin(
        ".index_of()",
        "The first position from `start` on, or -1. A string counts characters. A negative "
        "`start` counts from the end.",
        Form(
            {"items": ITEMS, "item": T, "start": INT},
            INT,
            Inline("index_of"),
            optional={"start": 0},
            compares=True,
        ),
        Form(
            {"text": STRING, "part": STRING, "start": INT},
            INT,
            Runtime("dx_index_of"),
            optional={"start": 0},
        ),
        example='@println(["été".index_of("é", 1), [4, 5].index_of(6)])',
        output="[2, -1]",
    ),
    Builtin(
        "@contains",
        "Whether an array has an element, a string a substring, or a map a key.",
        Form({"items": ITEMS, "item": T}, TETRA, Inline("contains"), compares=True),
        Form({"text": STRING, "part": STRING}, TETRA, Runtime("dx_contains")),
        Form({"table": TABLE, "key": K}, TETRA, Inline("contains")),
        example='@println([@contains([1, 2], 3), @contains({"a": 1}, "a")])',
        output="[false, true]",
    ),
    Builtin(
        ".incl()",
        "Whether an array has an element, or a string a substring.",
        Form({"items": ITEMS, "item": T}, TETRA, Inline("contains"), compares=True),
        Form({"text": STRING, "part": STRING}, TETRA, Runtime("dx_contains")),
        example='@println("teapot".incl("pot"))',
        output="true",
    ),
    Builtin(
        "@slice",
        "`length` elements or bytes from `start`. It may start at the end, but not pass it.",
        Form({"items": ITEMS, "start": INT, "length": INT}, ITEMS, Inline("slice"), _BAD_SLICE),
        Form({"text": STRING, "start": INT, "length": INT}, STRING, Inline("slice"), _BAD_SLICE),
        example='@println(@slice("hello", 1, 3))',
        output="ell",
    ),
    Builtin(
        ".slice()",
        "The elements or characters from `begin` up to, not including, `end`. A negative one "
        "counts from the end, and both are clamped.",
        Form(
            {"items": ITEMS, "begin": INT, "end": INT},
            ITEMS,
            Inline("clamped_slice"),
            optional={"end": MAX_INT},
        ),
        Form(
            {"text": STRING, "begin": INT, "end": INT},
            STRING,
            Inline("slice_characters"),
            optional={"end": MAX_INT},
        ),
        example='@println("hello".slice(1, 3))\n@println([1, 2, 3].slice(-2))',
        output="el\n[2, 3]",
    ),
    Builtin(
        ".repeat()",
        "`times` copies joined, or none if that is below 1.",
        Form({"items": ITEMS, "times": INT}, ITEMS, Inline("repeat"), panics=GROW),
        Form({"text": STRING, "times": INT}, STRING, Runtime("dx_repeat"), panics=GROW),
        example='@println("ab".repeat(2))\n@println([0].repeat(3))',
        output="abab\n[0, 0, 0]",
    ),
    Builtin(
        "@resize resize .resize()",
        "Sets the length. The element's default is evaluated for each new slot, in order.",
        Form(
            {"items": ITEMS, "length": INT},
            NOTHING,
            Inline("resize"),
            errors("InvalidRange") + GROW,
            effect=RESIZES,
            fills=True,
        ),
        example="var xs is [7]\n@resize(xs, 3)\n@println(xs)",
        output="[7, 0, 0]",
    ),
    Builtin(
        "@reset reset .reset()",
        "Sets every element to the default, which is evaluated for each, in order.",
        Form({"items": ITEMS}, NOTHING, Inline("reset"), effect=CHANGES, fills=True),
        example="var xs is [7, 8]\n@reset(xs)\n@println(xs)",
        output="[0, 0]",
    ),
    Builtin(
        "@keys",
        "A map's keys, in insertion order.",
        Form({"table": TABLE}, Array(K), Inline("keys")),
        example='@println(@keys({"b": 1, "a": 2}))',
        output='["b", "a"]',
    ),
    Builtin(
        "@values",
        "A map's values, in insertion order.",
        Form({"table": TABLE}, Array(V), Inline("values")),
        example='@println(@values({"b": 1, "a": 2}))',
        output="[1, 2]",
    ),
    Builtin(
        "@copy .copy()",
        "A new outer array or map whose inner arrays and maps are shared with the original, "
        "wherever they are copied to, until `@clone`.",
        Form({"value": T}, T, Inline("copy")),
        example="var a is [[1], [2]]\nvar b is @copy(a)\nb[0] is [7]\nb[1][0] is 9\n@println(a)",
        output="[[1], [9]]",
    ),
    Builtin(
        "@clone",
        "A deep copy, which shares nothing with the original.",
        Form({"value": T}, T, Inline("clone")),
        example="var a is [[1]]\nvar b is @clone(@copy(a))\nb[0][0] is 9\n@println(a)",
        output="[[1]]",
    ),
]
