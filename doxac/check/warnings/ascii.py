"""The strings that can hold only ASCII, in which characters and bytes are the same."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

from doxac.check import typed
from doxac.check.warnings.bodies import UserCode, outcomes
from doxac.check.warnings.effects import Effects, uses_the_system
from doxac.check.warnings.places import builtin_name
from doxac.types import STRING, Signature, reachable

_FROM_CODES = ("dx_pack", "dx_char")


class AsciiText:
    """Text is ASCII if it is made only of ASCII literals and printed numbers."""

    def __init__(self, code: UserCode, effects: Effects) -> None:
        self._code = code
        self._effects = effects
        self._known: dict[typed.Variable, bool] = {}

    def holds(self, value: typed.Expression) -> bool:
        """Whether every string in `value` is sure to be ASCII."""
        if isinstance(value.type, Signature):
            return False
        if value.type is not STRING and STRING not in reachable(value.type):
            return True
        match value:
            case typed.Constant(value=bytes() as text):
                return text.isascii()
            case typed.Read():
                return self._variable_holds(self._effects.owner(value) or value.variable)
            case typed.Call() | typed.CallValue():
                return False
            case typed.BuiltinCall() if (
                uses_the_system(value) or builtin_name(value) in _FROM_CODES
            ):
                return False
        return all(map(self.holds, outcomes(value) or self._code.parts(value)))

    def _variable_holds(self, variable: typed.Variable) -> bool:
        if variable not in self._known:
            self._known[variable] = True  # `s is s + "a"` adds nothing new by reading `s`.
            is_declared = variable in self._first_values
            values = [self._first_values[variable]] if is_declared else []
            values += self._later_values[variable]
            self._known[variable] = is_declared and all(map(self.holds, values))
        return self._known[variable]

    @cached_property
    def _first_values(self) -> dict[typed.Variable, typed.Expression]:
        """A parameter has none, and neither has a variable that is lent to be changed."""
        code, effects = self._code, self._effects
        found = {each.variable: each.value for each in code.all(typed.Declare)}
        found |= {each.item: each.source for each in code.all(typed.Each)}
        for closure in code.all(typed.FunctionValue):
            found |= dict(zip(closure.function.captures, closure.captured, strict=True))
        calls = code.all(typed.Call)
        lent = {effects.owner(place) for call in calls for place in effects.changed_places(call)}
        return {variable: value for variable, value in found.items() if variable not in lent}

    @cached_property
    def _later_values(self) -> dict[typed.Variable | None, list[typed.Expression]]:
        found: dict[typed.Variable | None, list[typed.Expression]] = defaultdict(list)
        for body in self._code.bodies:
            for node, place in self._effects.changes(body):
                found[self._effects.owner(place)] += self._code.parts(node)
        return found
