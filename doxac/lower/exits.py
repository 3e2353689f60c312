"""The ways out of a block, and the deferred statements that lie on them.

A deferred statement is written once, after the rest of its block. An early exit notes its route
and jumps there, and goes on its way when the block's deferred statements have all run:

    route = 0
    block deferred              {
        if done                     defer close()
            route = 1               if done then break
            jump deferred           work()
        call work               }
    call close
    if route == 1
        jump after_loop
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import NO_VALUE, Constant, Label, Statement, Value, Variable, integer
from doxac.lower.context import Cleanup, Exit, Lowerer, held
from doxac.types import INT


def leave(lowerer: Lowerer, destination: Exit) -> Value:
    """The destination's result, if it has one, is already set."""
    if destination.depth < len(lowerer.cleanups):
        cleanup = lowerer.cleanups[-1]
        route = cleanup.routes.setdefault(destination, len(cleanup.routes) + 1)
        lowerer.assign(cleanup.route, integer(route))
        lowerer.jump(cleanup.label)
    elif destination.label:
        lowerer.jump(destination.label)
    else:
        lowerer.do(ops.RETURN, destination.result or NO_VALUE)
    return NO_VALUE


def run_deferring(
    lowerer: Lowerer, statements: list[typed.Expression], end: Exit, finish: Callable[[], None]
) -> None:
    """Lowers a block from its first `defer` on. `finish` gives the block its result."""
    cleanup = Cleanup(Variable("", INT), Label())
    start = len(lowerer.body)

    def run(rest: Iterator[typed.Expression]) -> None:
        for statement in rest:
            if isinstance(statement, typed.Defer):
                with lowerer.block() as cleanup.label:
                    run(rest)
                lowerer.value(statement.body)
                return
            lowerer.value(statement)
        finish()

    lowerer.cleanups.append(cleanup)
    try:
        run(iter(statements))
    finally:
        lowerer.cleanups.pop()
    if cleanup.routes:
        lowerer.body[start:start] = blanks(lowerer, statements, cleanup, end)
    for destination, route in cleanup.routes.items():
        with lowerer.when(lowerer.test(ops.EQUAL, cleanup.route, integer(route))):
            leave(lowerer, destination)


def blanks(
    lowerer: Lowerer, statements: list[typed.Expression], cleanup: Cleanup, end: Exit
) -> list[Statement]:
    """The routes all meet, so what only some of them set needs a value on the others."""
    body: list[Statement] = []
    with lowerer.inside(body):
        lowerer.assign(cleanup.route, integer(0))
        for destination in dict.fromkeys([end, *cleanup.routes]):
            if destination.result:
                lowerer.assign(destination.result, Constant(destination.result.type, None))
        for each in statements:
            if isinstance(each, typed.Declare) and each.variable.is_global:
                lowerer.declare(each.variable, Constant(held(each.variable.type), None))
    return body
