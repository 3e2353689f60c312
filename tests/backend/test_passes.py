"""Each optional pass does its work, and a program means the same without it."""

import platform
import re

import pytest

from doxac.backend import PASS_NAMES, PASS_SYNONYMS
from tests.support import ROOT, output
from tests.support.cases import read_cases

CASES = read_cases(ROOT / "tests" / "cases" / "optimisations.cases")
PITFALLS = read_cases(ROOT / "tests" / "cases" / "pitfalls.cases")

SUM = """
function sum(xs :: int[]) returns int {
    var total is 0
    each x in xs { total += x }
    return total
}
@println(sum(@input().words().map(function(word) => strint(word))))
"""
AXPY = """
function axpy(a :: float, xs :: float[], ^ys :: float[]) {
    for i while i < xs.len do i += 1 { ys[i] is a * xs[i] + ys[i] }
}
var ys :: float[@input().len]
axpy(@float(@input()), [1.5].repeat(ys.len), ^ys)
@println(ys)
"""
ADD_IN_PLACE = """
function add(^xs :: int[], ys :: int[]) {
    for i while i < xs.len do i += 1 { xs[i] += ys[i] }
}
var xs is @input().words().map(strint)
add(^xs, xs)
@println(xs)
"""
KNAPSACK = """
function pack(^best :: int[], weight :: int, value :: int) {
    for room is best.len - 1 while room >= weight do room -= 1 {
        best[room] is @max(best[room], best[room - weight] + value)
    }
}
var best is @input().words().map(strint)
pack(^best, strint(@input()), strint(@input()))
@println(best)
"""
LONG_SCRIPT = "var total is 0\nvar names :: string[]\n" + "".join(
    f'each i in 1 to {n} {{ total += i; @push(names, "name number {{i}}") }}\n' for n in range(100)
)

# For each pass: a program, and a pattern that its IR holds only when the pass has run.
EVIDENCE = {
    "inline": (
        "function twice(n :: int) returns int { return n * 2 }\n"
        "each i in 1 to 99 { @println(twice(i)) }",
        r"\A(?!(?s:.*)call <twice>)",
    ),
    "globals": ("const limit is 7\nfunction f() { @println(limit) }\nf()", r"show %1, 7"),
    "reuse": (
        "struct Link { key :: int, next :: Link | nothing is nothing }\n"
        "function keyed(link :: Link, key :: int) returns Link {\n"
        "    return $Link { key is key, next is link.next }\n"
        "}\n@println(keyed($Link { key is 1 }, 2))",
        r"store link\.key, key",
    ),
    "recursion": (
        "function fib(n :: int) returns int {\n"
        "    return if n < 2 then n else fib(n - 1) + fib(n - 2)\n"
        "}\n@println(fib(9))",
        r"(call <fib>(?s:.*?)){8}",
    ),
    "simplify": (
        "var g :: string[@input().len][@input().len]\n@println(g[g.len - 1][g.len - 1])",
        r"load %\d+\[%\d+\]\[%\d+\]!",
    ),
    "split": (
        'const word is @input()\n@println(match (word, word.len) { ("a", _) then 1, else 2 })',
        r"\A(?!(?s:.*)struct )",
    ),
    "ascii": ("each c in @input() { @println(c) }", r"has_one_byte_characters"),
    "unroll": (
        "each i in 1 to 99 { each k in 1 to 3 { @println(k) } }",
        r"show \S+, 1(?s:.*)show \S+, 2(?s:.*)show \S+, 3",
    ),
    "intervals": ("@println(@input().len % 9 + @length(@input()) % 7)", r"remainder \S+, 7"),
    "prove": (
        "const xs is @bytes(@input())\n"
        "for i while i + 1 < xs.len do i += 2 { @println(xs[i + 1]) }",
        r"load \S+\[%\d+\]\n",
    ),
    "peel": (
        "const xs is @bytes(@input())\nvar sum is 0\n"
        "for i while i < xs.len do i += 1 { sum += xs[@min(i + 3, xs.len - 1)] }\n@println(sum)",
        r"= add %\d+, -3\n",
    ),
    "rotate": (
        "each i in 1 to 99 { @println(@band(@bor(@shr(i, 7), @shl(i, 25)), 0xFFFFFFFF)) }",
        r"rotate_32 \S+, 7",
    ),
    "fusion": (
        "const xs is @bytes(@input())\n"
        "@println(xs.filter(function(b) => b > 9).reduce(function(sum, b) => sum + b, 0))",
        r"\A(?!(?s:.*)empty_array)",
    ),
    "lookups": (
        'var ages is {"ann": 1}\nconst name is @input()\n'
        "if @contains(ages, name) then @println(ages[name] else 0)",
        r"\A(?!(?s:.*)= find (?s:.*)= find )",
    ),
    "joins": (
        '@println(@input().words().map(function(word) => word.upper()).join("-"))',
        r"\A(?!(?s:.*)join )",
    ),
    "destinations": (
        "function nest(n :: int) returns string {\n"
        '    return if n == 0 then "" else "(" + nest(n - 1) + ")"\n'
        "}\n@println(nest(@input().len))",
        r"function nest\(n: int, \^\S+ string\) -> nothing",
    ),
    "slices": (
        'const text is @input()\neach i in 0 to 99 { @println(@slice(text, i, 9) == "a keyword") }',
        r"equal_part",
    ),
    "appends": ('each i in 1 to 99 { @println("line {i} of 99") }', r"append_all"),
    "room": (
        "var xs :: int[]\neach b in @bytes(@input()) { xs.push(b); xs.push(0) }\n@println(xs)",
        r"grow xs(?s:.*)loop(?s:.*)put xs(?s:.*)put xs",
    ),
    "if_conversion": (
        'var n is 0\neach c in @input() { if c == "a" then n += 1 }\n@println(n)',
        r"select \S+, 1, 0",
    ),
    "loop_versioning": (AXPY, r"store \^ys\[unique \S+\],"),
    "speculation": (SUM, r"wrapping_add total"),
    "tail_calls": (
        "struct Link { key :: int, next :: Link | nothing is nothing }\n"
        "function has(list :: Link | nothing, key :: int) returns tetra {\n"
        "    const link is list as Link else return false\n"
        "    return if link.key == key then true else has(link.next, key)\n"
        "}\n@println(has($Link { key is 1 }, @input().len))",
        r"function has\(list: [^\n]*\n +loop\n(?:(?!call|retain)(?s:.))*function ",
    ),
    "scans": (
        'const text is @input()\nvar i is 0\nwhile text[i] != "," { i += 1 }\n@println(i)',
        r"in_bounds i, (?s:.*)= character \S+, i",
    ),
    "character_classes": (
        "const text is @input()\nvar i is 0\n"
        'while (text[i] >= "a" and text[i] <= "c") or text[i] == "_" { i += 1 }\n@println(i)',
        r"in_class <'_abc'>",
    ),
    "table_updates": (KNAPSACK, r"wrapping_add (?s:.*)store %\d+\[unique"),
    "interleaving": (
        "function column(^out :: float[], cells :: float[], width :: int) {\n"
        "    for y while y < out.len do y += 1 { out[y] is cells[y * width] }\n"
        "}\nvar out :: float[@input().len]\n"
        "column(^out, [1.5].repeat(@input().len), @input().len)\n@println(out)",
        r"(= load cells\[\S+\]\n +\S+ ){3}= load cells",
    ),
    "cold": (
        "function twice(n :: int) returns int { return n * 2 }\n@println(twice(4))",
        r"call <twice>",
    ),
    "lengths": (
        "function last(xs :: int[]) returns int { return xs[xs.len - 1] }\n"
        "@println(last([@input().len, 1, 2]))",
        r"load xs\[2 of 3\]",
    ),
    "flatten": (
        "function pair(n :: int) returns int[] { return [n, n + 1] }\n@println(pair(@input().len))",
        r"-> flat\(2 of int\)",
    ),
    "outlining": (LONG_SCRIPT, r"call <loop in top level>"),
}


def emitted(folder, source, form, *flags):
    folder.write({"main.doxa": source})
    return folder.doxac("compile", f"--emit={form}", *flags, "main.doxa", "-o", "-").succeeded()


@pytest.mark.parametrize("name", PASS_NAMES)
def test_a_pass_leaves_its_mark_unless_it_is_switched_off(folder, name):
    source, pattern = EVIDENCE[name]
    assert re.search(pattern, emitted(folder, source, "ir"))
    assert not re.search(pattern, emitted(folder, source, "ir", "--disable-pass", name))


@pytest.mark.parametrize("synonym", ["rarity", "ranges", "branches", "loops", "outline"])
def test_a_pass_can_be_switched_off_by_its_other_name(folder, synonym):
    source, pattern = EVIDENCE[PASS_SYNONYMS[synonym]]
    assert not re.search(pattern, emitted(folder, source, "ir", "--disable-pass", synonym))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_case_behaves_the_same_without_its_pass(folder, case):
    case.check(folder, "jit", ["--disable-pass", case.name.split(": ")[1]])


def test_outlined_loops_hand_their_variables_back():
    source = LONG_SCRIPT + '@println("{total} {names.len} {names[names.len - 1]}")'
    total = sum(n * (n + 1) // 2 for n in range(100))
    assert output(source, mode="valgrind") == f"{total} {sum(range(100))} name number 99\n"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 assembly")
@pytest.mark.parametrize(
    ("source", "instruction"),
    [(AXPY, "vmulpd"), (SUM, "vpaddq"), (ADD_IN_PLACE, "vpaddq"), (KNAPSACK, "vpaddq")],
)
def test_checked_loops_are_vectorised(folder, source, instruction):
    assembly = emitted(folder, source, "asm", "--cpu=x86-64-v3")
    assert re.search(rf"{instruction}\s.*ymm", assembly)


def test_no_promise_about_one_call_or_loop_outlives_it(folder):
    """LLVM would apply an alias scope between the turns of a loop around it too."""
    (case,) = (each for each in PITFALLS if "inlined method" in each.name)
    assert "alias.scope" not in emitted(folder, case.files["main.doxa"], "llvm")


def test_reading_an_element_counts_nothing(folder):
    source = """
        function longest(words :: string[]) returns int {
            var most is 0
            each word in words { most is @max(most, @length(word)) }
            return most
        }
        @println(longest(@input().words()))
    """
    function = emitted(folder, source, "ir").split("\n\n")[0]
    assert function.startswith("function longest(words: string[])")
    assert not re.search("retain|release", function)


def test_walking_down_a_tree_counts_nothing(folder):
    source = """
        struct Node { key :: int, left :: Node | nothing, right :: Node | nothing }
        function has(tree :: Node | nothing, key :: int) returns tetra {
            while true {
                const node is tree as Node else { return false }
                if key == node.key then return true
                tree is if key < node.key then node.left else node.right
            }
        }
        @println(has($Node { key is @input().len, left is nothing, right is nothing }, 0))
    """
    function = emitted(folder, source, "ir").split("\n\n")[0]
    assert function.startswith("function has(tree: ")
    assert not re.search("retain|release", function)
    assert output(source, mode="valgrind") == "true\n"


def test_a_last_use_moves_into_a_callee_that_changes_it():
    source = """
        function added(xs :: int[], n :: int) returns int[] {
            @push(xs, n)
            return xs
        }
        function build() returns int {
            var xs :: int[]
            each n in 1 to 2_000_000 { xs is added(xs, n) }
            return xs.len
        }
        @println(build())
    """
    assert output(source, flags=["-O0"]) == "2000000\n"


def test_a_huge_function_is_left_unoptimised_but_for_its_loops(folder):
    arms = "".join(f'{n} then "v{n}"\n' for n in range(5000))
    source = f"""
        function name(n :: int) returns string {{
            var text is ""
            each i in 1 to n % 7 {{ text += "letter {{i}} " }}
            return text + match n {{ {arms} else "none" }}
        }}
        each i in 1 to 30 {{ if i > 28 then @println(name(i * 172)) }}
    """
    assert output(source) == "letter 1 letter 2 letter 3 letter 4 v4988\nletter 1 none\n"
    assert "call <loop in name>" in emitted(folder, source, "ir")


@pytest.mark.parametrize(("start", "stays_a_branch"), [("", True), ("least is j - 1", False)])
@pytest.mark.parametrize(
    "choice",
    ["if xs[j] < xs[least] then least is j", "least is if xs[j] < xs[least] then j else least"],
)
def test_a_running_best_is_not_left_waiting_for_its_own_load(folder, choice, start, stays_a_branch):
    source = f"""
        const xs is @bytes(@input())
        var least is 0
        for j is 1 while j < xs.len do j += 1 {{ {start}
            {choice}
        }}
        @println(least)
    """
    assert ("llvm.sideeffect" in emitted(folder, source, "llvm")) == stays_a_branch


def test_a_key_with_parts_is_searched_for_once_to_test_and_change_its_entry(folder):
    source = (
        "struct Cell { x :: int, y :: int }\nvar counts :: map[Cell, int]\n"
        "each n in 1 to @input().len {\n"
        "    if @contains(counts, $Cell { x is n % 3, y is 0 }) {\n"
        "        counts[$Cell { x is n % 3, y is 0 }] += 1\n"
        "    } else { counts[$Cell { x is n % 3, y is 0 }] is 1 }\n"
        "}\n@println(counts)"
    )
    code = emitted(folder, source, "ir")
    assert "counts.found(" in code and "store_at" in code and "counts[" not in code


@pytest.mark.parametrize(
    "onward",
    ["find(link.next, key + link.key)", "find(list, key)"],
    ids=["it may panic, with a backtrace", "it may never end"],
)
def test_a_search_keeps_its_calls_where_they_can_be_seen(folder, onward):
    source = f"""
        struct Link {{ key :: int, next :: Link | nothing is nothing }}
        function find(list :: Link | nothing, key :: int) returns tetra {{
            const link is list as Link else return false
            return if link.key == key then true else {onward}
        }}
        @println(find($Link {{ key is strint(@input()) }}, strint(@input())))
    """
    function = emitted(folder, source, "ir").split("\n\n")[0]
    assert function.startswith("function find(") and "call <find>" in function
