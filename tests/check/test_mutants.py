"""A working program with one expression or type swapped gives errors or valid IR, never a crash."""

import random

import pytest

from doxac import backend
from doxac.source import Source
from doxac.syntax import parse, tree
from tests.check.support import check
from tests.support.cases import all_cases

# `$` stands for the expression that was there.
EXPRESSIONS = [
    "[]", "({})", "[[]]", "[nothing]", '({"a": []})', "[].pop()", "nothing", "0x01", "1.5", '"s"',
    "(return)", "(break)", "(lift 1)", "unreachable", '@int("1")', ".Overflow", "(function() => $)",
    "($ else [])", "($ as int else 0)", "(if true then $)", "(match $ { else it })", "[$, 1.5]",
    "($, 1)",
]  # fmt: skip
TYPES = ["float", "nothing", "int[2]", "(int | string)", "map[int, byte]", "ValueError.Overflow"]
CASES = [
    case
    for case in all_cases()
    if case.name.startswith(("generics", "inference", "narrowing", "sentences", "tuples"))
    and len(case.files) == 1
]


def mutants(program, count):
    file, _ = parse(Source("main.doxa", program))
    nodes = [node for statement in file.statements for node in tree.walk(statement)]
    nodes = [node for node in nodes if isinstance(node, tree.Expression | tree.Type)]
    chance = random.Random(program)
    for node in chance.choices(nodes, k=count):
        new = chance.choice(TYPES if isinstance(node, tree.Type) else EXPRESSIONS)
        span = node.span
        yield program[: span.start] + new.replace("$", span.text) + program[span.end :]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_mutant_is_refused_or_lowered(case):
    for mutant in mutants(case.files["main.doxa"], 10):
        checked = check(mutant)
        refused = any(diagnostic.is_error for diagnostic in checked.diagnostics)
        assert refused == (checked.program is None), mutant
        if not refused:
            backend.to_ir(checked.program, backend.Options(validate=True))
