"""Which variables can change, and which functions do more than compute."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TypeVar

from doxac.builtins import system
from doxac.check import typed
from doxac.check.warnings.bodies import Body, UserCode
from doxac.check.warnings.places import WRITES, lent_places, root, written_place
from doxac.types import Signature

T = TypeVar("T")

_SYSTEM_FORMS = {
    form for builtin in (*system.INPUT_AND_OUTPUT, *system.CONTROL) for form in builtin.forms
}


def uses_the_system(call: typed.BuiltinCall) -> bool:
    """Whether it reads input, writes output or can end the program on purpose."""
    return call.form is None or call.form in _SYSTEM_FORMS


class Effects:
    """Each answer is worked out for the whole program when it is first needed."""

    def __init__(self, code: UserCode) -> None:
        self._code = code
        self._changes: dict[Body, list[tuple[typed.Expression, typed.Expression]]] = {}
        self._owners: dict[typed.Variable, typed.Variable | None] = {}
        for loop in code.all(typed.Each):
            if isinstance(loop.source, typed.Lend):
                self._owners[loop.item] = self.owner(loop.source.place)

    def owner(self, place: typed.Expression) -> typed.Variable | None:
        """The variable that holds `place`. In `each x in ^xs`, that of `x` is `xs`."""
        variable = root(place)
        return variable and self._owners.get(variable, variable)

    def changed_places(self, node: typed.Expression) -> list[typed.Expression]:
        if isinstance(node, typed.Call):
            return [place for place, parameter in lent_places(node) if parameter in self.changed]
        place = written_place(node)
        return [place] if place else []

    def changes(self, body: Body) -> list[tuple[typed.Expression, typed.Expression]]:
        """Each node that changes a place, with that place."""
        if body not in self._changes:
            nodes = (node for kind in (*WRITES, typed.Call) for node in body.all(kind))
            self._changes[body] = [(x, place) for x in nodes for place in self.changed_places(x)]
        return self._changes[body]

    @cached_property
    def changed(self) -> set[typed.Variable]:
        """The variables that are written, or lent to a parameter that is."""
        lenders: dict[typed.Variable, list[typed.Variable]] = defaultdict(list)
        for call in self._code.all(typed.Call):
            for place, parameter in lent_places(call):
                if lender := self.owner(place):
                    lenders[parameter].append(lender)
        places = (written_place(node) for kind in WRITES for node in self._code.all(kind))
        owners = (self.owner(place) for place in places if place)
        return _reached(filter(None, owners), lenders)

    @cached_property
    def changed_by_calls(self) -> set[typed.Variable]:
        """The globals that some function changes."""
        bodies = (body for body in self._code.bodies if body.function)
        return {variable for body in bodies for variable in self._changed_globals(body)}

    def _changed_globals(self, body: Body) -> list[typed.Variable]:
        owners = (self.owner(place) for _, place in self.changes(body))
        return [owner for owner in owners if owner and owner.is_global]

    def has_effects(self, function: typed.Function) -> bool:
        """Whether a call can do anything but give a result and change what it is lent."""
        is_unseen = function.body is None or self._code.is_standard(function.span.source)
        return is_unseen or function in self._effectful

    @cached_property
    def _effectful(self) -> set[typed.Function]:
        callers: dict[typed.Function, list[typed.Function]] = defaultdict(list)
        pure: set[typed.Function] = set()
        for body in self._code.bodies:
            if body.function is not None:
                callers.setdefault(body.function, [])
                for call in body.all(typed.Call):
                    callers[call.function].append(body.function)
                for value in body.all(typed.FunctionValue):
                    callers[value.function].append(body.function)
                if not self._has_own_effects(body):
                    pure.add(body.function)
        return _reached(callers.keys() - pure, callers)

    def _has_own_effects(self, body: Body) -> bool:
        calls = body.all(typed.BuiltinCall)
        if any((*body.all(typed.CallValue), *body.all(typed.Peek), *map(uses_the_system, calls))):
            return True
        if any(_is_unknown_function(each) for call in calls for each in call.arguments):
            return True
        return bool(self._changed_globals(body))


def _is_unknown_function(value: typed.Expression) -> bool:
    return isinstance(value.type, Signature) and not isinstance(value, typed.FunctionValue)


def _reached(starts: Iterable[T], edges: Mapping[T, list[T]]) -> set[T]:
    found = set(starts)
    pending = list(found)
    while pending:
        fresh = set(edges.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found
