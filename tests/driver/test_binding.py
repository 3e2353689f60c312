"""A `--link` library is bound in one way: on a first run, a later one, and in an executable."""

import sys

import pytest

from tests.support import needs

pytestmark = needs("cc")

ANSWER = "extern function answer() returns int\n@println(answer())\n"


def build(folder, path, code, *flags):
    folder.write({f"{path}.c": code})
    folder.execute("cc", "-shared", "-fPIC", "-w", f"{path}.c", "-o", path, *flags).succeeded()


def in_every_way(folder, source, *flags):
    """The one result that the program has."""
    folder.write({"main.doxa": source})
    results = [folder.doxac("run", *flags, "main.doxa") for _ in ("first", "cached")]
    results += [folder.run(mode=mode, flags=flags) for mode in ("jit", "exe")]
    assert results == [results[0]] * 4
    return results[0]


LIBRARIES = {
    "functions that libc has too": (
        "long random(void) { return 20; } long send(void) { return 20; }\n"
        "long step(void) { return 2; } long answer(void) { return random() + send() + step(); }",
        "42\n",
    ),
    "data that libc has too": (
        "long timezone = 41; int daylight = 1; long answer(void) { return timezone + daylight; }",
        "42\n",
    ),
    "a function that Python has too": (
        "long Py_IsInitialized(void) { return 42; }\n"
        "long answer(void) { return Py_IsInitialized(); }",
        "42\n",
    ),
    "a constructor and a destructor": (
        '__attribute__((constructor)) static void up(void) { write(1, "up\\n", 3); }\n'
        '__attribute__((destructor)) static void down(void) { write(1, "down\\n", 5); }\n'
        "long answer(void) { return 42; }",
        "up\n42\ndown\n",
    ),
    "a function that libc calls": (
        "void *__libc_malloc(unsigned long); char *strdup(const char *); static long last;\n"
        "void *malloc(unsigned long size) { return __libc_malloc(last = size); }\n"
        'long answer(void) { char *(*volatile copy)() = strdup; copy("four"); return last; }',
        "5\n",
    ),
}


@pytest.mark.parametrize("title", LIBRARIES)
def test_a_library_with(title, folder):
    code, expected = LIBRARIES[title]
    build(folder, "libours.so", code)
    assert in_every_way(folder, ANSWER, "--link=ours", "--libdir=.").succeeded() == expected


@pytest.mark.parametrize("library", ["libours.so", "libours.a"])
def test_a_library_replaces_functions_that_llvm_knows(folder, library):
    code = (
        "static double calls;\n"
        "double sqrt(double x) { return ++calls; }\ndouble sin(double x) { return ++calls; }"
    )
    if library.endswith(".so"):
        build(folder, library, code)
    else:
        folder.write({"ours.c": code})
        folder.execute("sh", "-c", "cc -w -c -fPIC ours.c && ar rc libours.a ours.o").succeeded()
    source = (
        "extern function sqrt(x :: float) returns float\n"
        "extern function sin(x :: float) returns float\n"
        "each i in 1 to 2 { @println([sqrt(9.0), sin(0.0)]) }\n"
    )
    result = in_every_way(folder, source, "--link=ours", "--libdir=.")
    assert result.succeeded() == "[1.0, 2.0]\n[3.0, 4.0]\n"


def test_a_library_replaces_what_the_runtime_calls(folder):
    build(folder, "libours.so", "int getpid(void) { return 42; }")
    source = '@println(@syscall("getpid", []))'
    assert in_every_way(folder, source, "--link=ours", "--libdir=.").succeeded() == "42\n"


def test_libraries_that_need_each_other(folder):
    build(folder, "liba.so", "long random(void) { return 21; } long answer() { return twice(); }")
    build(folder, "libb.so", "long random(void); int twice(void) { return 2 * random(); }")
    flags = ["--link=a", "--link=b", "--libdir=."]
    assert in_every_way(folder, ANSWER, *flags).succeeded() == "42\n"


def test_a_library_cannot_borrow_from_python(folder):
    build(folder, "libours.so", "long answer(void) { return Py_IsInitialized(); }")
    folder.write({"main.doxa": ANSWER})
    for mode in ("jit", "exe"):
        result = folder.run(mode=mode, flags=["--link=ours", "--libdir=."])
        assert result.status == 1 and "Py_IsInitialized" in result.stderr


@needs("ldd")
def test_a_function_of_a_library_that_ours_needs(folder):
    build(folder, "deep/libinner.so", "long answer(void) { return 42; }")
    inner = ["-Ldeep", "-linner", f"-Wl,-rpath,{folder / 'deep'}"]
    build(folder, "libours.so", "long other(void) { return answer(); }", *inner)
    assert in_every_way(folder, ANSWER, "--link=ours", "--libdir=.").succeeded() == "42\n"


def test_folders_are_searched_in_their_own_order(folder):
    build(folder, "first/libours.so", "long answer(void) { return 1; }")
    build(folder, "second/libours.so", "long answer(void) { return 2; }")
    build(folder, "second/libother.so", "")
    flags = ["--link=other", "--link=ours", "--libdir=first", "--libdir=second"]
    assert in_every_way(folder, ANSWER, *flags).succeeded() == "1\n"


def test_a_missing_function_is_reported_though_it_is_never_called(folder):
    build(folder, "libours.so", "long question(void); long answer(void) { return question(); }")
    source = ANSWER + "extern function question()\n"
    result = in_every_way(folder, source, "--link=ours", "--libdir=.")
    assert result.stderr.startswith("main.doxa:3:17: error[E0801]")


@pytest.mark.parametrize("kept", [0, 3, 40, 200])
def test_a_library_that_is_cut_short_gives_no_internal_error(kept, folder):
    build(folder, "libours.so", "long answer(void) { return 42; }")
    folder.write({"main.doxa": ANSWER, "libours.so": (folder / "libours.so").read_bytes()[:kept]})
    result = folder.run(flags=["--link=ours", "--libdir=."])
    assert result.status == 1 and "libours.so" in result.stderr


def test_run_needs_no_disk_that_lets_code_run(folder):
    build(folder, "libours.so", "long answer(void) { return 42; }")
    folder.write({"main.doxa": ANSWER})
    no_mode_to_run = (
        "from doxac.driver import output; write = output.write_output; "
        "output.write_output = lambda path, data, executable: write(path, data); "
        "import doxac.__main__"
    )
    words = ["--no-cache", "--link=ours", "--libdir=.", "main.doxa"]
    assert folder.execute(sys.executable, "-c", no_mode_to_run, *words).succeeded() == "42\n"
