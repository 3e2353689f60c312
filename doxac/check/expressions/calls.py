"""Calls of functions, methods, function values, properties and built-ins."""

from __future__ import annotations

from functools import partial

from doxac.builtins.table import AT_BUILTINS, PROPERTIES, hidden_builtins
from doxac.check import typed
from doxac.check.context import DROPPED, Context, Want, invalid, rule
from doxac.check.declarations.functions import (
    check_routine,
    detached,
    function_of,
    mention,
    result_of,
)
from doxac.check.declarations.visibility import require_visible
from doxac.check.expressions.builtin_calls import BuiltinUse, call_builtin
from doxac.check.expressions.lending import lend
from doxac.check.expressions.mutability import note_receiver
from doxac.check.expressions.names import Meaning
from doxac.check.expressions.places import (
    as_value,
    check_place,
    making_help,
    meaning_of,
    member,
    value_of,
)
from doxac.check.expressions.properties import as_receiver, find_property
from doxac.check.flow.presence import present
from doxac.check.flow.stores import note_lent
from doxac.check.generics.present_arguments import call_generic
from doxac.check.generics.uses import called_instance
from doxac.check.statements.blocks import sequence
from doxac.check.symbols import PlainFunction, Routine, TypeName
from doxac.check.types.conversions import expect, is_void, report_unnarrowed
from doxac.check.types.subtyping import NUMBERS, members, shown
from doxac.check.types.written import type_of
from doxac.check.wording import counted, did_you_mean, excerpt, listed
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INVALID, NEVER, NOTHING, Array, Map, Signature, Struct, Union


@rule(tree.Call)
def check_call(context: Context, node: tree.Call, want: Want) -> typed.Expression:
    callee = node.callee
    if not isinstance(callee, tree.Member):
        return _call(context, meaning_of(context, callee, as_place=False), node, callee.span, want)
    owner = meaning_of(context, callee.value, as_place=True)
    if isinstance(owner, typed.Expression):
        owner = as_receiver(context, owner, f".{callee.name.text}()")
        if not isinstance(owner.type, Struct):
            return _call_property(context, owner, callee, node, want)
        method = context.checker.layouts[owner.type].routines.get(callee.name.text)
        if method is not None:
            return _call_method(context, method, owner, callee.name, node, want)
        owner = as_value(context, owner)
    return _call(context, member(context, owner, callee), node, callee.name.span, want)


def _call(
    context: Context, callee: Meaning, node: tree.Call, span: Span, want: Want
) -> typed.Expression:
    if isinstance(callee, Routine) and not callee.is_method:
        return _call_routine(context, callee, [], node, span, want)
    if isinstance(callee, PlainFunction):
        use = BuiltinUse(callee.builtin, callee.name, span)
        return _call_with_first(context, use, node.arguments, want)
    if isinstance(callee, Routine):
        message = f"`{callee.name}` is a method, so it needs a value before the dot"
        value = context.fail(codes.NOT_CALLABLE, span, message, f"write `value.{span.text}(…)`")
    elif isinstance(callee, TypeName):
        written = node.callee.span.text
        help = making_help(type_of(callee), written)
        value = context.fail(
            codes.NOT_CALLABLE, span, f"the type `{written}` cannot be called", help
        )
    else:
        value = value_of(context, callee, node.callee, None)
    return _call_value(context, present(context, value), node, span)


def _call_value(
    context: Context, callee: typed.Expression, node: tree.Call, span: Span
) -> typed.Expression:
    type, name = callee.type, f"`{excerpt(node.callee.span, '')}`".replace("``", "this")
    if isinstance(type, Signature) and len(type.parameters) == len(node.arguments):
        context.frame.uses.calls_values = True
        pairs = zip(node.arguments, type.parameters, strict=True)
        arguments = [expect(context, argument, wanted, "an argument") for argument, wanted in pairs]
        return typed.CallValue(type.result, span, callee, arguments)
    context.check_loosely(node.arguments)
    if isinstance(type, Signature):
        taken = counted(len(type.parameters), "argument")
        message = f"{name} takes {taken}, but is given {len(node.arguments)}"
        return context.fail(codes.ARGUMENT_COUNT, span, message, f"it is a {shown(type)}")
    if is_void(callee):
        return callee
    if isinstance(type, Union) and any(isinstance(each, Signature) for each in members(type)):
        return report_unnarrowed(context, callee, node.callee.span, "so it cannot be called")
    help = None
    if isinstance(type, Array | Map):
        help = f"index it with brackets: `{excerpt(node.callee.span)}[…]`"
    elif type in NUMBERS and isinstance(node.callee, tree.Member):
        help = "leave out the parentheses"
    elif type in NUMBERS:
        help = "to multiply, write `*`; a variable hides a function of the same name"
    return context.fail(codes.NOT_CALLABLE, span, f"{name} is {shown(type)}, not a function", help)


def _call_method(
    context: Context,
    method: Routine,
    receiver: typed.Expression,
    name: tree.Name,
    node: tree.Call,
    want: Want,
) -> typed.Expression:
    assert method.declaration is not None and method.owner is not None
    context.note(name.span, method)
    require_visible(context, method.owner, name, method.declaration.public)
    if not method.is_method:
        context.check_loosely(node.arguments)
        if method.mentions_this:  # which is reported there, with the same cure
            return invalid(name.span)
        message = f"`{name.text}` is a function of `{method.owner}`, not a method"
        help = f"call it as `{method.name}(…)`, or declare it with `method`"
        return context.fail(codes.NOT_CALLABLE, name.span, message, help)
    note_receiver(context, receiver, method, name.span)
    this = typed.Lend(receiver.type, receiver.span, receiver)
    return _call_routine(context, method, [this], node, name.span, want)


def call_implied(
    context: Context, method: Routine, receiver: typed.Expression, span: Span
) -> typed.Expression:
    """A call with no arguments that the program does not write, as of a loop's `next()`."""
    this = typed.Lend(receiver.type, receiver.span, receiver)
    return _call_routine(
        context, method, [this], tree.Call(span, tree.Invalid(span), []), span, None
    )


def _call_routine(
    context: Context,
    routine: Routine,
    receiver: list[typed.Expression],
    node: tree.Call,
    span: Span,
    want: Want,
) -> typed.Expression:
    check = partial(_call_instance, context, routine, receiver, node, span, want)
    return call_generic(context, node, want, check) if routine.is_generic else check()


def _call_instance(
    context: Context,
    routine: Routine,
    receiver: list[typed.Expression],
    node: tree.Call,
    span: Span,
    want: Want,
) -> typed.Expression:
    if routine.is_generic:
        if not _count_fits(context, routine, node, span):
            return invalid(span)
        found = called_instance(context, routine, node, span, want)
        if isinstance(found, typed.Expression):
            return found
        routine, node = found
    function = mention(context, routine, span, called=True)
    parameters = function.parameters[len(receiver) :]
    arguments = list(receiver)
    if _count_fits(context, routine, node, span):
        arguments += _arguments(context, routine, parameters, node, span)
    if want is DROPPED and routine.infers_result:
        call = typed.Call(NOTHING, span, function, arguments)
        context.checker.dropped_calls.append(call)
        return call
    if routine.infers_result:
        check_routine(context.checker, routine)
        routine.task.wait()
    call = typed.Call(result_of(context, routine, span), span, function, arguments)
    return sequence([call], typed.Unreachable(NEVER, span)) if routine.never_returns else call


def _arguments(
    context: Context,
    routine: Routine,
    parameters: list[typed.Variable],
    node: tree.Call,
    span: Span,
) -> list[typed.Expression]:
    defaults, given = _defaults(routine), len(node.arguments)
    arguments: list[typed.Expression] = []
    for at, (parameter, default) in enumerate(zip(parameters, defaults, strict=True)):
        argument = node.arguments[at] if at < given else tree.DefaultArgument(span)
        if parameter.by_reference:
            arguments.append(lend(context, argument, parameter, arguments))
        elif isinstance(argument, tree.DefaultArgument) and default is not None:
            arguments.append(detached(context, routine.home, default, parameter.type, span))
        else:
            role = f"`{parameter.name}` of `{routine.name}`"
            arguments.append(expect(context, argument, parameter.type, role))
    note_lent(context, arguments, node.span)
    return arguments


def _defaults(routine: Routine) -> list[tree.Expression | None]:
    if routine.declaration is None:
        return [None] * len(function_of(routine).parameters)
    return [parameter.default for parameter in routine.declaration.parameters]


def _count_fits(context: Context, routine: Routine, node: tree.Call, span: Span) -> bool:
    parameters, given = function_of(routine).parameters[routine.is_method :], len(node.arguments)
    if given == len(parameters):
        return True
    left_out = zip(parameters[given:], _defaults(routine)[given:], strict=True)
    missing = [parameter.name for parameter, default in left_out if not default]
    if not missing and given < len(parameters):
        return True
    context.check_loosely(node.arguments)
    message = f"`{routine.name}` takes {counted(len(parameters), 'argument')}, but is given {given}"
    if missing:
        message = f"this call of `{routine.name}` leaves out {listed(missing)}"
    written = ", ".join(
        f"{'^' * each.by_reference}{each.name} :: {each.type}" for each in parameters
    )
    context.fail(
        codes.ARGUMENT_COUNT, span, message, f"it is called as `{routine.name}({written})`"
    )
    return False


@rule(tree.DefaultArgument)
def check_stray_default(
    context: Context, node: tree.DefaultArgument, want: Want
) -> typed.Expression:
    if want is INVALID:
        return invalid(node.span)
    message = "`~` asks for a default, but this parameter has none"
    return context.fail(codes.ARGUMENT_COUNT, node.span, message, "write the argument out")


def _call_property(
    context: Context, receiver: typed.Expression, callee: tree.Member, node: tree.Call, want: Want
) -> typed.Expression:
    if callee.name.text in ("unwrap", "unwrap_or", "expect"):  # meant for what a lookup gives
        receiver = as_value(context, receiver)
    use = None if is_void(receiver) else find_property(context, receiver, callee, called=True)
    if use is None:
        context.check_loosely(node.arguments)
        return receiver if is_void(receiver) else invalid(node.span)
    if not use.changes_argument:
        receiver = as_value(context, receiver)
    return call_builtin(context, use, (receiver, callee.value.span), node.arguments, want)


@rule(tree.BuiltinCall)
def check_builtin_call(context: Context, node: tree.BuiltinCall, want: Want) -> typed.Expression:
    spelling = f"@{node.name.text}"
    builtin = AT_BUILTINS.get(spelling)
    if builtin is None and context.module.is_standard:
        builtin = hidden_builtins().get(spelling)
    if builtin is None:
        context.check_loosely(node.arguments)
        message, help = f"unknown built-in `{spelling}`", _builtin_advice(context, node.name.text)
        return context.fail(codes.UNKNOWN_BUILTIN, node.name.span, message, help)
    use = BuiltinUse(builtin, spelling, node.name.span)
    return _call_with_first(context, use, node.arguments, want)


def _call_with_first(
    context: Context, use: BuiltinUse, arguments: list[tree.Expression], want: Want
) -> typed.Expression:
    if not arguments:
        return call_builtin(context, use, None, [], want)
    first, *rest = arguments
    if use.changes_argument:
        value = check_place(context, first)
    else:
        value = context.check(first, use.first_type)
    return call_builtin(context, use, (value, first.span), rest, want)


def _builtin_advice(context: Context, name: str) -> str | None:
    from doxac.check import slips

    if name == "std":
        return "`@std()` stands only after `from`: `import io from @std()`"
    if name == "len":
        return "did you mean `@length`?"
    if f".{name}()" in PROPERTIES or f".{name}" in PROPERTIES:
        return f"it is a property: write `value.{name}{'(…)' * (f'.{name}' not in PROPERTIES)}`"
    if name in context.module.names:
        return f"your own `{name}` needs no `@`"
    names = (spelling[1:] for spelling in AT_BUILTINS)
    return slips.advice(slips.NAMES, name) or did_you_mean(context, name, names, prefix="@")
