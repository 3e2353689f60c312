"""The code that the user wrote, as bodies whose nodes are filed by kind.

The tree is walked once. A warning then looks only at the kinds of node that could draw it, and
analyses a body further only if it finds a suspect there.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain
from typing import Any, TypeVar

from doxac.check import typed
from doxac.nodes import fields
from doxac.source import Source
from doxac.types import NEVER, Struct

N = TypeVar("N", bound=typed.Expression)

# Read from the declarations, so that a new kind of node cannot be forgotten.
_CHILD_FIELDS = {
    kind: [name for name, field in fields(kind).items() if "Expression" in field.annotation]
    for kind in vars(typed).values()
    if isinstance(kind, type) and issubclass(kind, typed.Expression)
}


class Body:
    """A function, a file's top level or a default value, without the functions inside it."""

    def __init__(self, root: typed.Expression, function: typed.Function | None) -> None:
        self.root = root
        self.function = function
        self.nodes: dict[type, list[Any]] = defaultdict(list)

    def all(self, kind: type[N]) -> list[N]:
        return self.nodes.get(kind, [])


class UserCode:
    """A program outside the standard library.

    `defaults` are the default values and sizes of parameters and fields. Each stands in the tree
    wherever it is used, but is a body of its own here. `exported` are the public globals.
    """

    def __init__(
        self,
        top_levels: Iterable[typed.Block],
        functions: Iterable[typed.Function],
        defaults: Collection[typed.Expression],
        exported: Collection[typed.Variable],
        is_standard: Callable[[Source], bool],
    ) -> None:
        self.exported = exported
        self.is_standard = is_standard
        self._defaults = set(defaults)
        self._functions: dict[typed.Function, Body] = {}
        self.bodies = [self._walk(root, None) for root in (*top_levels, *defaults)]
        self.bodies += [body for function in functions if (body := self.body_of(function))]
        for body in self.bodies:  # The list grows, so that a closure follows the body around it.
            closures = [value.function for value in body.all(typed.FunctionValue)]
            self.bodies += [
                closure
                for function in closures
                if function not in self._functions
                and not is_standard(function.span.source)
                and (closure := self.body_of(function))
            ]

    def all(self, kind: type[N]) -> Iterator[N]:
        for body in self.bodies:
            yield from body.all(kind)

    def body_of(self, function: typed.Function) -> Body | None:
        """A standard function has a body too, but a foreign one has none."""
        if function not in self._functions and function.body is not None:
            self._functions[function] = self._walk(function.body, function)
        return self._functions.get(function)

    def parts(self, node: typed.Expression) -> list[typed.Expression]:
        """The children of `node` that the program wrote there and that can run, in order."""
        is_struct = isinstance(node, typed.StructLiteral) and isinstance(node.type, Struct)
        if is_struct and node.written is None:
            return []  # A struct's default shares subtrees, so a walk could take exponential time.
        found = _children(node)
        if isinstance(node, typed.Block):
            last = next((at for at, each in enumerate(found) if each.type is NEVER), len(found))
            del found[last + 1 :]
        if self._defaults.isdisjoint(found):
            return found
        return [each for each in found if each not in self._defaults]

    def _walk(self, root: typed.Expression, function: typed.Function | None) -> Body:
        body, pending = Body(root, function), [root]
        while pending:
            node = pending.pop()
            body.nodes[type(node)].append(node)
            if _CHILD_FIELDS[type(node)]:
                pending += reversed(self.parts(node))
        return body


def _children(node: typed.Expression) -> list[typed.Expression]:
    found: list[typed.Expression] = []
    for name in _CHILD_FIELDS[type(node)]:
        value = getattr(node, name)
        if isinstance(value, typed.Expression):
            found.append(value)
        elif isinstance(value, dict):
            found += value.values()
        elif value:
            found += chain.from_iterable(value) if isinstance(value[0], tuple) else value
    return found


def is_anonymous(function: typed.Function) -> bool:
    """A named function's span is its name."""
    return not function.span.text.isidentifier()


def outcomes(value: typed.Expression) -> list[typed.Expression]:
    """The expressions that can give `value` its value, if it only passes one on."""
    match value:
        case typed.Convert() | typed.Narrow() | typed.Peek():
            return [value.value]
        case typed.OfLength():
            return [value.array]
        case typed.Block(result=typed.Expression() as result):
            return [result]
        case typed.If(otherwise=typed.Expression() as otherwise):
            return [*(body for _, body in value.branches), otherwise]
    return []
