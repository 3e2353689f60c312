"""Finds the branches that keep the position of the best element so far.

    loop
        %1 = load xs[j]
        %2 = load xs[best]
        %3 = less %1, %2
        if %3
            best = copy j

As a conditional move, each turn's load would wait for the turn before. As a branch it is soon
predicted, since a new best comes ever more seldom.
"""

from __future__ import annotations

from collections import Counter, defaultdict

from doxac.ir import ops
from doxac.ir.nodes import Block, If, Instruction, Loop, Statement, Value
from doxac.ir.walk import bodies, has_loop, instructions, places, statements

LONG_CHAIN = 3  # in a loop that has been written out. Sifting a heap has two, which are coin tosses


def running_bests(body: list[Statement]) -> set[If]:
    found: set[If] = set()
    for statement in body:
        if isinstance(statement, Loop) and not has_loop(statement.body):
            found |= in_loop(statement)
        elif isinstance(statement, Loop | Block | If):
            found.update(*map(running_bests, bodies(statement)))
    return found


def in_loop(loop: Loop) -> set[If]:
    choices: dict[Value, list[If]] = defaultdict(list)
    body = instructions(loop.body)
    for branch in statements(loop.body):
        if isinstance(branch, If) and only_copies(branch.then + branch.otherwise):
            for variable in kept_or_replaced(branch, body):
                choices[variable].append(branch)
    if not choices:
        return set()
    assignments: Counter[Value | None] = Counter(each.target for each in body)
    steps = (step for each in body if each.op is ops.LOAD for step in places(each)[0].steps)
    return {
        branch
        for index in choices.keys() & {index for step in steps for index in step.operands}
        if len(choices[index]) >= min(assignments[index], LONG_CHAIN)
        for branch in choices[index]
    }


def kept_or_replaced(branch: If, loop: list[Instruction]) -> list[Value]:
    """The variables that it sets on one path, and leaves as they are on the other."""
    copies = instructions(branch.then + branch.otherwise)
    if not branch.otherwise:
        return [copy.target for copy in copies if copy.target]
    # In `best is if ... then j else best`, one arm copies it out and the result is copied back.
    ways_back = {(copy.target, copy.operands[0]) for copy in copies}
    return [
        each.target
        for each in loop
        if each.op is ops.COPY and each.target and (each.operands[0], each.target) in ways_back
    ]


def only_copies(body: list[Statement]) -> bool:
    return all(isinstance(each, Instruction) and each.op is ops.COPY for each in body)
