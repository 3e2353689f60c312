"""`-g` in gdb, and `DOXA_DEBUG_HEAP` in valgrind."""

import re

import pytest

from tests.support import ROOT, needs

MAIN = """\
import triple from "lib.doxa"
function outer(n :: int) returns int {
    return triple(n) + 1
}
@println(outer(@length(@input()) + 4))
"""
LIB = """\
public function triple(n :: int) returns int {
    @println("tripling {n}")
    return n * 3
}
"""


@needs("gdb")
def test_gdb_breaks_on_a_line_and_shows_doxa_names(folder):
    folder.write({"main.doxa": MAIN, "lib.doxa": LIB})
    for level in ("-O0", "-O2"):
        assert folder.run(mode="exe", flags=["-g", level]).succeeded() == "tripling 4\n13\n"
        script = ["-ex", "break lib.doxa:2", "-ex", "run < /dev/null", "-ex", "backtrace"]
        shown = folder.execute("gdb", "-batch", "-nx", *script, "./program").stdout
        assert '@println("tripling {n}")' in shown
        frames = re.findall(r"(?m)^#\d.*?(\w+) \(.*\) at (\w+\.doxa:\d+)$", shown)
        assert frames[:2] == [("triple", "lib.doxa:2"), ("outer", "main.doxa:3")]
        assert frames[2][1] == "main.doxa:5"


VARIABLES = """\
struct Point { x :: int, y :: float, name :: string, tags :: int[] }
enum Color { Red, Green }
var total is 17
function work(count :: int, ^out :: int[]) {
    const ratio is 2.5
    const brief is "hi" + @input()
    const blank is @input()
    const title is "a rather long string, " + brief
    var xs is [1, 2, count]
    const point is $Point { x is 3, y is 4.5, name is title, tags is xs }
    const either :: int | string is brief
    const color is Color.Green
    const words is [brief, title]
    const grid is [xs, []]
    each x in xs { const twice is 2 * x; out.push(twice) }
    defer @println("never")
    const filler is ["could take the place of a freed string " + brief]
    if count > 0 then @panic("stop")
}
var results :: int[]
work(7, ^results)
"""


def debugged(folder, source, flags, *commands):
    folder.write({"main.doxa": source})
    folder.doxac("compile", *flags, "main.doxa").succeeded()
    script = [word for command in commands for word in ("-ex", command)]
    return folder.execute("gdb", "-batch", "-nx", *script, "./main").stdout


@needs("gdb")
@pytest.mark.parametrize("flags", [[], ["-g"], ["-g", "-O0"]])
def test_a_panic_stops_in_gdb_with_the_stack_in_place(folder, flags):
    shown = debugged(folder, VARIABLES, flags, "run < /dev/null", "backtrace", "continue")
    assert re.search(r"SIGTRAP(?s:.*)#\d.*work.*\n#\d.*top level(?s:.*)exited with code 01", shown)


@needs("gdb")
def test_gdb_shows_variables_even_after_their_last_use(folder):
    commands = ["run < /dev/null", "frame function work", "info args", "info locals"]
    commands += ["print xs[2]", "print point.name", "print total", "up", "info locals"]
    lines = debugged(folder, VARIABLES, ["-g", "-O0"], *commands).splitlines()
    title = '"a rather long string, hi"'
    assert {
        *("count = 7", "out = {2, 4, 14}", "ratio = 2.5", 'brief = "hi"', 'blank = ""'),
        *(f"title = {title}", "xs = {1, 2, 7}", "color = Green"),
        f"point = {{x = 3, y = 4.5, name = {title}, tags = {{1, 2, 7}}}}",
        'either = {holds = string, as_string = "hi"}',
        *("$1 = 7", f"$2 = {title}", "$3 = 17", "total = 17", "results = {2, 4, 14}"),
    } <= set(lines)
    assert not [line for line in lines if line.startswith(("x = ", "twice = "))]


@needs("gdb")
def test_gdb_shows_a_variable_only_once_it_has_a_value(folder):
    commands = ["break main.doxa:7", "run < /dev/null", "info locals"]
    shown = debugged(folder, VARIABLES, ["-g", "-O0"], *commands)
    assert shown.splitlines()[-3:] == [
        "7\t    const blank is @input()",
        'brief = "hi"',
        "ratio = 2.5",
    ]


@needs("gdb")
def test_gdb_shows_tuples_and_the_names_that_take_them_apart(folder):
    source = """function work(pair :: (int, string)) {
        const (n, word) is pair
        const rows is [(word, (n, 2.5))]
        if n > 0 then @panic("stop")
    }
    work((1, "a"))"""
    commands = ["run", "frame function work", "print pair", "print pair._1", "print word"]
    commands += [f"source {ROOT}/editors/gdb/doxa.py", "print rows"]
    assert debugged(folder, source, ["-g", "-O0"], *commands).splitlines()[-4:] == [
        '$1 = {_0 = 1, _1 = "a"}',
        '$2 = "a"',
        '$3 = "a"',
        '$4 = {("a", (1, 2.5))}',
    ]


@needs("gdb")
def test_the_gdb_script_shows_what_lies_inside_arrays(folder):
    commands = [f"source {ROOT}/editors/gdb/doxa.py", "run < /dev/null", "frame function work"]
    shown = debugged(folder, VARIABLES, ["-g", "-O0"], *commands, "print words", "print grid")
    assert shown.splitlines()[-2:] == [
        '$1 = {"hi", "a rather long string, hi"}',
        "$2 = {{1, 2, 7}, {}}",
    ]


@needs("valgrind")
def test_the_debug_heap_gives_every_value_a_block_and_frees_them_all(folder):
    folder.write(
        {"main.doxa": "const rows is (1 to 500).map(function(n) => 0 to n % 3)\n@print(rows)\n"}
    )
    folder.doxac("compile", "--cpu=baseline", "main.doxa").succeeded()
    report = folder.execute("valgrind", "./main", env={"DOXA_DEBUG_HEAP": "1"}).stderr
    assert "All heap blocks were freed" in report
    assert int(re.search(r"([\d,]+) allocs", report)[1].replace(",", "")) > 500


@needs("objdump")
def test_line_tables_leave_the_code_as_it_is(folder):
    source = ROOT / "benchmarks" / "vm.doxa"
    listings = []
    for flags in ([], ["-g"]):
        folder.doxac("compile", "--emit=obj", *flags, str(source), "-o", "vm.o").succeeded()
        listings.append(folder.execute("objdump", "-d", "vm.o").stdout)
    assert "doxa." in listings[0]
    assert listings[0] == listings[1]


@needs("gdb")
def test_gdb_shows_the_fields_of_a_boxed_struct(folder):
    source = f"""
        struct Link {{ key :: int, next :: Link | nothing is nothing }}
        struct Wide {{ {", ".join(f"f{n} :: int is {n}" for n in range(70))} }}
        function work() {{
            const list is $Link {{ key is 1, next is $Link {{ key is 2 }} }}
            var wide :: Wide
            wide.f1 += 40
            if wide.f1 > 0 then @panic("stop")
        }}
        work()
    """
    commands = ["print list", "print list.next.key", "print wide"]
    shown = debugged(folder, source, ["-g", "-O0"], "run", "frame function work", *commands)
    assert re.search(r"\{key = 1, next = 0x\w+.*\n\$2 = 2\n.*\{f0 = 0, f1 = 41, f2 = 2, ", shown)
