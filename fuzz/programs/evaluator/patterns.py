"""Finds the arm that a value takes, and takes tuples apart."""

from __future__ import annotations

from collections.abc import Sequence

from fuzz.programs import tree, types, values
from fuzz.programs.evaluator.state import Names, State
from fuzz.programs.places import FieldStep, Place
from fuzz.programs.values import (
    Missed,
    Value,
)


class Patterns(State):
    """Tests and matches."""

    def matched(
        self, subject: tree.Expression, patterns: Sequence[tree.Pattern], names: Names
    ) -> tuple[Value, int]:
        """The subject's value, and how many patterns it passes by before one fits.

        A failure passes by the pattern for the success, even if that type could hold it.
        """
        tested = subject.attempt if isinstance(subject, tree.Asked) else subject
        found = self.value(tested, names)
        held = found.reason if isinstance(found, Missed) else found
        for passed, pattern in enumerate(patterns):
            resolved = self.resolved(pattern) if isinstance(pattern, types.Type) else pattern
            if _fits(held, resolved) and not (isinstance(found, Missed) and pattern == tested.type):
                return held, passed
        return held, len(patterns)


def unpacked(binder: tree.Binder, whole: Place) -> Names:
    """Names for the parts of a tuple."""
    if isinstance(binder, str):
        return {binder: whole}
    parts = ((it, whole.then(FieldStep(str(at)))) for at, it in enumerate(binder) if it != "_")
    return {name: place for part in parts for name, place in unpacked(*part).items()}


def _fits(subject: Value, pattern: tree.Pattern) -> bool:
    if isinstance(pattern, tree.Among):
        return any(_lies_in(subject, option) for option in pattern.options)
    if isinstance(pattern, tree.Parts):
        return values.is_tuple(subject) and all(
            map(_fits, subject.fields.values(), pattern.patterns)
        )
    return pattern is None or values.is_member(subject, pattern)


def _lies_in(subject: Value, ends: tuple[Value, ...]) -> bool:
    if len(ends) == 1 or type(subject) is not type(ends[0]):
        return values.equal(subject, ends[0])
    low, high = map(values.magnitude, ends)
    return bool(low <= values.magnitude(subject) <= high)
