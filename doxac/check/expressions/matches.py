"""`match`, which becomes one flat `If`, and whether its arms cover every case."""

from __future__ import annotations

from functools import partial

from doxac.check import typed
from doxac.check.context import DROPPED, Context, Want, invalid, rule
from doxac.check.expressions.narrowing import Subject
from doxac.check.expressions.outcomes import Outcome, unclear_outcome
from doxac.check.expressions.patterns import (
    Pattern,
    condition_for,
    is_errors,
)
from doxac.check.expressions.tuple_patterns import fit_any_pattern, resolve_any_pattern
from doxac.check.flow.branches import Branches
from doxac.check.flow.presence import present
from doxac.check.statements.blocks import check_branch, choice, sequence
from doxac.check.types.conversions import RANGES, is_void, nothing
from doxac.check.types.error_unions import askable
from doxac.check.types.subtyping import members, overlaps
from doxac.check.wording import listed
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import (
    INVALID,
    NEVER,
    NOTHING,
    TETRA,
    TETRA_NAMES,
    Type,
    Variant,
    atom_set,
    atoms,
    fits,
    remainder,
    union,
)

_COUNTABLE: dict[Type, tuple[int, int]] = {**RANGES, TETRA: (0, len(TETRA_NAMES) - 1)}


class Coverage:
    """What the arms so far have taken."""

    def __init__(self, whole: Type) -> None:
        self.whole = whole
        self._atoms: set[Type] = set()
        self._ranges: dict[Type, list[tuple[int, int]]] = {type: [] for type in _COUNTABLE}

    def add(self, pattern: Pattern) -> None:
        if pattern.test is not None:
            return
        if not pattern.values:
            self._atoms |= atom_set(pattern.type)
            return
        first, last = (getattr(pattern.values[end], "value", None) for end in (0, -1))
        if isinstance(first, int) and isinstance(last, int):
            for type in self._ranges.keys() & atom_set(pattern.type):
                self._ranges[type].append((first, last))

    def taken(self) -> set[Type]:
        return self._atoms | {type for type in self._ranges if self._is_counted_out(type)}

    def _is_counted_out(self, type: Type) -> bool:
        reached, highest = _COUNTABLE[type]
        for first, last in sorted(self._ranges[type]):
            if first <= reached:
                reached = max(reached, last + 1)
        return reached > highest

    def members_left(self) -> Type:
        """The members that no arm took whole."""
        taken = self.taken()
        gone = [member for member in members(self.whole) if atom_set(member) <= taken]
        return remainder(self.whole, {atom for member in gone for atom in atoms(member)})

    def missing(self) -> list[Type | str]:
        taken = self.taken()
        missing: list[Type | str] = [atom for atom in atoms(self.whole) if atom not in taken]
        if TETRA in missing and self._ranges[TETRA]:
            missing.remove(TETRA)
            seen = {first for first, _ in self._ranges[TETRA]}
            missing += [name for value, name in enumerate(TETRA_NAMES) if value not in seen]
        return missing


@rule(tree.Match)
def check_match(context: Context, node: tree.Match, want: Want) -> typed.Expression:
    subject = Subject(context, node.subject)
    written = [part for arm in node.arms for part in _split(arm)]
    arms = _fitted_patterns(context, written, subject)
    outcome, failure_arm = _route_failure(subject, arms)
    coverage, branches = Coverage(subject.type), Branches(context)
    conditions: list[typed.Expression] = []
    bodies: list[typed.Expression] = []
    for number, (arm, patterns) in enumerate(zip(written, arms, strict=True)):
        held = union(pattern.type for pattern in patterns) if patterns else coverage.members_left()
        if outcome and number == failure_arm:
            held = union([held, outcome.reported])
        if context.is_specialised:
            reaching = held if outcome else remainder(held, coverage.taken())
            if subject.rules_out(reaching):
                continue
        body = branches.end(_check_arm(subject, arm, patterns, held, want, bodies))
        for pattern in patterns:
            coverage.add(pattern)
        is_hidden = len(bodies) > len(conditions)
        if not is_hidden and not (patterns and all(each.type is NEVER for each in patterns)):
            bodies.append(body)
            if patterns:
                test = condition_for(patterns, subject)
                if outcome and number < failure_arm:
                    test = outcome.unless_failed(test)
                conditions.append(test)
    if len(bodies) == len(conditions):
        damaged = any(pattern.type is INVALID for patterns in arms for pattern in patterns)
        unknown = damaged or is_void(subject.value)
        context.frame.damaged |= unknown and subject.type is not NEVER
        ending = invalid(node.span) if unknown else _ending(subject, node, coverage, want)
        bodies.append(branches.end(ending))
    branches.merge()
    return subject.before(choice(conditions, bodies, want, node.span))


def _split(arm: tree.Arm) -> list[tree.Arm]:
    """`Circle { size }, Square { size } then …` is an arm for each, which binds its own fields."""
    if any(isinstance(each, tree.StructPattern) and each.fields for each in arm.patterns):
        return [tree.Arm(arm.span, [pattern], arm.body) for pattern in arm.patterns]
    return [arm]


def _fitted_patterns(
    context: Context, written: list[tree.Arm], subject: Subject
) -> list[list[Pattern]]:
    whole = subject.widest
    arms = [
        [resolve_any_pattern(context, pattern, subject, whole) for pattern in arm.patterns]
        for arm in written
    ]
    patterns = [pattern for arm in arms for pattern in arm]
    tested = [pattern.type for pattern in patterns if _asks(pattern, subject)]
    if tested:
        subject.ask(tested)
    for pattern in patterns:
        fit_any_pattern(context, pattern, subject)
    return arms


def _asks(pattern: Pattern, subject: Subject) -> bool:
    if pattern.is_type or pattern.type is INVALID:
        return True
    if pattern.values or pattern.parts or not is_errors(pattern.type):
        return False
    return not fits(pattern.type, subject.type) or overlaps(
        pattern.type, union(askable(subject.value))
    )


def _route_failure(subject: Subject, arms: list[list[Pattern]]) -> tuple[Outcome | None, int]:
    """A failure that looks like a success, and the number of the arm that is meant for it.

    That is an arm that names it, or one that no success can reach. With neither, its type decides.
    """
    outcome = unclear_outcome(subject.value)
    if outcome is None:
        return None, 0
    coverage = Coverage(subject.type)
    untaken = set(atom_set(outcome.success))
    for number, patterns in enumerate(arms):
        types = [pattern.type for pattern in patterns if pattern.takes_whole]
        is_named = outcome.failure in types
        if is_named or (not untaken and (not patterns or fits(outcome.reported, union(types)))):
            if is_named and outcome.reported is not outcome.failure:
                break
            subject.watch(outcome)
            return outcome, number
        if not patterns:
            break
        for pattern in patterns:
            coverage.add(pattern)
        untaken -= coverage.taken()
    return None, 0


def _check_arm(
    subject: Subject,
    arm: tree.Arm,
    patterns: list[Pattern],
    held: Type,
    want: Want,
    earlier: list[typed.Expression],
) -> typed.Expression:
    context = subject.context
    # A value or a variant leaves the variable free, as in `.Idle then state is .Busy`.
    narrows = not patterns or (all(each.is_type for each in patterns) and held is not NOTHING)
    fields = [name for pattern in patterns for name in pattern.fields]
    check = partial(check_branch, context, arm.body, want, earlier)
    if narrows:
        subject.narrow_to(held)
    return subject.branch(held, arm.span, check, fields=fields)


def _ending(subject: Subject, node: tree.Match, coverage: Coverage, want: Want) -> typed.Expression:
    """What happens when no arm fits, in a match with no `else`."""
    context, missing = subject.context, coverage.missing()
    if not missing:
        return typed.Unreachable(NEVER, node.keyword)
    if want is not DROPPED and NOTHING in missing:
        known = present(context, subject.value)
        if known is not subject.value:
            missing.remove(NOTHING)
        if not missing:  # the `Narrow` panics, since something has emptied the subject
            return sequence([subject.as_a(known.type)], typed.Unreachable(NEVER, node.keyword))
    if want is not DROPPED:
        message = f"this match does not cover {listed(missing)}"
        help = "its value is used, so add the missing arms, or one for `else`"
        if any(isinstance(each, tree.TuplePattern) for arm in node.arms for each in arm.patterns):
            help = "its value is used, and tuple patterns never cover a tuple: add an `else` arm"
        return context.fail(codes.NOT_COVERED, node.keyword, message, help)
    variants = [each for each in missing if isinstance(each, Variant)]
    if variants:
        message = f"this match has no arm for {listed(variants)}"
        context.fail(
            codes.MISSED_VARIANTS, node.keyword, message, "to ignore the rest, add `else {}`"
        )
    return nothing(node.span)
