"""`doxac repl` from a pipe. Each transcript is one sitting.

A line that starts with `> ` is input, and one with `! ` is a part of standard error, in order. The
other lines are all of standard output.
"""

import re
import signal
import textwrap

import pytest

from tests.support import DOXAC, ROOT, needs
from tests.support.sittings import Sitting


def check(folder, transcript, *flags, status=0):
    lines = textwrap.dedent(transcript).strip("\n").split("\n")
    entered = "".join(line[2:] + "\n" for line in lines if line.startswith(">"))
    result = folder.doxac("repl", *flags, stdin=entered, env={"DOXA_DEBUG_HEAP": "1"})
    assert result.stdout.splitlines() == [it for it in lines if it[:1] not in ">!"], result.stderr
    wanted, said = [line[2:] for line in lines if line.startswith("! ")], result.stderr
    assert len(re.findall(r": (?:error|panic|warning)\b", said)) <= len(wanted), said
    for part in wanted:
        assert part in said, result.stderr
        said = said[said.index(part) + len(part) :]
    assert result.status == status


def test_each_entry_runs_once(folder):
    check(
        folder,
        """
        > function next() returns int { @println("ran"); return 1 }
        > var n is next()
        ran
        > n + n
        2
        """,
    )


def test_declarations_last(folder):
    folder.write({"geo.doxa": '@println("loaded")\npublic const unit is 2.5\npublic var hits is 0'})
    check(
        folder,
        """
        > struct Point { x :: int, y :: int is 7
        >     method move(by :: int) { this.x += by }
        > }
        > enum Colour { Red, Green }
        > alias Points is Point[]
        > var ps :: Points is [$Point { x is 1 }]
        > ps[0].move(2)
        > ps
        [{ x: 3, y: 7 }]
        > map prices { "tea" is 2, else -1 }
        > var (a, b) is (prices["tea"], prices["jam"])
        > (b, a, Colour.Green)
        (-1, 2, .Green)
        > import math from @std()
        > module geo from "geo.doxa"
        loaded
        > import hits from "geo.doxa"
        > math.sqrt(geo.unit * 10) + hits
        5.0
        > extern function labs(n :: int) returns int
        > labs(-4)
        4
        > function lesser[T](a :: T, b :: T) returns T { return if a < b then a else b }
        > lesser(2, 1)
        1
        > lesser(ps[0], ps[0])
        ! `<` cannot take `Point` and `Point`
        > lesser(ps[0], ps[0])
        ! `<` cannot take `Point` and `Point`
        > lesser("b", "a")
        "a"
        """,
    )


def test_a_name_may_be_declared_again(folder):
    check(
        folder,
        """
        > var x is 1
        > function old() returns int { return x }
        > function caller() returns int { return old() }
        > x is 2
        > var x is "was {x}"
        > function old() returns string { return x }
        > (caller(), old())
        (2, "was 2")
        > struct T { a :: int }
        > var t is $T { a is 1 }
        > enum T { A }
        > (t, T.A)
        ({ a: 1 }, .A)
        > var t is [1, 2].map(function(n) { return n + t.a })
        > t
        [2, 3]
        > var y is 1; var y is 2
        ! `y` is already declared
        """,
    )


def test_an_empty_literal_takes_its_type_from_its_own_entry(folder):
    check(
        folder,
        """
        > var xs is []
        ! <repl>:1:1: error[E0210]: nothing in this entry shows what `xs` will hold
        ! var xs :: int[] is []
        > var m is {}
        ! var m :: map[string, int] is {}
        > var rows is [[]]
        ! what `rows` will hold
        > var xs is []; @push(xs, 1.5)
        > var ys :: string[] is []
        > (xs, ys, [])
        ([1.5], [], [])
        """,
    )


def test_values_are_printed_as_inside_an_array(folder):
    check(
        folder,
        r"""
        > "a\n"
        "a\n"
        > 7 // 2
        3
        > 7 / 2 # a comment
        3.5
        > var n is 7
        > n //= 2
        > n++
        > n is n * 2
        > if n > 0 { n += 1 } else { n is 0 }
        > if n > 0 then "more" else "less"
        "more"
        > if n > 0 then @println("plain")
        plain
        > nothing
        > function half(k :: int) { return if k % 2 == 0 then k // 2 else nothing }
        > half(n)
        > half(n + 1); n
        5
        9
        """,
    )


def test_input_takes_the_next_line(folder):
    check(
        folder,
        """
        > const name is @input()
        > 1 + (
        > name
        "1 + ("
        > @input()
        ""
        """,
    )


def test_an_entry_goes_on(folder):
    check(
        folder,
        """
        > [1,
        >
        >  2]
        [1, 2]
        > "two
        > lines".len
        9
        > var sum is 1 +
        >     2 /* a
        >     comment */
        > function three() returns int
        > {
        >     return sum
        > }
        > if three() == 3
        > then "yes" else "no"
        "yes"
        > (1]
        ! error
        > 4;
        4
        > (5 +
        ! <repl>:17:1: error
        """,
    )


def test_a_compile_error_changes_nothing(folder):
    folder.write({"bad.doxa": "public const n is missing", "good.doxa": '@println("good")'})
    check(
        folder,
        """
        > var x is 1
        > x is 2; var x2 is 3; function f() {}; @println("no"); toatl
        ! <repl>:2:55: error[E0102]: unknown name `toatl`
        !     2 | x is 2;
        > var x is "text" + 1 +* 2
        ! error
        > x
        1
        > x2
        ! unknown name `x2`
        > module good from "good.doxa"; import random from @std(); random.seed(1); oops
        ! unknown name `oops`
        > import n from "bad.doxa"
        ! bad.doxa:1:19: error
        > const _ is @write("bad.doxa", "public const n is 5"); x
        1
        > import n from "bad.doxa"; module good from "good.doxa"; n
        good
        5
        """,
    )


def test_a_panic_ends_only_its_entry(folder):
    folder.write(
        {"fails.doxa": 'public var a is 1\nif a > 0 { @panic("early") }\npublic var b is 2'}
    )
    check(
        folder,
        """
        > var xs is [1]
        > var kept is "old"
        > var before is 1; @println("out"); var kept is xs[5]; function use() { return kept }
        out
        ! <repl>:3:47: panic: IndexOutOfRange: index 5, length 1
        > (before, kept)
        (1, "old")
        > use()
        ! `kept` has no value
        > var never is xs[1]
        ! panic
        > never
        ! unknown name `never`
        > import a from "fails.doxa"
        ! fails.doxa:2:12: panic: early
        > a
        ! unknown name `a`
        > var saved is function() returns int { return 0 }
        > function save(f :: function() returns int) returns int[] { saved is f; @panic("late") }
        > var own :: int[] is save(function() returns int { return own[0] })
        ! panic: late
        > saved()
        ! `own` has no value
        """,
    )


def test_variables_stay_whole_after_a_panic(folder):
    check(
        folder,
        """
        > struct Bag { items :: string[] }
        > var bag is $Bag { items is ["a long enough string"] }
        > function add(xs :: string[], n :: int) { @push(xs, "{1 // n}"); return xs }
        > for n is 1 while true do n -= 1 { bag.items is add(bag.items, n) }
        ! DivideByZero
        > bag
        { items: ["a long enough string", "1"] }
        > function grow(^xs :: int[]) { for i while true do i += 1 { @push(xs, 99 // (99 - i)) } }
        > var ns is [0]
        > grow(^ns)
        ! DivideByZero
        > (ns.len, ns[99])
        (100, 99)
        > var words is (10 to 49).map(function(n) { return "word number {n * 7 % 40 + 10}" })
        > const original is words.join(",")
        > var left is 70
        > words.sort(function(a, b) { left -= 1; @assert(left > 0); return @compare(a, b) })
        ! assertion failed
        > words.join(",") == original
        true
        > var log is ""
        > function tag(n :: int) returns string { var s is "<"; s += "{6 // n}"; return s + ">" }
        > for n is 2 while true do n -= 1 { log += "."; log += tag(n) }
        ! DivideByZero
        > log
        ".<3>.<6>."
        > var from_ is (0 to 63).map(function(n) { return if n == 2 then MaxInt else n })
        > var twice :: int[64]
        > for i while i < 64 do i += 1 { twice[i] is from_[i] * 2 }
        ! Overflow
        > (twice[1], twice[2], twice[3])
        (2, 0, 0)
        """,
    )


def test_the_stack_and_the_memory_may_run_out(folder):
    entries = """
        var depth is 0
        function dive() returns int { depth += 1; return dive() + 1 }
        dive()
        depth > 10000
        var text is "0123456789"
        while true { text is text + text }
        @length(text) > 1000000 and @length(text) % 10 == 0
        text is ""
        struct Link { next :: Link | nothing }
        var chain is $Link { next is nothing }
        for i while i < 9000000 do i += 1 { chain is $Link { next is chain } }
        @length("{chain}") < 0
        "done"
    """
    result = folder.execute(
        "sh", "-c", 'ulimit -v 1200000; exec "$@" repl', "sh", *DOXAC, stdin=entries
    )
    assert result.succeeded() == 'true\ntrue\n"done"\n'
    assert re.findall(r"panic: (\w+)", result.stderr) == [
        "StackOverflow",
        "OutOfMemory",
        "StackOverflow",
    ]


def test_a_backtrace_passes_through_entries(folder):
    entries = (
        "function inner(n :: int) { return 1 // n }\nfunction outer() { return inner(0) }\nouter()"
    )
    result = folder.doxac("repl", stdin=entries, env={"DOXA_BACKTRACE": "1"})
    assert result.stderr.splitlines()[1:] == [
        "    in inner, <repl>:1:37",
        "    in outer, <repl>:2:27",
        "    in top level, <repl>:3:1",
    ]


def test_later_entries_break_no_assumption(folder):
    check(
        folder,
        """
        > var k is 0; var trio is [1, 2, 3]; function pick() { return trio[k] + trio.len }
        > k is 3
        > pick()
        ! index 3, length 3
        > @push(trio, 4); pick()
        8
        > struct Cell { n :: int, pair :: int[] }
        > function twice(c :: Cell) { return c.n * 2 + c.pair.len }
        > twice($Cell { n is 1, pair is [1, 2] })
        4
        > twice($Cell { n is MaxInt, pair is [] })
        ! Overflow
        > function extend(^xs :: int[]) { @push(trio, 5); xs[0] is xs.len; @push(xs, trio[0]) }
        > function through(^xs :: int[]) { extend(^xs) }
        > through(^trio); trio
        [5, 2, 3, 4, 5, 5]
        > function around(^xs :: int[], f :: function()) { xs[0] is 1; f(); return xs[0] + xs.len }
        > var later is [0]
        > around(^later, function() { later is [10, 20, 30] })
        13
        > var hook is function() {}
        > function watched() { k is 1; hook(); return k }
        > hook is function() { k is 42 }
        > watched()
        42
        > enum Early { A, B }
        > var u :: Early | string | int is Early.B
        > enum Late { C, D }
        > var w :: Late | Early | float | string | int is Late.D
        > (u, w); w is u; w; u is "s"; w is u
        (.B, .D)
        .B
        > w
        "s"
        """,
    )


def test_copy_may_share_rows_that_earlier_code_uses(folder):
    check(
        folder,
        """
        > var rows is [[1], [2]]
        > function total(all :: int[][]) {
        >     var n is 0; each row in all { n += row[0] * row.len }; return n }
        > const stored is function() returns int { return total(rows) + rows[1].len }
        > function direct() { return total(rows) }
        > var twin is @copy(rows)
        > twin[0][0] is 10; @push(twin[1], 0)
        > (rows, direct(), stored())
        ([[10], [2, 0]], 14, 16)
        """,
    )


def test_commands(folder):
    library = '// a comment\nvar n is 2\nn\nfunction f() { return n }\n@println("loading")\n'
    folder.write({"my lib.doxa": library + 'entry function main() { @println("main") }'})
    check(
        folder,
        """
        > :load my lib.doxa
        loading
        > :type [f(), @exit(3)].len / 2
        float
        > :type f
        function() returns int
        > n is 5
        > :load "my lib.doxa"
        loading
        > f()
        2
        > :type var x is 1
        ! `:type` takes one expression
        > :type oops
        ! <repl>:8:7: error
        > :load
        ! `:load FILE`
        > :load my lob.doxa
        ! cannot read `my lob.doxa`
        ! did you mean `my lib.doxa`?
        > :tpye 1
        ! did you mean `:type`?
        """,
    )
    shown = folder.doxac("repl", stdin=":time var n is (\n6 * 7)\nn\n:help\n").succeeded()
    assert re.match(r"ran in [\d.]+ ms, compiled in \d+ ms\n42\n", shown)
    assert all(each in shown for each in (":type EXPRESSION", ":time ENTRY", ":load FILE", ":help"))


@needs("zig")
def test_zig_code(folder):
    check(
        folder,
        """
        > zig Z {
        >     pub fn double(n: i64) i64 { return n * 2; }
        > }
        > Z.double(21)
        42
        """,
    )


def test_return_and_defer_belong_to_their_entry(folder):
    check(
        folder,
        """
        > var a is 1; defer @println("deferred"); if a == 1 { return }; var b is 2
        deferred
        > a
        1
        > b
        ! unknown name `b`
        """,
    )


def test_exit_leaves_with_its_status(folder):
    check(folder, '> @print("bye\\n"); @exit(7)\nbye\n> 1', status=7)


def test_options_of_a_build(folder):
    check(folder, "> var n is MaxInt\n> n + 1 == MinInt\ntrue", "--overflow=wrap", "-O0")
    assert "`:load main.doxa`" in folder.doxac("repl", "main.doxa").stderr


def test_bad_bytes_are_an_error(folder):
    result = folder.doxac("repl", stdin=b'\xef\xbb\xbf1\r\n"\xff"\r\n\0\n' + b"(" * 300 + b"\n2")
    assert result.succeeded() == "1\n2\n"
    assert "not valid UTF-8" in result.stderr


def test_a_pipe_gets_no_prompt_and_doxac_alone_does_not_read_it(folder):
    result = folder.doxac("repl", stdin="")
    assert (result.status, result.stdout, result.stderr) == (0, "", "")
    result = folder.doxac(stdin="1\n")
    assert (result.status, result.stdout) == (2, "")


def test_ctrl_c_ends_only_its_entry(folder):
    endless = [
        "while true { n += 1 }",
        "for i while i < MaxInt do i += 1 { xs[0] is i }",
        "tree(200)",
        "@input()",
        "time.sleep(1000000)",
    ]
    with Sitting(folder) as sitting:
        sitting.send(
            'import time from @std()\nvar n is 0\nvar xs is [0]\n@print("a"); @eprint("b")\n'
        )
        sitting.send("function tree(k :: int) { if k > 0 { tree(k - 1); n += 1; tree(k - 1) } }\n")
        assert sitting.expect("b") == "ab"
        for entry in endless:
            sitting.send(f'@eprint("started"); {entry}\n')
            sitting.expect("started")
            sitting.process.send_signal(signal.SIGINT)
            assert sitting.expect("\n") == "interrupted\n"
        sitting.send("(n >= 0, xs.len)\n")
        assert sitting.expect("\n") == "(true, 1)\n"


def examples():
    text = (ROOT / "docs/repl.md").read_text(encoding="utf-8")
    return re.findall(r"(?ms)^```text\n(doxa> .*?)^```", text)


@pytest.mark.parametrize("example", examples(), ids=lambda text: text[6:30])
def test_the_manual(example, folder):
    lines = example.splitlines()
    entered = [line[6:] for line in lines if line.startswith(("doxa> ", "  ... "))]
    shown = [line for line in lines if not line.startswith(("doxa> ", "  ... "))]
    result = folder.execute(
        "sh", "-c", 'exec "$@" repl 2>&1', "sh", *DOXAC, stdin="\n".join(entered)
    )
    assert result.succeeded().splitlines() == shown
