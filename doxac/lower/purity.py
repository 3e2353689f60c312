"""Whether evaluating an expression once is as good as evaluating it many times in a row."""

from __future__ import annotations

from collections.abc import Iterator, Set

from doxac.builtins import system
from doxac.builtins.lowering import Inline
from doxac.builtins.record import READS, Callback
from doxac.builtins.table import SPELLINGS
from doxac.check import typed
from doxac.types import Type, reachable

# A built-in that ends the program is among these, since it would do so the first time.
_PURE_FORMS = {
    form
    for builtin in SPELLINGS.values()
    if builtin not in system.INPUT_AND_OUTPUT
    for form in builtin.forms
}
_PURE_C_FUNCTIONS = {
    *("sqrt", "hypot", "exp", "log", "log2", "log10"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
}
_PLAIN = (
    typed.Constant,
    typed.Convert,
    typed.ArrayLiteral,
    typed.MapLiteral,
    typed.StructLiteral,
)


def is_plain_data(expression: typed.Expression) -> bool:
    """Whether it is made of literals alone, so that it cannot even panic."""
    return all(isinstance(node, _PLAIN) for node in _evaluated(expression))


def is_pure(expression: typed.Expression, shared: Set[Type]) -> bool:
    """Whether it changes nothing outside itself, and so gives the same value each time.

    `shared` are the types that `@copy` shares, through which a local can change a global.
    """
    nodes = list(_evaluated(expression))
    changed = [place for node in nodes if (place := _changed_place(node))]
    # Lending a place, as any call of a method does, matters only if something changes a lent one.
    if any(map(_is_lent, changed)):
        changed += [node.place for node in nodes if isinstance(node, typed.Lend)]
    if any(_is_seen_outside(place, shared) for place in changed):
        return False
    return not any(_has_effect(node, shared) for node in nodes)


def _evaluated(root: typed.Expression) -> Iterator[typed.Expression]:
    """Each node that may run as a part of `root`, in the functions that it calls too."""
    seen, pending = {root}, [root]
    while pending:
        node = pending.pop()
        yield node
        bodies = (function.body for function in _callees(node) if function and function.body)
        for part in (*_expressions_in(list(vars(node).values())), *bodies):
            if part not in seen:
                seen.add(part)
                pending.append(part)


def _expressions_in(value: object) -> Iterator[typed.Expression]:
    if isinstance(value, typed.Expression):
        yield value
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _expressions_in(item)


def _callees(node: typed.Expression) -> list[typed.Function | None]:
    """None stands for a function value that could be any."""
    values = []
    match node:
        case typed.Call():
            return [node.function]
        case typed.CallValue():
            values = [node.callee]
        case typed.BuiltinCall() if node.form is not None:
            pairs = zip(node.form.parameters.values(), node.arguments, strict=False)
            values = [argument for pattern, argument in pairs if isinstance(pattern, Callback)]
    return [each.function if isinstance(each, typed.FunctionValue) else None for each in values]


def _has_effect(node: typed.Expression, shared: Set[Type]) -> bool:
    """Whether the node does anything but compute, or change a place."""
    if isinstance(node, typed.BuiltinCall) and node.form is not None:
        is_copy = isinstance(node.lowering, Inline) and node.lowering.name == "copy"
        if node.form not in _PURE_FORMS or (is_copy and shared):
            return True
    return isinstance(node, typed.Peek) or any(map(_is_opaque, _callees(node)))


def _is_opaque(function: typed.Function | None) -> bool:
    if function is None:
        return True
    return function.foreign is not None and function.foreign.symbol not in _PURE_C_FUNCTIONS


def _changed_place(node: typed.Expression) -> typed.Expression | None:
    match node:
        case typed.Assign() | typed.Update():
            return node.target
        case typed.Each(source=typed.Lend(place=place)):
            return place
        case typed.BuiltinCall() if node.form is not None and node.form.effect != READS:
            return node.arguments[0]
    return None


def _root(place: typed.Expression) -> typed.Expression:
    match place:
        case (
            typed.Field(struct=whole)
            | typed.Element(array=whole)
            | typed.Entry(map=whole)
            | typed.Narrow(value=whole)
        ):
            return _root(whole)
    return place


def _is_seen_outside(place: typed.Expression, shared: Set[Type]) -> bool:
    root = _root(place)
    is_global = isinstance(root, typed.Read) and root.variable.is_global
    return is_global or not shared.isdisjoint({root.type, *reachable(root.type)})


def _is_lent(place: typed.Expression) -> bool:
    root = _root(place)
    return isinstance(root, typed.Read) and root.variable.by_reference
