"""Decides how each `^` argument and receiver is passed.

A plain pointer is right only while nothing else can move, copy or change what it points at. Where
the callee can reach the place in another way, the call goes to a copy of it that finds the place
anew at each use:
- A part of a global is written into the copy, which is given only the indexes.
- For anything else the copy's lent parameters are ALIASED, and it is given directions to follow.

Afterwards a LENT parameter aliases nothing, which the later passes and LLVM both rely on.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from itertools import combinations

from doxac.analysis.effects import Effects, effects_of, is_volatile, path_of, paths_overlap
from doxac.ir import ops
from doxac.ir.nodes import (
    Function,
    Instruction,
    Into,
    Operand,
    Place,
    Program,
    Statement,
    Storage,
    Variable,
)
from doxac.ir.walk import Copier, altered, drop_unreachable, instructions, places, rewrite

MOST_COPIES = 8  # of one function, which recursion could otherwise ask for without end


def separate_aliases(program: Program) -> None:
    separator = Separator(effects_of(program), list(program.functions))
    # Calls are replaced only at the end, so that every copy is made from an untouched original.
    replacements: dict[Instruction, list[Statement]] = {}
    for function in separator.functions:
        for call in instructions(function.body):
            if call.op is ops.CALL and not is_safe(call, separator.effects):
                replacements[call] = separator.replacement(call)
    if replacements:
        for function in separator.functions:
            rewrite(function.body, lambda each: replacements.get(each, [each]))
        drop_unreachable(program)


def is_safe(call: Instruction, effects: Effects) -> bool:
    # A call of a model was made so before the program was split.
    return call.callee.is_model or has_no_aliases(call, effects)


def has_no_aliases(call: Instruction, effects: Effects) -> bool:
    callee = effects.summaries[call.callee]
    changed = effects.changed_arguments(call)
    lent = places(call)
    for place in lent:
        if is_volatile(place) or any(root is place.root for root, _ in callee.global_writes):
            return False
        if place in changed and place.root in callee.uses:
            return False
    return not any(
        (first in changed or second in changed) and interfere(first, second)
        for first, second in combinations(lent, 2)
    )


def interfere(first: Place, second: Place) -> bool:
    if first.root is not second.root:
        return False
    # Finding one of them can move the array or map that the other lies in.
    on_heap = any(step.into is not Into.FIELD for step in first.steps + second.steps)
    return on_heap or paths_overlap(path_of(first), path_of(second))


def is_part_of_a_global(place: Place) -> bool:
    plain = (Into.FIELD, Into.ELEMENT, Into.MEMBER)
    return place.root.storage is Storage.GLOBAL and all(step.into in plain for step in place.steps)


class Separator:
    def __init__(self, effects: Effects, functions: list[Function]) -> None:
        self.effects = effects
        self.functions = functions  # grows by each copy, whose own calls are then looked at
        self.copies: dict[Hashable, Function] = {}
        self.counts: Counter[Function] = Counter()

    def replacement(self, call: Instruction) -> list[Statement]:
        callee, lent = call.callee, places(call)
        shapes = ((each.root, *((step.name, step.type) for step in each.steps)) for each in lent)
        key = (callee, *shapes)
        has_room = key in self.copies or self.counts[callee] < MOST_COPIES
        if not has_room or not all(map(is_part_of_a_global, lent)):
            copy = self.copy(callee, callee, None)
            return [Instruction(ops.CALL, call.target, call.operands, call.site, detail=copy)]
        checks = [Instruction(ops.LOAD, None, [place], call.site) for place in lent if place.steps]
        arguments: list[Operand] = [each for each in call.operands if not isinstance(each, Place)]
        arguments += [index for place in lent for step in place.steps for index in step.operands]
        copy = self.copy(key, callee, lent)
        return [*checks, Instruction(ops.CALL, call.target, arguments, call.site, detail=copy)]

    def copy(self, key: Hashable, function: Function, lent: list[Place] | None) -> Function:
        if key not in self.copies:
            self.counts[function] += 1
            self.copies[key] = with_places(function, lent) if lent else with_directions(function)
            self.functions.append(self.copies[key])
        return self.copies[key]


def lent_parameters(function: Function) -> list[Variable]:
    return [each for each in function.parameters if each.storage is Storage.LENT]


def with_places(function: Function, lent: list[Place]) -> Function:
    copier = Copier()
    indexes: list[Variable] = []
    for parameter, place in zip(lent_parameters(function), lent, strict=True):
        steps = []
        for step in place.steps:
            own = tuple(Variable("", index.type) for index in step.operands)
            indexes += own
            steps.append(altered(step, operands=own, checked=step.into is not Into.FIELD))
        copier.replaced[parameter] = Place(place.root, tuple(steps))
    kept = [copier.variable(each) for each in function.parameters if each.storage is Storage.LOCAL]
    body = copier.body(function.body)
    return Function(function.name, kept + indexes, function.result, function.site, body)


def with_directions(function: Function) -> Function:
    copier = Copier()
    for each in lent_parameters(function):
        copier.replaced[each] = Place(Variable(each.name, each.type, Storage.ALIASED))
    parameters = [copier.variable(each) for each in function.parameters]
    body = copier.body(function.body)
    return Function(function.name, parameters, function.result, function.site, body)
