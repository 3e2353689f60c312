"""The syntax tree: a program as it was written, in either spelling, with a span on everything.

    const n is f(x) else 0
    VariableDeclaration(n, value=Fallback(Call(Variable(f), [Variable(x)]), IntLiteral(0)))

Parentheses leave no node: they only widen the span of what they hold. Operators have their 2026
spelling. A *body* (of a branch, an arm or `defer`) is a `Block` or any single statement. What did
not parse is a `Broken` statement or an `Invalid` expression, and has been reported.
"""

from collections.abc import Iterator

from doxac.syntax.tree.base import *  # noqa: F403
from doxac.syntax.tree.base import Node as Node
from doxac.syntax.tree.expressions import *  # noqa: F403
from doxac.syntax.tree.statements import *  # noqa: F403


def children(parent: Node) -> Iterator[Node]:
    """The nodes that `parent` holds directly."""
    for value in vars(parent).values():
        if isinstance(value, Node):
            yield value
        elif isinstance(value, list):
            yield from (item for item in value if isinstance(item, Node))


def walk(root: Node) -> Iterator[Node]:
    """`root` and every node below it, parents first."""
    pending = [root]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(list(children(current))))
