"""E08xx: what is found out after checking, from building, libraries, Zig and `doxac test`."""

from doxac.diagnostics import Code

MISSING_SYMBOL = Code(
    "E0801",
    title="a C function cannot be found",
    explanation="An `extern function` must be in libc, in libm, or in a library named with "
    "`--link`. Its name is the C symbol, spelt exactly.",
    example="extern function cube_root(x :: float) returns float\n@println(cube_root(8.0))\n",
)
MISSING_LIBRARY = Code(
    "E0802",
    title="a library cannot be found",
    explanation="`--link NAME` looks for libNAME.so and libNAME.a in each `--libdir`, and then in "
    "the system's folders. `--static` needs libNAME.a.",
    example="# doxac run --link no_such_library main.doxa\n"
    "extern function answer() returns int\n@println(answer())\n",
)
NO_ZIG = Code(
    "E0803",
    title="Zig code needs a Zig toolchain",
    explanation="doxac builds `zig` blocks and .zig modules with Zig 0.15: `zig` on PATH, or else "
    "the `ziglang` package, which doxac's `zig` extra installs.",
    example="# on a machine without Zig\n"
    "zig Calc { fn one() i64 { return 1; } }\n@println(Calc.one())\n",
)
ZIG_ERROR = Code(
    "E0804",
    title="Zig refused the code",
    explanation="doxac checks only the signatures of Zig functions. The message is the Zig "
    "compiler's own, shown at the line in your file.",
    example="zig Calc { fn one() i64 { return uno; } }\n@println(Calc.one())\n",
)
TEST_WITH_PARAMETERS = Code(
    "E0805",
    title="a test has parameters",
    explanation="`doxac test` calls each function whose name starts with `test_`, with no "
    "arguments. Give a helper another name.",
    example="# doxac test\nfunction test_positive(n :: int) { @assert(n > 0) }\n",
)
UNREADABLE_FILE = Code(
    "E0806",
    title="a file to check cannot be read",
    explanation="The path names no file, or a directory, or a file that you may not read. "
    "`doxac check` goes on with its other files.",
    example="# doxac check no_such_file.doxa\n",
)
STRUCT_TOO_LARGE = Code(
    "E0807",
    title="a struct is too large to build",
    explanation="A struct holds the structs in its fields whole, and may come to 4,194,304 values "
    "in all. An array, a map or a string counts as one, whatever its length.",
    example="# doxac run\nstruct S0 { x :: int }\n"
    + "".join(f"struct S{n + 1} {{ a :: S{n}, b :: S{n} }}\n" for n in range(23))
    + "var huge :: S23\n",
)
