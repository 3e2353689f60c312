"""Decides in which file each declaration stands. The files are numbered as their top levels run.

A program says only where its top level is cut into modules. A file imports only from those before
it, so each function and struct goes somewhere between what it needs and what needs it.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import TypeVar

from fuzz.programs import traversal, tree
from fuzz.programs.types import Struct

T = TypeVar("T")


class Tangled(Exception):
    """The modules would have to import each other."""


def choose(style: int, subject: object, options: Sequence[T]) -> T:
    """One of several ways to write something, and always the first in style 0.

    It depends on nothing else in the program, so it stays while that is shrunk.
    """
    return Random(f"{style} {subject}").choice(options) if style else options[0]


def homes(program: tree.Program) -> dict[str, int]:
    """The file of each global, function and struct. A method is in that of its struct."""
    tops = [*(it.top for it in program.modules), program.top]
    found = {
        name: file
        for file, top in enumerate(tops)
        for statement in top
        for name in traversal.declared_by(statement)
        if name != "_"
    }
    tops[-1] += program.main
    used_by_top = [_needs(tree.Nested(top)) for top in tops]
    needs = _needs_of_declarations(program)
    latest = dict.fromkeys(needs, len(tops) - 1)
    for file in reversed(range(len(tops))):
        reached = _reached(used_by_top[file], needs)
        if any(found.get(name, 0) > file for name in reached):
            raise Tangled
        latest |= dict.fromkeys(reached & needs.keys(), file)
    wishes = {name: choose(program.style, name, range(last + 1)) for name, last in latest.items()}
    least = found | wishes
    return found | {name: max(least.get(it, 0) for it in _reached({name}, needs)) for name in needs}


def declared_structs(program: tree.Program) -> list[Struct]:
    return list(dict.fromkeys(it.declaration for it in traversal.structs_in(program)))


def functions_of(struct: Struct, program: tree.Program) -> list[tree.Function]:
    """Some suit only one instance, which is fine since they are not checked for the others."""
    return [it for it in program.functions if it.owner and it.owner.declaration is struct]


def _needs(root: tree.Node) -> set[str]:
    return traversal.mentions(root) | {it.name for it in traversal.structs_in(root)}


def _needs_of_declarations(program: tree.Program) -> dict[str, set[str]]:
    needs = {function.name: _needs(function) for function in program.functions}
    for struct in declared_structs(program):
        methods = {it.name for it in functions_of(struct, program)}
        needs[struct.name] = _needs(tree.Omitted(struct)) | methods
    return needs


def _reached(start: set[str], needs: dict[str, set[str]]) -> set[str]:
    reached, waiting = set(start), list(start)
    while waiting:
        new = needs.get(waiting.pop(), set()) - reached
        reached |= new
        waiting += new
    return reached
