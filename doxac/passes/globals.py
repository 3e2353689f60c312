"""Takes globals out of memory: one that only ever holds a constant becomes that constant, and one
that no function uses becomes a local of the top level.

The checker has made sure that no global is read before its declaration has run.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.effects import Effects, effects_of, single_assignments
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    Function,
    Instruction,
    Operand,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import instructions, mentioned, normalised, places, rewrite
from doxac.passes.folding import fold


def localise_globals(program: Program) -> None:
    effects = effects_of(program)
    changes: Counter[Value] = Counter()
    used_by_functions: set[Variable] = set()
    for function in program.functions:
        for instruction in instructions(function.body):
            changes.update(place.root for place in effects.changed_arguments(instruction))
            if function is not program.main:
                used_by_functions.update(mentioned(instruction))

    constants = constant_globals(program.main, changes, effects)
    replacements: dict[Value, Value] = {}
    for variable in effects.summaries[program.main].uses:
        assert isinstance(variable, Variable)
        if variable in constants:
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


def constant_globals(
    main: Function, changes: Counter[Value], effects: Effects
) -> dict[Operand | None, Value]:
    """Those stored only once, with a constant or with arithmetic on constants, as in `W * H`."""
    fixed = single_assignments(main, effects)
    known: dict[Operand | None, Value] = {}
    for instruction in instructions(main.body):
        target, site = instruction.target, instruction.site
        match instruction.op, instruction.operands:
            case ops.STORE, [Place(root, ()), Variable() | Constant() as value]:
                if changes[root] == 1 and isinstance(stored := known.get(value, value), Constant):
                    known[root] = stored
            case ops.LOAD, [Place(root, ())] if target in fixed and root in known:
                known[target] = known[root]
            case op, operands if target in fixed and not places(instruction):
                given: list[Operand] = [known.get(each, each) for each in operands]
                fold(trial := Instruction(op, target, given, site))
                if trial.op is ops.COPY and isinstance(trial.operands[0], Constant):
                    known[target] = trial.operands[0]
    return known
