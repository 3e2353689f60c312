"""Moves statements into a function or a method of their own, for the compiler to inline again."""

from __future__ import annotations

from collections.abc import Iterator

from fuzz.programs import traversal, tree, types
from fuzz.programs.scope import Scope
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import NOTHING, Struct


def outlined(
    scope: Scope, statements: list[Statement], receiver: Expression | None = None
) -> list[Statement]:
    """A call that runs the statements, which must not leave early or declare for later ones.

    Each variable from outside becomes a parameter, which is lent if it is written, and sometimes
    if it is not. The `receiver`, or else a variable that is a struct, becomes `this`.
    """
    body = tree.Nested(tuple(statements))
    if receiver:
        body = traversal.replaced(body, receiver, tree.Name(receiver.type, "this"))
    free = _free_variables(body)
    if not receiver and (structs := [it for it in free if isinstance(it.type, Struct)]):
        # `this` cannot be lent on.
        is_lent = any(isinstance(it, tree.Lend) for it in traversal.walk(body))
        if not is_lent and scope.chance(0.7):
            receiver = structs[0]
            free.remove(structs[0])
            body = traversal.renamed(body, structs[0].name, "this")
    written = {traversal.root_of(it).name for it in _written(body)}
    parameters: list[tree.Parameter] = []
    arguments: list[Expression] = []
    for variable in free:
        is_holder = variable.type not in types.NUMBERS
        lent = variable.name in written or (is_holder and scope.chance(0.5))
        parameters.append(tree.Parameter(scope.plan.fresh("p"), variable.type, lent))
        arguments.append(tree.Lend(variable.type, variable) if lent else variable)
        body = traversal.renamed(body, variable.name, parameters[-1].name)
    owner = receiver.type if receiver and isinstance(receiver.type, Struct) else None
    name = scope.plan.fresh("f")
    function = tree.Function(name, owner, tuple(parameters), NOTHING, False, body.body)
    scope.plan.functions.append(function)
    return [tree.Do(tree.Call(NOTHING, name, receiver, tuple(arguments)))]


def _free_variables(body: tree.Nested) -> list[tree.Name]:
    inside = {*traversal.declared_in(body), "this"}
    mentions = (it for it in traversal.walk(body) if isinstance(it, tree.Name))
    outside = {it.name: it.type for it in mentions if it.name not in inside}
    return [tree.Name(of, name) for name, of in outside.items()]


def _written(body: tree.Nested) -> Iterator[Expression]:
    for inner in traversal.walk(body):
        match inner:
            case tree.Assign(target) | tree.Change(target=target) | tree.Lend(_, target):
                yield target
            case tree.Call(receiver=tree.Expression() as receiver):
                yield receiver
