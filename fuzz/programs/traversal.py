"""Walks over a program's tree: what it mentions and declares, and copies with parts replaced."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

from fuzz.programs import tree, types
from fuzz.programs.tree import Expression, Node
from fuzz.programs.types import NOTHING, Struct, Type, structs_of, union

N = TypeVar("N", bound=Node)


def _attributes(parent: Node) -> Iterator[object]:
    for held in vars(parent).values():
        yield from held if isinstance(held, tuple) else (held,)


def children(parent: Node) -> list[Node]:
    return [it for it in _attributes(parent) if isinstance(it, Node)]


def walk(root: Node) -> Iterator[Node]:
    """Every node, in the order in which they are written."""
    waiting = [root]
    while waiting:
        yield (inner := waiting.pop())
        waiting += reversed(children(inner))


def is_temporary(expression: Expression) -> bool:
    return not isinstance(
        expression, tree.Name | tree.Field | tree.Index | tree.Entry | tree.Narrowed
    )


def is_constant(expression: Expression) -> bool:
    return not any(
        isinstance(it, tree.Name | tree.Call | tree.Leave | tree.Input | tree.Omitted)
        for it in walk(expression)
    )


def names_in(root: Node) -> list[str]:
    """The variables that are mentioned, in order and each once."""
    found = (inner.name for inner in walk(root) if isinstance(inner, tree.Name))
    return list(dict.fromkeys(found))


def bound_by(binder: tree.Binder) -> list[str]:
    if isinstance(binder, str):
        return [binder]
    return [name for part in binder for name in bound_by(part) if name != "_"]


def declared_by(statement: Node) -> list[str]:
    """The variables that a statement adds to its block."""
    if isinstance(statement, tree.Unpack):
        return bound_by(statement.binder)
    return [statement.name] if isinstance(statement, tree.Declaration) else []


def declared_in(root: Node) -> Iterator[str]:
    """The names of the variables and functions that are declared, at any depth."""
    for inner in walk(root):
        yield from declared_by(inner)
        if isinstance(inner, tree.Parameter | tree.Function):
            yield inner.name
        match inner:
            case tree.Loop(counter, Expression()):
                yield counter
            case tree.Each(item, position):
                yield from filter(None, (*bound_by(item), position))
            case tree.Lambda(parameters=names) | tree.Arm(bound_fields=names):
                yield from names
            case tree.Quantifier(item=item):
                yield item
            case tree.Ordering():
                yield "a"


@lru_cache(maxsize=64)
def structs_in(root: Node) -> tuple[Struct, ...]:
    """The structs that its types rely on, in order and each once."""
    used = (it for inner in walk(root) for it in _attributes(inner) if isinstance(it, Type))
    return tuple(dict.fromkeys(it for of in dict.fromkeys(used) for it in structs_of(of)))


def mentions(root: Node) -> set[str]:
    """The variables and functions that it names, or that the defaults of its structs do."""
    defaults = (it for struct in structs_in(root) for it in struct.defaults.values())
    nodes = (it for start in (root, *defaults) for it in walk(start))
    return {it.name for it in nodes if isinstance(it, tree.Name | tree.Call)}


def pruned(program: tree.Program) -> tree.Program:
    """Without the functions that nothing needs."""
    needed = mentions(replace(program, functions=()))
    # A function mentions only those before it.
    for function in reversed(program.functions):
        if function.name in needed:
            needed |= mentions(function)
    return replace(program, functions=tuple(it for it in program.functions if it.name in needed))


def has_own_type(argument: Expression) -> bool:
    """Whether it surely fixes a type parameter before any wanted type can, and to its own type."""
    match argument:
        case tree.Name(types.Callback()) | tree.Name(_, "it") | tree.Narrowed(types.Union()):
            return False
        case tree.Literal(of):
            return of in (types.STRING, types.TETRA)
        case tree.Collection(of):
            return isinstance(of, Struct) and not of.arguments
        case tree.Call():
            return not argument.type_arguments
    return isinstance(argument, tree.Text | tree.Lend) or not is_temporary(argument)


def has_defaults_with_effects(of: Type) -> bool:
    return bool(mentions(tree.Omitted(of)))


def inferred_result(body: tree.Block) -> Type:
    """The types that are returned, in order of appearance, then `nothing` if the body can end."""
    returns = [
        it for it in walk(tree.Nested(body)) if isinstance(it, tree.Exit) and it.keyword == "return"
    ]
    found = [it.value.type if it.value else NOTHING for it in returns]
    if not body or body[-1] not in returns:
        found.append(NOTHING)
    return union(list(dict.fromkeys(found)))


def root_of(place: Expression) -> tree.Name:
    """The variable that a place lies in."""
    while isinstance(place, tree.Field | tree.Index | tree.Entry | tree.Narrowed):
        place = place.base
    assert isinstance(place, tree.Name)
    return place


def rewrite(root: N, rule: Callable[[Any], Any]) -> N:
    """A copy in which `rule` has replaced each node, from the leaves up."""

    def visit(held: Any) -> Any:
        if isinstance(held, tuple):
            return tuple(map(visit, held))
        if isinstance(held, Node):
            return rule(replace(held, **{name: visit(part) for name, part in vars(held).items()}))
        return held

    rewritten: N = visit(root)
    return rewritten


def renamed(root: N, old: str, new: str) -> N:
    def rule(it: Node) -> Node:
        return replace(it, name=new) if isinstance(it, tree.Name) and it.name == old else it

    return rewrite(root, rule)


def replaced(root: N, old: Node, new: Node) -> N:
    """A copy with `new` wherever that very node `old` was."""
    return all_replaced(root, {old: new})


def all_replaced(root: N, replacements: Mapping[Any, Node]) -> N:
    def visit(held: Any) -> Any:
        if isinstance(held, tuple):
            return tuple(map(visit, held))
        if not isinstance(held, Node):
            return held
        if held in replacements:
            return replacements[held]
        return replace(held, **{name: visit(part) for name, part in vars(held).items()})

    copy: N = visit(root)
    return copy
