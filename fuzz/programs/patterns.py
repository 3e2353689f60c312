"""Matches on values, ranges and tuples of those, as statements and as expressions."""

from __future__ import annotations

from dataclasses import replace

from fuzz.programs import traversal, tree, types
from fuzz.programs.expressions import Want, branch, exact, follow, otherwise_or_exit
from fuzz.programs.leaves import require, scalar
from fuzz.programs.scope import Scope
from fuzz.programs.statements import block
from fuzz.programs.traversal import is_constant
from fuzz.programs.tree import Expression
from fuzz.programs.types import INT, STRING, Type
from fuzz.programs.values import Value, rank

_ORDERED = (*types.NUMBERS, STRING)


def _kinds(of: Type) -> list[Type]:
    """The types that patterns may have."""
    if of == types.TETRA:
        return [of]
    return [
        it
        for it in types.members(of)
        if it in _ORDERED
        or it in types.VARIANTS
        or (isinstance(it, types.Tuple) and any(map(_kinds, it.parts)))
    ]


def _subject(scope: Scope) -> tuple[Expression, Scope]:
    """Something to match, and the scope of the arms."""
    route = scope.route(lambda it: it.readable and bool(_kinds(it.type)))
    if isinstance(route.type, types.Union):
        # The arms narrow `it` and, in `else`, perhaps the variable, so both are left out.
        hidden = ("it", route.variable.name)
        inner = scope.inner()
        visible = [it for it in inner.variables if it.name not in hidden]
        return follow(scope, route), replace(inner, variables=visible)
    subject = exact(
        scope, scope.pick((route.type, route.type, INT, types.Tuple((route.type, INT))))
    )
    require(not is_constant(subject))
    # A pattern on an error would ask a built-in for its own.
    require(subject.type != types.ERROR or not traversal.is_temporary(subject))
    if subject.type != types.TETRA and not types.is_ordered(subject.type):
        return subject, scope.inner().without_it()
    return subject, scope.tested(None, subject.type)


def _option(scope: Scope, of: Type) -> tuple[Value, ...]:
    count = scope.pick((1, 2)) if of in _ORDERED else 1
    return tuple(sorted((scalar(scope, of).value for _ in range(count)), key=rank))


def _patterns(scope: Scope, of: Type) -> tuple[tree.Pattern, ...]:
    return tuple(
        _pattern(scope, of, scope.pick((1, 1, 2, 3))) for _ in range(scope.pick((1, 2, 2, 3)))
    )


def _pattern(scope: Scope, of: Type, options: int) -> tree.Among | tree.Parts:
    if isinstance(kind := scope.pick(_kinds(of)), types.Tuple):
        tested = [at for at, part in enumerate(kind.parts) if _kinds(part)]
        tested = scope.random.sample(tested, scope.random.randint(1, len(tested)))
        return tree.Parts(
            tuple(
                _pattern(scope, it, 1) if at in tested else None for at, it in enumerate(kind.parts)
            )
        )
    kinds = [it for it in _kinds(of) if not isinstance(it, types.Tuple)]
    return tree.Among(tuple(_option(scope, scope.pick(kinds)) for _ in range(options)))


def switch(scope: Scope) -> list[tree.Statement]:
    subject, inner = _subject(scope)
    patterns = [*_patterns(scope, subject.type), *[None] * scope.chance(0.7)]
    arms = (
        tree.Arm(it, (), block(replace(inner, variables=list(inner.variables)), 1))
        for it in patterns
    )
    return [tree.Match(subject, tuple(arms), spelled_as=False)]


def selection(scope: Scope, want: Want) -> Expression:
    subject, inner = _subject(scope)
    patterns = _patterns(scope, subject.type)
    results = (*(branch(inner, want) for _ in patterns), otherwise_or_exit(inner, want))
    return tree.Selection(want.type, subject, patterns, results)
