"""The calls that a panic lists."""

import os
import pty
import re
import subprocess

import pytest

from tests.support import environment, needs, run

SHOWN = {"DOXA_BACKTRACE": "1"}
NESTED = """\
import fetch from "lib/table.doxa"
function middle(xs :: int[], i :: int) returns int { return fetch(xs, i) + 1 }
struct Tally {
    total :: int
    method add(xs :: int[]) { each i in 0 to 100 { this.total += middle(xs, i) } }
}
entry function main() {
    var tally is $Tally { total is 0 }
    tally.add([1, 2, 3])
}
"""
LIBRARY = {
    "lib/table.doxa": "\npublic function fetch(xs :: int[], i :: int) returns int { return xs[i] }"
}
NESTED_REPORT = """\
lib/table.doxa:2:67: panic: IndexOutOfRange: index 3, length 3
    in fetch, lib/table.doxa:2:67
    in middle, main.doxa:2:61
    in Tally.add, main.doxa:5:66
    in main, main.doxa:9:11
"""


def calls(source, **how):
    """Each call of a program's backtrace, as `function:line`."""
    report = run(source, env=SHOWN, **how).stderr
    return [":".join(each) for each in re.findall(r"(?m)^    in (.*), .*:(\d+):\d+$", report)]


@pytest.fixture(params=["-O0", "-O2"])
def level(request):
    return request.param


@pytest.mark.parametrize("flag", ["-O0", "-O1", "-O2", "-O3", "--disable-pass=inline"])
def test_every_call_is_listed_however_the_program_is_built(mode, flag):
    result = run(NESTED, files=LIBRARY, mode=mode, flags=[flag], env=SHOWN)
    assert (result.status, result.stderr) == (1, NESTED_REPORT)


@pytest.mark.parametrize("flags", [["--static"], ["-g"], ["-g", "-O0"], ["--cpu=baseline"]])
def test_every_kind_of_executable_has_one(flags):
    assert run(NESTED, files=LIBRARY, mode="exe", flags=flags, env=SHOWN).stderr == NESTED_REPORT


@needs("strip")
def test_it_survives_strip_and_the_cache(folder):
    folder.write({"main.doxa": NESTED, **LIBRARY})
    folder.doxac("compile", "main.doxa").succeeded()
    assert b".debug_info" not in (folder / "main").read_bytes()
    folder.execute("strip", "main").succeeded()
    assert folder.execute("./main", env=SHOWN).stderr == NESTED_REPORT
    for _ in range(2):
        assert folder.doxac("run", "main.doxa", env=SHOWN).stderr == NESTED_REPORT


@pytest.mark.parametrize(
    ("setting", "is_terminal", "lines"),
    [(None, False, 1), (None, True, 5), ("", True, 5), ("0", True, 1), ("1", False, 5)],
)
def test_a_terminal_or_the_variable_asks_for_it(folder, setting, is_terminal, lines):
    folder.write({"main.doxa": NESTED, **LIBRARY})
    folder.doxac("compile", "-O0", "main.doxa").succeeded()
    reader, writer = pty.openpty() if is_terminal else os.pipe()
    env = environment({"DOXA_BACKTRACE": setting})
    subprocess.run([folder / "main"], stderr=writer, env=env, timeout=60)
    os.write(writer, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(reader, 4096)
    os.close(reader)
    os.close(writer)
    assert shown.count(b"\n") == lines


@pytest.mark.parametrize(("choice", "line"), [("a", 5), ("b", 6)])
def test_calls_that_look_alike_keep_their_own_places(choice, line):
    source = """\
function check(n :: int) { if n > 90 then @panic("large") }
function outer(n :: int) { check(n) }
const choice is @input()
each n in 1 to 99 { match choice {
    "a" then outer(n)
    else outer(n)
} }
"""
    for flags in ([], ["--disable-pass=inline"]):
        assert calls(source, stdin=choice, flags=flags) == [
            "check:1",
            "outer:2",
            f"top level:{line}",
        ]


def test_recursion_that_is_inlined_into_itself_is_counted_exactly(level):
    source = """\
function fib(n :: int, xs :: int[]) returns int {
    if n < 2 then return xs[n]
    return fib(n - 1, xs) + fib(n - 2, xs)
}
@println(fib(12, [1]))
"""
    assert calls(source, flags=[level]) == ["fib:2", *["fib:3"] * 11, "top level:5"]


def test_callbacks_and_function_values_show_no_call_of_the_compilers_own(level):
    source = """\
function rank(n :: int) returns int { return @div(10, n) }
function apply(f :: function(int[]), xs :: int[]) { f(xs) }
function order(xs :: int[]) {
    var sorted is xs
    sorted.sort(function(a, b) =>
        rank(a) - rank(b))
    @println(sorted)
}
apply([order, order][@length(@input())], [5, 4, 3, 2, 1, 7, 0, 9, 8])
"""
    expected = ["rank:1", "anonymous:6", "order:5", "apply:2", "top level:9"]
    assert calls(source, flags=[level]) == expected


def test_a_loop_that_was_moved_out_is_still_a_part_of_its_function():
    loops = "".join(f'each i in 1 to {n} {{ names.push("name {{i}}") }}\n' for n in range(100))
    source = (
        "function item(xs :: string[], i :: int) returns string { return xs[i] }\n"
        f"var names :: string[]\n{loops}each i in 0 to 9999 {{ names.push(item([], i)) }}\n"
    )
    assert calls(source) == ["item:1", "top level:103"]


def test_a_panic_inside_the_runtime_finds_the_program(mode):
    source = "function grow(n :: int) { var xs :: int[n]; @println(xs) }\ngrow(2 ** 39)\n"
    assert calls(source, mode=mode) == ["grow:1", "top level:2"]


def test_a_fault_in_c_finds_the_program(mode):
    source = "extern function abort()\nfunction stop() { abort() }\nstop()\n"
    assert calls(source, mode=mode) == ["abort:1", "stop:2", "top level:3"]


@needs("zig")
def test_a_panic_in_zig_finds_the_program(mode):
    source = (
        "zig Z {\n    fn half(n: i64) i64 { return @divExact(n, 2); }\n}\n@println(Z.half(3))\n"
    )
    assert calls(source, mode=mode) == ["Z.half:2", "top level:4"]


def test_a_long_one_is_cut_in_the_middle():
    source = "function down(n :: int) {\n if n == 0 then unreachable\n down(n - 1) }\ndown(1000)\n"
    lines = run(source, env=SHOWN).stderr.splitlines()
    assert lines[1:] == [
        "    in down, main.doxa:2:17",
        *["    in down, main.doxa:3:2"] * 19,
        "    ... 962 more calls",
        *["    in down, main.doxa:3:2"] * 19,
        "    in top level, main.doxa:4:1",
    ]


def test_a_stack_overflow_shows_what_recursed_and_where_it_began(folder, level):
    source = """\
function ping(n :: int) returns int { return pong(n + 1) + 1 }
function pong(n :: int) returns int { return ping(n + 1) + 1 }
function start() { @println(ping(0)) }
start()
"""
    folder.write({"main.doxa": source})
    folder.doxac("compile", level, "main.doxa").succeeded()
    lines = folder.execute("sh", "-c", "ulimit -v 200000; ./main", env=SHOWN).stderr.splitlines()
    assert "StackOverflow" in lines[0]
    assert set(lines[1:21]) == {"    in ping, main.doxa:1:46", "    in pong, main.doxa:2:46"}
    assert re.fullmatch(r"    \.\.\. \d{6,} more calls", lines[21])
    assert lines[-2:] == ["    in start, main.doxa:3:29", "    in top level, main.doxa:4:1"]


def test_any_path_stays_text(folder):
    name = 'a "b" \\ %s é.doxa'
    folder.write({name: "@panic('no')"})
    report = folder.run(name, env=SHOWN).stderr
    assert report == f"{name}:1:1: panic: no\n    in top level, {name}:1:1\n"
