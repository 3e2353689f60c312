"""Types that later uses decide: which use wins, and that the work stays linear."""

import random
from collections import Counter

import pytest

from doxac.check import check_program
from doxac.check.context import Context
from doxac.check.ide_index import Index
from doxac.check.inference.solver import Solver
from doxac.diagnostics.render import render_all
from doxac.stack import with_deep_stack
from tests.check.support import check, loader_for
from tests.check.tangles import LINKS, PLACES, tangle


def inferred(program):
    """The messages, and the type of each variable."""
    index, loader = Index(), loader_for(program)
    checked = with_deep_stack(lambda: check_program(loader.loaded["main.doxa"], loader, index))
    symbols = (getattr(symbol, "binding", symbol) for symbol in index.symbols.values())
    types = {each.name: str(each.variable.type) for each in symbols if hasattr(each, "variable")}
    return render_all(checked.diagnostics), types


def checks_by_line(monkeypatch, program):
    """For each line, how often its most often checked node was checked."""
    counts, plain = Counter(), Context.check

    def counted(self, node, want=None):
        counts[node] += 1
        return plain(self, node, want)

    with monkeypatch.context() as patch:
        patch.setattr(Context, "check", counted)
        assert not check(program).diagnostics
    lines = Counter()
    for node, count in counts.items():
        lines[node.span.line] = max(lines[node.span.line], count)
    return lines


def chain(link, length):
    lines = [f"var a{n} is []" for n in range(length + 1)]
    lines += [link.replace("A", f"a{n}").replace("B", f"a{n + 1}") for n in range(length)]
    return "\n".join([*lines, f"a{length}.push(1)"])


THROUGH_FUNCTIONS = (
    "function fill_A() { @push(A, B[0]) }",
    "function first_B() { return B[0] }\nA.push(first_B())",
    "function inner_B() { return B }\nfunction outer_B() { return inner_B() }\nA is outer_B()",
)
CHAINS = [place.replace("CODE", chain(link, 60)) for link in LINKS for place in PLACES]
CHAINS += [chain(link, 60) for link in THROUGH_FUNCTIONS]


@pytest.mark.parametrize("program", CHAINS, ids=range(len(CHAINS)))
def test_a_long_chain_checks_each_link_a_few_times(monkeypatch, program):
    messages, types = inferred(program)
    assert (messages, types["a0"], types["a30"]) == ("", "int[]", "int[]")
    assert max(checks_by_line(monkeypatch, program).values()) <= 4


def test_only_code_that_met_an_unknown_type_is_checked_again(monkeypatch):
    program = """function unrelated(n :: int) { return n + 1 }
        function reads_it_later() { return names.len }
        function own() { var xs is []; xs.push(1) }
        var names is []
        names.push("{unrelated(1)}")"""
    assert checks_by_line(monkeypatch, program) == {1: 1, 2: 1, 3: 2, 4: 2, 5: 2}


@pytest.mark.parametrize(
    ("uses", "expected"),
    [
        ("a.push(b[0]); a.push(1); b.push(1.5)", "float[]"),
        ("a is b; a.push(1); b.push(1.5)", "float[]"),
        ("a.push(b[0] * 2); a.push(0x01); b.push(300)", "int[]"),
        ("a.push(b[0]); a.push(1.5); b.push(1)", "float[]"),  # the first use fits, so it stays
        ("a.push(b[0]); b.push(a[0]); a.push(1)", "int[]"),
        ("c.push(a[0]); c.push(0x01); a.push(b[0]); a.push(1); b.push(1.5)", "float[]"),
    ],
)
@pytest.mark.parametrize("place", PLACES)
def test_the_first_use_decides_where_a_later_one_would_refuse_it(uses, expected, place):
    program = place.replace("CODE", f"var a is []; var b is []; var c is []\n{uses}")
    messages, types = inferred(program)
    assert (messages, types["a"]) == ("", expected)


def test_the_later_of_two_uses_that_disagree_is_the_mistake():
    messages, _ = inferred('var a is []; var b is []\na.push(b[0])\na.push("s")\nb.push(1)')
    assert messages.count("error[") == 1
    assert messages.startswith("main.doxa:3:") and "its first use made `a` `int[]`" in messages


def test_waiting_constraints_decide_what_whole_passes_would(monkeypatch):
    programs = [tangle(random.Random(seed)) for seed in range(150)]
    solved = list(map(inferred, programs))
    monkeypatch.setattr(Solver, "solve", lambda *_: None)
    accepted = 0
    for program, result in zip(programs, solved, strict=True):
        plain = inferred(program)
        if "error[" not in plain[0]:
            accepted += 1
            assert result == plain, program
    assert accepted > 20
