"""A result that can hold a predefined error is dropped: `file.write(path, text)` as a statement.

Only calls of functions count. A built-in panics at an error that nobody asked for, and a program's
own enums are as often plain results as errors.
"""

from __future__ import annotations

from collections.abc import Iterator

from doxac.builtins.errors import VARIANTS
from doxac.check import typed
from doxac.check.warnings.bodies import Body, UserCode
from doxac.check.warnings.places import quoted
from doxac.check.wording import excerpt
from doxac.diagnostics import Diagnostic
from doxac.diagnostics import warning_codes as codes
from doxac.types import Union, atoms

_PREDEFINED = frozenset(VARIANTS)
_PRINTING = ("print", "println", "eprint", "eprintln")


def dropped_errors(code: UserCode) -> Iterator[Diagnostic]:
    # A call of a function value might be a call of any function of its type.
    printers = {each.type for each in code.all(typed.FunctionValue) if _prints(code, each.function)}
    for body in code.bodies:
        calls: list[typed.Expression] = [
            *(call for call in body.all(typed.Call) if not _prints(code, call.function)),
            *(call for call in body.all(typed.CallValue) if call.callee.type not in printers),
        ]
        suspects = [call for call in calls if call.is_dropped and _can_fail(call)]
        deferred = _deferred(code, body) if suspects else set()
        unbraced = _unbraced_branches(body) if suspects else set()
        yield from (_warning(call, call in unbraced) for call in suspects if call not in deferred)


def _can_fail(call: typed.Expression) -> bool:
    return not _PREDEFINED.isdisjoint(atoms(call.type))


def _prints(code: UserCode, function: typed.Function) -> bool:
    return function.name in _PRINTING and code.is_standard(function.span.source)


def _deferred(code: UserCode, body: Body) -> set[typed.Expression]:
    found: set[typed.Expression] = set()
    pending = [each.body for each in body.all(typed.Defer)]
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += code.parts(node)
    return found


def _unbraced_branches(body: Body) -> set[typed.Expression | None]:
    """The statements that stand alone in a branch, where an added `else` would belong to that."""
    found: set[typed.Expression | None] = set()
    for choice in body.all(typed.If):
        for branch in (*(each for _, each in choice.branches), choice.otherwise):
            while isinstance(branch, typed.Block) and not branch.written:  # it declares `it`
                branch = branch.result or (branch.statements[-1] if branch.statements else None)
            found.add(branch)
    return found


def _warning(call: typed.Expression, needs_braces: bool) -> Diagnostic:
    def statement(text: str) -> str:
        return f"`{{ {text} }}`" if needs_braces else f"`{text}`"

    callee = call.span if call.written is None else call.written.to(call.span)
    name = excerpt(callee, excerpt(call.span, "f")).lstrip("( ")
    text = quoted(call, f"{name}(…)")
    if isinstance(call.type, Union) and _PREDEFINED.isdisjoint(atoms(call.type.leading)):
        handled = "handle it with " + statement(f"{text} else …")
    else:  # An `else` would take the error for the success.
        handled = f"test it with `match {text} {{ … }}`"
    message = f"`{name}` can give an error, but its result is dropped"
    help = f"{handled}, or ignore it with " + statement(f"const _ is {text}")
    return codes.DROPPED_ERROR.at(call.written or call.span, message, help)
