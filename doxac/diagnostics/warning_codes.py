"""The codes of `doxac.check.warnings`, which looks at a program once it has been accepted."""

from doxac.diagnostics import Code

DROPPED_ERROR = Code(
    "W0910",
    "A result that can hold an error is dropped",
    "A function gives its error as its result, so a call that stands as a statement fails in "
    "silence. Handle the error with `else`, or write `const _ is …` to say that it does not "
    "matter. The printing functions of `io`, and a deferred call, need neither.",
    'import file from @std()\nfile.write("no/such/folder/note.txt", "text")',
)
UNREAD_COPY = Code(
    "W0911",
    "A copy is changed and then never read",
    "A parameter, the variable of an `each`, and a variable that is declared from another value "
    "are all copies, so a change to one leaves the original as it was. Lend the original with "
    "`^`, or store the copy back.",
    "var prices is [1, 2]\neach price in prices { price *= 2 }\n@println(prices)",
)
CHARACTERS_AS_BYTES = Code(
    "W0912",
    "A count of characters is used on bytes",
    "`.len`, `.index_of()`, `.pick()` and `.slice()` count characters. `@length`, `@find`, "
    "`@slice` and `s[i]` count bytes. The two agree only in ASCII, so keep to one family.",
    'const word is "café"\n@println(word[word.len - 1])',
)
DEAD_STATEMENT = Code(
    "W0913",
    "A statement can never run",
    "It follows one that always leaves, such as `return`, `break`, `@panic`, an `if` whose "
    "branches all do, or a loop with no end. To mark a place that is not meant to be reached, "
    "write `unreachable`.",
    'function twice(n :: int) returns int {\n    return n * 2\n    @println("doubled")\n}',
)
