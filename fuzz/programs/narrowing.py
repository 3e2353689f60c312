"""Narrowing that follows the code: it ends at an assignment, and `!= nothing` allows a use."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from fuzz.programs import tree, types, values
from fuzz.programs.calls import has_room
from fuzz.programs.expressions import Want, as_member, exact, expected, follow, leaving
from fuzz.programs.leaves import between, binary, length, number, require, scalar, span
from fuzz.programs.loops import loop_scope
from fuzz.programs.scope import DeadEnd, Route, Scope, Variable
from fuzz.programs.statements import MAX_NESTING, declare, printing, statements
from fuzz.programs.traversal import names_in
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.tuples import taken_apart
from fuzz.programs.types import INT, NOTHING, NUMBERS, STRING, TETRA, Type

_NOTHING = tree.Literal(NOTHING, values.NOTHING)


def _about_a_union(
    scope: Scope, suits: Callable[[Route], bool], make: Callable[[Scope, Route], list[Statement]]
) -> list[Statement]:
    """Statements about a union that can be narrowed, which is declared first if there is none."""

    def can_be_narrowed(it: Route) -> bool:
        is_free = it.chain is not None and not it.variable.narrowings and it.variable.name != "it"
        return isinstance(it.type, types.Union) and is_free and suits(it)

    require(scope.nesting < MAX_NESTING)
    draft = scope.draft()
    made: list[Statement] = []
    if not any(can_be_narrowed(it) for variable in scope.variables for it in variable.routes):
        held = scope.pick(types.members(scope.some_type()))
        require(not types.may_be_nothing(held) and not types.holds_function(held))
        made += declare(draft, types.Union((held, NOTHING)))
    route = draft.route(can_be_narrowed)
    made += make(draft.focused(route.variable.name), route)
    scope.variables[:] = draft.variables
    return [*made, printing(scope, [route.variable])]


def _others(scope: Scope) -> list[Statement]:
    """A statement or none. One that is deferred would run after the narrowing has ended."""
    made = statements(scope, scope.pick((0, 0, 1)))
    require(not any(isinstance(it, tree.Defer) for it in made))
    return made


def _twice(scope: Scope, body: Callable[[Scope], list[Statement]]) -> Statement:
    counter = Variable(scope.plan.fresh("i"), INT, writable=False, is_counter=True)
    made = tuple(body(loop_scope(scope, counter)))
    return tree.Each(counter.name, None, span(number(0), number(1)), False, made)


# Assignments of another member


def reassign(scope: Scope) -> list[Statement]:
    def suits(it: Route) -> bool:
        # A literal might fit both of two numbers.
        return it.writable and sum(member in NUMBERS for member in types.members(it.type)) < 2

    return _about_a_union(scope, suits, _reassigned)


def _reassigned(scope: Scope, route: Route) -> list[Statement]:
    member = scope.pick(types.members(route.type))
    rest = [it for it in types.members(route.type) if it != member]
    arms = (
        tree.Arm(member, (), _ending(scope, route, [member], rest)),
        tree.Arm(None, (), _ending(scope, route, rest, [member])),
    )
    return [tree.Match(follow(scope, route), arms, spelled_as=scope.chance(0.6))]


def _ending(scope: Scope, route: Route, held: list[Type], others: list[Type]) -> tree.Block:
    """A branch in which the narrowing ends halfway."""
    narrowed = scope.tested(route, types.union(held))
    made = _others(narrowed)
    widened = replace(narrowed.inner(route.variable), nesting=narrowed.nesting)
    target = follow(scope, route)

    def store(where: Scope) -> tree.Reassign:
        value = as_member(where, where.pick(others), Want(route.type, 1, expected=True))
        return tree.Reassign(target, "", value)

    def turn(inner: Scope) -> list[Statement]:
        shown, stored = printing(inner, [route.variable]), store(inner)
        # A value that is made from the variable might fit, were that still narrowed.
        require(route.variable.name not in names_in(stored.value))
        return [shown, stored]

    match scope.pick(("plain", "plain", "branch", "loop", "lent")):
        case "branch":
            made.append(tree.If(exact(narrowed, TETRA), (store(narrowed),)))
        case "loop":
            made.append(_twice(widened, turn))
        case "lent" if has_room(scope):
            given = Variable(scope.plan.fresh("p"), route.type)
            setter = _setter(scope.function_body(given), given.routes[0], is_lent=True)
            made.append(tree.Do(tree.Call(NOTHING, setter, None, (tree.Lend(route.type, target),))))
        case _:
            made.append(store(narrowed))
    return (*made, *_others(widened))


def _setter(body: Scope, route: Route, is_lent: bool, value: Expression | None = None) -> str:
    """Declares a function that assigns to a global, or to its parameter, and gives its name."""
    parameters = (tree.Parameter(route.variable.name, route.type, lent=True),) * is_lent
    store = tree.Assign(follow(body, route), "", value or expected(body, route.type, 1))
    function = tree.Function(body.plan.fresh("f"), None, parameters, NOTHING, False, (store,))
    body.plan.functions.append(function)
    return function.name


# Uses where `x != nothing` is known


@dataclass(frozen=True)
class _Optional:
    """Something that may be `nothing`, as it is `whole` and where it is known to be `present`."""

    route: Route
    whole: Expression
    present: Expression

    @staticmethod
    def at(scope: Scope, route: Route) -> _Optional:
        whole = follow(scope, route)
        held = types.union([it for it in types.members(route.type) if it != NOTHING])
        return _Optional(route, whole, tree.Present(held, whole))

    def test(self, scope: Scope, operator: str) -> Expression:
        left, right = (_NOTHING, self.whole) if scope.chance(0.15) else (self.whole, _NOTHING)
        return binary(left, operator, right)

    def kept(self, scope: Scope) -> Scope:
        """A block that neither assigns nor lends it, though the functions that it calls may."""
        return scope.inner(replace(self.route.variable, writable=False))


def _is_optional(route: Route) -> bool:
    return NOTHING in types.members(route.type)


def guard(scope: Scope) -> list[Statement]:
    def make(inner: Scope, route: Route) -> list[Statement]:
        return inner.attempt(_GUARDS, _Optional.at(inner, route))

    return _about_a_union(scope, _is_optional, make)


def emptied(scope: Scope) -> list[Statement]:
    """A call assigns to a global between the test and a use, which panics if it is now empty."""

    def make(inner: Scope, route: Route) -> list[Statement]:
        require(has_room(inner) and route.variable.is_global)
        subject = _Optional.at(inner, route)
        before, after = _use(inner, subject.present), _use(inner, subject.present)
        value = _NOTHING if inner.chance(0.6) else None
        call = tree.Call(NOTHING, _setter(inner.function_body(), route, False, value), None, ())
        body = (*before, tree.Do(call), printing(inner, [route.variable]), *after)
        return [tree.If(subject.test(inner, "!="), body)]

    return _about_a_union(scope, lambda it: _is_optional(it) and it.writable, make)


def _operation(scope: Scope, present: Expression) -> Expression:
    """An expression that would be refused for a `nothing`."""
    match present.type:
        case types.Struct(fields=fields) | types.Tuple(fields=fields):
            name, of = scope.pick(list(fields.items()))
            return tree.Field(of, present, name)
        case types.Array() | types.Map():
            return tree.Builtin(INT, ".len", (present,))
        case of if of in (*NUMBERS, STRING):
            return binary(present, scope.pick(("+", "<")), scalar(scope, of))
    raise DeadEnd


def _use(scope: Scope, present: Expression) -> list[Statement]:
    of, name = present.type, scope.plan.fresh("v")
    label = scope.plan.fresh("at")
    if isinstance(of, types.Array) and scope.chance(0.4):
        shown = tree.Print(label, (tree.Name(of.element, name),))
        return [tree.Each(name, None, present, False, (shown,))]
    if isinstance(of, types.Tuple) and scope.chance(0.4):
        binder, variables = taken_apart(scope, of)
        return [tree.Unpack("const", binder, present), printing(scope, variables)]
    if scope.chance(0.6):
        with suppress(DeadEnd):
            return [tree.Print(label, (_operation(scope, present),))]
    return [tree.Declare("const", name, of, present), tree.Print(label, (tree.Name(of, name),))]


def _write(scope: Scope, present: Expression) -> list[Statement]:
    """A change through it, which may end what is known and so comes last."""
    match present.type:
        case types.Struct(fields=fields, lengths=lengths) if not lengths:
            name, of = scope.pick(list(fields.items()))
            return [tree.Assign(tree.Field(of, present, name), "", expected(scope, of, 0))]
        case types.Array(element):
            return [tree.Do(tree.Change(NOTHING, "@push", present, (expected(scope, element, 0),)))]
        case of if of in (INT, STRING):
            return [tree.Assign(present, "+", scalar(scope, of))]
    return []


def _known(scope: Scope, subject: _Optional) -> list[Statement]:
    inner = subject.kept(scope)
    made = [*_others(inner), *_use(inner, subject.present)]
    return (
        made + _write(inner, subject.present)
        if subject.route.writable and scope.chance(0.4)
        else made
    )


def _branch(scope: Scope, subject: _Optional) -> list[Statement]:
    known, unknown = tuple(_known(scope, subject)), (tree.Print(scope.plan.fresh("at"), ()),)
    if scope.chance(0.3):
        return [tree.If(subject.test(scope, "=="), unknown, known)]
    test = subject.test(scope, "!=")
    if scope.chance(0.3):
        other = exact(subject.kept(scope), TETRA)
        test = binary(test, "and", other) if scope.chance(0.5) else binary(other, "and", test)
    return [tree.If(test, known, unknown * scope.chance(0.3))]


def _in_expression(scope: Scope, subject: _Optional) -> list[Statement]:
    text = tree.Text(STRING, (_operation(scope, subject.present),))
    is_long = binary(length(text), ">", between(scope, 1, 5))
    options = (
        binary(subject.test(scope, "!="), "and", is_long),
        binary(subject.test(scope, "=="), "or", is_long),
        tree.Choice(STRING, subject.test(scope, "!="), text, scalar(scope, STRING)),
    )
    return [tree.Print(scope.plan.fresh("at"), (scope.pick(options),))]


def _after_leaving(scope: Scope, subject: _Optional) -> list[Statement]:
    def body(inner: Scope) -> list[Statement]:
        return [tree.If(subject.test(inner, "=="), (leaving(inner),)), *_known(inner, subject)]

    return [
        tree.Nested(tuple(body(scope))) if scope.in_loop or scope.returns else _twice(scope, body)
    ]


def _loop(scope: Scope, subject: _Optional) -> list[Statement]:
    """Walks a chain of structs to its end, or else makes one turn."""
    require(subject.route.writable)
    of, held = subject.whole.type, subject.present.type
    fields = held.fields if isinstance(held, types.Struct) else {}
    links = [tree.Field(of, subject.present, name) for name in fields if fields[name] == of]
    inner = subject.kept(scope.without_exits())
    step = tree.Assign(subject.whole, "", links[0] if links else _NOTHING)
    body = (*_others(inner), *_use(inner, subject.present), step)
    return [tree.Loop("", None, subject.test(scope, "!="), None, body)]


_GUARDS = ((3, _branch), (2, _in_expression), (2, _after_leaving), (1.5, _loop))
