"""C libraries, Zig, and the choice of a C compiler."""

import shutil
import sys

import pytest

from tests.support import needs

ANSWER = "extern function answer() returns int\n@println(answer())\n"
LINK = ["--link", "answer", "--libdir", "my libs, 100%"]
ZIG_ONE = "zig Calc { fn one() i64 { return 1; } }\n@println(Calc.one())\n"


def build_library(folder, kind, value=42, *flags):
    code = f'#include <stdio.h>\nlong answer(void) {{ fputs("C ", stdout); return {value}; }}\n'
    folder.write({"answer.c": code})
    (folder / LINK[3]).mkdir(exist_ok=True)
    library = f"{LINK[3]}/libanswer.{kind}"
    if kind == "a":
        folder.execute("cc", "-c", "answer.c").succeeded()
        folder.execute("ar", "rcs", library, "answer.o").succeeded()
    else:
        folder.execute("cc", "-shared", "-fPIC", "answer.c", "-o", library, *flags).succeeded()


@needs("cc")
@pytest.mark.parametrize("kind", ["so", "so.1", "a"])
class TestLibraries:
    def test_a_call_keeps_its_order_with_our_output(self, kind, folder, mode):
        build_library(folder, kind)
        folder.write({"main.doxa": '@print("Doxa ")\n' + ANSWER + "answer()\n"})
        assert folder.run(mode=mode, flags=LINK).succeeded() == "Doxa C 42\nC "

    def test_a_changed_library_is_seen_by_a_cached_run(self, kind, folder):
        folder.write({"main.doxa": ANSWER})
        for value in (1, 1, 2):
            build_library(folder, kind, value)
            assert folder.doxac("run", *LINK, "main.doxa").succeeded() == f"C {value}\n"

    def test_a_symbol_that_it_lacks(self, kind, folder, mode):
        build_library(folder, kind)
        folder.write({"main.doxa": ANSWER + "extern function question()\nquestion()\n"})
        result = folder.run(mode=mode, flags=LINK)
        assert (result.status, result.stdout) == (1, "")
        assert result.stderr.startswith(
            "main.doxa:3:17: error[E0801]: cannot find the C function `question` "
            f"in libc, libm, libanswer.{kind}\n"
        )


def test_every_missing_symbol_is_reported_even_one_that_python_has(folder, mode):
    folder.write({"main.doxa": ANSWER + "extern function Py_Initialize()\n"})
    result = folder.run(mode=mode)
    assert result.status == 1
    assert result.stderr == (
        "main.doxa:1:17: error[E0801]: cannot find the C function `answer` in libc, libm\n"
        "    1 | extern function answer() returns int\n"
        "      |                 ^^^^^^\n"
        "help: check its spelling, or name its library with `--link NAME`\n\n"
        "main.doxa:3:17: error[E0801]: cannot find the C function `Py_Initialize` in libc, libm\n"
        "    3 | extern function Py_Initialize()\n"
        "      |                 ^^^^^^^^^^^^^\n"
        "help: check its spelling, or name its library with `--link NAME`\n"
    )


def test_a_missing_library_is_reported_at_the_declaration_that_needs_it(folder, mode):
    folder.write({"main.doxa": "extern function cbrt(x :: float) returns float\n" + ANSWER})
    result = folder.run(mode=mode, flags=["--link", "m", "--link", "answer", "--libdir", "lib"])
    assert result.status == 1
    assert result.stderr == (
        "main.doxa:2:17: error[E0802]: cannot find the library `answer`\n"
        "    2 | extern function answer() returns int\n"
        "      |                 ^^^^^^\n"
        "help: install libanswer.so or libanswer.a, or name its folder with `--libdir`\n"
        "note: there is no directory `lib`\n"
    )


@needs("cc")
def test_static_wants_an_archive(folder):
    folder.write({"main.doxa": ANSWER})
    build_library(folder, "so")
    assert "install libanswer.a," in folder.run(mode="exe", flags=["--static", *LINK]).stderr
    build_library(folder, "a")
    assert folder.run(mode="exe", flags=["--static", *LINK]).succeeded() == "C 42\n"


@needs("cc")
def test_a_library_finds_the_one_beside_it_that_it_needs(folder, mode):
    build_library(folder, "so")
    code = "long answer(void);\nlong twice(void) { return 2 * answer(); }\n"
    main = "extern function twice() returns int\n@println(twice())\n"
    folder.write({"twice.c": code, "main.doxa": main})
    output = ["-o", f"{LINK[3]}/libtwice.so", "-L", LINK[3], "-lanswer"]
    folder.execute("cc", "-shared", "-fPIC", "twice.c", *output).succeeded()
    assert folder.run(mode=mode, flags=["--link", "twice", *LINK[2:]]).succeeded() == "C 84\n"


@needs("cc")
@needs("ldd")
def test_a_library_with_another_name_inside_gives_no_executable_that_cannot_start(folder):
    folder.write({"main.doxa": ANSWER})
    build_library(folder, "so", 42, "-Wl,-soname,libanswer.so.3")
    for _ in range(2):
        assert folder.doxac("run", *LINK, "main.doxa").succeeded() == "C 42\n"
    said = folder.run(mode="exe", flags=LINK).stderr
    assert said.startswith("main.doxa:1:17: error[E0802]: cannot find the library `libanswer.so.3`")


@needs("cc")
def test_cc_picks_the_compiler_and_may_have_options(folder):
    logger = f'#!/bin/sh\necho "$1" >> "{folder / "log"}"\nexec cc "$@"\n'
    folder.write({"main.doxa": "@println(1)\n", "my cc": logger})
    (folder / "my cc").chmod(0o755)
    assert folder.run(mode="exe", env={"CC": "'./my cc' -pipe"}).succeeded() == "1\n"
    assert set((folder / "log").read_text().split()) == {"-pipe"}


@pytest.mark.parametrize(
    ("compiler", "said"),
    [("no-such-cc", "`no-such-cc`, which CC names, was not found"), ("false", "cannot build")],
)
def test_a_bad_cc(compiler, said, folder, mode):
    folder.write({"main.doxa": "@println(1)\n"})
    result = folder.run(mode=mode, env={"CC": compiler})
    assert result.status == 1
    assert said in result.stderr


def without_zig_package(folder, path):
    hide = "import sys; sys.modules['ziglang'] = None; import doxac.__main__"
    env = {"PATH": path, "CC": None}
    return folder.execute(sys.executable, "-c", hide, "main.doxa", env=env)


def test_with_no_compiler_the_error_says_what_to_install(folder):
    folder.write({"main.doxa": "@println(1)\n"})
    result = without_zig_package(folder, "")
    assert result.status == 1
    assert "no C compiler was found" in result.stderr
    assert "apt install gcc" in result.stderr


@needs("cc")
def test_with_no_zig_the_error_says_how_to_get_it(folder):
    folder.write({"main.doxa": ZIG_ONE})
    (folder / "cc").symlink_to(shutil.which("cc"))
    assert without_zig_package(folder, folder.path).stderr == (
        "main.doxa:1:5: error[E0803]: `Calc` is Zig code, and no Zig toolchain was found\n"
        "    1 | zig Calc { fn one() i64 { return 1; } }\n"
        "      |     ^^^^\n"
        "help: put `zig` 0.15 on PATH, or install doxac with its `zig` extra "
        "(`pip install 'ziglang==0.15.*'` does the same)\n"
    )


@needs("zig")
class TestZig:
    @needs("cc")
    def test_zig_alone_is_enough(self, folder):
        folder.write({"main.doxa": ZIG_ONE + ANSWER})
        build_library(folder, "so")
        (folder / "bin").mkdir()
        if zig := shutil.which("zig"):
            (folder / "bin/zig").symlink_to(zig)
        for mode in ("jit", "exe"):
            result = folder.run(mode=mode, flags=LINK, env={"PATH": folder / "bin", "CC": None})
            assert result.succeeded() == "1\nC 42\n"

    def test_an_error_points_into_the_doxa_file(self, folder):
        block = 'zig Calc {\n    fn one() i64 { return "é".len + uno; }\n}\n'
        folder.write({"main.doxa": "@println(Calc.one())\n" + block})
        assert folder.run().stderr == (
            "main.doxa:3:37: error[E0804]: Zig: use of undeclared identifier 'uno'\n"
            '    3 |     fn one() i64 { return "é".len + uno; }\n'
            "      |                                     ^^^\n"
        )

    def test_a_failed_safety_check_is_a_panic(self, folder, mode):
        block = "zig Calc {\n    fn panic(value: i64) i64 { return value * value; }\n}\n"
        folder.write({"main.doxa": block + "@println(Calc.panic(3))\nCalc.panic(MaxInt)\n"})
        result = folder.run(mode=mode)
        assert (result.status, result.stdout) == (1, "9\n")
        assert result.stderr == "main.doxa:2:8: panic: integer overflow\n"

    def test_what_zig_prints_comes_after_what_doxa_printed_before(self, folder):
        say = 'fn say() void { @import("std").fs.File.stdout().writeAll("b") catch {}; }'
        folder.write({"main.doxa": f'zig Io {{ {say} }}\n@print("a"); Io.say(); @print("c")\n'})
        assert folder.run().succeeded() == "abc"

    def test_zig_sees_the_programs_arguments(self, folder, mode):
        last = "fn last() []const u8 { return std.mem.span(std.os.argv[std.os.argv.len - 1]); }"
        block = f'zig Words {{\nconst std = @import("std");\n{last}\n}}\n'
        folder.write({"main.doxa": block + "@println(Words.last())\n"})
        assert folder.run(mode=mode, args=["a", "b"]).succeeded() == "b\n"

    def test_code_that_needs_zigs_support_library(self, folder):
        root = "fn of(x: f64) f64 { return @floatCast(@round(@as(f128, x) * x)); }"
        folder.write({"main.doxa": f"zig Square {{ {root} }}\n@println(Square.of(2.5))\n"})
        assert folder.run().succeeded() == "6.0\n"

    def test_a_modules_own_imports_are_built_watched_and_blamed(self, folder):
        outer = 'const inner = @import("sub/inner.zig");\nfn get() i64 { return inner.n; }\n'
        main = 'module Outer from "z/outer.zig"\n@println(Outer.get())\n'
        folder.write({"main.doxa": main, "z/outer.zig": outer})
        for value in (1, 2):
            folder.write({"z/sub/inner.zig": f"pub const n = {value};\n"})
            assert folder.doxac("main.doxa").succeeded() == f"{value}\n"
        folder.write({"z/sub/inner.zig": "\npub const n = nope;\n"})
        assert folder.doxac("main.doxa").stderr.startswith("z/sub/inner.zig:2:15: error[E0804]")
