"""How facts part at a condition, and meet again after its branches."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.expressions.chains import chain_of
from doxac.check.flow.facts import Facts, merged, with_presence
from doxac.types import INVALID, NEVER, NOTHING


class Branches:
    """The ways through one construct, which part here."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.start = context.narrowed.facts
        self.ends: list[Facts] = []

    def end(self, body: typed.Expression) -> typed.Expression:
        """A branch has been checked. One that went wrong might have been meant to leave."""
        if body.type is not NEVER and body.type is not INVALID:
            self.ends.append(self._context.narrowed.facts)
        self._context.narrowed.facts = self.start
        return body

    def merge(self) -> None:
        self._context.narrowed.facts = merged(self.start, self.ends)


def split(context: Context, condition: typed.Expression) -> tuple[Facts, Facts]:
    """The facts if the condition that has just been checked holds, and if it does not."""
    facts, logic = context.narrowed.facts, context.narrowed.history.last_logic
    if logic and logic[0] is condition:
        return logic[1], logic[2]
    if isinstance(condition, typed.Not):
        return split(context, condition.value)[::-1]
    if isinstance(condition, typed.CompareMember) and condition.member is NOTHING:
        value = condition.left if condition.is_union_first else condition.right
        if chain := chain_of(context, value.target if isinstance(value, typed.Assign) else value):
            known = with_presence(facts, chain)
            return (known, facts) if condition.operator == "!=" else (facts, known)
    return facts, facts


class ShortCircuit:
    """`and`, `or` or `implies`, from the end of its left operand."""

    def __init__(self, context: Context, operator: str, left: typed.Expression) -> None:
        self._context = context
        self._start = context.narrowed.facts
        self._skips_if_true = operator != "and"  # the result, when the right side does not run
        holds, fails = split(context, left)
        context.narrowed.facts, self._skipped = (
            (fails, holds) if operator == "or" else (holds, fails)
        )

    def finish(self, logic: typed.Expression) -> None:
        narrowed, start = self._context.narrowed, self._start
        if not isinstance(logic, typed.Logic):
            narrowed.facts = start
            return
        holds, fails = split(self._context, logic.right)
        if logic.right.type is NEVER:
            holds = fails = self._skipped
        elif self._skips_if_true:
            holds = merged(start, [self._skipped, holds])
        else:
            fails = merged(start, [self._skipped, fails])
        narrowed.history.last_logic = (logic, holds, fails)
        narrowed.facts = merged(start, [holds, fails])
