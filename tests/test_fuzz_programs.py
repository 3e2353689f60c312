"""The hunt for wrong answers: a short round of it, and proof that each of its parts can fail."""

import re
import shutil
import subprocess
import sys
from collections import Counter

import pytest

from fuzz.programs import inputs, layout, library, traversal, tree, values
from fuzz.programs.evaluator import evaluate
from fuzz.programs.features import ALL_THREE, features_of
from fuzz.programs.generator import generate
from fuzz.programs.leaves import binary, from_input, number
from fuzz.programs.plants import PLANTS
from fuzz.programs.pool import ISSUE, ISSUED
from fuzz.programs.shrinker import shrink
from fuzz.programs.sources import program_of
from fuzz.programs.substitution import parameters_in
from fuzz.programs.types import (
    ERROR,
    INT,
    INTS,
    NOTHING,
    STRING,
    Array,
    Callback,
    Map,
    Struct,
    Tuple,
    TypeParameter,
    Union,
    members,
)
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
    return [generate(seed) for seed in range(200)]


@pytest.fixture(scope="module")
def cases(programs):
    return [Case.of(each) for each in programs]


def test_doxac_agrees_with_the_evaluator(tmp_path):
    done = hunt("--seed=0", "--count=30", "--shrink-seconds=10", "--output", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    runs = re.search(r"runs: (.*)", done.stdout)[1].split(", ")
    assert set(runs) == {
        *("30 jit", "5 jit-O0", "2 exe", "1 exe-O0", "3 inputs", "3 split", "2 grouped"),
        *["1 valgrind"] * bool(shutil.which("valgrind")),
    }
    # Half of the programs are grown, and nearly all of those have the three.
    assert int(re.search(rf"(\d+) {ALL_THREE}", done.stdout)[1]) >= 12


# The mode in which each plant shows, and a seed from which it soon does. The programs are grown
# ones, unless a third item names a sketch, whose seeds stay as they are until that sketch changes.
HUNTS = {
    "stale-borrow": ("passes", 4),
    "lost-release": ("valgrind", 1),
    "early-store": ("passes", 1),
    "lasting-narrowing": ("passes", 11),
    "stale-cursor": ("passes", 2, "walked-rows"),
    "seen-by-callee": ("passes", 15, "moved-global"),
    "taken-from-shared": ("passes", 0, "moved-part"),
    "shared-box": ("passes", 1, "rebuilt-tree"),
    "kept-argument": ("passes", 0, "moved-local"),
    "reused-while-live": ("passes", 0, "rebuilt-tree"),
    "never-resized": ("passes", 3, "escaping-arrays"),
    "stale-address": ("passes", 3, "local-arrays"),
    "last-turn": ("passes", 6, "bounds-from-input"),
    "loose-branch": ("passes", 6, "guards"),
    "stale-length": ("passes", 0, "changing-lengths"),
    "wide-rotation": ("passes", 0, "rotations"),
    "long-middle": ("passes", 0, "clamped-and-wrapped"),
    "one-past": ("passes", 6, "overflow-guards"),
    "not-undone": ("passes", 160),
    "loop-scopes": ("jit", 24),
    "call-scopes": ("jit", 175),
    "stale-lookup": ("passes", 3, "test-then-lookup"),
    "one-separator": ("passes", 4, "filled-and-joined"),
    "early-bytes": ("jit", 11),
    "stale-slice": ("passes", 3, "slice-then-change"),
    "late-append": ("passes", 17, "joined-text"),
    "cramped-list": ("passes", 0, "short-lists"),
    "other-index": ("passes", 0, "chosen-fields"),
    "other-character": ("passes", 31, "character-classes"),
    "stale-text": ("passes", 0, "scanned-fields"),
    "unfinished-call": ("passes", 0, "searched-tree"),
    "reads-behind": ("passes", 20, "table-updates"),
    "close-turns": ("passes", 0, "strided-floats"),
    "lost-room": ("jit", 71, "pushes-in-loops"),
}


@pytest.mark.parametrize("plant", PLANTS)
def test_a_planted_fault_is_caught_and_written_as_a_case(plant, folder, tmp_path):
    mode, seed, source, *_ = *HUNTS[plant], "grown"
    if mode == "valgrind" and not shutil.which("valgrind"):
        pytest.skip("valgrind is not installed")
    words = [f"--seed={seed}", "--count=500", "--failures=1", "--shrink-seconds=2", "--mode", mode]
    done = hunt(*words, "--source", source, "--plant", plant, "--output", tmp_path)
    assert done.returncode == 1, done.stdout + done.stderr
    [path] = tmp_path.glob("*.cases")
    [case] = read_cases(path)
    assert case.name.endswith(("output", "ending", "signal", "leak", "out of time"))
    # Without the plant the case passes, so it was the plant that was caught.
    case.check(folder, "valgrind" if mode == "valgrind" else "jit")


def test_a_seed_gives_the_same_program_in_another_process():
    for seed in (7, 8):
        written = Case.of(program_of(seed)).written(f"seed {seed}")
        assert hunt(f"--seed={seed}", "--show").stdout == written


def test_programs_use_every_form_and_mostly_run_to_the_end(programs, cases):
    forms = {type(node) for each in programs for node in traversal.walk(each)}
    assert forms >= {*tree.Expression.__subclasses__(), *tree.Statement.__subclasses__()}
    endings = Counter(case.panic and case.panic[1].partition(":")[0] for case in cases)
    assert 100 <= endings[None] <= 160
    assert {"IndexOutOfRange", "Overflow", "WrongType", "assertion failed"} <= endings.keys()


SPELLINGS = {
    "input": r"(?m)^--- stdin$",
    "inlining left to LLVM": r"--disable-pass=inline",
    "variables swapped": r"(v\d+) is (v\d+)\n *\2 is (v\d+)\n *\3 is \1\n",
    "variables rotated": r"(v\d+) is (v\d+)\n *\2 is (v\d+)\n *\3 is (v\d+)\n *\4 is \1\n",
    "lent parameters swapped": r"(v\d+) is (p\d+)\n *\2 is (p\d+)\n *\3 is \1\n",
    "fields swapped": r"\.(front|back) is \w+\.(front|back)\n",
    "rows swapped": r"(\w+)\[\d\] is \1\[\d\]\n *\1\[\d\] is v\d+\n",
    "a method of an element": r"\]\.f\d+\(.*\^",
    "module": r"(?m)^module lib",
    "import": r"(?m)^import ",
    "a module passed on": r"\blib\d\.lib\d\.",
    "a name passed on": r"(?m)^public import ",
    "a file in modules/": r"--- file modules/",
    "a private name in two files": r"(?s)var (own\d) .*--- file .*var \1 ",
    "public and private fields": r"struct \w+ \{ (public \w+ :: [^,]*, \w+ ::|\w+ :: .*, public)",
    "a public method": r"public method",
    "another file's global lent": r"\^lib\d\.",
    "a panic in a module": r"--- stderr\n\S*lib\d\.doxa:",
    "alias": r":: Alias\d",
    "a union that starts with an alias": r":: (Alias|Group)\d+ \| ",
    "group": r":: Group\d",
    "a group in a group": r"group \w+ \{ (lib\d\.)*Group",
    "a variant through a group": r"Group\d+\.[A-Z]",
    "a pattern on an error": r"ValueError\.\w+ then",
    "a pattern on an error's other name": r"(OutOfBounds|EmptyArray|InvalidArgument) then",
    "a pattern on an alias of errors": r"NumberParseError then",
    "a pattern on a whole enum": r"\.\* then",
    "an error passed up": r"else return it",
    "_ declared again": r"_ is .*\n *(const|var) _ is ",
    "a comparison that fails": r"panic: assertion failed: .* \(.* [<>=!]=? .*\)\n",
    "a generic function": r"(?m)^(public )?function \w+\[T(, U)?\]\(",
    "a generic method": r"method \w+\[[UV]\]\(",
    "a function of a generic struct": r"\bBox\.f\d+\(",
    "a literal with type arguments": r"\$Box\[",
    "a literal without them": r"\$Box \{",
    "a generic alias": r"alias \w+\[[ETUV]\] is ",
    "T | nothing": r"\b[TUV] \| nothing",
    "parameters without types": r"function\(p\d+\) ",
    "a nested tuple taken apart": r"(const|var) \(.*\((v\d+|_), (v\d+|_)\).* is ",
    "each with a tuple": r"each \(",
    "a swap": r"\((\S+), (\S+)\) is \(\2, \1\)",
    "a part skipped in an assignment": r"(?m)^ *\((\S+, )*_, .*\) is ",
    "a tuple pattern": r"\((_, [^()]+|[^()]+, _)\) then",
    "a loop while something is there": r"while \S+ != nothing",
    "a use after an early exit": r"== nothing \{\n *(return|break|continue)",
    "a use to the right of or": r"== nothing\) or ",
    "a field lent": r"\^v\d+\.\w+[,)]",
    "an element lent": r"\^v\d+\[",
    "a map as a field": r"\{ (public )?var map totals :: .* \{ else ",
    "a byte escape": r"\\x[0-9a-f]{2}",
    "a path without .doxa": r'from "\S*lib\d"',
    **{it: re.escape(it) for it in ("@char(", "@hex(", ".sum(", ".sort_by(", ".length")},
    ".min() or .max()": r"\.(min|max)\(\)",
    "an overflow's operands": r"panic: Overflow: -?\d+ [-+*] -?\d+ does not fit an int",
}


@pytest.mark.parametrize("construct", SPELLINGS)
def test_programs_spell_each_construct(construct, cases):
    assert any(re.search(SPELLINGS[construct], case.written("")) for case in cases)


def can_hold_a_failure(attempt):
    return {NOTHING, ERROR} & {*members(attempt.type)}


SHAPES = {
    "an inferred result": (
        tree.Function,
        lambda it: it.is_inferred and it.result in (INT, STRING, INTS),
    ),
    "an inferred union": (tree.Function, lambda it: it.is_inferred and len(members(it.result)) > 2),
    "else on what can hold a failure": (tree.Fallback, lambda it: can_hold_a_failure(it.attempt)),
    "a test on what can hold a failure": (tree.Asked, lambda it: can_hold_a_failure(it.attempt)),
    "a generic function as a value": (tree.Instance, lambda it: it.type_arguments),
    "a union as a type argument": (
        tree.Call,
        lambda it: any(isinstance(of, Union) for of in it.type_arguments),
    ),
    "an instance from a generic body": (tree.Call, lambda it: parameters_in(*it.type_arguments)),
    "an arm that some instances miss": (
        tree.Match,
        lambda it: isinstance(it.subject.type, TypeParameter),
    ),
    "tuples in order": (
        tree.Binary,
        lambda it: it.operator in ("<", "<=", ">", ">=") and isinstance(it.left.type, Tuple),
    ),
    "another member in a field": (tree.Reassign, lambda it: isinstance(it.target, tree.Field)),
    "a map changed by each": (tree.Each, lambda it: it.lent and isinstance(it.source.type, Map)),
    "T[n] with effects": (
        tree.DeclareDefault,
        lambda it: it.sizes and traversal.has_defaults_with_effects(it.element),
    ),
    "@resize with effects": (
        tree.Change,
        lambda it: it.name == "@resize" and traversal.has_defaults_with_effects(it.target.type),
    ),
    "@reset with effects": (
        tree.Change,
        lambda it: it.name == "@reset" and traversal.has_defaults_with_effects(it.target.type),
    ),
}


@pytest.mark.parametrize("construct", SHAPES)
def test_programs_hold_each_construct(construct, programs):
    kind, suits = SHAPES[construct]
    assert any(
        isinstance(it, kind) and suits(it) for each in programs for it in traversal.walk(each)
    )


def test_most_programs_use_generics_tuples_and_flow_narrowing(programs):
    counts = Counter(feature for each in programs for feature in features_of(each))
    assert counts[ALL_THREE] >= 0.85 * len(programs)
    assert min(counts[it] for it in ("lent parts", "iterators", "compound keys")) >= 5
    assert features_of(program(show(X))) == set()


def test_a_generic_function_is_used_with_several_type_arguments(programs):
    def has_several(each):
        calls = (it for it in traversal.walk(each) if isinstance(it, tree.Call))
        instances = {(it.name, it.type_arguments) for it in calls if it.type_arguments}
        return len(instances) > len({name for name, _ in instances})

    assert sum(map(has_several, programs)) >= len(programs) / 2


def test_a_written_case_keeps_its_files_and_its_input(cases, folder, tmp_path):
    written = next(it for it in cases if it.stdin and it.panic and len(it.files) > 1)
    path = tmp_path / "written.cases"
    path.write_text(written.written("several files"), encoding="utf-8")
    [case] = read_cases(path)
    assert (case.files, case.stdin) == (written.files, written.stdin)
    case.check(folder, "jit")


def test_shrinking_keeps_the_fault_and_little_else(programs):
    def overflows(case):
        return case.panic is not None and case.panic[1].startswith("Overflow")

    large = next(each for each in programs if overflows(Case.of(each)))
    small = Case.of(shrink(large, overflows, seconds=600))
    assert overflows(small)
    assert len(small.source) < len(Case.of(large).source) / 5


def test_shrinking_keeps_only_the_modules_and_aliases_that_matter(programs, cases):
    def panics_in_a_module(case):
        return case.panic is not None and not case.panic[0].startswith("main")

    large = next(
        program
        for program, case in zip(programs, cases, strict=True)
        if panics_in_a_module(case) and len(case.files) > 2
    )
    assert len(Case.of(shrink(large, panics_in_a_module, seconds=600)).files) == 2
    plain = Case.of(shrink(large, lambda case: case.panic is not None, seconds=600))
    assert len(plain.files) == 1
    assert "alias" not in plain.source


def test_a_struct_in_a_signature_is_declared_no_later_than_its_user():
    item = Struct("Item", {"n": INT})
    makers = tree.DeclareDefault("makers", Array(Callback((), item)), ())
    for style in range(20):
        divided = tree.Program((), (), modules=(tree.Module((makers,)),), style=style)
        assert layout.homes(divided)["Item"] == 0


def test_modules_that_would_import_each_other_are_refused():
    early = tree.Module((tree.Do(tree.Call(NOTHING, "f", None, ())),))
    function = tree.Function("f", None, (), NOTHING, False, (show(X),))
    with pytest.raises(layout.Tangled):
        layout.homes(tree.Program((function,), (declare(X, number(1)),), modules=(early,)))


@pytest.mark.parametrize(
    ("left", "operator", "right", "output", "panic"),
    [
        (-7, "//", 2, "is -4\n", None),
        (7, "%", -2, "is -1\n", None),
        (MIN_INT, "%", -1, "is 0\n", None),
        (MAX_INT, "+%", 1, f"is {MIN_INT}\n", None),
        (1, "/", 10**7, "is 0.0000001\n", None),
        (-1, "/", 0, "is -inf\n", None),
        (MIN_INT, "//", -1, "", f"Overflow: {MIN_INT} // -1 does not fit an int"),
        (1, "%", 0, "", "DivideByZero"),
    ],
)
def test_the_evaluator_computes_as_the_spec_says(left, operator, right, output, panic):
    case = Case.of(program(show(binary(number(left), operator, right))))
    assert (case.stdout, case.panic) == (output, panic and ("main.doxa:1", panic))


@pytest.mark.parametrize(
    ("name", "arguments", "result"),
    [
        ("@round", (-2.5,), -3),
        ("@round", (0.49999999999999994,), 0),
        ("@floor", (1e19,), "Overflow: 10000000000000000000.0 does not fit an int"),
        ("@int", (b" 12.7 ",), 12),
        ("@int", (b"1_000",), "ParseFailed"),
        ("@byte", (b"a",), Byte(0x61)),
        ("@byte", (-1,), "Underflow: -1 does not fit a byte"),
        ("@shl", (Byte(0x81), 1), Byte(2)),
        ("@shr", (Byte(1), 8), "InvalidRange: @shr(0x01, 8), but a byte shifts by 0 to 7"),
        ("@compare", (float("nan"), float("inf")), 1),
        (".index_of", ("naïve".encode(), b"v"), 3),
        (".index_of", ((5, 6, 5), 5, -2), 2),
        (".lines", (b"a\r\n\nb\n",), (b"a", b"", b"b")),
        ("@hex", (-255,), b"-ff"),
        ("@char", (0xE9,), "é".encode()),
        ("@char", (0xD800,), "InvalidEncoding"),
        (".min", ((float("nan"), 2.0),), 2.0),
        ("@compare", (values.tuple_of((1, b"b")), values.tuple_of((1, b"a"))), 1),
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


def test_the_evaluator_computes_a_field_default_for_each_element():
    item = Struct("Item", {"n": INT}, {"n": tree.Call(INT, ISSUE.name, None, ())})
    items = tree.Name(Array(item), "items")
    top = (
        declare(ISSUED, number(0)),
        *(tree.DeclareDefault(items.name, item, (number(2),)), show(items)),
        *(tree.Do(tree.Change(NOTHING, "@reset", items, ())), show(items)),
    )
    output = evaluate(tree.Program((ISSUE,), top)).output
    assert output == b"is [{ n: 1 }, { n: 2 }]\nis [{ n: 3 }, { n: 4 }]\n"


def test_the_evaluator_tells_an_empty_array_from_a_stored_nothing():
    maybe = Union((INT, NOTHING))
    stack = tree.Name(Array(maybe), "stack")
    stored = tree.Collection(stack.type, (tree.Literal(NOTHING, values.NOTHING),))
    top = tree.Fallback(maybe, tree.Change(maybe, ".pop", stack, ()), number(7))
    assert evaluate(program(declare(stack, stored), show(top, top))).output == b"is nothing 7\n"


def test_the_input_is_what_the_evaluator_reads_in_order():
    twice = tree.Each("x", None, ints(0, 0), False, (show(from_input(4)),))
    unread = tree.If(binary(number(1), "<", 0), (show(from_input(5)),))
    assert Case.of(program(twice, unread, show(from_input(6)))).stdin == "4\n4\n6\n"


def test_other_inputs_keep_the_source_and_get_their_own_results():
    reading = program(declare(XS, ints(4, 5)), show(tree.Index(INT, XS, from_input(1))))
    variants = [case for _, case in inputs.cases_of(reading, 25)]
    assert {it.source for it in variants} == {Case.of(reading).source}
    results = {it.stdin: it.panic[1] if it.panic else it.stdout for it in variants}
    assert (results["0\n"], results["1\n"]) == ("is 4\n", "is 5\n")
    assert results["2\n"] == "IndexOutOfRange: index 2, length 2"


def test_a_failed_assertion_shows_its_text_and_both_values():
    name = tree.Name(STRING, "name")
    check = tree.Assert(binary(name, "==", tree.Literal(STRING, b"b")))
    case = Case.of(program(declare(name, tree.Literal(STRING, b"a")), check))
    assert case.panic == ("main.doxa:2", 'assertion failed: name == "b" ("a" == "b")')


def test_the_evaluator_checks_a_fixed_array_when_its_borrower_returns():
    lent = tree.Name(INTS, "p")
    body = (tree.Do(tree.Change(NOTHING, "@push", lent, (number(1),))), show(lent))
    function = tree.Function("f", None, (tree.Parameter("p", INTS, True),), NOTHING, False, body)
    call = tree.Do(tree.Call(NOTHING, "f", None, (tree.Lend(INTS, XS),)))
    top = (tree.DeclareDefault("xs", INT, (number(2),)), call)
    case = Case.of(tree.Program((function,), top))
    assert (case.stdout, case.panic) == ("is [0, 0, 1]\n", ("main.doxa:6", "InvalidRange"))


def test_the_evaluator_finds_a_lent_element_anew():
    body = (tree.Assign(X, "+", number(10)), show(XS), tree.Assign(XS, "", ints()), show(X))
    case = Case.of(program(declare(XS, ints(1, 2)), tree.Each("x", None, XS, True, body)))
    assert (case.stdout, case.panic) == (
        "is [11, 2]\n",
        ("main.doxa:6", "IndexOutOfRange: index 0, length 0"),
    )


def pair(*items):
    return tree.Collection(Tuple(tuple(it.type for it in items)), items)


def test_the_evaluator_finds_indexes_before_it_stores_a_tuple():
    element = tree.Index(INT, XS, X)
    store = tree.Assign(pair(X, element), "", pair(number(1), X))
    case = Case.of(
        program(declare(XS, ints(7, 8)), declare(X, number(0)), store, show(pair(X, XS)))
    )
    assert "(x, xs[x]) is (1, x)" in case.source
    assert case.stdout == "is (1, [0, 8])\n"


def test_the_evaluator_gives_each_instance_its_own_default():
    of = TypeParameter("T")
    body = (tree.DeclareDefault("zero", of, ()), show(tree.Name(of, "zero")))
    parameters = (tree.Parameter("p", of),)
    function = tree.Function("f", None, parameters, NOTHING, False, body, type_parameters=(of,))
    calls = (
        tree.Do(tree.Call(NOTHING, "f", None, (it,), (it.type,))) for it in (number(5), ints(5))
    )
    assert evaluate(tree.Program((function,), tuple(calls))).output == b"is 0\nis []\n"


def test_the_evaluator_panics_at_a_use_of_what_a_call_has_emptied():
    maybe, empty = tree.Name(Union((INT, NOTHING)), "maybe"), tree.Literal(NOTHING, values.NOTHING)
    function = tree.Function("f", None, (), NOTHING, False, (tree.Assign(maybe, "", empty),))
    use = binary(tree.Present(INT, maybe), "+", 1)
    body = (show(use), tree.Do(tree.Call(NOTHING, "f", None, ())), show(maybe), show(use))
    top = (declare(maybe, number(1)), tree.If(binary(maybe, "!=", empty), body))
    case = Case.of(tree.Program((function,), top))
    assert (case.stdout, case.panic) == ("is 2\nis nothing\n", ("main.doxa:9", "WrongType"))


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
        (Outcome(1, "a\n", f"main.doxa:1:1: warning[W0001]: never read\n{PANIC}"), None),
        (Outcome(1, "a\n", PANIC.replace("main", "lib1")), "wrong ending"),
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
    panic = ("main.doxa:3", "IndexOutOfRange: index 2, length 2")
    fault = judge(Case({}, (), "", "a\n", panic), outcome)
    assert (fault and fault.kind) == kind
