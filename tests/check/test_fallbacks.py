"""The warning for an `else` that takes a failure for the success, and the mends that it shows."""

import re

import pytest

from tests.check.support import check

PRELUDE = """import file from @std()
struct Node { next :: nothing | Node }
struct Failure { why :: string }
enum Color { Red, Green }
enum Snag { Jam, Empty }
enum LoadError { Missing }
alias Json is nothing | int | string
var bad is false
"""


def declared(result, use="f() else return"):
    return f"function f() returns {result} {{ unreachable }}\n{use}"


def inferred(first, last, use="f() else return"):
    ending = f"return {last}" if last else ""
    return f"function f() {{\n    if bad then return {first}\n    {ending}\n}}\n{use}"


SWAPPED = {
    declared("nothing | Node"): "returns Node | nothing",
    declared("nothing | string", "const s is f() else return"): "returns string | nothing",
    declared("nothing | Snag | int"): "returns int | nothing | Snag",
    declared("Json"): "returns (int | string) | nothing",
    declared("ReadError | string", "f() else @println(it)"): "returns string | ReadError",
    declared("LoadError | Color"): "returns Color | LoadError",
    declared("Failure | Node"): "returns Node | Failure",
    declared("IOError | nothing"): "returns nothing | IOError",
    inferred("nothing", "1", "f() else @println(it)"): "returns int | nothing",
    inferred("", "[1]", "const r is f()\nr else return"): "returns int[] | nothing",
    inferred("nothing", "Color.Red", "const c is f() else return"): "returns Color | nothing",
    inferred("Snag.Jam", "1.5"): "returns float | Snag",
    inferred("Snag.Jam", ""): "returns nothing | Snag",
    inferred("LoadError.Missing", '"text"'): "returns string | LoadError",
    inferred("IOError.EOF", "", "const _ is f() else return"): "returns nothing | IOError",
    'function f() { const n is @int("1") else return it; return n }\nf() else return': (
        "returns int | NumberParseError"
    ),
    'function f() { file.write("a", "b") else return it }\nf() else @println(it)': (
        "returns nothing | StdError"
    ),
    "function f() { return if bad then nothing else 1 }\nf() else @println(it)": (
        "returns int | nothing"
    ),
    "const f is function() { if bad then return; return 1 }\nf() else return": (
        "returns int | nothing"
    ),
    "var node :: Node\nnode.next else return": "node.next as Node else …",
}
CORRECT = [
    declared("Node | nothing"),
    declared("nothing | Snag"),
    declared("nothing | Snag | IOError", "const done is f() else return"),
    declared("nothing | Failure"),
    declared("nothing | string", "f() else @panic(it)"),
    declared("nothing | Node", "const r is f() else { @println(r); return }"),
    declared("nothing | Node", "f() as Node else return"),
    declared("Color | nothing"),
    declared("Color | int"),
    declared("Json | Failure"),
    declared("IOError | ValueError"),
    declared("IOError | nothing", "const problem is f() else return"),
    declared("IOError | int", "const problem is f() else IOError.EOF"),
    declared("nothing | Node", "function g() { return f() }\ng() else @println(it)"),
    inferred("1", "nothing"),
    inferred("", "Snag.Jam"),
    inferred("", "IOError.EOF", "const done is f() else return"),
    inferred("", '"why it failed"', "f() else @println(it)"),
    inferred("Color.Red", "nothing"),
    inferred("Color.Red", "", "const c is f() else return"),
    inferred("Color.Red", "1", "const c is f() else Color.Green"),
    inferred("Color.Red", '"no such color"'),
    inferred("Color.Red", "Snag.Jam"),
    "var last :: IOError | nothing\nlast else return",
    "var why :: nothing | string\nwhy else @println(why.len)",
    "var table :: map[int, Json]\ntable[1] else return",
    "var errors :: IOError[]\nerrors.pop() else return\n@pop(errors) else return",
]


@pytest.mark.parametrize("code", SWAPPED)
def test_the_warning_stands_at_the_else_and_its_mend_works(code):
    (warning,) = check(PRELUDE + code).diagnostics
    assert (warning.code.id, warning.span.start) == ("W0105", len(PRELUDE) + code.rindex("else"))
    mend = SWAPPED[code]
    assert f"`{mend}`" in warning.help
    if mend.startswith("returns"):
        mended = re.sub(r"(function f?|function)\(\)[^{]*", rf"\1() {mend} ", code, count=1)
    else:
        mended = code.replace(f"{mend.split()[0]} else", mend.removesuffix(" …"))
    imports = "".join(re.findall("`(import .*)`", warning.help))
    assert check(f"{PRELUDE}{mended}\n{imports}").diagnostics == []


def test_a_store_into_the_variable_is_no_use_of_the_failure():
    (warning,) = check("var cache :: nothing | int\ncache else cache is 5").diagnostics
    assert warning.code.id == "W0105"


@pytest.mark.parametrize("code", CORRECT)
def test_correct_code_draws_none(code):
    assert check(PRELUDE + code).diagnostics == []
