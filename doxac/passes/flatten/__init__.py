"""Takes small arrays of constant length off the heap. Their elements lie in the value itself.

    %1: int[] = array a, b           %1: int[2] = array a, b
    %2 = call <sum> %1         ->    %3: int[] = view %1
                                     %2 = call <sum> %3

`choice` picks the shapes that become flat, and `retyping` gives them their new types. All holders
of a shape change together, so an array never has to be converted on its way between two of them.
What only looks at an array is given a *view*: the address and the length, with no count.

This pass runs just before ownership, so that no other has to know of flat arrays or views.
"""

from __future__ import annotations

from doxac.analysis.shapes import Shapes
from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction, Program, Statement
from doxac.ir.walk import bodies, count_mentions, statements
from doxac.passes.flatten.choice import Choice
from doxac.passes.flatten.retyping import Retyping


def flatten_arrays(program: Program) -> None:
    if program.shared:
        return  # a cell can be resized through any of its holders
    for function in program.functions:
        fill_in_place(function)
    shapes = Shapes(program)
    if flat := Choice(shapes).flat_shapes():
        retyping = Retyping(shapes, flat)
        for function in program.functions:
            retyping.function(function)


def fill_in_place(function: Function) -> None:
    """Joins `%1 = filled n, x` to `xs = copy %1`, so that a large array is never copied."""
    inside = statements(function.body)
    if not any(isinstance(each, Instruction) and each.op is ops.FILLED for each in inside):
        return
    mentions = count_mentions(function.body)
    for body in [function.body, *(inner for each in inside for inner in bodies(each))]:
        kept: list[Statement] = []
        for statement in body:
            match kept[-1:], statement:
                case [Instruction(ops.FILLED, made) as fill], Instruction(
                    ops.COPY, target, [source]
                ):
                    if made and source is made and mentions[made] == 1:
                        fill.target = target
                        continue
            kept.append(statement)
        body[:] = kept
