"""Runs a generated program as the spec prescribes, with no thought for speed.

Where the spec leaves a result open, it raises `Undecided` rather than choose.
"""

from __future__ import annotations

from dataclasses import dataclass

from fuzz.programs import tree
from fuzz.programs.evaluator.state import MAX_STEPS, Names
from fuzz.programs.evaluator.statements import SOURCE_TEXT, Machine
from fuzz.programs.values import Panic

__all__ = ["SOURCE_TEXT", "Machine", "Names", "Result", "evaluate"]


@dataclass(frozen=True)
class Result:
    """What a program reads and prints, and its panic's message with the statement at fault."""

    input: bytes
    output: bytes
    panic: tuple[str, tree.Node] | None = None


def evaluate(program: tree.Program, max_steps: int = MAX_STEPS) -> Result:
    machine = Machine(program.functions, program.wraps)
    machine.max_steps = max_steps
    try:
        for top in (*(it.top for it in program.modules), program.top):
            machine.run_all(top, machine.globals)
        machine.run_block(program.main, {})
    except Panic as panic:
        return Result(machine.input, machine.finished_output(), (str(panic), machine.statement))
    return Result(machine.input, machine.finished_output())
