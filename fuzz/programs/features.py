"""Which features a program uses, so that a run can say how many programs tried each."""

from __future__ import annotations

from collections.abc import Iterator

from fuzz.programs import traversal, tree, types

GENERICS, TUPLES, NARROWING = "generics", "tuples", "flow narrowing"
ALL_THREE = "generics with tuples and flow narrowing"


def features_of(program: tree.Program) -> set[str]:
    """A function that nothing needs does not count."""
    nodes = traversal.walk(traversal.pruned(program))
    found = {feature for node in nodes for feature in _features(node)}
    return found | {ALL_THREE} if found >= {GENERICS, TUPLES, NARROWING} else found


def _features(node: tree.Node) -> Iterator[str]:
    match node:
        case tree.Call(type_arguments=[_, *_]) | tree.Instance():
            yield GENERICS
        case tree.Collection(types.Struct(arguments=[_, *_])):
            yield GENERICS
        case tree.Present() | tree.Reassign():
            yield NARROWING
        case tree.Lend(_, place) if not isinstance(place, tree.Name):
            yield "lent parts"
        case tree.Each(advance=tree.Call()):
            yield "iterators"
        case tree.Entry(key=key) if not isinstance(key.type, types.Scalar):
            yield "compound keys"
    if isinstance(node, tree.Expression) and isinstance(node.type, types.Tuple):
        yield TUPLES
