"""Finds the functions that run only a few times, so that LLVM spends no effort on them.

Nothing is inlined into such a function outside its loops, which keeps it small.
"""

from __future__ import annotations

from collections import Counter

from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction, Loop, Program, Statement
from doxac.ir.walk import bodies

FEW_RUNS = 20
OFTEN = FEW_RUNS + 1


def mark_cold_functions(program: Program) -> None:
    for function in cold_functions(program):
        function.is_cold = True


def cold_functions(program: Program) -> set[Function]:
    runs: Counter[Function] = Counter({program.main: 1})
    settled: set[Function] = set()
    recurring: set[Function] = set()

    def count(body: list[Statement], times: int) -> None:
        for statement in body:
            if isinstance(statement, Instruction) and isinstance(statement.detail, Function):
                runs[statement.detail] += times if statement.op is ops.CALL else OFTEN
                if statement.detail in settled:
                    recurring.add(statement.detail)
            for inner in bodies(statement):
                count(inner, OFTEN if isinstance(statement, Loop) else times)

    # The first round finds where recursion begins, which is then known to run often.
    for _ in range(2):
        runs = Counter({program.main: 1} | dict.fromkeys(recurring, OFTEN))
        settled.clear()
        for function in reversed(program.functions):
            settled.add(function)
            count(function.body, min(runs[function], OFTEN))
    return {function for function in program.functions if runs[function] <= FEW_RUNS}
