"""Code that runs after assignments which are written below it: a loop, or a `defer`.

Whether an assignment ends a narrowing depends on its value's type, so such code is first checked
with the facts that hold where it stands. If one of them is then ended, it is checked again without
that one. The loss is remembered, so an enclosing loop's second check repeats no inner attempt.
"""

from __future__ import annotations

from collections.abc import Callable

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.flow.attempts import Attempt, jumps_so_far
from doxac.check.flow.facts import Assumption, Chain, History, after
from doxac.syntax import tree

Check = Callable[[], typed.Expression]


def repeated(context: Context, node: tree.Node, check: Check) -> typed.Expression:
    """Checks the part of a loop that runs at every turn."""
    if not context.narrowed.facts:
        return check()
    history = context.narrowed.history
    attempt = Attempt(context)
    while True:
        assumption = _assume(context, node)
        checked = check()
        if not _refute(history, assumption):
            return checked
        attempt.take_back()


def deferred(context: Context, node: tree.Defer, check: Check) -> typed.Expression:
    """Checks a deferred statement, whose own changes wait for the end of its block."""
    narrowed, start = context.narrowed, context.narrowed.facts
    assumption = _assume(context, node)
    checked = check()
    changes = narrowed.history.changes
    assumption.deferred, assumption.since = changes[assumption.since :], len(changes)
    narrowed.history.assumptions.append(assumption)
    narrowed.facts = start
    return checked


def with_defers(context: Context, block: tree.Block, check: Check) -> typed.Expression:
    """Checks a block, and lets its deferred statements run at each way out."""
    if tree.Defer not in map(type, block.statements):
        return check()
    narrowed, history = context.narrowed, context.narrowed.history
    attempt, first = Attempt(context), len(history.assumptions)
    jumps = [(each, len(each)) for each in jumps_so_far(context)]
    checked = check()
    while sum(_refute(history, each) for each in history.assumptions[first:]):
        attempt.take_back()
        checked = check()
    changes = [change for each in history.assumptions[first:] for change in each.deferred]
    del history.assumptions[first:]
    narrowed.facts = after(narrowed.facts, changes)
    for brought, earlier in jumps:
        brought[earlier:] = [after(facts, changes) for facts in brought[earlier:]]
    return checked


def _assume(context: Context, node: tree.Node) -> Assumption:
    """Drops the facts that an earlier attempt at `node` has refuted."""
    narrowed = context.narrowed
    if refuted := narrowed.history.refuted.get(node):
        facts = dict(narrowed.facts)
        for chain, fact in facts.items():
            if left := refuted.get(_key(chain)):
                facts[chain] = fact.limited(len(left.types), left.is_present, left.lost_at)
        narrowed.facts = facts
    return Assumption(node, narrowed.facts, len(narrowed.history.changes))


def _refute(history: History, assumption: Assumption) -> bool:
    """Notes the assumed facts that have been ended since, and gives whether there are any."""
    left = after(assumption.facts, history.changes[assumption.since :])
    for chain, fact in assumption.facts.items():
        if left[chain] is not fact:
            history.refuted.setdefault(assumption.node, {})[_key(chain)] = left[chain]
    return left is not assumption.facts


def _key(chain: Chain) -> tuple[object, ...]:
    """The same in every attempt, each of which makes its own bindings."""
    binding, path = chain
    return binding.name, binding.variable.span.source, binding.variable.span.start, path
