"""Generic functions and methods, and statements that use them with several type arguments.

A body is written like any other, with types whose values only come from its variables.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from fuzz.programs import inference, tree, types, values
from fuzz.programs.calls import using
from fuzz.programs.expressions import exact, expected, follow, returning
from fuzz.programs.leaves import binary, require
from fuzz.programs.scope import DeadEnd, Scope, Variable
from fuzz.programs.statements import WRITES, block, printing, show
from fuzz.programs.substitution import instance, parameters_in, substituted
from fuzz.programs.traversal import root_of
from fuzz.programs.tree import Statement
from fuzz.programs.types import INT, NOTHING, STRING, Array, Struct, Type, TypeParameter

MAX_GENERIC_FUNCTIONS = 3


def call_new(scope: Scope) -> list[Statement]:
    require(len(inference.generic_functions(scope)) < MAX_GENERIC_FUNCTIONS and scope.nesting <= 1)
    function = _function(scope)
    made: list[Statement] = []
    for _ in range(scope.pick((2, 2, 3))):
        with suppress(DeadEnd):
            made += scope.attempt(_USES, function)
    require(made)
    scope.plan.functions.append(function)
    return made


def call_again(scope: Scope) -> list[Statement]:
    return scope.attempt(_USES, scope.pick(inference.generic_functions(scope)))


# Uses


def _shown(scope: Scope, call: tree.Call) -> list[Statement]:
    """Prints the result, and the variables that the call may have changed."""
    places = [it.place for it in call.arguments if isinstance(it, tree.Lend)]
    places += [call.receiver] if call.receiver else []
    changed = tuple(dict.fromkeys(map(root_of, places)))
    return [tree.Print(scope.plan.fresh("at"), (call, *changed))]


def _printed(scope: Scope, function: tree.Function) -> list[Statement]:
    return _shown(scope, inference.call(scope, function, {}, stands_alone=True))


def _used(scope: Scope, function: tree.Function) -> list[Statement]:
    return [using(scope, inference.call(scope, function, {}))]


def _declared(scope: Scope, function: tree.Function) -> list[Statement]:
    """A declared type is wanted of the call, or of the `else` around it."""
    require(function.result != NOTHING)
    value: tree.Expression = inference.call(scope, function, {}, stands_alone=True, is_wanted=True)
    if isinstance(function.result, types.Union) and scope.chance(0.6):
        of = types.union([it for it in types.members(value.type) if it != NOTHING])
        value = tree.Test(of, value, of, None, expected(scope.without_it(), of, 0))
    variable = Variable(scope.plan.fresh("v"), value.type)
    scope.declare(variable)
    return [tree.Declare("var", variable.name, variable.type, value), printing(scope, [variable])]


def _as_value(scope: Scope, function: tree.Function) -> list[Statement]:
    require(
        not (function.owner or function.recursive or any(it.lent for it in function.parameters))
    )
    bindings = inference.completed(scope, function, {})
    signature = types.Callback(tuple(it.type for it in function.parameters), function.result)
    require({*parameters_in(signature)} == {*bindings})
    of = substituted(signature, bindings)
    assert isinstance(of, types.Callback)
    value = tree.Instance(of, function.name, tuple(bindings[it] for it in function.type_parameters))
    name = tree.Name(of, scope.plan.fresh("v"))
    result = tree.Apply(of.result, name, tuple(expected(scope, it, 1) for it in of.parameters))
    return [
        tree.Declare("const", name.name, of, value),
        tree.Print(scope.plan.fresh("at"), (result,)),
    ]


_USES = ((3, _printed), (1.5, _used), (2, _declared), (0.7, _as_value))


# Declarations


def _generic_structs(scope: Scope) -> list[Struct]:
    return list(
        dict.fromkeys(it.origin for it in scope.plan.types if isinstance(it, Struct) and it.origin)
    )


def _shapes(scope: Scope, of: TypeParameter, other: Type) -> list[Type]:
    """Types that are made of a type parameter."""
    shapes: list[Type] = [of, of, of, Array(of), Array(of), types.Map(STRING, of)]
    shapes += [types.Tuple((of, other)), Array(types.Tuple((other, of)))]
    if not of.may_be_nothing:
        shapes += [types.Union((of, NOTHING))] * 2
        shapes += [
            instance(it, (of, INT)[: len(it.arguments)]) for it in _generic_structs(scope)
        ] * 2
    return shapes


def _header(scope: Scope) -> tuple[tree.Function, list[Type]]:
    """A function with no body yet, and the types that this may use."""
    structs = _generic_structs(scope)
    owner = scope.pick(structs) if structs and scope.chance(0.6) else None
    is_static = owner is not None and scope.chance(0.25)
    inherited = parameters_in(owner) if owner else []
    own = [
        TypeParameter(name, is_ordered=scope.chance(0.25), may_be_nothing=scope.chance(0.3))
        for name in "TUV"[len(inherited) :][: scope.pick((0, 1) if owner else (1, 1, 2))]
    ]
    every = [*inherited, *own]
    partners: list[Type] = [INT, STRING, *every]
    shapes = {it: _shapes(scope, it, scope.pick(partners)) for it in every}
    usable = [shape for it in every for shape in shapes[it]]
    given: list[Type] = []
    for at, it in enumerate(every):
        if at and scope.chance(0.4):
            given.append(types.Callback((every[0],), it))
        elif scope.chance(0.93 if it in own or is_static else 0.5):
            given.append(scope.pick(shapes[it]))
    extras = (INT, *usable, types.Callback((every[0],), scope.pick(partners)))
    given += [scope.pick(extras) for _ in range(scope.pick((0, 1, 1, 2)))]
    scope.random.shuffle(given)
    parameters = [
        tree.Parameter(
            scope.plan.fresh("p"), it, isinstance(it, Array | TypeParameter) and scope.chance(0.15)
        )
        for it in given
    ]
    if recursive := scope.chance(0.15):
        parameters.insert(0, tree.Parameter(scope.plan.fresh("n"), INT))
    result = owner if owner and is_static else scope.pick((*usable, *usable, INT, STRING, NOTHING))
    header = tree.Function(scope.plan.fresh("f"), owner, tuple(parameters), result, recursive, ())
    may_infer = {*parameters_in(*given)} >= {*every} and not recursive
    is_inferred = may_infer and not isinstance(result, types.Union) and scope.chance(0.2)
    return replace(
        header, type_parameters=tuple(every), is_static=is_static, is_inferred=is_inferred
    ), usable


def _function(scope: Scope) -> tree.Function:
    header, usable = _header(scope)
    variables = [
        Variable(it.name, it.type, writable=not it.name.startswith("n")) for it in header.parameters
    ]
    if header.owner and not header.is_static:
        variables.append(Variable("this", header.owner))
    inner = replace(
        scope.function_body(*variables),
        returns=header.result,
        infers=header.is_inferred,
        generic_types=tuple(usable),
    )
    if scope.chance(0.5):
        inner.variables = variables
    body = [it for parameter in header.type_parameters for it in _first_value(inner, parameter)]
    if header.recursive:
        at_bottom = binary(tree.Name(INT, header.parameters[0].name), "<=", 0)
        body.append(tree.If(at_bottom, (returning(inner, header.result, 0),)))
    body += inner.attempt(((1, probe), *WRITES))
    body += block(inner, 2)
    if header.recursive:
        same = {it: it for it in header.type_parameters}
        body.append(using(inner, inference.call(replace(inner, recursion=header), header, same)))
    body += show(inner) if scope.chance(0.5) else []
    if header.result != NOTHING:
        body.append(returning(inner, header.result, scope.pick((0, 1, 2))))
    return replace(header, body=tuple(body))


def _first_value(scope: Scope, of: Type) -> list[Statement]:
    """A variable of a type parameter, unless the body can reach one already."""
    if any(it.type == of and it.readable for variable in scope.variables for it in variable.routes):
        return []
    name = scope.plan.fresh("v")
    made: Statement = tree.DeclareDefault(name, of, ())
    for it in scope.variables:
        if isinstance(it.type, types.Callback) and it.type.result == of:
            given = tuple(exact(scope, part, 0) for part in it.type.parameters)
            made = tree.Declare(
                "var", name, None, tree.Apply(of, tree.Name(it.type, it.name), given)
            )
    scope.declare(Variable(name, of))
    scope.focus |= {name}
    return [made]


def probe(scope: Scope) -> list[Statement]:
    """Tests a value of a type parameter, with arms that suit only the instances that take them."""
    route = scope.route(
        lambda it: isinstance(it.type, TypeParameter) and it.readable and it.variable.name != "it"
    )
    subject = follow(scope, route, 0)
    if scope.chance(0.2):
        test = binary(subject, scope.pick(("==", "!=")), tree.Literal(NOTHING, values.NOTHING))
        return [tree.If(test, tuple(show(scope)))]
    structs = [it for it in scope.plan.types if isinstance(it, Struct) and not it.arguments]
    rare: list[Type] = [types.FLOAT, types.BYTE, types.HUE, *structs]
    kinds = [INT, STRING, *scope.random.sample(rare, 2)]
    spelled_as = scope.chance(0.5)
    arms = []
    for kind in scope.random.sample(kinds, 1 if spelled_as else scope.pick((2, 3))):
        inner = scope.tested(None, kind)
        only_it = replace(inner.without_exits(), variables=inner.variables[-1:], generic_types=())
        shown = (_only_for(only_it, kind), exact(only_it, kind, 1))
        arms.append(tree.Arm(kind, (), (tree.Print(scope.plan.fresh("at"), shown),)))
    other = tree.Print(scope.plan.fresh("at"), (tree.Name(route.type, "it"),))
    return [tree.Match(subject, (*arms, tree.Arm(None, (), (other,))), spelled_as)]


def _only_for(scope: Scope, kind: Type) -> tree.Expression:
    """A use of `it` that most other types would refuse."""
    it = tree.Name(kind, "it")
    if isinstance(kind, Struct):
        name, of = scope.pick(list(kind.fields.items()))
        return tree.Field(of, it, name)
    if kind == types.HUE:
        return tree.Builtin(STRING, ".name", (it,))
    return binary(it, "+%" if kind in (INT, types.BYTE) else "+", it)
