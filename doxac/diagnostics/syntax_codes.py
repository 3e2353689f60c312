"""The codes for text that is not a well-formed program: E0001 to E0099."""

from doxac.diagnostics import Code

UNEXPECTED = Code(
    "E0001",
    "unexpected text",
    "The program stops making sense at this place. The message says what could have come next. "
    "The rest of the statement is skipped, and checking goes on after it.",
    "const total is 1 + * 2\n",
)
OTHER_LANGUAGE = Code(
    "E0002",
    "Doxa writes this differently",
    "This is how another language says it, or nearly how Doxa does. The help shows the Doxa way.",
    "let count = 0\n",
)
UNCLOSED_BRACKET = Code(
    "E0003",
    "a bracket has no partner",
    "Every `(`, `[` and `{` needs its `)`, `]` or `}`. Where braces do not add up, the "
    "indentation is used to find the one that is alone.",
    'function greet() {\n    @println("hello")\n\ngreet()\n',
)
UNCLOSED_TEXT = Code(
    "E0004",
    "a string or comment is never closed",
    "A string ends with the quote that it began with, and `/*` with `*/`. Between double quotes "
    "`{` starts an expression, which needs its `}`; write `\\{` for the brace itself.",
    '@println("hello)\n',
)
BAD_CHARACTER = Code(
    "E0005",
    "a character with no meaning",
    "Outside strings and comments a program holds only names, numbers, operators and ordinary "
    "spaces. Word processors and web pages often bring in curly quotes and no-break spaces.",
    "@println(“hello”)\n",
)
BAD_ENCODING = Code(
    "E0006",
    "the file is not in UTF-8",
    "Source files are in UTF-8, or in UTF-16 with a byte-order mark. Any other encoding would "
    "have to be guessed, so save the file again as UTF-8.",
    '# Saved in Latin-1, the next line holds a byte that UTF-8 does not have.\n@println("café")\n',
)
BAD_ESCAPE = Code(
    "E0007",
    "unknown escape in a string",
    "The escapes, in both kinds of string, are \\n \\r \\t \\0 \\\\ \\\" \\' \\{ \\}, \\xFF for "
    "the byte with two hex digits, and \\u{…} with a code point in hex. A backslash itself is "
    "written twice.",
    '@println("C:\\data")\n',
)
BAD_NUMBER = Code(
    "E0008",
    "malformed number",
    "Numbers are written as `42`, `1_000`, `0b101`, `0o17`, `0x1FF`, `1.5`, `.5` or `1e6`. They "
    "take no suffix, a point needs a digit after it, and a name cannot start with a digit.",
    "const ratio is 1.5f\n",
)
NUMBER_OUT_OF_RANGE = Code(
    "E0009",
    "a number is too large",
    "An `int` has 64 bits and a sign, so the largest is 9223372036854775807, which is also "
    "`MaxInt`. The largest `float` is about 1.8e308.",
    "const grains is 18446744073709551615\n",
)
RESERVED_WORD = Code(
    "E0010",
    "a reserved word is used as a name",
    "Words such as `from`, `to`, `at`, `map`, `group` and `entry` belong to the language, so "
    "nothing can be declared under them.",
    "var from is 1\n",
)
MISSING_TYPE = Code(
    "E0011",
    "a declaration has no type",
    "A variable needs a type, a value or both. Each parameter of a named function needs a type; "
    "only an anonymous function can take its parameters' types from where it is used.",
    "function double(n) returns int { return n * 2 }\n",
)
NOT_AT_TOP_LEVEL = Code(
    "E0012",
    "a declaration is inside a block",
    "Named functions, types, imports and anything `public` stand at the top level of a file. "
    "Inside a block, an anonymous function can be kept in a `const`.",
    "function outer() {\n    function inner() {}\n}\n",
)
MISPLACED_ASSIGNMENT = Code(
    "E0013",
    "an assignment stands where a value is needed",
    "`is` and `=` assign, and `==` compares. An assignment is a statement. In parentheses it "
    "gives the stored value, but even then it cannot be a whole condition.",
    'var done is false\nif done is true then @println("done")\n',
)
AMBIGUOUS_ELSE = Code(
    "E0014",
    "an `else` could belong to an `if` or to the arms around it",
    "Among the arms of a `match` or a map, a line that starts with `else` after an `if` without "
    "one can be read in two ways. A comma after the arm makes it the last arm. Braces around the "
    "whole `if` make it the `if`'s.",
    'const n is 1\nmatch n {\n    1 then if n > 0 then @println("one")\n'
    '    else @println("other")\n}\n',
)
MISPLACED_ELSE = Code(
    "E0015",
    "an `else` has nothing to belong to",
    "An `else` continues an `if` or an `as`, is the last arm of a `match` or a map, or gives a "
    "fallback. A fallback's `else` is on the line where its value ends, and in a condition, an "
    "arm or a branch without braces it needs parentheses.",
    'const n is @int("12")\n    else 0\n',
)
TOO_DEEP = Code(
    "E0016",
    "brackets are nested too deep",
    "Brackets, blocks and the expressions in strings may be nested 200 deep. Chains of operators, "
    "arms or `else if`s are not nesting.",
    f"const one is {'(' * 201}1{')' * 201}\n",
)
TOO_LARGE = Code(
    "E0017",
    "the file is too large",
    "A source file may hold 8 MiB. Split a larger one into modules, or keep its data in a file "
    "that the program reads.",
    "# … and more than 8 MiB after this line\n",
)
ZIG_ITEM = Code(
    "E0018",
    "a `zig` block holds something other than functions and imports",
    "The top level of a `zig` block holds `fn`s, with or without `pub` or `public`, and "
    "`const x = @import(…);`. Types and variables go inside the functions, or in a .zig module, "
    "which may hold any declarations.",
    "zig Counter {\n    var count: i64 = 0;\n}\n",
)
ZIG_TYPE = Code(
    "E0019",
    "a Zig signature has a type that Doxa cannot pass",
    "Zig functions take and give `i64`, `f64`, `u8`, `bool` and `[]const u8`, which are Doxa's "
    "`int`, `float`, `byte`, `tetra` and `string`. A result may also be `void`.",
    "zig Small {\n    fn next(n: i32) i64 { return n + 1; }\n}\n",
)
