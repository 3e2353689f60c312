"""Anonymous functions."""

from __future__ import annotations

from doxac.builtins.record import Callback, Generic
from doxac.check import typed
from doxac.check.context import Context, FunctionContext, Want, invalid, rule
from doxac.check.declarations.functions import check_body, parameter_variable
from doxac.check.expressions.builtin_signatures import admits, is_settled
from doxac.check.expressions.literals import sole_member
from doxac.check.symbols import PlainFunction, Uses
from doxac.check.types.subtyping import signature_of
from doxac.check.types.written import resolve
from doxac.check.wording import counted
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import INT, INVALID, NOTHING, Signature, Type


@rule(tree.AnonymousFunction)
def check_anonymous(context: Context, node: tree.AnonymousFunction, want: Want) -> typed.Expression:
    shape = shape_of(want)
    parameters = _parameters(context, node, shape, quiet=want is INVALID)
    result = None if shape is None or isinstance(shape.result, Generic) else shape.result
    if node.result is not None:
        result = resolve(context, node.result)
    body = node.body
    if node.arrow and result is NOTHING:
        body = _dropping_its_value(body)
    function = typed.Function("anonymous", parameters, NOTHING, node.span)
    outer = context.frame
    context.frame = frame = FunctionContext(Uses("this function"), outer)
    if shape is not None and isinstance(shape.result, Generic):
        frame.refuses_nothing = not admits(shape.result, NOTHING)
    with context.narrowed.elsewhere():
        check_body(context, function, node.parameters, body, result)
    context.frame = outer
    outer.uses.values[frame.uses] = node.span
    function.captures = [copy.variable for copy in frame.captures.values()]
    captured: list[typed.Expression] = [
        typed.Read(source.variable.type, node.span, source.variable) for source in frame.captures
    ]
    type = signature_of((parameter.type for parameter in parameters), function.result)
    return typed.FunctionValue(type, node.span, function, captured)


def shape_of(want: Want) -> Callback | None:
    if isinstance(want, Callback):
        return want
    signature = sole_member(want, Signature)
    return Callback(signature.parameters, signature.result, indexed=False) if signature else None


def _parameters(
    context: Context, node: tree.AnonymousFunction, shape: Callback | None, quiet: bool
) -> list[typed.Variable]:
    implied: list[Type] = list(shape.parameters) if shape else []
    count = len(node.parameters)
    if shape is not None and shape.indexed and count == len(implied) + 1:
        implied.append(INT)
    untyped = [parameter for parameter in node.parameters if parameter.type is None]
    if len(implied) != count:
        if untyped and shape is not None:
            message = (
                f"this function has {counted(count, 'parameter')}, but is given {len(implied)}"
            )
            context.fail(codes.ARGUMENT_COUNT, untyped[0].span, message)
        elif untyped and not quiet:
            name = untyped[0].name.text
            message = f"nothing here says what type `{name}` has"
            context.fail(codes.NEEDS_TYPE, untyped[0].span, message, f"write it: `{name} :: int`")
        implied = [INVALID] * count
    for parameter in node.parameters:
        if parameter.by_reference or parameter.default is not None:
            message = "an anonymous function's parameter can have no `^` and no default"
            context.fail(codes.NOT_A_VALUE, parameter.span, message, "declare a named function")
    pairs = zip(node.parameters, implied, strict=True)
    return [parameter_variable(context, parameter, type) for parameter, type in pairs]


def _dropping_its_value(body: tree.Block) -> tree.Block:
    """The body of `function(x) => e` where no result is wanted."""
    only = body.statements[0]
    if isinstance(only, tree.Return) and only.value is not None:
        return tree.Block(body.span, [only.value])
    return body


def plain_function_value(
    context: Context, plain: PlainFunction, node: tree.Expression, want: Want
) -> typed.Expression:
    """`strint` as a value is `function(text) => strint(text)`."""
    shape, form = shape_of(want), plain.builtin.forms[0]
    parameters = tuple(form.parameters.values())
    if shape is None and all(is_settled(parameter, {}) for parameter in parameters):
        shape = Callback(parameters, form.result)
    if want is INVALID:
        return invalid(node.span)
    if shape is None:
        message = f"nothing here says what types `{plain.name}` is to take"
        help = f"call it, or wrap it: `function(x :: int) => {plain.name}(x)`"
        return context.fail(codes.NEEDS_TYPE, node.span, message, help)
    span = node.span
    names = [tree.Name(span, f"argument {number}") for number in range(len(shape.parameters))]
    call = tree.Call(span, node, [tree.Variable(span, name) for name in names])
    written = [tree.Parameter(span, name, None, None, False) for name in names]
    body = tree.Block(span, [tree.Return(span, call)])
    return check_anonymous(context, tree.AnonymousFunction(span, written, None, body, True), shape)
