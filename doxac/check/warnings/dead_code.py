"""A statement can never run, because it follows one that always leaves.

No condition is evaluated, so `if true then return` may switch the rest of a block off in silence.
"""

from __future__ import annotations

from collections.abc import Iterator

from doxac.check import typed
from doxac.check.warnings.bodies import UserCode
from doxac.check.warnings.places import quoted
from doxac.diagnostics import Diagnostic
from doxac.diagnostics import warning_codes as codes
from doxac.types import NEVER, NOTHING


def dead_statements(code: UserCode) -> Iterator[Diagnostic]:
    endings = _Endings(code)
    for block in code.all(typed.Block):
        for at, statement in enumerate(block.statements[:-1]):
            if statement.is_dropped and endings.always_leaves(statement):
                yield from _first_dead(statement, block.statements[at + 1 :])
                break
            if statement.type is NEVER:
                break


def _first_dead(leaving: typed.Expression, rest: list[typed.Expression]) -> Iterator[Diagnostic]:
    if leaving.type is not NEVER and any(each.type is NEVER for each in rest):
        return  # The checker asks for a `return` after `process.exit(1)`.
    dead = next((each for each in rest if not isinstance(each, typed.Unreachable)), None)
    if dead is not None:
        line = (leaving.written or leaving.span).line
        text = quoted(leaving, "")
        before = f"`{text}`" if text else "the statement"
        help = f"nothing gets past {before} on line {line}: move this above it, or remove it"
        span = dead.written or dead.span
        yield codes.DEAD_STATEMENT.at(span, "this statement can never run", help)


class _Endings:
    """Which statements never go on to the next.

    The type NEVER says nearly that. But a dropped call of a function that never returns lacks it,
    and a use of `it` has it in a branch that no value can take, where it is not to blame.
    """

    def __init__(self, code: UserCode) -> None:
        self._code = code
        self._known: dict[typed.Expression, bool] = {}

    def always_leaves(self, node: typed.Expression) -> bool:
        if isinstance(node, typed.Unreachable):
            return node.written is None or node.span.text == "unreachable"
        if not isinstance(node, typed.Block | typed.If | typed.Call):
            return node.type is NEVER
        if node not in self._known:
            self._known[node] = False  # which a recursive call finds
            self._known[node] = self._leaves_within(node)
        return self._known[node]

    def _leaves_within(self, node: typed.Block | typed.If | typed.Call) -> bool:
        match node:
            case typed.Block():
                may_go_on = node.label is not None or node.is_specialised
                return not may_go_on and any(map(self.always_leaves, self._code.parts(node)))
            case typed.If():
                bodies = [node.otherwise, *(body for _, body in node.branches)]
                return all(body and self.always_leaves(body) for body in bodies)
        # A function that declares a result and only panics is a stub, which will return one day.
        callee = self._code.body_of(node.function) if node.function.result is NOTHING else None
        return bool(callee and not callee.all(typed.Return) and self.always_leaves(callee.root))
