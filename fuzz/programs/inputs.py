"""Other inputs for one program. Building it costs far more than running it again.

Only the first check that fails in a run can show that it was wrongly removed, so each new input
is a new chance.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random

from fuzz.programs import traversal, tree
from fuzz.programs.leaves import EDGES
from fuzz.programs.values import MAX_INT, MIN_INT, Undecided
from fuzz.programs.verdict import Case


def with_other_input(program: tree.Program, variant: int) -> tree.Program:
    """The same source, which reads other numbers unless `variant` is 0."""
    random = Random(variant)
    found = dict.fromkeys(it for it in traversal.walk(program) if isinstance(it, tree.Input))
    reads = [it for it in found if it.line.removeprefix(b"-").isdigit()]
    count = random.choice((1, 2, 3, len(reads))) if variant else 0
    changed = {it: _nearby(random, it) for it in random.sample(reads, min(count, len(reads)))}
    return traversal.all_replaced(program, changed) if changed else program


def _nearby(random: Random, read: tree.Input) -> tree.Input:
    number = int(read.line) + random.choice((1, -1, 1, -1, 2, -2))
    if random.random() < 0.3:
        number = random.choice((0, 0, 1, 1, -1, 2, random.choice(EDGES)))
    return replace(read, line=b"%d" % max(MIN_INT, min(number, MAX_INT)))


def cases_of(program: tree.Program, count: int) -> Iterator[tuple[int, Case]]:
    """Those of so many variants that differ, and that the evaluator can decide."""
    seen = set()
    for variant in range(count):
        with suppress(Undecided):
            case = Case.of(with_other_input(program, variant))
            if case.stdin not in seen:
                seen.add(case.stdin)
                yield variant, case
        if seen == {""}:
            return
