"""Calls such as `larger(x, 1)`, where `x` is known not to be `nothing`.

The argument gives a type parameter its union, as it would with no test. Only if that turns out
wrong, at the call or in the instance, does it give the union without `nothing`.
"""

from __future__ import annotations

from collections.abc import Callable

from doxac.check import typed
from doxac.check.context import Checker, Context, Want, expected
from doxac.check.declarations.functions import check_routine
from doxac.check.flow.attempts import Attempt
from doxac.check.symbols import Routine
from doxac.check.types.conversions import converted
from doxac.diagnostics import has_errors
from doxac.syntax import tree
from doxac.types import NOTHING


def call_generic(
    context: Context, node: tree.Call, want: Want, check: Callable[[], typed.Expression]
) -> typed.Expression:
    if not context.narrowed.facts:
        return check()
    history, attempt = context.narrowed.history, Attempt(context)
    call = check()
    unions = {(each, NOTHING) for each in node.arguments if each in history.taken_as_unions}
    if unions <= history.misfits or not (attempt.has_failed or _is_wrong(context, call, want)):
        return call
    attempt.take_back()
    history.misfits |= unions
    return check()


def _is_wrong(context: Context, call: typed.Expression, want: Want) -> bool:
    if not isinstance(call, typed.Call):
        return False
    if (wanted := expected(want)) and not converted(call, wanted):
        return True
    checker = context.checker
    called = (each for each in checker.instance_routines if each.function is call.function)
    return any(_has_mistake(checker, routine, set()) for routine in called)


def _has_mistake(checker: Checker, routine: Routine, seen: set[Routine]) -> bool:
    """In this instance, or in one that it uses."""
    if routine in seen:
        return False
    seen.add(routine)
    check_routine(checker, routine)
    routine.task.wait()
    body = routine.module.contexts.get(routine)
    if body is None:
        return False
    used = [each.routine for each in body.instances if each.routine]
    return has_errors(body.diagnostics) or any(_has_mistake(checker, each, seen) for each in used)
