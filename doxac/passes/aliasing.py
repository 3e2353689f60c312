"""Decides how each `^` argument and receiver is passed.

A plain pointer is right only while nothing else can move, copy or change what it points at. Where
the callee can reach the place in another way, the call goes to a copy of the callee whose lent
parameters are FOUND: it is given directions to the place, and follows them at each use.

Afterwards a LENT parameter aliases nothing, which the later passes and LLVM both rely on.
"""

from __future__ import annotations

from itertools import combinations

from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction, Into, Place, Program, Storage, Variable
from doxac.ir.walk import Copier, drop_unreachable, instructions, places
from doxac.passes.effects import Effects, is_volatile, path_of, paths_overlap


def separate_aliases(program: Program) -> None:
    effects = Effects(program)
    careful: dict[Function, Function] = {}
    pending = list(program.functions)
    while pending:
        for call in instructions(pending.pop().body):
            if call.op is not ops.CALL or is_careful(call.detail) or is_safe(call, effects):
                continue
            if call.detail not in careful:
                careful[call.detail] = careful_copy(call.detail)
                pending.append(careful[call.detail])
            call.detail = careful[call.detail]
    if careful:
        drop_unreachable(program)


def is_careful(function: Function) -> bool:
    return any(parameter.storage is Storage.FOUND for parameter in function.parameters)


def is_safe(call: Instruction, effects: Effects) -> bool:
    callee = effects.summaries[call.detail]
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


def careful_copy(function: Function) -> Function:
    copier = Copier()
    for each in function.parameters:
        if each.storage is Storage.LENT:
            copier.replaced[each] = Place(Variable(each.name, each.type, Storage.FOUND))
    parameters = [copier.variable(each) for each in function.parameters]
    body = copier.body(function.body)
    return Function(function.name, parameters, function.result, function.site, body)
