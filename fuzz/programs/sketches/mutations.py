"""Small mistakes that keep a program well typed, and that an optimiser's proof must notice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from fuzz.programs import traversal, tree
from fuzz.programs.leaves import plus
from fuzz.programs.types import INT, TETRA
from fuzz.programs.values import MAX_INT, MIN_INT

_OTHER_OPERATORS = {
    "<": "<= != >",
    "<=": "< ==",
    ">": ">= != <",
    ">=": "> ==",
    "==": "<= >=",
    "!=": "< >",
    "+": "- +%",
    "-": "+ -%",
    "*": "*% +",
    "+%": "+",
    "-%": "-",
    "*%": "*",
    "//": "%",
    "%": "//",
    "and": "or",
    "or": "and",
}
_OTHER_BUILTINS = {
    "@min": "@max",
    "@max": "@min",
    "@shl": "@shr",
    "@shr": "@shl",
    "@band": "@bor",
    "@bor": "@bxor",
    "@bxor": "@bor",
}
_DISPENSABLE = tree.Assign | tree.Do | tree.Assert | tree.If | tree.Print


def mutated(random: Random, program: tree.Program, spared: set[str]) -> tree.Program:
    """The program with one mistake, which is not in a `spared` function."""
    roots = [*(it for it in program.functions if it.name not in spared), *program.main]
    nodes = [it for root in roots for it in traversal.walk(root)]
    # Another size would make the compiler refuse the literals that a fixed array is given.
    sizes = {size for it in nodes if isinstance(it, tree.DeclareDefault) for size in it.sizes}
    for old in random.sample(nodes, len(nodes)):
        if old not in sizes and (options := list(_mistakes(old))):
            return traversal.replaced(program, old, random.choice(options))
    return program


def _mistakes(node: tree.Node) -> Iterator[tree.Node]:
    match node:
        case tree.Literal(of) | tree.Builtin(of, "@length" | ".len") if of == INT:
            yield from (plus(node, 1), plus(node, -1))
        case tree.Input(_, line):
            nearby = (int(line) + it for it in (1, -1))
            yield from (replace(node, line=b"%d" % it) for it in nearby if MIN_INT <= it <= MAX_INT)
        case tree.Binary(_, operator, left, right) if left.type == right.type in (INT, TETRA):
            others = _OTHER_OPERATORS.get(operator, "") if _is_plain(node) else ""
            yield from (replace(node, operator=it) for it in others.split())
            yield replace(node, left=right, right=left)
        case tree.Builtin(_, name) if name in _OTHER_BUILTINS:
            if all(it.type == INT for it in node.arguments):
                yield replace(node, name=_OTHER_BUILTINS[name])
        case tree.Index(position=position):
            yield from (replace(node, position=plus(position, it)) for it in (1, -1))
        case tree.Choice(_, _, chosen, otherwise):
            yield replace(node, chosen=otherwise, otherwise=chosen)
        case tree.Loop(body=body) | tree.Each(body=body) | tree.Function(body=body):
            yield from (replace(node, body=it) for it in _rearranged(body))


def _is_plain(binary: tree.Binary) -> bool:
    """Tetras can be equal, but have no order."""
    return binary.left.type == INT or binary.operator in ("and", "or")


def _rearranged(block: tree.Block) -> Iterator[tree.Block]:
    """The block with a statement dropped, repeated, or put before the one above it."""
    for at, statement in enumerate(block):
        ends_in_return = at == len(block) - 1 and isinstance(statement, tree.If)
        if isinstance(statement, _DISPENSABLE) and not ends_in_return:
            yield block[:at] + block[at + 1 :]
            yield (*block[:at], traversal.rewrite(statement, lambda it: it), *block[at:])
            if at and isinstance(block[at - 1], _DISPENSABLE | tree.Loop | tree.Each):
                yield (*block[: at - 1], statement, block[at - 1], *block[at + 1 :])
