"""Makes a failing program small, by trying simpler ones for as long as they fail too.

An edit keeps types but may break other rules. That does no harm: doxac then refuses the program,
which is another kind of fault than the one being kept.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from fuzz.programs import traversal, tree, types, values
from fuzz.programs.tree import Node
from fuzz.programs.verdict import Case

# Gives simpler values for one attribute of a node.
Edit = Callable[[Node, str, Any], Iterator[Any]]


def shrink(program: tree.Program, fails: Callable[[Case], bool], seconds: float) -> tree.Program:
    deadline = time.monotonic() + seconds
    tried: set[str] = set()

    def still_fails(candidate: tree.Program) -> bool:
        case = _case(candidate)
        if case is None or case.source in tried:
            return False
        tried.add(case.source)
        return fails(case)

    before = None
    while program is not before:
        before = program
        for search in _SEARCHES:
            passed = 0
            candidates = search(program)
            while time.monotonic() < deadline and (candidate := next(candidates, None)):
                if still_fails(candidate := traversal.pruned(candidate)):
                    program = candidate
                    candidates = islice(search(program), max(passed - 1, 0), None)
                else:
                    passed += 1
    return program


def _case(program: tree.Program) -> Case | None:
    if not _names_are_declared(program):
        return None
    try:
        return Case.of(program)
    except Exception:
        # The evaluator trusts its programs, so it can fail in any way on one that an edit broke.
        return None


def _names_are_declared(program: tree.Program) -> bool:
    return {"it", "this", "_", *traversal.declared_in(program)}.issuperset(
        traversal.names_in(program)
    )


def _plainer(program: tree.Program) -> Iterator[tree.Program]:
    """Joins a module to the next file, or gives up some choice that should change no result."""
    modules = program.modules
    for at, module in enumerate(modules[:-1]):
        joined = tree.Module(module.top + modules[at + 1].top)
        yield replace(program, modules=_spliced(modules, at, (joined,), 2))
    if modules:
        yield replace(program, modules=modules[:-1], top=modules[-1].top + program.top)
    yield replace(program, style=0)
    yield replace(program, inlines=True)
    for function in program.functions:
        if function.is_inferred:
            yield traversal.replaced(program, function, replace(function, is_inferred=False))


def _variants(root: traversal.N, edit: Edit) -> Iterator[traversal.N]:
    """Each tree that differs by one edit. Later parts come first, as they use the earlier ones."""
    for name, held in reversed(vars(root).items()):
        if _must_stay(root, name):
            continue
        for simpler in edit(root, name, held):
            yield replace(root, **{name: simpler})
        if isinstance(held, Node):
            yield from (replace(root, **{name: it}) for it in _variants(held, edit))
        elif isinstance(held, tuple):
            for at in reversed(range(len(held))):
                for it in _variants(held[at], edit) if isinstance(held[at], Node) else ():
                    yield replace(root, **{name: _spliced(held, at, (it,))})


def _spliced(items: tuple[Any, ...], at: int, new: tuple[Any, ...], count: int = 1) -> Any:
    return items[:at] + new + items[at + count :]


def _must_stay(parent: Node, name: str) -> bool:
    """Whether an edit here could make the tree mean something other than its source does."""
    match parent, name:
        case ((tree.Narrowed() | tree.Ordering() | tree.Widened()), _) | (tree.Entry(), "base"):
            return True
        case ((tree.Match() | tree.Test() | tree.Selection()), "subject"):
            return _relies_on_test(parent)
        case (tree.Each(), "advance") | (tree.Lend(), "place"):
            return True
        case ((tree.If() | tree.Loop() | tree.Choice()), "condition") | (tree.Binary(), "left"):
            return _uses_presence(parent)
    return False


def _relies_on_test(root: Node) -> bool:
    return "it" in traversal.names_in(root) or any(
        isinstance(it, tree.Narrowed) for it in traversal.walk(root)
    )


def _uses_presence(root: Node) -> bool:
    return any(isinstance(it, tree.Present) for it in traversal.walk(root))


def _is_block(held: Any) -> bool:
    return isinstance(held, tuple) and bool(held) and isinstance(held[0], tree.Statement)


def _removals(parent: Node, name: str, held: Any) -> Iterator[Any]:
    """Drops runs of statements or of printed items, the long runs first."""
    if not (_is_block(held) or (isinstance(parent, tree.Print) and name == "items")):
        return
    for count in (8, 3, 1):
        for end in range(len(held), 0, -count) if count <= len(held) else ():
            yield held[: max(end - count, 0)] + held[end:]


def _unwrappings(parent: Node, name: str, held: Any) -> Iterator[Any]:
    """Puts a statement's body in its place."""
    for at, statement in enumerate(held) if _is_block(held) else ():
        match statement:
            case tree.If() | tree.Loop() if _uses_presence(statement):
                continue
            case tree.If(_, chosen, otherwise):
                bodies = [chosen, otherwise]
            case tree.Loop(body=body) | tree.Each(body=body) | tree.Defer(body) | tree.Nested(body):
                bodies = [body]
            case tree.Match(_, arms):
                bodies = [arm.body for arm in arms if not _relies_on_test(arm)]
            case _:
                bodies = []
        yield from (_spliced(held, at, body) for body in bodies)


def _simplifications(parent: Node, name: str, held: Any) -> Iterator[Any]:
    if isinstance(held, tree.Expression) and name not in ("target", "receiver", "attempt"):
        yield from _simpler(held)
    elif isinstance(held, tuple):
        for at, item in enumerate(held):
            for simpler in _simpler(item) if isinstance(item, tree.Expression) else ():
                yield _spliced(held, at, (simpler,))


def _simpler(expression: tree.Expression) -> Iterator[tree.Expression]:
    of = expression.type
    match expression:
        case tree.Literal() | tree.Lend() | tree.Ordering():
            return
        case tree.Collection(_, items) if isinstance(of, types.Array | types.Map):
            size = 2 if isinstance(of, types.Map) else 1
            for at in range(0, len(items), size) if len(items) > size else ():
                yield replace(expression, items=_spliced(items, at, (), size))
            return
    if of in (types.INT, types.STRING, types.TETRA):
        yield tree.Literal(of, values.DEFAULTS[of])
    if isinstance(of, types.Array) and of.element in values.DEFAULTS:
        yield tree.Collection(of, (tree.Literal(of.element, values.DEFAULTS[of.element]),))
    match expression:
        case tree.Fallback(_, _, otherwise):
            yield from [otherwise] * ("it" not in traversal.names_in(otherwise))
        case tree.Narrowed() | tree.Test() | tree.Selection() | tree.Lambda() | tree.Asked():
            return
        case _:
            parts = traversal.children(expression)
            operands = (it for it in parts if not isinstance(it, tree.Omitted))
            yield from (it for it in operands if isinstance(it, tree.Expression) and it.type == of)


_SEARCHES: list[Callable[[tree.Program], Iterator[tree.Program]]] = [
    _plainer,
    *(partial(_variants, edit=edit) for edit in (_removals, _unwrappings, _simplifications)),
]
