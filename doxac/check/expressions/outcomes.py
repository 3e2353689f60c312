"""Built-ins and lookups whose failure looks like a success.

`xs.pop()` gives `nothing` for an empty array, and may also give a `nothing` that was stored. So
where the difference matters, the failing path sets a flag, which the test then reads:

    xs.pop() else b
    failed is false; subject is pop(xs, if empty { failed is true; nothing })
    if not failed then subject else b
"""

from __future__ import annotations

from doxac.builtins.errors import errors
from doxac.builtins.lowering import Inline
from doxac.check import typed
from doxac.check.statements.blocks import sequence
from doxac.types import FALSE, NOTHING, STRING, TETRA, TRUE, Map, Type, Variant, fits

(_UNSET,) = errors("SysError.NotFound")


class Outcome:
    """`source` fails with the atom `failure`, which is also a part of its `success`.

    Once `watch` has been called, `before` and `after` must run around the source.
    """

    def __init__(self, source: typed.Expression, success: Type, failure: Type) -> None:
        self.source = source
        self.success = success
        self.failure = failure
        self.reported = failure  # what `it` is in a branch that takes only the failure
        self.before: list[typed.Expression] = []
        self.after: list[typed.Expression] = []
        self._failed = typed.Variable("failed", TETRA, source.span)

    def watch(self, result: typed.Expression) -> None:
        """Makes the source record its failure. `result` is the variable that keeps its value."""
        source, span = self.source, self.source.span
        self.before.append(
            typed.Declare(NOTHING, span, self._failed, typed.Constant(TETRA, span, FALSE))
        )
        if isinstance(source, typed.Lookup):
            source.missing = self._flagged(source.missing)
        elif isinstance(source, typed.BuiltinCall):
            source.handled = {error: self._flagged(each) for error, each in source.handled.items()}

    def _flagged(self, stand_in: typed.Expression) -> typed.Expression:
        span = stand_in.span
        flag = typed.Read(TETRA, span, self._failed)
        raised = typed.Assign(NOTHING, span, flag, typed.Constant(TETRA, span, TRUE))
        return sequence([raised], stand_in)

    def unless_failed(self, test: typed.Expression) -> typed.Expression:
        succeeded = typed.Not(TETRA, test.span, typed.Read(TETRA, test.span, self._failed))
        return typed.Logic(TETRA, test.span, "and", succeeded, test)


class _SystemCall(Outcome):
    """The `nothing` of "getenv" is a failure, and that of "chdir" a success.

    The failure is turned into an error, because `it` is one in every other failure of the call.
    """

    def __init__(self, call: typed.BuiltinCall) -> None:
        super().__init__(call, call.success, NOTHING)
        self.reported = _UNSET
        self._arguments = call.arguments

    def watch(self, result: typed.Expression) -> None:
        span = self.source.span
        kept = typed.Variable("name", STRING, span)
        self.before.append(typed.Declare(NOTHING, span, kept, self._arguments[0]))
        self._arguments[0] = name = typed.Read(STRING, span, kept)
        is_getenv = typed.Compare(TETRA, span, "==", name, typed.Constant(STRING, span, b"getenv"))
        is_unset = typed.Logic(
            TETRA, span, "and", typed.Holds(TETRA, span, result, NOTHING), is_getenv
        )
        report = typed.Assign(NOTHING, span, result, typed.Constant(result.type, span, _UNSET))
        self.after.append(typed.If(NOTHING, span, [(is_unset, report)], None))

    def unless_failed(self, test: typed.Expression) -> typed.Expression:
        return test


def unclear_outcome(value: typed.Expression) -> Outcome | None:
    """The outcome of `value`, if that is a built-in or a lookup whose type cannot tell it."""
    while isinstance(value, typed.Peek):
        value = value.value
    if isinstance(value, typed.Lookup) and isinstance(value.map.type, Map):
        stored = value.map.type.value
        is_unclear = not value.has_default and fits(NOTHING, stored)
        return Outcome(value, stored, NOTHING) if is_unclear else None
    if not isinstance(value, typed.BuiltinCall):
        return None
    if isinstance(value.lowering, Inline) and value.lowering.name == "syscall":
        return _SystemCall(value) if _UNSET in value.handled else None
    # Only a built-in that gives an element can be unclear, and each of those fails in one way.
    for error in value.handled:
        failure = _stand_in_for(value, error)
        if fits(failure, value.success):
            return Outcome(value, value.success, failure)
    return None


def _stand_in_for(call: typed.BuiltinCall, error: Variant) -> Type:
    """An error that a test can ask for stands for itself, and any other gives `nothing`."""
    return error if call.form is not None and error in call.form.errors else NOTHING
