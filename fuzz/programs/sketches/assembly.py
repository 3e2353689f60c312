"""Makes a program of a few sketches. Each runs to its end, except that the last may panic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from fuzz.programs import traversal, tree
from fuzz.programs.evaluator import evaluate
from fuzz.programs.leaves import is_constant_fault
from fuzz.programs.sketches.book import Sketch, write_out
from fuzz.programs.sketches.mutations import mutated
from fuzz.programs.sketches.statements import read
from fuzz.programs.types import NOTHING
from fuzz.programs.values import Undecided

PANIC_RATE = 0.5
MUTATION_RATE = 0.3
TRIES_TO_PANIC = 5
TRIES = 30
# Three sketches of this many steps stay within the evaluator's limit for a program.
MAX_STEPS = 13_000
# Mistakes in these functions of `common.sketch` would only give other data.
_DATA_MAKERS = ("numbers", "ragged")


def generate(seed: int, sketches: Sequence[Sketch]) -> tree.Program:
    random = Random(seed)
    wraps = random.random() < 0.04
    count = random.choice((1, 2, 2, 3))
    parts = []
    for number in range(1, count + 1):
        may_panic = number == count and random.random() < PANIC_RATE
        part = _part(random, random.choice(sketches), f"_{number}", wraps, may_panic)
        parts.append(_housed(random, part, f"sketch{number}"))
    return tree.Program(
        tuple(it for part in parts for it in part.functions),
        tuple(it for part in parts for it in part.top),
        wraps=wraps,
        inlines=random.random() > 0.2,
        style=random.choice((0, 0, random.randrange(1, 2**32))),
    )


def written(random: Random, sketch: Sketch, misses: int, suffix: str = "") -> tree.Program:
    text = write_out(sketch, random, misses)
    try:
        return traversal.pruned(read(text, suffix))
    except Exception as error:
        error.add_note(f"in the sketch {sketch.name}, written as:\n{text.strip()}")
        raise


def _part(
    random: Random, sketch: Sketch, suffix: str, wraps: bool, may_panic: bool
) -> tree.Program:
    for tries in range(TRIES):
        part = replace(written(random, sketch, random.choice((0, 1, 1, 2)), suffix), wraps=wraps)
        if random.random() < MUTATION_RATE:
            part = mutated(random, part, {name + suffix for name in _DATA_MAKERS})
        if any(
            isinstance(it, tree.Expression) and is_constant_fault(it) for it in traversal.walk(part)
        ):
            continue
        try:
            panics = evaluate(part, MAX_STEPS).panic is not None
        except Undecided:
            continue
        if panics == may_panic or (not panics and tries >= TRIES_TO_PANIC):
            return part
    return tree.Program((), ())


def _housed(random: Random, part: tree.Program, name: str) -> tree.Program:
    """Puts the last statements at the top level, where they declare globals, or in a function."""
    if random.random() < 0.25:
        return tree.Program(part.functions, part.top + part.main)
    function = tree.Function(name, None, (), NOTHING, False, part.main)
    call = tree.Do(tree.Call(NOTHING, name, None, ()))
    return tree.Program((*part.functions, function), (*part.top, call))
