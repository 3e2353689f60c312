"""One record for each keyword and kind of type, which `doxac explain` and hover text read."""

from __future__ import annotations


class Keyword:
    """`words` are separated by spaces. `example` is a whole program, which prints `output`."""

    def __init__(self, words: str, summary: str, example: str, output: str) -> None:
        self.words = words.split()
        self.summary = summary
        self.example = example
        self.output = output


_TYPES = [
    Keyword(
        "int",
        "A signed whole number of 64 bits. A result that does not fit panics with `Overflow`; "
        "`+%`, `-%` and `*%` wrap instead. `/` always gives a `float`.",
        'var count :: int is 7\n@println("{count / 2} {@div(count, 2)} {count % 2}")',
        "3.5 3 1",
    ),
    Keyword(
        "float",
        "An IEEE double. A number literal converts to it, but an `int` variable needs `@float`.",
        "const half :: float is 1 / 2\n@println([half, 1 / 0])",
        "[0.5, inf]",
    ),
    Keyword(
        "byte",
        "A whole number from 0 to 255, written as one or two hex digits. It converts to `int`, "
        "and a result that does not fit panics with `Overflow`.",
        "const mask :: byte is 0x0F\n@println(mask + 1)",
        "0x10",
    ),
    Keyword(
        "tetra true false both neither",
        "A `tetra` is one of four truth values: `true`, `false`, `both` and `neither`. A condition "
        "must be one, and `true` and `both` take the branch.",
        "const votes :: tetra[] is [true, false, both, neither]\n"
        'each vote in votes { if vote then @println("{vote} passes") }',
        "true passes\nboth passes",
    ),
    Keyword(
        "string",
        "Text, held as bytes that are usually UTF-8. In double quotes, `{…}` inserts a value. "
        "`.len` and `.pick()` count characters, while `@length` and `s[i]` count bytes.",
        'const word :: string is "café"\n@println("{word.len} letters, {@length(word)} bytes")',
        "4 letters, 5 bytes",
    ),
    Keyword(
        "nothing",
        "The type with one value, also written `nothing`. A function with no result gives it, and "
        "`T | nothing` is a value that may be absent. Where `x != nothing` is known, `x` can be "
        "used as a `T`.",
        "var found :: int | nothing is nothing\n@println(found else 0)",
        "0",
    ),
    Keyword(
        "array",
        "`T[]` is a growable array, indexed from 0 and copied like any value. A variable or field "
        "that is declared `T[n]` has a fixed length, and starts with `n` defaults.",
        "var primes :: int[] is [2, 3]\nprimes.push(5)\nvar zeros :: int[2]\n"
        '@println("{primes} {zeros}")',
        "[2, 3, 5] [0, 0]",
    ),
    Keyword(
        "map",
        "`map[K, V]` is a table that keeps the order of insertion. `m[k]` gives `V | nothing`, "
        "unless the variable or field is declared with `map` and has an `else` default. A key may "
        "be of any type that holds no float, map or function.",
        'map ages :: string returns int { "Ada" then 36, else 0 }\nages["Bob"] += 1\n'
        'each age at name in ages { @println("{name} {age}") }',
        "Ada 36\nBob 1",
    ),
    Keyword(
        "tuple",
        "`(A, B)` holds two or more values, each of its own type. `t[0]` is a part, and `const`, "
        "`var` and `each` take it apart. Tuples are ordered by their first differing part.",
        "var (low, high) is (9, 2)\nif high < low then (low, high) is (high, low)\n"
        'const row is ("range", high - low)\n@println("{row} {row[1]}")',
        '("range", 7) 7',
    ),
    Keyword(
        "generic",
        "A function, method, struct or alias may take type parameters, in brackets after its name. "
        "A call never writes the type arguments, and the body may do whatever they allow.",
        "struct Pair[T] { a :: T, b :: T }\n"
        "function lesser[T](pair :: Pair[T]) returns T {\n"
        "    return if pair.a < pair.b then pair.a else pair.b\n}\n"
        '@println(lesser($Pair { a is "to", b is "be" }))',
        "be",
    ),
    Keyword(
        "union",
        "`A | B` holds one of its members at a time, which `as` and `match` test. Errors are "
        "members too: write the success first, since that is what `else` takes it to be.",
        'var cell :: int | string is 5\ncell is "five"\ncell as string then @println(cell.len)',
        "4",
    ),
    Keyword(
        "struct",
        "Declares a type with named fields, functions and methods. Its literal starts with `$`, "
        "and may leave out the fields that have a default.",
        "struct Point { x :: int, y :: int is 0 }\n@println($Point { x is 3 })",
        "{ x: 3, y: 0 }",
    ),
    Keyword(
        "enum",
        "Declares a type whose values are its named variants. Where the type is known, "
        "`Color.Red` may be written `.Red`.",
        "enum Color { Red, Green }\nvar light is Color.Red\nlight is .Green\n@println(light)",
        ".Green",
    ),
    Keyword(
        "group",
        "Names the union of enums, structs and other groups.",
        "enum Disk { Full }\nenum Net { Down }\ngroup Fault { Disk, Net }\n"
        "const fault :: Fault is Fault.Down\n@println(fault)",
        ".Down",
    ),
    Keyword(
        "alias",
        "Gives a type another name. The word is not reserved.",
        'alias Cell is int | string\nconst row :: Cell[] is [1, "a"]\n@println(row)',
        '[1, "a"]',
    ),
]

_DECLARATIONS = [
    Keyword(
        "var",
        "Declares a variable. `::` gives its type, which is otherwise that of its value. With no "
        "value it starts at the type's default. `var (a, b)` takes a tuple apart.",
        "var total :: int\ntotal += 5\n@println(total)",
        "5",
    ),
    Keyword(
        "const",
        "Declares a name that cannot be assigned, or lent with `^`. It is shallow: fields, "
        "elements and length can still change, except in a string or an array literal of "
        "constants.",
        'const words is "to be".words()\nwords.push("or")\n@println(words)',
        '["to", "be", "or"]',
    ),
    Keyword(
        "is",
        "Assigns, as `=` does. It never compares: `==` compares values, and `as` tests a type.",
        "var n is 1\nn is n + 1\n@println(n == 2)",
        "true",
    ),
    Keyword(
        "function fn",
        "Declares a function, makes an anonymous one, or writes a function's type. A parameter is "
        "a copy, unless both it and its argument have a `^`. `fn` is another spelling.",
        "function twice(n :: int) returns int { return n * 2 }\n"
        "@println([1, 2].map(twice).map(function(n) => n + 1))",
        "[3, 5]",
    ),
    Keyword(
        "returns",
        "Gives the type of a function's result, which is otherwise inferred, or of a declared "
        "map's values.",
        "function half(n :: int) returns float { return n / 2 }\n@println(half(3))",
        "1.5",
    ),
    Keyword(
        "method this",
        "A `method` is a struct's function that is called on a value. In it, `this` is that value "
        "itself and not a copy, so the method can change it.",
        "struct Counter {\n    count :: int\n    method bump() { this.count += 1 }\n}\n"
        "var clicks :: Counter\nclicks.bump()\n@println(clicks.count)",
        "1",
    ),
    Keyword(
        "entry",
        "Marks the function that runs after the top level. An `int` that it returns is the exit "
        "status.",
        'entry function main() { @println("second") }\n@println("first")',
        "first\nsecond",
    ),
    Keyword(
        "public pub",
        "Lets other files use a declaration, or a member of a struct. `pub` is another spelling.",
        "public struct Point { public x :: int }\npublic const origin is $Point { x is 0 }\n"
        "@println(origin.x)",
        "0",
    ),
    Keyword(
        "import from",
        '`import a, b from …` takes public names from a file, as in `from "./geo.doxa"`, or '
        "modules from the standard library, `@std()`.",
        "import math from @std()\n@println(math.sqrt(9.0))",
        "3.0",
    ),
    Keyword(
        "module",
        "Imports a whole file under one name, through which its public names are reached.",
        "module std from @std()\n@println(std.math.sqrt(9.0))",
        "3.0",
    ),
    Keyword(
        "extern",
        "Declares a C function of libc, libm or a `--link` library. It can take and give `int`, "
        "`float`, `byte`, `tetra` and `string`.",
        "extern function fmod(x :: float, y :: float) returns float\n@println(fmod(7.5, 2.0))",
        "1.5",
    ),
    Keyword(
        "zig",
        "Holds Zig functions, which the program calls through the block's name. It needs a Zig "
        "toolchain.",
        "zig Native {\n    pub fn twice(n: i64) i64 { return n * 2; }\n}\n"
        "@println(Native.twice(21))",
        "42",
    ),
]

_CONTROL = [
    Keyword(
        "if then",
        "`if c then a else b` chooses by a `tetra`, and is an expression. `then` may be left out "
        "before a block. It also starts the first branch of `as`, and an arm of `match`.",
        'const n is 3\n@println(if n % 2 == 0 then "even" else "odd")',
        "odd",
    ),
    Keyword(
        "else",
        "The other branch of `if`, `as` or `match`. After a value, `x else b` gives the success of "
        "`x`, or else runs `b`. The success is that of a built-in or a lookup, and otherwise the "
        "member that the union lists first.",
        '@println(@int("12") else 0)\n@println(@int("twelve") else 0)',
        "12\n0",
    ),
    Keyword(
        "as",
        "`x as T then a else b` tests which member a union holds, and narrows `x` in each branch. "
        "Assigning `x` another member ends that. "
        "It converts nothing: `@int`, `@float`, `@byte` and `@string` do that.",
        'var cell :: int | string is 4\ncell as int then @println(cell + 1) else @println("text")',
        "5",
    ),
    Keyword(
        "it",
        "The tested value, in a branch of `as` or `else` and in an arm of `match`. It is a "
        "constant copy. The word is not reserved.",
        '@int("twelve") else @println("failed with {it.name}")',
        "failed with ParseFailed",
    ),
    Keyword(
        "match",
        "Takes the first arm whose pattern fits: a value, a range, a variant, a type, a struct's "
        "fields, a tuple such as `(0, _)`, or `else`. If its value is used, the arms must cover "
        "every case.",
        'const size is match 7 {\n    0 then "none"\n    1 to 9 then "some"\n    else "many"\n}\n'
        "@println(size)",
        "some",
    ),
    Keyword(
        "each in at",
        "`each x at i in xs` walks an array's elements, a string's characters, a map's values, or "
        "what a struct's `next()` gives until that is `nothing`. `at` names the index, the byte "
        "offset or the key. `x` is a copy, unless the array or map is lent: `in ^xs`.",
        "var prices is [5, 7]\neach price at i in ^prices { price += i }\n@println(prices)",
        "[5, 8]",
    ),
    Keyword(
        "for",
        "Declares a loop's variable, which starts at 0 unless it is given a value. `while` and "
        "`do` may follow. To walk a collection, use `each`.",
        "for i is 1 while i <= 3 do i += 1 { @print(i) }",
        "123",
    ),
    Keyword(
        "while",
        "Repeats a block for as long as its condition holds.",
        "var n is 1\nwhile n < 100 { n *= 2 }\n@println(n)",
        "128",
    ),
    Keyword(
        "do",
        "Gives a loop's step, which runs after each turn. With only a block, `do { … }` loops for "
        "ever.",
        "var n is 0\nwhile n < 3 do n += 1 { @print(n) }",
        "012",
    ),
    Keyword(
        "break",
        "Leaves the innermost loop.",
        "each n in 1 to 9 {\n    if n > 3 then break\n    @print(n)\n}",
        "123",
    ),
    Keyword(
        "continue",
        "Ends this turn of the innermost loop, whose step still runs.",
        "each n in 1 to 5 {\n    if n % 2 == 0 then continue\n    @print(n)\n}",
        "135",
    ),
    Keyword(
        "return",
        "Leaves a function with its result, which a last expression does not give. At the main "
        "file's top level it ends the program.",
        'function sign(n :: int) returns string {\n    if n < 0 then return "-"\n    return "+"\n}'
        "\n@println(sign(-4))",
        "-",
    ),
    Keyword(
        "lift",
        "Leaves the nearest block whose value is used, and gives it that value.",
        'const n is @int("x") else {\n    @println("not a number")\n    lift 0\n}\n@println(n)',
        "not a number\n0",
    ),
    Keyword(
        "defer",
        "Runs a statement when its block is left, the last one first. A panic or `@exit` skips it.",
        'function work() {\n    defer @println("tidied")\n    @println("working")\n}\nwork()',
        "working\ntidied",
    ),
    Keyword(
        "unreachable",
        "Marks a place that is never meant to be reached. It fits any type, and if it is reached "
        "the program panics with status 2.",
        "const xs is [4, 5]\n@println(xs.at(0) else unreachable)",
        "4",
    ),
]

_OPERATORS = [
    Keyword(
        "and or",
        "`a and b` holds if both do, and `a or b` if either does. `b` is evaluated only if it is "
        "needed. Both take and give truth values; for a fallback, use `else`.",
        "@println([true and false, true or false])",
        "[false, true]",
    ),
    Keyword(
        "not",
        "Swaps `true` and `false`, and leaves `both` and `neither`. `!` is another spelling.",
        "@println([not true, not both])",
        "[false, both]",
    ),
    Keyword(
        "xor iff",
        "`a xor b` holds if exactly one of the two does, and `a iff b` if both or neither do.",
        "@println([true xor true, false iff false])",
        "[false, true]",
    ),
    Keyword(
        "nand nor",
        "`a nand b` holds unless both do, and `a nor b` only if neither does. Both sides are "
        "always evaluated.",
        "@println([true nand false, true nor false])",
        "[true, false]",
    ),
    Keyword(
        "implies",
        "`a implies b` holds unless `a` does and `b` does not. `b` is evaluated only if `a` holds.",
        "@println([false implies false, true implies false])",
        "[true, false]",
    ),
    Keyword(
        "equals",
        "Another spelling of `==`, which compares two values by their contents.",
        "@println([1, 2] equals [1, 2])",
        "true",
    ),
    Keyword(
        "to",
        "`a to b` is the `int[]` from `a` through `b`, with both ends, and is empty if `a > b`. As "
        "a pattern it fits any value in that range.",
        "@println(1 to 4)",
        "[1, 2, 3, 4]",
    ),
    Keyword(
        "exists forall where",
        "`exists x in xs where p` holds if `p` does for some element, and `forall` if it does for "
        "every one. Each stops at the first element that decides.",
        "@println(exists n in [1, 2] where n > 1)\n@println(forall n in [1, 2] where n > 1)",
        "true\nfalse",
    ),
]

TOPICS = {
    "Types": _TYPES,
    "Declarations": _DECLARATIONS,
    "Control flow": _CONTROL,
    "Operators": _OPERATORS,
}
KEYWORDS = {word: each for topic in TOPICS.values() for each in topic for word in each.words}
