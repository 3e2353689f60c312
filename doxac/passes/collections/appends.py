"""Joins a run of appends to one string, so that its length and its room are worked out once.

    append line, name               %1 = runtime <dx_int_text> n
    append line, ': '        ->     append_all line, name, ': ', %1
    show line, n

Each append waits for the last of its run. Nothing in between uses the string, changes a piece that
is waiting, or leaves other than by a panic, after which the string cannot be seen. In a guest it
can, unless it is a local.
"""

from __future__ import annotations

from doxac.analysis.effects import Effects, effects_of
from doxac.analysis.loops import hot_bodies
from doxac.ir import ops
from doxac.ir.nodes import (
    Constant,
    If,
    Instruction,
    Operand,
    Program,
    Statement,
    Storage,
    Variable,
)
from doxac.ir.walk import halts, instructions
from doxac.passes.collections.uses import (
    first_place,
    is_empty,
    is_plain,
    is_same,
    may_change,
    reaches,
)
from doxac.types import INT, STRING

MOST_PIECES = 12
CALLS = (ops.CALL, ops.CALL_VALUE, ops.SORT)


def combine_appends(program: Program) -> None:
    effects = effects_of(program)
    for function in program.functions:
        if not function.has_aliases:
            for body in hot_bodies(function.body, not function.is_cold):
                if sum(map(is_append, body)) > 1 and not halts(body):
                    combine_in(body, effects, program.is_guest)


def is_append(statement: Statement) -> bool:
    if not isinstance(statement, Instruction) or statement.op not in (ops.APPEND, ops.SHOW):
        return False
    place, piece = first_place(statement), statement.operands[1]
    is_simple = piece.type is (STRING if statement.op is ops.APPEND else INT)
    return is_simple and is_plain(place) and piece is not place.root


def combine_in(body: list[Statement], effects: Effects, only_locals: bool) -> None:
    position = 0
    while position < len(body):
        first = body[position]
        if isinstance(first, Instruction) and is_append(first):
            run = run_from(body, position, effects)
            is_local = first_place(first).root.storage is Storage.LOCAL
            if len(run) > 1 and (is_local or not only_locals):
                end = body.index(run[-1], position)
                others = [each for each in body[position:end] if each not in run]
                starts_empty = is_empty_at(body, position, effects)
                body[position : end + 1] = [*others, *combined(run, starts_empty)]
        position += 1


def run_from(body: list[Statement], start: int, effects: Effects) -> list[Instruction]:
    run = instructions([body[start]])
    out = first_place(run[0])
    for statement in body[start + 1 :]:
        if len(run) == MOST_PIECES:
            break
        is_next = isinstance(statement, Instruction) and is_append(statement)
        if is_next and is_same(first_place(append := instructions([statement])[0]), out):
            run.append(append)
        elif not can_wait_for(statement, run, effects):
            break
    return run


def can_wait_for(statement: Statement, run: list[Instruction], effects: Effects) -> bool:
    """A call would be safe to wait for, but the pieces would have to be saved across it."""
    is_check = isinstance(statement, If) and all(
        halts(branch) or not branch for branch in (statement.then, statement.otherwise)
    )
    return (is_check or isinstance(statement, Instruction)) and not any(
        each.op in CALLS
        or reaches(each, first_place(run[0]), effects)
        or any(may_change(each, append.operands[1]) for append in run)
        for each in instructions([statement])
    )


def is_empty_at(body: list[Statement], position: int, effects: Effects) -> bool:
    out = first_place(instructions([body[position]])[0])
    for statement in reversed(body[:position]):
        if not isinstance(statement, Instruction):
            break
        if reaches(statement, out, effects):
            is_start = statement.op is ops.COPY and statement.target is out.root
            return is_start and not out.steps and is_empty(statement.operands[0])
    return False


def combined(run: list[Instruction], starts_empty: bool) -> list[Statement]:
    out, site = first_place(run[0]), run[0].site
    result: list[Statement] = []
    pieces: list[Operand] = []
    for append in run:
        piece = append.operands[1]
        if append.op is ops.SHOW:
            digits = Variable("", STRING)
            result.append(Instruction(ops.RUNTIME, digits, [piece], site, detail="dx_int_text"))
            pieces.append(digits)
        elif starts_empty and append is run[0] and isinstance(piece, Variable):
            assert isinstance(out.root, Variable)
            # `s is "{s}!"` takes over the storage of `s`, as a lone append to nothing would.
            result.append(Instruction(ops.COPY, out.root, [piece], site))
        elif isinstance(piece, Constant) and pieces and isinstance(pieces[-1], Constant):
            pieces[-1] = Constant(STRING, (pieces[-1].value or b"") + (piece.value or b""))
        else:
            pieces.append(piece)
    op = ops.APPEND if len(pieces) == 1 else ops.APPEND_ALL
    return [*result, Instruction(op, None, [out, *pieces], site)]
