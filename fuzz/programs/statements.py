"""Random statements other than loops and calls. A maker gives one statement or a few."""

from __future__ import annotations

from dataclasses import replace

from fuzz.programs import traversal, tree, types
from fuzz.programs.expressions import (
    callback,
    exact,
    expected,
    follow,
    key,
    leaving,
    position,
    success_or_else,
    testable,
)
from fuzz.programs.leaves import between, binary, from_input, length, number, require
from fuzz.programs.operators import COMPARISONS
from fuzz.programs.pool import MAP_DEFAULTS
from fuzz.programs.scope import DeadEnd, Route, Scope, Variable
from fuzz.programs.substitution import parameters_in
from fuzz.programs.traversal import is_constant
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import BYTE, FLOAT, INT, NOTHING, STRING, TETRA, Array, Type

MAX_NESTING = 3

_KEY_TYPES: tuple[Type, ...] = (INT, INT, STRING, STRING, types.Tuple((INT, STRING)))
_COMPOUND: dict[Type, tuple[str, ...]] = {
    INT: ("+", "+", "+", "-", "*", "+%", "*%", "//", "%", "-%", "**"),
    FLOAT: ("+", "-", "*", "/"),
    BYTE: ("+", "+%", "-%"),
    STRING: ("+",),
}


def statements(scope: Scope, count: int) -> list[Statement]:
    made: list[Statement] = []
    for _ in range(count):
        try:
            made += scope.attempt(scope.plan.statement_makers)
        except DeadEnd:
            made += show(scope)
    return made


def block(scope: Scope, most: int = 2) -> tree.Block:
    """Statements for a scope that was made for them."""
    require(scope.nesting <= MAX_NESTING)
    made = statements(scope, scope.random.randint(1, most))
    return (*made, *show(scope)) if scope.chance(0.25) else tuple(made)


def printing(scope: Scope, variables: list[Variable]) -> Statement:
    shown = (follow(scope, it.routes[0]) for it in variables if it.routes)
    return tree.Print(scope.plan.fresh("at"), tuple(shown))


def show(scope: Scope) -> list[Statement]:
    """Prints only a few variables, so that the others can be at their last use."""
    near = [it for it in scope.variables if it.name in scope.focus] or scope.variables
    return [printing(scope, scope.random.sample(near, min(len(near), 2)))]


def show_value(scope: Scope) -> list[Statement]:
    return [tree.Print(scope.plan.fresh("at"), (exact(scope, scope.some_type(), 2),))]


def show_success(scope: Scope) -> list[Statement]:
    return [tree.Print(scope.plan.fresh("at"), (success_or_else(scope, testable(scope), 1),))]


# Declarations


def declare(scope: Scope, of: Type | None = None) -> list[Statement]:
    may_be_const = of is None
    of = of or scope.some_type()
    name = scope.plan.fresh("v")
    inferred = isinstance(of, types.Scalar | types.Struct) and scope.chance(0.5)
    value = exact(scope, of, 2) if inferred else expected(scope, of)
    constant = may_be_const and not is_constant(value) and scope.chance(0.2)
    scope.declare(Variable(name, of, writable=not constant))
    return [tree.Declare("const" if constant else "var", name, None if inferred else of, value)]


def discard(scope: Scope) -> list[Statement]:
    """Declares `_` again and again, perhaps from the one before. No other statement names it."""
    made: list[Statement] = []
    latest: list[Expression] = []
    for _ in range(scope.pick((2, 2, 3))):
        value = exact(scope, scope.some_type())
        if latest and scope.chance(0.4):
            value = tree.Text(STRING, (*latest, value))
        made.append(tree.Declare(scope.pick(("const", "const", "var")), "_", None, value))
        latest = [tree.Name(value.type, "_")]
    return [*made, tree.Print(scope.plan.fresh("at"), tuple(latest))]


def snapshot(scope: Scope) -> list[Statement]:
    """Copies something, writes through the copy or the original, and prints both."""
    route = scope.route(
        lambda it: it.readable and (bool(types.parts(it.type)) or it.type == STRING)
    )
    return _second_holder(scope, route, follow(scope, route))


def shallow_copy(scope: Scope) -> list[Statement]:
    def suits(it: Route) -> bool:
        if not (isinstance(it.type, Array | types.Map) and it.writable and it.readable):
            return False
        doubtful = (
            types.holds_function(it.type)
            or types.holds_recursion(it.type)
            or parameters_in(it.type)
        )
        elements = types.members(types.parts(it.type)[0])
        nested = any(isinstance(element, Array | types.Map) for element in elements)
        return (
            nested
            and not doubtful
            and not any(step.before and step.before.default is not None for step in it.steps())
        )

    route = scope.route(suits)
    made = _second_holder(scope, route, tree.Change(route.type, "@copy", follow(scope, route), ()))
    if scope.chance(0.4):
        whole = route.variable.routes[0]
        made += _second_holder(
            scope, whole, tree.Builtin(whole.type, "@clone", (follow(scope, whole),))
        )
    return made


def _second_holder(scope: Scope, original: Route, value: Expression) -> list[Statement]:
    copy = Variable(scope.plan.fresh("v"), original.type)
    both = replace(scope, variables=[original.variable, copy])
    writes = [it for _ in range(2) for it in both.attempt(WRITES)]
    scope.declare(copy)
    declaration = tree.Declare("var", copy.name, copy.type, value)
    made = [declaration, *writes, printing(scope, both.variables)]
    if scope.chance(0.3):
        made.insert(scope.random.randint(1, len(made)), _compared(scope, original, copy))
    return made


def _compared(scope: Scope, original: Route, copy: Variable) -> Statement:
    """Reads all of a copy, which is equal to its original or nearly so."""
    twin = tree.Name(copy.type, copy.name)
    shown: list[Expression] = []
    if not types.holds_function(copy.type):
        shown.append(binary(twin, "==", follow(scope, original, 0)))
    if isinstance(of := copy.type, types.Map):
        views = (("@keys", of.key), ("@values", of.value))
        shown += (tree.Builtin(Array(part), name, (twin,)) for name, part in views)
    return tree.Print(scope.plan.fresh("at"), tuple(shown))


def closure(scope: Scope) -> list[Statement]:
    """Makes a function value, changes what it may have captured, and calls it."""
    captured = scope.route(lambda it: it.readable and it.writable)
    near = scope.focused(captured.variable.name)
    value = callback(near, (INT,), captured.type, 2)
    write = replace(scope, variables=[captured.variable]).attempt(WRITES)
    function = tree.Name(value.type, scope.plan.fresh("v"))
    result = tree.Apply(captured.type, function, (exact(scope, INT, 0),))
    scope.declare(Variable(function.name, function.type))
    declaration = tree.Declare("var", function.name, function.type, value)
    return [declaration, *write, tree.Print(scope.plan.fresh("at"), (result,))]


def declare_default(scope: Scope) -> list[Statement]:
    variable = Variable(scope.plan.fresh("v"), scope.some_type())
    require(not types.holds_function(variable.type))
    scope.declare(variable)
    return [tree.DeclareDefault(variable.name, variable.type, ())]


def renew(scope: Scope) -> list[Statement]:
    """Makes several elements at once, whose fields' defaults count how often they are evaluated."""
    element = scope.pick([it for it in scope.plan.types if traversal.has_defaults_with_effects(it)])
    element = element.element if isinstance(element, Array) else element
    items = tree.Name(Array(element), scope.plan.fresh("v"))
    is_fixed = scope.chance(0.4)
    made: list[Statement] = [
        tree.DeclareDefault(items.name, element, (between(scope, 0, 4),))
        if is_fixed
        else tree.DeclareDefault(items.name, items.type, ())
    ]
    for _ in range(0 if is_fixed else scope.pick((1, 2))):
        size = scope.pick((number, from_input))(scope.random.randint(0, 5))
        made.append(tree.Do(tree.Change(NOTHING, "@resize", items, (size,))))
    if scope.chance(0.5):
        made.append(tree.Do(tree.Change(NOTHING, "@reset", items, ())))
    scope.declare(Variable(items.name, items.type, fixed=is_fixed))
    return [*made, tree.Print(scope.plan.fresh("at"), (items,))]


def declare_map(scope: Scope) -> list[Statement]:
    value, default = scope.pick(list(MAP_DEFAULTS.items()))
    of = types.Map(scope.pick(_KEY_TYPES), value)
    variable = Variable(scope.plan.fresh("m"), of, default=default)
    first_write = update(replace(scope, variables=[variable]))
    scope.declare(variable)
    return [tree.DeclareMap(variable.name, of, default), *first_write]


def declare_lifted(scope: Scope) -> list[Statement]:
    of = scope.some_type()

    def branch(size: int) -> tree.Block:
        inner = replace(scope.inner(), lifts=of)
        body = block(inner, size) if size else ()
        return (*body, tree.Exit(scope.pick(("lift", "")), expected(inner.without_exits(), of, 1)))

    name = scope.plan.fresh("v")
    made = tree.DeclareLifted(name, of, exact(scope, TETRA), branch(3), branch(0))
    scope.declare(Variable(name, of))
    return [made]


# Writes


def assign(scope: Scope) -> list[Statement]:
    route = scope.route(lambda it: it.writable and not it.variable.is_counter)
    value = expected(scope.focused(route.variable.name), route.type)
    return [tree.Assign(follow(scope, route), "", value)]


def update(scope: Scope) -> list[Statement]:
    route = scope.route(
        lambda it: it.writable and (it.type in _COMPOUND or isinstance(it.type, Array))
    )
    target, value = follow(scope, route), exact(scope, route.type)
    operator = scope.pick(_COMPOUND.get(route.type, ("+",)))
    if route.readable and scope.chance(0.25):
        return [tree.Assign(target, "", binary(target, operator, value))]
    return [tree.Assign(target, operator, value)]


def change(scope: Scope) -> list[Statement]:
    route = scope.route(
        lambda it: it.writable and (it.type == STRING or isinstance(it.type, Array | types.Map))
    )
    return [changing(scope.focused(route.variable.name), follow(scope, route))]


def changing(scope: Scope, target: Expression) -> Statement:
    """A built-in that changes an array, a string or a map, with its result dropped."""
    of = target.type
    if isinstance(of, types.Map):
        return _changing_map(scope, target, of)
    element = of.element if isinstance(of, Array) else STRING
    names = ["@push"] * 4 + ["@insert", "@pop", "@pop", "@remove", "@clear"]
    if isinstance(of, Array):
        names += [".push", ".unshift", ".pop", ".shift", ".shift", ".reverse"]
        names += (
            []
            if types.holds_function(of)
            else ["@resize", "@resize", "@reset", ".sort", ".sort", ".sort_by"]
        )
    name = scope.pick(names)
    arguments: list[Expression] = []
    if name in ("@insert", "@remove"):
        arguments.append(position(scope, None))
    if name in ("@push", "@insert", ".push", ".unshift"):
        arguments.append(expected(scope, element, 1))
    if name == "@resize":
        arguments.append(between(scope, 0, 9))
    if name == ".sort_by":
        arguments.append(callback(scope, (element,), scope.pick((*_KEY_TYPES, FLOAT)), 1))
    if name == ".sort" and not (types.is_ordered(element) and scope.chance(0.6)):
        arguments.append(tree.Ordering(INT, _sort_key(tree.Name(element, "a")), scope.chance(0.5)))
    return tree.Do(tree.Change(NOTHING, name, target, tuple(arguments)))


def shortening(scope: Scope, items: Expression) -> Statement:
    """A change to an array that is likely to take an element away."""
    if scope.chance(0.4):
        return changing(scope, items)
    return tree.Do(tree.Change(NOTHING, scope.pick((".pop", ".shift", "@clear")), items, ()))


def _sort_key(item: Expression) -> Expression:
    """A key with many ties, which show whether the sort is stable."""
    if item.type == INT:
        return binary(item, "%", 3)
    sized = item.type == STRING or isinstance(item.type, Array | types.Map)
    return length(item if sized else tree.Text(STRING, (item,)))


def _changing_map(scope: Scope, target: Expression, of: types.Map) -> Statement:
    if scope.chance(0.5):
        entry = tree.Entry(of.value, target, key(scope, of), None)
        return tree.Assign(entry, "", expected(scope, of.value, 1))
    if scope.chance(0.15):
        return tree.Do(tree.Change(NOTHING, "@clear", target, ()))
    return tree.Do(tree.Change(of.value, "@remove", target, (key(scope, of),)))


WRITES = ((2, assign), (1, update), (2, change))


# Control


def branch(scope: Scope) -> list[Statement]:
    otherwise = block(scope.inner(), 1) if scope.chance(0.4) else ()
    return [tree.If(exact(scope, TETRA, 2), block(scope.inner()), otherwise)]


def leave_early(scope: Scope) -> list[Statement]:
    if scope.lifts and scope.chance(0.7):
        way_out = tree.Exit("lift", expected(scope.without_exits(), scope.lifts, 1))
    else:
        way_out = leaving(scope)
    return [tree.If(exact(scope, TETRA), (way_out,))]


def defer(scope: Scope) -> list[Statement]:
    require(scope.nesting)
    made: list[Statement] = [tree.Defer(block(scope.without_exits().inner(), 1))]
    can_leave = scope.in_loop or scope.returns or scope.lifts
    return made + leave_early(scope) if can_leave and scope.chance(0.5) else made


def check(scope: Scope) -> list[Statement]:
    condition = exact(scope, TETRA)
    require(not is_constant(condition))
    if scope.chance(0.5):
        message = tree.Literal(STRING, b"gave up")
        return [tree.If(condition, (tree.Do(tree.Builtin(NOTHING, "@panic", (message,))),))]
    return [tree.Assert(condition)]


def check_comparison(scope: Scope) -> list[Statement]:
    """An assertion whose panic shows two values."""
    of = scope.route(lambda it: it.readable and not types.holds_function(it.type)).type
    operator = scope.pick(COMPARISONS if types.is_ordered(of) else ("==", "!="))
    condition = binary(exact(scope, of), operator, exact(scope, of))
    require(not is_constant(condition))
    return [tree.Nested((*show(scope), tree.Assert(condition)))]


def narrow(scope: Scope) -> list[Statement]:
    route = testable(scope)
    of = route.type
    assert isinstance(of, types.Union)
    members = list(scope.pick((of.members, (types.success(of), *of.members[of.lead :]))))
    scope.random.shuffle(members)
    spelled_as = scope.chance(0.5)
    named = 1 if spelled_as else scope.random.randint(1, len(members))
    arms = [_arm(scope, route, member, binds=not spelled_as) for member in members[:named]]
    if members[named:]:
        rest = types.union([it for left in members[named:] for it in types.members(left)])
        arms.append(tree.Arm(None, (), block(scope.tested(route, rest), 1)))
    return [tree.Match(follow(scope, route), tuple(arms), spelled_as)]


def _arm(scope: Scope, subject: Route, member: Type, binds: bool) -> tree.Arm:
    inner = scope.tested(subject, member)
    fields = member.fields if binds and isinstance(member, types.Struct) else {}
    bound = [Variable(name, of, writable=False) for name, of in fields.items() if scope.chance(0.4)]
    inner = replace(inner.inner(*bound), nesting=inner.nesting)
    return tree.Arm(member, tuple(it.name for it in bound), block(inner))


def write_narrowed(scope: Scope) -> list[Statement]:
    """Writes through each member of a union that a copy also holds."""
    route = scope.route(
        lambda it: isinstance(it.type, types.Union) and it.writable and it.chain is not None
    )
    copy = Variable(scope.plan.fresh("v"), route.type)
    arms = []
    for member in types.members(route.type):
        inner = scope.tested(route, member)
        body = () if member == NOTHING else _write_through(inner, route.variable.name)
        arms.append(tree.Arm(member, (), body))
    scope.declare(copy)
    return [
        tree.Declare("var", copy.name, copy.type, follow(scope, route)),
        tree.Match(follow(scope, route), tuple(arms), spelled_as=False),
        printing(scope, [route.variable, copy]),
    ]


def _write_through(scope: Scope, name: str) -> tree.Block:
    near = replace(scope, variables=[it for it in scope.variables if it.name in (name, "it")])
    return (*near.attempt(WRITES), *(show(near) if scope.chance(0.5) else ()))
