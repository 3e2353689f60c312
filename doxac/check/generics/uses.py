"""From a call, a function value or a literal of something generic to the instance that it means."""

from __future__ import annotations

import re

from doxac.builtins.record import Callback, Generic
from doxac.check import typed
from doxac.check.context import Context, Want, expected, invalid
from doxac.check.declarations.functions import function_of
from doxac.check.generics.arguments import Argument, TypeArguments
from doxac.check.generics.instances import TypeParameter, parameters_in
from doxac.check.generics.instantiation import instantiate
from doxac.check.symbols import Routine
from doxac.check.types.subtyping import shown, signature_of
from doxac.check.types.written import complete_struct, resolve
from doxac.check.wording import excerpt, listed
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INT, INVALID, NEVER, Struct, Type


def called_instance(
    context: Context, routine: Routine, node: tree.Call, span: Span, want: Want
) -> tuple[Routine, tree.Call] | typed.Expression:
    """The routine that `node` calls and the call to go on with, or else all that it comes to."""
    function = function_of(routine)
    pairs = zip(function.parameters[routine.is_method :], node.arguments, strict=False)
    arguments = [Argument(parameter.type, written) for parameter, written in pairs]
    search = TypeArguments(context, _unknown(routine), arguments, span)
    search.infer(function.result, *_wanted(context, node, want))
    patterns = [function.result, *(parameter.type for parameter in function.parameters)]
    is_excused = want is INVALID or INVALID in patterns
    if failure := _unless_found(search, is_excused, routine.name, function.result, node):
        return failure
    instance = _instance(search, routine)
    if instance is None:
        search.abandon()
        return invalid(span)
    rest = node.arguments[len(arguments) :]
    return instance, tree.Call(node.span, node.callee, search.nodes() + rest)


def _wanted(context: Context, node: tree.Call, want: Want) -> tuple[Type | None, list[Type]]:
    """The type that is wanted of the call, and those that a test around it hints at."""
    if node not in context.tested_calls:
        return expected(want), []
    test, want = context.tested_calls[node]
    if isinstance(test, tree.Fallback):
        return expected(want), []
    hints = [resolve(context, test.type)]
    if test.then is None:
        return expected(want), hints
    return None, hints + ([wanted] if (wanted := expected(want)) else [])


def instance_as_value(
    context: Context, routine: Routine, shape: Callback | None, span: Span, want: Want
) -> Routine | typed.Expression:
    """`shape` is the function that is wanted."""
    function = function_of(routine)
    search = TypeArguments(context, _unknown(routine), [], span)
    if shape is not None:
        for parameter, given in zip(function.parameters, shape.parameters, strict=False):
            search.match(parameter.type, given)
        if not isinstance(shape.result, Generic):
            search.match(function.result, shape.result)
        search.has_holes = NEVER in shape.parameters
    pattern = signature_of((each.type for each in function.parameters), function.result)
    is_excused = want is INVALID or pattern is INVALID
    failure = _unless_found(search, is_excused, routine.name, pattern, tree.Expression(span))
    return failure or _instance(search, routine) or invalid(span)


def literal_instance(
    context: Context, pattern: Struct, node: tree.StructLiteral, want: Want
) -> tuple[Struct, list[tree.FieldValue]] | typed.Expression:
    """The struct of a literal that writes no type arguments, and the fields to go on with."""
    complete_struct(context.checker, pattern)
    arguments = [
        Argument(pattern.fields.get(field.name.text, INVALID), field.value) for field in node.fields
    ]
    search = TypeArguments(context, list(parameters_in(pattern)), arguments, node.type.span)
    search.infer(pattern, expected(want))
    is_excused = want is INVALID or INVALID in pattern.fields.values()
    if failure := _unless_found(search, is_excused, pattern.name, pattern, node):
        return failure
    struct = search.concrete(pattern)
    if not isinstance(struct, Struct):
        search.abandon()
        return invalid(node.span)
    pairs = zip(node.fields, search.nodes(), strict=True)
    return struct, [tree.FieldValue(field.span, field.name, value) for field, value in pairs]


def _unknown(routine: Routine) -> list[TypeParameter]:
    """Those of its struct, where it is called as `Stack.of(…)`, and then its own."""
    inherited = parameters_in(routine.owner) if routine.owner else ()
    return [*dict.fromkeys(inherited), *(routine.template.parameters if routine.template else ())]


def _instance(search: TypeArguments, routine: Routine) -> Routine | None:
    context, declared = search.context, routine
    if routine.owner is not None and any(parameters_in(routine.owner)):
        owner, layouts = search.concrete(routine.owner), context.checker.layouts
        if not isinstance(owner, Struct):
            return None
        declared = layouts[owner].declared[layouts[routine.owner].declared.index(routine)]
    if declared.template is None or routine.template is None:
        return declared
    arguments = tuple(search.bound[parameter] for parameter in routine.template.parameters)
    instance = instantiate(context, declared.template, arguments, search.span)
    return instance.routine if instance else None


def _unless_found(
    search: TypeArguments, is_excused: bool, name: str, result: Type, use: tree.Expression
) -> typed.Expression | None:
    """What the use comes to if it has no instance, or must wait for a type to find one."""
    context, span, missing = search.context, search.span, search.missing
    if not missing and not search.is_void:
        return None
    culprit = search.culprit()
    values = search.abandon()
    if is_excused or any(each.value and each.value.type is INVALID for each in search.arguments):
        return invalid(span)
    if search.is_void or search.has_holes:
        evaluated = [value for value in values if value.type is not INVALID]
        return typed.Block(NEVER, span, evaluated, typed.Unreachable(NEVER, span))
    if culprit and culprit.value:
        message = f"`{name}` needs {shown(culprit.pattern)} here, found {shown(culprit.value.type)}"
        return context.fail(codes.MISMATCH, culprit.node.span, message)
    if culprit and culprit.node in context.lacking_types:
        context.diagnostics += context.lacking_types[culprit.node]
        return invalid(span)
    message = (
        f"nothing here says what {listed(missing)} of `{name}` {'are' if missing[1:] else 'is'}"
    )
    return context.fail(codes.NEEDS_TYPE, span, message, _declaring_help(search, result, use))


def _declaring_help(search: TypeArguments, result: Type, use: tree.Expression) -> str:
    missing = search.missing
    if not set(missing) <= set(parameters_in(result)):
        return (
            f"pass a value whose type shows `{missing[0]}`, such as a variable declared with `::`"
        )
    example = _spelled(result, {**search.bound, **dict.fromkeys(missing, INT)})
    if isinstance(use, tree.StructLiteral):
        return f"write the type arguments: `${example} {{ … }}`"
    return f"declare the type that you want: `const x :: {example} is {excerpt(use.span, '…')}`"


def _spelled(pattern: Type, types: dict[TypeParameter, Type]) -> str:
    """Made of text, since an example must not become an instance."""
    names = {parameter.name: str(type) for parameter, type in types.items()}
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), str(pattern))
