"""The hunt for wrong answers: a short round of it, and proof that each of its parts can fail."""

import shutil
import subprocess
import sys
from collections import Counter

import pytest

from fuzz.programs import library, tree
from fuzz.programs.evaluator import evaluate
from fuzz.programs.generator import generate
from fuzz.programs.leaves import binary, number
from fuzz.programs.plants import PLANTS
from fuzz.programs.shrinker import shrink
from fuzz.programs.types import INT, INTS, NOTHING, Array, Callback
from fuzz.programs.values import MAX_INT, MIN_INT, Byte, Failure, Undecided
from fuzz.programs.verdict import Case, Outcome, judge
from tests.support import ROOT
from tests.support.cases import read_cases

XS, X = tree.Name(INTS, "xs"), tree.Name(INT, "x")
ROWS, TWIN = tree.Name(Array(INTS), "rows"), tree.Name(Array(INTS), "twin")


def hunt(*words):
    command = [sys.executable, "-m", "fuzz.programs", "--jobs=1", *map(str, words)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)


def program(*statements):
    return tree.Program((), statements)


def ints(*numbers):
    return tree.Collection(INTS, tuple(map(number, numbers)))


def declare(name, value):
    return tree.Declare("var", name.name, name.type, value)


def show(*items):
    return tree.Print("is", items)


def first(items):
    return tree.Index(items.type.element, items, number(0))


@pytest.fixture(scope="module")
def programs():
    return [generate(seed) for seed in range(100)]


def test_doxac_agrees_with_the_evaluator(tmp_path):
    done = hunt("--seed=0", "--count=30", "--shrink-seconds=10", "--output", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "runs: 30 jit, 5 jit-O0, 2 exe, " in done.stdout


@pytest.mark.parametrize("plant", PLANTS)
def test_a_planted_fault_is_caught_and_written_as_a_case(plant, folder, tmp_path):
    mode = "valgrind" if plant == "lost-release" else "passes"
    if mode == "valgrind" and not shutil.which("valgrind"):
        pytest.skip("valgrind is not installed")
    words = ["--seed=0", "--count=500", "--failures=1", "--shrink-seconds=2", "--mode", mode]
    done = hunt(*words, "--plant", plant, "--output", tmp_path)
    assert done.returncode == 1, done.stdout + done.stderr
    [path] = tmp_path.glob("*.cases")
    [case] = read_cases(path)
    assert case.name.endswith(("output", "ending", "signal", "leak", "out of time"))
    # Without the plant the case passes, so it was the plant that was caught.
    case.check(folder, "valgrind" if mode == "valgrind" else "jit")


def test_a_seed_gives_the_same_program_in_another_process():
    assert hunt("--seed=7", "--show").stdout == Case.of(generate(7)).written("seed 7")


def test_programs_use_every_form_and_mostly_run_to_the_end(programs):
    forms = {type(node) for each in programs for node in tree.walk(each)}
    assert forms >= {*tree.Expression.__subclasses__(), *tree.Statement.__subclasses__()}
    panics = [evaluate(each).panic for each in programs]
    endings = Counter(panic and panic[0].partition(":")[0] for panic in panics)
    assert 50 <= endings[None] <= 80
    assert {"IndexOutOfRange", "Overflow"} <= endings.keys()


def test_shrinking_keeps_the_fault_and_little_else(programs):
    def overflows(case):
        return case.panic is not None and case.panic[1] == "Overflow"

    large = next(each for each in programs if overflows(Case.of(each)))
    small = Case.of(shrink(large, overflows, seconds=600))
    assert overflows(small)
    assert len(small.source) < len(Case.of(large).source) / 5


@pytest.mark.parametrize(
    ("left", "operator", "right", "output", "panic"),
    [
        (-7, "//", 2, "is -4\n", None),
        (7, "%", -2, "is -1\n", None),
        (MIN_INT, "%", -1, "is 0\n", None),
        (MAX_INT, "+%", 1, f"is {MIN_INT}\n", None),
        (1, "/", 10**7, "is 0.0000001\n", None),
        (-1, "/", 0, "is -inf\n", None),
        (MIN_INT, "//", -1, "", (1, "Overflow")),
        (1, "%", 0, "", (1, "DivideByZero")),
    ],
)
def test_the_evaluator_computes_as_the_spec_says(left, operator, right, output, panic):
    case = Case.of(program(show(binary(number(left), operator, right))))
    assert (case.stdout, case.panic) == (output, panic)


@pytest.mark.parametrize(
    ("name", "arguments", "result"),
    [
        ("@round", (-2.5,), -3),
        ("@round", (0.49999999999999994,), 0),
        ("@floor", (2.0**63,), "Overflow"),
        ("@int", (b" 12.7 ",), 12),
        ("@int", (b"1_000",), "ParseFailed"),
        ("@byte", (b"a",), Byte(0x61)),
        ("@byte", (-1,), "Underflow"),
        ("@shl", (Byte(0x81), 1), Byte(2)),
        ("@shr", (Byte(1), 8), "InvalidRange"),
        ("@compare", (float("nan"), float("inf")), 1),
        (".index_of", ("naïve".encode(), b"v"), 3),
        (".index_of", ((5, 6, 5), 5, -2), 2),
        (".lines", (b"a\r\n\nb\n",), (b"a", b"", b"b")),
        (".pad_start", ("é".encode(), 3), "  é".encode()),
    ],
)
def test_the_evaluator_gives_built_ins_their_specified_results(name, arguments, result):
    try:
        found = library.READERS[name](*arguments)
    except Failure as failure:
        found = str(failure)
    assert found == result


def test_the_evaluator_computes_a_default_at_each_call():
    parameter = tree.Parameter("p", INT, default=tree.Bump(INT, X, "+", is_prefix=True))
    function = tree.Function("f", None, (parameter,), NOTHING, False, (show(tree.Name(INT, "p")),))
    given = (tree.Omitted(INT), number(7), tree.Omitted(INT, has_tilde=True))
    calls = (tree.Do(tree.Call(NOTHING, "f", None, (it,))) for it in given)
    case = Case.of(tree.Program((function,), (declare(X, number(0)), *calls)))
    assert case.source.endswith("f()\nf(7)\nf(~)\n")
    assert case.stdout == "is 1\nis 7\nis 2\n"


def test_the_evaluator_checks_a_fixed_array_when_its_borrower_returns():
    lent = tree.Name(INTS, "p")
    body = (tree.Do(tree.Change(NOTHING, "@push", lent, (number(1),))), show(lent))
    function = tree.Function("f", None, (tree.Parameter("p", INTS, True),), NOTHING, False, body)
    call = tree.Do(tree.Call(NOTHING, "f", None, (tree.Lend(INTS, "xs"),)))
    top = (tree.DeclareDefault("xs", INT, (number(2),)), call)
    case = Case.of(tree.Program((function,), top))
    assert (case.stdout, case.panic) == ("is [0, 0, 1]\n", (6, "InvalidRange"))


def test_the_evaluator_finds_a_lent_element_anew():
    body = (tree.Assign(X, "+", number(10)), show(XS), tree.Assign(XS, "", ints()), show(X))
    case = Case.of(program(declare(XS, ints(1, 2)), tree.Each("x", None, XS, True, body)))
    assert (case.stdout, case.panic) == ("is [11, 2]\n", (6, "IndexOutOfRange: index 0, length 0"))


def sharing(*statements):
    rows = declare(ROWS, tree.Collection(ROWS.type, (ints(1),)))
    return program(rows, declare(TWIN, tree.Change(ROWS.type, "@copy", ROWS, ())), *statements)


def test_the_evaluator_shares_a_copied_element_until_it_is_replaced():
    push = tree.Do(tree.Change(NOTHING, "@push", first(TWIN), (number(2),)))
    replace = tree.Assign(first(TWIN), "", ints(7))
    assert evaluate(sharing(push, replace, show(ROWS, TWIN))).output == b"is [[1, 2]] [[7]]\n"


def test_the_evaluator_does_not_choose_where_the_spec_is_silent():
    with pytest.raises(Undecided):
        evaluate(sharing(tree.Assign(first(TWIN), "+", ints(2))))


def test_the_evaluator_gives_up_on_a_closure_that_calls_itself_without_end():
    again = tree.Name(Callback((), INT), "again")
    call = tree.Apply(INT, again, ())
    with pytest.raises(Undecided, match="too deep"):
        evaluate(program(declare(again, tree.Lambda(again.type, (), call, True)), show(call)))


PANIC = "main.doxa:3:5: panic: IndexOutOfRange: index 2, length 2\n"


@pytest.mark.parametrize(
    ("outcome", "kind"),
    [
        (Outcome(1, "a\n", PANIC), None),
        (Outcome(1, "a\nb\n", PANIC), "wrong output"),
        (Outcome(1, "a", PANIC), "wrong output"),
        (Outcome(0, "a\n", ""), "wrong ending"),
        (Outcome(2, "a\n", PANIC), "wrong ending"),
        (Outcome(1, "a\n", PANIC.replace(":3:", ":4:")), "wrong ending"),
        (Outcome(1, "a\n", PANIC.replace("length 2", "length 20")), "wrong ending"),
        (Outcome(-11, "a\n", ""), "signal"),
        (Outcome(99, "a\n", "==1== Invalid read of size 8\n"), "memory fault"),
        (Outcome(99, "a\n", "==1== 8 bytes in 1 blocks are definitely lost\n"), "leak"),
        (Outcome(1, "", "main.doxa:1:1: error[E0102]: no v12\n"), "refused: E0102 no vN"),
    ],
)
def test_every_difference_is_a_fault(outcome, kind):
    fault = judge(Case("", (), "", "a\n", (3, "IndexOutOfRange: index 2, length 2")), outcome)
    assert (fault and fault.kind) == kind
