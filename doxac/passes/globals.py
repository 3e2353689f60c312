"""Takes globals out of memory: one that only ever holds a constant becomes that constant, and one
that no function uses becomes a local of the top level.

The checker has made sure that no global is read before its declaration has run.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.effects import Effects
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Instruction,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import instructions, mentioned, normalised, places, rewrite


def localise_globals(program: Program) -> None:
    effects = Effects(program)
    changes: Counter[Value] = Counter()
    constants: dict[Value, Value] = {}
    used_by_functions: set[Variable] = set()
    for function in program.functions:
        for instruction in instructions(function.body):
            changes.update(place.root for place in effects.changed_arguments(instruction))
            match instruction.op, instruction.operands:
                case ops.STORE, [Place(Variable() as root, ()), Constant() as value]:
                    constants[root] = value
            if function is not program.main:
                used_by_functions.update(mentioned(instruction))

    replacements: dict[Value, Value] = {}
    for variable in effects.summaries[program.main].uses:
        assert isinstance(variable, Variable)
        if variable in constants and changes[variable] == 1:
            replacements[variable] = constants[variable]
        elif variable not in used_by_functions:
            replacements[variable] = Variable(variable.name, variable.type, Storage.LOCAL)

    def replace(instruction: Instruction) -> list[Statement]:
        for place in places(instruction):
            if (root := replacements.get(place.root)) is not None:
                if instruction.op is ops.STORE and isinstance(root, Constant):
                    return []
                instruction.operands[instruction.operands.index(place)] = Place(root, place.steps)
        return [normalised(instruction)]

    if replacements:
        for function in program.functions:
            rewrite(function.body, replace)
