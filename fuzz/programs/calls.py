"""Statements that call, and the functions and methods that are written for them.

A new function is aimed at one variable: it receives parts of it by value, with `^` or as `this`,
and if the variable is a global it also changes it by name.
"""

from __future__ import annotations

from dataclasses import replace

from fuzz.programs import attempts, traversal, tree, types
from fuzz.programs.expressions import (
    call,
    callable_here,
    exact,
    expected,
    follow,
    position,
    returning,
    success_or_else,
    testable,
)
from fuzz.programs.leaves import binary, require
from fuzz.programs.scope import Route, Scope, Variable
from fuzz.programs.statements import WRITES, block, leave_early, narrow, printing, shortening, show
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import ERROR, INT, NOTHING, SNAG, STRING, Type

MAX_FUNCTIONS = 5


def has_room(scope: Scope) -> bool:
    """Whether to write another plain function, which could not name a type parameter."""
    plain = [it for it in scope.plan.functions if not it.type_parameters]
    return len(plain) < MAX_FUNCTIONS and not scope.generic_types


def call_again(scope: Scope) -> list[Statement]:
    return [using(scope, call(scope, scope.pick(callable_here(scope))))]


def call_new(scope: Scope) -> list[Statement]:
    return call_aimed(scope, scope.route(lambda it: it.writable and it.type != INT).variable)


def call_lending(scope: Scope) -> list[Statement]:
    """Lends one or two parts of a variable, which the callee writes, also by name if it can."""
    require(has_room(scope))
    first = scope.route(lambda it: it.before is not None and it.is_argument)
    aim = first.variable
    made: list[Statement] = []
    if aim.lendable and not aim.fixed and scope.chance(0.2):
        # Only the name of a constant is bound, and not its parts.
        source, aim = tree.Name(aim.type, aim.name), Variable(scope.plan.fresh("v"), aim.type)
        made.append(tree.Declare("const", aim.name, aim.type, source))
        first = scope.pick([it for it in aim.routes if it.before and it.is_argument])
    apart = [it for it in aim.routes if it.is_argument and not it.overlaps(first)]
    routes = [first, scope.pick(apart)] if apart and scope.chance(0.6) else [first]
    given = [Variable(scope.plan.fresh("p"), it.type) for it in routes]
    callee = scope.function_body(*given)
    reached = [
        *given,
        *(it for it in callee.variables if it.name == aim.name and scope.chance(0.6)),
    ]
    near = replace(callee, variables=reached, focus=frozenset())
    body = (*(it for _ in range(3) for it in near.attempt(WRITES)), printing(near, reached))
    parameters = tuple(tree.Parameter(it.name, it.type, lent=True) for it in given)
    function = tree.Function(scope.plan.fresh("f"), None, parameters, NOTHING, False, body)
    lent = tuple(tree.Lend(it.type, follow(scope, it)) for it in routes)
    scope.plan.functions.append(function)
    return [*made, tree.Do(tree.Call(NOTHING, function.name, None, lent)), printing(scope, [aim])]


def call_while_narrowed(scope: Scope) -> list[Statement]:
    """The callee may change the member that the caller goes on to use."""
    route = testable(scope)
    require(route.writable and route.chain is not None)
    member, *others = scope.random.sample(types.members(route.type), len(types.members(route.type)))
    arms = []
    for pattern, held in ((member, member), (None, types.union(others))):
        inner = scope.tested(route, held)
        aim = next(it for it in inner.variables if it.name == route.variable.name)
        body = call_aimed(inner, aim) if held != NOTHING and aim.routes else []
        arms.append(tree.Arm(pattern, (), tuple(body)))
    return [tree.Match(follow(scope, route), tuple(arms), spelled_as=scope.chance(0.5))]


def call_on_element(scope: Scope) -> list[Statement]:
    """A method or a `^` parameter whose place is an element, which the callee may take away."""
    require(has_room(scope))
    holder = scope.route(
        lambda it: (
            isinstance(it.type, types.Array)
            and it.lendable
            and it.writable
            and it.variable.is_global
        )
    )
    item = Variable(scope.plan.fresh("x"), types.parts(holder.type)[0])
    owner = item.type if isinstance(item.type, types.Struct) and scope.chance(0.7) else None
    given = Variable("this" if owner else scope.plan.fresh("p"), item.type)
    parameters = () if owner else (tree.Parameter(given.name, given.type, lent=True),)

    callee = scope.function_body(given)
    alone = replace(callee, variables=[given])
    by_name = shortening(callee, follow(callee, holder, 0))
    body = [*alone.attempt(WRITES), by_name, *alone.attempt(WRITES), printing(callee, [given])]
    function = tree.Function(
        scope.plan.fresh("f"), owner, parameters, NOTHING, False, tuple(body[scope.pick((0, 1)) :])
    )
    items = follow(scope, holder, 0)
    name = tree.Name(item.type, item.name)
    is_direct = scope.chance(0.6)
    element = tree.Index(item.type, items, position(scope, items, 0)) if is_direct else name
    lent = () if owner else (tree.Lend(item.type, element),)
    statement: Statement = tree.Do(
        tree.Call(NOTHING, function.name, element if owner else None, lent)
    )
    if not is_direct:
        statement = tree.Each(item.name, None, items, True, (statement, printing(scope, [item])))
    scope.plan.functions.append(function)
    return [statement, printing(scope, [holder.variable])]


def call_aimed(scope: Scope, aim: Variable) -> list[Statement]:
    require(has_room(scope) and scope.nesting <= 1)
    receivers = [it for it in aim.routes if isinstance(it.type, types.Struct) and it.writable]
    receiver = scope.pick(receivers) if receivers and scope.chance(0.65) else None
    function = _function(scope, aim, receiver)
    statement = using(scope.focused(aim.name), call(scope.focused(aim.name), function, receiver))
    scope.plan.functions.append(function)
    return [statement, printing(scope, [aim])]


def call_inferred(scope: Scope) -> list[Statement]:
    """A function that returns several types and declares none, and tests on what it gave."""
    require(has_room(scope) and scope.nesting <= 1)
    aim = scope.route(lambda it: it.writable).variable
    part = scope.pick(types.members(scope.pick(aim.routes).type))
    require(not types.holds_function(part))
    kinds = dict.fromkeys((part, *scope.random.sample((INT, STRING, NOTHING, SNAG, ERROR), 2)))
    function = _function(scope, aim, None, inferred=types.union(list(kinds)))
    result = Variable(scope.plan.fresh("v"), function.result)
    require(isinstance(result.type, types.Union))
    declaration = tree.Declare("var", result.name, None, call(scope, function))
    alone = scope.inner(result).focused(result.name)
    tests = narrow(alone) if scope.chance(0.4) else []
    shown = tree.Print(scope.plan.fresh("at"), (success_or_else(alone, result.routes[0], 0),))
    scope.plan.functions.append(function)
    scope.declare(result)
    return [declaration, shown, *tests]


def using(scope: Scope, result: Expression) -> Statement:
    """Uses a result, if possible while a value or a place that the call can change is held."""
    if result.type == NOTHING or scope.chance(0.15):
        return tree.Do(result)
    targets = [
        route
        for variable in scope.variables
        if variable.name in scope.focus
        for route in variable.routes
        if route.type == result.type and route.writable
    ]
    if targets and scope.chance(0.6):
        target = follow(scope, scope.pick(targets))
        joins = result.type in (INT, STRING) or isinstance(result.type, types.Array)
        return tree.Assign(target, "+" if joins and scope.chance(0.4) else "", result)
    before = follow(scope, scope.route(lambda it: it.readable))
    return tree.Print(scope.plan.fresh("at"), (before, result))


def _related_type(scope: Scope, aim: Variable) -> Type:
    return scope.pick(aim.routes).type if scope.chance(0.7) else scope.some_type()


def _parameters(scope: Scope, aim: Variable) -> list[tree.Parameter]:
    parameters = [
        tree.Parameter(scope.plan.fresh("p"), _related_type(scope, aim))
        for _ in range(scope.pick((0, 1, 1, 2)))
    ]
    parts = [it for it in aim.routes if it.before and it.is_argument]
    if parts and scope.chance(0.4):
        first = scope.pick(parts)
        apart = [it for it in parts if not it.overlaps(first)]
        for part in [first, *([scope.pick(apart)] if apart and scope.chance(0.5) else [])]:
            parameters.append(tree.Parameter(scope.plan.fresh("p"), part.type, lent=True))
    elif aim.lendable and scope.chance(0.7):
        parameters.append(tree.Parameter(scope.plan.fresh("p"), aim.type, lent=True))
    others = [it for it in scope.variables if it.lendable and it is not aim]
    if others and scope.chance(0.25):
        parameters.append(tree.Parameter(scope.plan.fresh("p"), scope.pick(others).type, lent=True))
    scope.random.shuffle(parameters)
    return [_with_default(scope, aim, it) if scope.chance(0.35) else it for it in parameters]


def _with_default(scope: Scope, aim: Variable, parameter: tree.Parameter) -> tree.Parameter:
    """A default sees only globals, and may change the one that the call is aimed at."""
    if parameter.lent:
        return parameter
    outside = scope.function_body().focused(aim.name)
    return replace(parameter, default=expected(outside, parameter.type, scope.pick((0, 1, 2))))


def _function(
    scope: Scope, aim: Variable, receiver: Route | None, inferred: Type | None = None
) -> tree.Function:
    """An `inferred` result holds what the function may return, and not all of it need be."""
    owner = receiver.type if receiver and isinstance(receiver.type, types.Struct) else None
    parameters = _parameters(scope, aim)
    variables = [Variable(it.name, it.type) for it in parameters]
    if owner:
        variables.append(Variable("this", owner))
    if recursive := scope.chance(0.25) and not inferred:
        parameters.insert(0, tree.Parameter(scope.plan.fresh("n"), INT))
        variables.append(Variable(parameters[0].name, INT, writable=False))
    result = inferred or (NOTHING if scope.chance(0.25) else _related_type(scope, aim))
    infers = bool(inferred) or (not recursive and scope.chance(0.3))
    if result in (INT, STRING) and scope.chance(0.3):
        result = types.Union((result, scope.pick((ERROR, ERROR, NOTHING))))
    header = tree.Function(scope.plan.fresh("f"), owner, tuple(parameters), result, recursive, ())

    inner = replace(scope.function_body(*variables), returns=result, infers=infers)
    if scope.chance(0.35):
        # With no global in reach, the compiler may pass plain pointers and borrowed values.
        inner.variables = variables
    body = tuple(_body(inner.focused(aim.name), header, aim))
    result = traversal.inferred_result(body) if infers else result
    return replace(header, result=result, body=body, is_inferred=infers)


def _body(scope: Scope, header: tree.Function, aim: Variable) -> list[Statement]:
    body: list[Statement] = []
    if header.recursive:
        at_bottom = binary(tree.Name(INT, header.parameters[0].name), "<=", 0)
        body.append(tree.If(at_bottom, (returning(scope, header.result, 0),)))
        scope = replace(scope, recursion=header)
    if reached := [it for it in scope.variables if it.name == aim.name and scope.chance(0.7)]:
        by_name = replace(scope, variables=reached, recursion=None)
        body += by_name.attempt(WRITES)
        body += show(scope) if scope.chance(0.4) else []
    if ERROR in types.members(header.result) and not scope.infers:
        body += scope.attempt([(1, attempts.pass_up)])
    others = len(types.members(header.result)) - 1 if scope.infers else 0
    body += block(scope, 1 if others else 3)
    for _ in range(others):
        body += leave_early(scope)
    if header.recursive:
        body.append(using(scope, call(scope, header)))
    if scope.chance(0.5):
        body += show(scope)
    may_just_end = NOTHING in types.members(header.result) and scope.chance(0.4)
    if header.result != NOTHING and not may_just_end:
        body.append(returning(scope, header.result, scope.pick((0, 1, 2))))
    return body


def call_arithmetic(scope: Scope) -> list[Statement]:
    """A small function of ints that calls itself twice, as the compiler likes to inline."""
    require(has_room(scope))
    depth, given = (tree.Parameter(scope.plan.fresh(it), INT) for it in "np")
    header = tree.Function(scope.plan.fresh("f"), None, (depth, given), INT, True, ())
    inner = Scope(scope.plan, [Variable(it.name, INT, writable=False) for it in (depth, given)])
    at_bottom = binary(tree.Name(INT, depth.name), "<=", 0)
    guard = tree.If(at_bottom, (tree.Exit("return", exact(inner, INT)),))
    inner.recursion = header
    both = binary(call(inner, header), scope.pick(("+", "-", "*", "+%")), call(inner, header))
    function = replace(header, body=(guard, tree.Exit("return", both)))
    statement = using(scope, call(scope, function))
    scope.plan.functions.append(function)
    return [statement]


def call_recursive(scope: Scope) -> list[Statement]:
    """A recursive function that is small enough to inline, yet passes on values on the heap."""
    require(has_room(scope))
    aim = scope.pick([it for it in scope.variables if it.lendable and it.type != INT])
    depth = tree.Parameter(scope.plan.fresh("n"), INT)
    given = tree.Parameter(scope.plan.fresh("p"), aim.type, lent=scope.chance(0.4))
    result = scope.pick(aim.routes).type
    header = tree.Function(scope.plan.fresh("f"), None, (depth, given), result, True, ())
    variables = [Variable(depth.name, INT, writable=False), Variable(given.name, given.type)]
    inner = Scope(scope.plan, variables, frozenset([given.name]))
    at_bottom = binary(tree.Name(INT, depth.name), "<=", 0)
    body: list[Statement] = [tree.If(at_bottom, (returning(inner, result, 0),))]
    if scope.chance(0.7):
        cut = scope.pick((0, 1, 1))
        body[cut:cut] = inner.attempt(WRITES)
    deeper = call(replace(inner, recursion=header), header)
    if scope.chance(0.4):
        body.append(tree.Exit("return", deeper))
    else:
        body += [using(inner, deeper), returning(inner, result, 0)]
    function = replace(header, body=tuple(body))
    statement = using(scope.focused(aim.name), call(scope.focused(aim.name), function))
    scope.plan.functions.append(function)
    return [statement, printing(scope, [aim])]
