"""Other languages' tests for a type get one error, which shows `as` with the program's names."""

import pytest

from tests.check.support import check

PROGRAM = """import Shape from "./geo.doxa"
module geo from "./geo.doxa"
struct A { x :: int }
enum E { P, Q }
group G { A, E }
alias text is string
const LIMIT is 3
var v :: A | E | int | string | int[] | Shape | nothing
var vs is [v]
var n is 1
CODE
+++ geo.doxa
public struct Shape {}
"""
TESTS = {
    "if v is A { }": "v as A then …",
    "if v = A then n += 1": "v as A then …",
    "if v is not A { }": "v as A else …",
    "if not v is A { }": "v as A then …",
    "while v is E { }": "v as E then …",
    "if n == 1 and v is text { }": "v as text then …",
    "if vs[0] is A[] { }": "vs[0] as A[] then …",
    "if v is Shape { }": "v as Shape then …",
    "if v is geo.Shape { }": "v as geo.Shape then …",
    "if v is IOError { }": "v as IOError then …",
    "const b is v is A": "v as A then …",
    "@println(v is A)": "v as A then …",
    "function f() returns tetra { return v is int[] }": "v as int[] then …",
    "function f() returns tetra { return v is A }": "v as A then …",
    "vs.filter(function(x) => x is A)": "x as A then …",
    "exists x in vs where x is A": "x as A then …",
    "if (v is int) { }": "v as int then …",
    "if (v is A) { }": "v as A then …",
    "if not (v is A) { }": "v as A then …",
    "if (v is not A and n == 1) { }": "v as A else …",
    "if v == A { }": "v as A then …",
    "while v != G.E { }": "v as G.E else …",
    "if geo.Shape == v or n == 1 { }": "v as geo.Shape then …",
    "if v equals string { }": "v as string then …",
    "if v != int[] { }": "v as int[] else …",
    "if v == A[] { }": "v as A[] then …",
    "if v == map[string, int] { }": "v as map[string, int] then …",
    "if int == v { }": "v as int then …",
    "if A[] != vs[0] { }": "vs[0] as A[] else …",
    "if @type(v) == A { }": "v as A then …",
    "if @type(v) == int { }": "v as int then …",
}
OTHERS = {
    "if v is E.P { }": "compare with `==`",
    "if v is nothing { }": "compare with `==`",
    "if n is LIMIT { }": "compare with `==`",
    "if n is MaxInt { }": "compare with `==`",
    "if (v is E.P) { }": "compare with `==`",
    "if n == int(2.5) { }": "@int(",
    "if E.P == E { }": "name a variant",
    "v is A": "make one with",
}


def help_for(code):
    (diagnostic,) = check(PROGRAM.replace("CODE", code)).diagnostics
    return diagnostic.help


@pytest.mark.parametrize("code", TESTS)
def test_a_type_test_is_taught_as(code):
    assert help_for(code).startswith(f"write `{TESTS[code]}")


@pytest.mark.parametrize("code", OTHERS)
def test_a_value_is_not_taken_for_a_type(code):
    assert OTHERS[code] in help_for(code)


def test_the_condition_that_the_help_shows_is_accepted():
    condition = help_for("while v is not A { }").split("`")[-2]
    assert check(PROGRAM.replace("CODE", f"while {condition} and n == 1 {{ }}")).diagnostics == []
