"""What the checker loads and leaves out, and that its work grows in step with the program."""

import sys

import pytest

from doxac.check import check_program
from doxac.stack import with_deep_stack
from tests.check.support import check, loader_for


def test_only_the_standard_files_that_are_used_are_loaded():
    loader = loader_for("module std from @std()\n@println(std.math.pi)")
    assert check("", loader).diagnostics == []
    assert sorted(loader.loaded) == ["main.doxa", "std/math/math.doxa", "std/std.doxa"]


def test_only_the_standard_c_functions_that_are_used_are_declared():
    checked = check("import math from @std()\n@println(math.sqrt(2.0))")
    assert [function.symbol for function in checked.foreign] == ["sqrt"]


def test_a_comment_that_names_nothing_in_scope_draws_no_warning():
    program = "// Totals.\nvar count = 0 // count\nvar price = 1.5 // 2\nvar n = 3 // apples\n"
    assert check(program).diagnostics == []


def lines(count, line):
    return "\n".join(line.replace("#", str(n)).replace("%", str(n + 1)) for n in range(count))


SHAPES = {
    "arms": lambda n: (
        f"enum E {{\n{lines(n, 'V#')}\n}}\nvar e :: E | int\n"
        f"const r is match e {{\n{lines(n, 'V# then E.V#')}\nint then 0\n}}"
    ),
    "else ifs": lambda n: f"var x is 0\nconst r is {lines(n, 'if x == # then # else')} 0",
    "operands": lambda n: f'var s is ""\nconst r is {lines(n, "s +")} s',
    "table": lambda n: f"const t :: float[][] is [{lines(n, '[#, 1.5],')}]",
    "empty literals": lambda n: lines(n, "var a# is []\n@println(a#)\na#.push(#)"),
    "asked variables": lambda n: lines(n, 'const a# is @int("#")\n@println(a# else 0)'),
    "nested defaults": lambda n: (
        lines(n, "struct S# { a :: S%, b :: S% }") + f"\nstruct S{n} {{}}\nvar s :: S0"
    ),
    "tests for nothing": lambda n: lines(
        n, "const a# is [1].at(0)\nif a# == nothing then return\n@println(a# + 1)"
    ),
    "inferred calls": lambda n: (
        lines(n, "function f#() { return f%() + g }") + f"\nfunction f{n}() {{ return 0 }}\n"
        f"var g is 1\n{lines(n, '@println(f#())')}"
    ),
}


def calls_made(program):
    """A measure of work that, unlike time, is the same on every run."""
    loader, count = loader_for(program), 0

    def tally(frame, event, argument):
        nonlocal count
        count += 1

    def work():
        sys.setprofile(tally)
        try:
            return check_program(loader.loaded["main.doxa"], loader)
        finally:
            sys.setprofile(None)

    assert with_deep_stack(work).diagnostics == []
    return count


@pytest.mark.parametrize("shape", SHAPES)
def test_work_is_linear(shape):
    check("@println(1)")  # the parser's tables load once
    assert calls_made(SHAPES[shape](400)) < 4.4 * calls_made(SHAPES[shape](100))


def test_nested_loops_that_end_narrowings_are_not_checked_exponentially():
    def program(depth):
        level = 'var v# :: int | string\nv# as int then each i in 1 to 2 {\nv# is "a"'
        return lines(depth, level) + "\n}" * depth

    check("@println(1)")
    assert calls_made(program(20)) < 8 * calls_made(program(10))
