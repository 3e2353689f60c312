"""Structs with a `next` method, and loops over them."""

from __future__ import annotations

from fuzz.programs import tree, types
from fuzz.programs.calls import has_room
from fuzz.programs.expressions import expected
from fuzz.programs.leaves import between, binary, number, require
from fuzz.programs.loops import loop_scope
from fuzz.programs.scope import Scope, Variable
from fuzz.programs.statements import block, printing
from fuzz.programs.substitution import fits, instance
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.tuples import taken_apart
from fuzz.programs.types import INT, NOTHING, Array, Struct, Type

_ITEM = types.TypeParameter("T")


def walk(scope: Scope) -> list[Statement]:
    """Declares an iterator and walks it, which leaves it as it was."""
    of = scope.some_type()
    require(has_room(scope) and fits(_ITEM, of))
    function, start = scope.pick((_counting, _draining))(scope, of)
    assert isinstance(start.type, Struct)
    iterator = Variable(scope.plan.fresh("v"), start.type)
    this = tree.Name(start.type, "this")
    advance = tree.Call(_optional(of), function.name, this, (), start.type.arguments)
    bound = [Variable(scope.plan.fresh("x"), of)]
    binder: tree.Binder = bound[0].name
    if isinstance(of, types.Tuple) and scope.chance(0.6):
        binder, bound = taken_apart(scope, of)
    position = Variable(scope.plan.fresh("i"), INT, writable=False, is_counter=True)
    is_numbered = scope.chance(0.5)
    inner = loop_scope(scope, iterator, *bound, *[position] * is_numbered)
    body = (printing(inner, bound + [position] * is_numbered), *block(inner, 1))
    source = tree.Name(iterator.type, iterator.name)
    loop = tree.Each(binder, position.name if is_numbered else None, source, False, body, advance)
    scope.plan.functions.append(function)
    scope.declare(iterator)
    return [tree.Declare("var", iterator.name, None, start), loop, printing(scope, [iterator])]


def _optional(of: Type) -> Type:
    return types.Union((*types.members(of), NOTHING), lead=len(types.members(of)))


def _next(owner: Struct, item: Type, *body: Statement) -> tree.Function:
    name, result = f"{owner}.next", _optional(item)
    return tree.Function(name, owner, (), result, False, body, type_parameters=owner.arguments)


def _counting(scope: Scope, of: Type) -> tuple[tree.Function, Expression]:
    """It gives what it holds, and makes the next item from that and from globals."""
    struct = Struct(scope.plan.fresh("Walk"), {"left": INT, "held": of})
    left, held = (
        tree.Field(it, tree.Name(struct, "this"), name) for name, it in struct.fields.items()
    )
    item = Variable(scope.plan.fresh("v"), of, writable=False)
    function = _next(
        struct,
        of,
        tree.If(binary(left, "<=", 0), (tree.Exit("return"),)),
        tree.Declare("const", item.name, of, held),
        tree.Assign(left, "-", number(1)),
        tree.Assign(held, "", expected(scope.function_body(item), of)),
        tree.Exit("return", tree.Name(of, item.name)),
    )
    return function, tree.Collection(struct, (between(scope, 0, 4), expected(scope, of, 1)))


def _draining(scope: Scope, of: Type) -> tuple[tree.Function, Expression]:
    """A generic one, which gives away the elements of an array."""
    struct = Struct(scope.plan.fresh("Walk"), {"rest": Array(_ITEM)}, arguments=(_ITEM,))
    rest = tree.Field(Array(_ITEM), tree.Name(struct, "this"), "rest")
    taken = tree.Change(_ITEM, scope.pick((".pop", ".shift")), rest, ())
    function = _next(struct, _ITEM, tree.Exit("return", tree.Asked(_optional(_ITEM), taken)))
    return function, tree.Collection(instance(struct, (of,)), (expected(scope, Array(of)),))
