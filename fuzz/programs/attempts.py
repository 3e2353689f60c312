"""Built-ins and lookups that may fail, and the ways to tell: `else`, `as` and `match`."""

from __future__ import annotations

from dataclasses import replace

from fuzz.programs import scalars, tree, types, values
from fuzz.programs.expressions import (
    Makers,
    Want,
    branch,
    follow,
    key,
    operand,
    otherwise_or_exit,
    position,
    visitor,
)
from fuzz.programs.leaves import between, length, require
from fuzz.programs.scope import Route, Scope
from fuzz.programs.statements import block
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import ERROR, INT, NOTHING, STRING, TETRA, Array, Type

_GIVE_NOTHING = (
    ".at",
    ".find",
    ".pop",
    ".shift",
    ".pick",
    ".codepoint_at",
    ".to_num",
    ".min",
    ".max",
)
_COMMON_ERRORS = ("IndexOutOfRange", "EmptyCollection", "InvalidRange", "Overflow", "ParseFailed")


# What may fail


def _lookup(scope: Scope, want: Want) -> Expression:
    def suits(it: Route) -> bool:
        return isinstance(it.type, types.Map) and it.type.value == want.type and it.default is None

    entries = follow(scope, scope.route(lambda it: it.readable and suits(it)))
    assert isinstance(entries.type, types.Map)
    return tree.Entry(want.type, entries, key(scope, entries.type), None)


def _search(scope: Scope, want: Want) -> Expression:
    items = operand(scope, want, Array(want.type))
    if types.is_ordered(want.type) and scope.chance(0.4):
        return tree.Builtin(want.type, scope.pick((".min", ".max")), (items,))
    if scope.chance(0.5):
        return tree.Builtin(want.type, ".at", (items, between(scope, -3, 3)))
    return tree.Builtin(want.type, ".find", (items, visitor(scope, want, (want.type,), TETRA)))


def _taking(scope: Scope, want: Want) -> tree.Change:
    def suits(it: Route) -> bool:
        holds_it = isinstance(it.type, Array | types.Map) and types.parts(it.type) == (want.type,)
        return it.writable and (holds_it or it.type == want.type == STRING)

    target = follow(scope, scope.route(suits))
    if isinstance(target.type, types.Map):
        return tree.Change(want.type, "@remove", target, (key(scope, target.type),))
    if scope.chance(0.6):
        return tree.Change(want.type, "@pop", target, ())
    return tree.Change(want.type, "@remove", target, (position(scope, None),))


def take(scope: Scope, want: Want) -> Expression:
    """It panics if it fails. So its type holds no error, or an expected type might ask for one."""
    require(ERROR not in types.members(want.type))
    return _taking(scope, want)


def _try_to_take(scope: Scope, want: Want) -> Expression:
    taking = _taking(scope, want)
    if isinstance(taking.target.type, Array) and scope.chance(0.6):
        return replace(taking, name=scope.pick((".pop", ".shift")), arguments=())
    return replace(taking, asked=True)


def _try_to_reduce(scope: Scope, want: Want) -> Expression:
    items = operand(scope, want, Array(want.type))
    step = visitor(scope, want, (want.type, want.type), want.type)
    return tree.Builtin(want.type, ".reduce", (items, step), asked=True)


_ATTEMPTS: Makers = [
    (2, _lookup),
    (2, _try_to_take),
    (1, _search),
    (2, scalars.attempt),
    (0.5, _try_to_reduce),
]


def _failure_of(attempt: Expression) -> Type:
    if isinstance(attempt, tree.Builtin | tree.Change) and attempt.name not in _GIVE_NOTHING:
        return ERROR
    return NOTHING


def _asked(scope: Scope, depth: int) -> tree.Asked:
    """An attempt of any type, and often one that takes an element which looks like a failure."""
    held = [
        types.parts(route.type)[0]
        for variable in scope.variables
        for route in variable.routes
        if isinstance(route.type, Array | types.Map)
    ]
    of = scope.pick([INT, INT, scope.some_type(), *held[:4]])
    attempt = scope.attempt(_ATTEMPTS, Want(of, depth, expected=False))
    members = dict.fromkeys((*types.members(of), _failure_of(attempt)))
    return tree.Asked(types.union(list(members)), attempt)


# How the failure is told


def fallback(scope: Scope, want: Want) -> Expression:
    attempt = scope.attempt(_ATTEMPTS, want)
    failure = tree.Name(_failure_of(attempt), "it")
    otherwise = otherwise_or_exit(scope.without_it(), replace(want, expected=True))
    if failure.type == ERROR and want.type in (INT, STRING) and scope.chance(0.3):
        name = tree.Builtin(STRING, ".name", (failure,))
        otherwise = name if want.type == STRING else length(name)
    return tree.Fallback(want.type, attempt, otherwise)


def pass_up(scope: Scope) -> list[Statement]:
    """`const x is attempt else return it`, in a function that declares that it can fail so."""
    attempt = _asked(scope, 2).attempt
    failure = tree.Name(_failure_of(attempt), "it")
    require(scope.returns and failure.type in types.members(scope.returns))
    way_out = tree.Leave(attempt.type, tree.Exit("return", failure))
    name = scope.plan.fresh("v")
    value = tree.Fallback(attempt.type, attempt, way_out)
    shown = tree.Print(scope.plan.fresh("at"), (tree.Name(attempt.type, name),))
    return [tree.Declare("const", name, None, value), shown]


def _error_pattern(scope: Scope) -> tree.Among:
    def error() -> values.Word:
        return values.variant(ERROR, scope.pick((*types.VARIANTS[ERROR], *_COMMON_ERRORS * 3)))

    return tree.Among(tuple((error(),) for _ in range(scope.pick((1, 2, 3)))))


def _patterns(scope: Scope, attempt: Expression) -> list[tree.Pattern]:
    """The arms before `else`: one for the whole success, and some for failures."""
    success = attempt.type
    if _failure_of(attempt) == NOTHING:
        return [*scope.random.sample([success, NOTHING], scope.pick((1, 2, 2)))]
    patterns: list[tree.Pattern] = [_error_pattern(scope) for _ in range(scope.pick((1, 1, 2)))]
    if scope.chance(0.25):
        patterns.insert(scope.pick((0, 1)), types.PARSE_ERRORS)
    # An arm for the errors that an element can hold would not ask for the built-in's own.
    is_plain = ERROR not in types.members(success)
    if scope.chance(0.3) and success != ERROR:
        return [success, *patterns, ERROR]
    if scope.chance(0.8) or not is_plain:
        patterns.insert(scope.pick((0, 0, len(patterns))) * is_plain, success)
    return patterns


def _arm_scope(scope: Scope, pattern: tree.Pattern, success: Type) -> Scope:
    """The type of a failure is only some variants, which the generator has no way to say."""
    return scope.tested(None, success) if pattern == success else scope.inner().without_it()


def selection(scope: Scope, want: Want) -> Expression:
    subject = _asked(scope, want.depth)
    success = subject.attempt.type
    is_test = scope.chance(0.3)
    patterns = [success] if is_test else _patterns(scope, subject.attempt)
    results = [branch(_arm_scope(scope, it, success), want) for it in patterns]
    otherwise = otherwise_or_exit(scope.inner().without_it(), want)
    if is_test:
        return tree.Test(want.type, subject, success, results[0], otherwise)
    return tree.Selection(want.type, subject, tuple(patterns), (*results, otherwise))


def switch(scope: Scope) -> list[Statement]:
    """A `match` or an `as` on an attempt, or on the variable that it has just declared."""
    asked = _asked(scope, 2)
    success, spelled_as = asked.attempt.type, scope.chance(0.25)
    patterns = [success] if spelled_as else _patterns(scope, asked.attempt)
    arms = []
    for pattern in (*patterns, None):
        shown = tree.Print(scope.plan.fresh("at"), (tree.Name(asked.type, "it"),))
        more = block(_arm_scope(scope, pattern, success), 1) if scope.chance(0.3) else ()
        arms.append(tree.Arm(pattern, (), (shown, *more)))
    # An arm for the success then asks for the error, unless it only says what an element holds.
    may_wait = (
        patterns[0] == success
        and not isinstance(success, types.Union | types.TypeParameter)
        and success != ERROR
    )
    if may_wait and not any(isinstance(it, tree.Among) for it in patterns) and scope.chance(0.4):
        name = tree.Name(asked.type, scope.plan.fresh("v"))
        declaration = tree.Declare("const", name.name, None, asked)
        return [declaration, tree.Match(name, tuple(arms), spelled_as)]
    return [tree.Match(asked, tuple(arms), spelled_as)]
