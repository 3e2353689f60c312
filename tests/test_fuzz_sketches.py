"""The sketches of generated programs: their notation, their reader, and what they give."""

from random import Random

import pytest

from fuzz.programs import sources
from fuzz.programs.evaluator import evaluate
from fuzz.programs.sketches import assembly
from fuzz.programs.sketches.book import Rule, Sketch, sketches, write_out
from fuzz.programs.sketches.mutations import mutated
from fuzz.programs.sketches.statements import read
from fuzz.programs.values import Undecided
from fuzz.programs.verdict import Case


def texts(text, misses=0, **rules):
    sketch = Sketch("topic", "name", text, rules)
    return {write_out(sketch, Random(seed), misses) for seed in range(60)}


def ending(program):
    try:
        return "panic" if evaluate(program, assembly.MAX_STEPS).panic else "normal"
    except Undecided:
        return "undecided"


def test_choices_nest_and_those_with_one_key_agree():
    assert texts("«a ¦ «1..2» ¦ »!") == {"a!", "1!", "2!", "!"}
    assert texts("«k: a ¦ b»«k: 1 ¦ 2»") == {"a1", "b2"}


def test_a_near_miss_is_taken_only_when_asked_for():
    assert texts("«a ¦! b»«c ¦! d»") == {"ac"}
    assert texts("«a ¦! b»«c ¦! d»", misses=1) == {"bc", "ad"}


def test_a_rule_takes_arguments_and_may_be_chosen_once():
    assert texts("«r(f(x, y), z)»", r=Rule("#2 #1", False)) == {"z f(x, y)"}
    assert texts("«r»«r»", r=Rule("«1..2»", False)) == {"11", "12", "21", "22"}
    assert texts("«r»«r»", r=Rule("«1..2»", True)) == {"11", "22"}


def test_a_sketch_is_read_as_doxa_reads_it():
    case = Case.of(
        read('var n is input(7)\nshow 1 + 2 * n, "é{-n // 2}", not n < 3 or false', "_1")
    )
    assert (case.stdin, case.stdout) == ("7\n", "_1.1 15 é-4 true\n")


def test_a_mutation_changes_a_program_and_mostly_its_result():
    program = read("var xs is [4, 5, 6]\nfor i is 0 while i < xs.len do i += 1 { show xs[i] }", "")
    mutants = [mutated(Random(seed), program, set()) for seed in range(40)]
    assert {"normal", "panic"} <= set(map(ending, mutants))
    decided = [Case.of(it) for it in mutants if ending(it) != "undecided"]
    assert all(it.source != Case.of(program).source for it in decided)
    assert sum(it.stdout != Case.of(program).stdout for it in decided) > 20


def test_no_two_sources_have_one_name():
    names = [it.name for it in sketches()]
    assert len(sources.names()) == 3 + len({it.topic for it in sketches()}) + len(names)


@pytest.mark.parametrize("sketch", sketches(), ids=lambda it: it.name)
def test_a_sketch_mostly_runs_to_its_end(sketch):
    endings = [ending(assembly.written(Random(seed), sketch, seed % 2)) for seed in range(20)]
    assert endings[::2].count("normal") >= 6
    assert endings.count("undecided") <= 6
