"""Functions: their signatures, their bodies, and the expressions that stand outside any body.

A body is checked when its inferred result is first needed, or else after its file's top level.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from doxac.check import typed
from doxac.check.context import DROPPED, Checker, Context, InferredUnion, invalid
from doxac.check.inference.bodies import check_body_with
from doxac.check.inference.solution import Solution
from doxac.check.interface import CFunction
from doxac.check.symbols import Detached, Module, Routine, Uses
from doxac.check.types.conversions import expect, joined, nothing
from doxac.check.types.sizes import sizes_of
from doxac.check.types.subtyping import shown
from doxac.check.types.written import PRIMITIVES, resolve
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INT, INVALID, NEVER, NOTHING, Array, Type, Union, fits

T = TypeVar("T")


def function_of(routine: Routine) -> typed.Function:
    """The function with its parameters, and with its result unless that is inferred."""
    if routine.function is not None:
        return routine.function
    node, context = routine.declaration, routine.home
    assert node is not None
    parameters = [parameter_variable(context, parameter) for parameter in node.parameters]
    if node.method and routine.owner is not None:
        this = typed.Variable("this", routine.owner, node.name.span, by_reference=True)
        parameters.insert(0, this)
    result = resolve(context, node.result) if node.result else NOTHING
    routine.function = typed.Function(routine.name, parameters, result, node.name.span)
    if node.body is None:
        _declare_extern(context, node, routine.function)
    return routine.function


def parameter_variable(
    context: Context, node: tree.Parameter, implied: Type = INVALID
) -> typed.Variable:
    type = resolve(context, node.type) if node.type else implied
    return typed.Variable(node.name.text, type, node.name.span, by_reference=node.by_reference)


def _declare_extern(context: Context, node: tree.Function, function: typed.Function) -> None:
    function.foreign = typed.Foreign(node.name.text, "c")
    context.checker.foreign.append(CFunction(node.name.text, node.name.span))
    passable = {*PRIMITIVES.values(), INVALID}
    help = "C takes and gives `int`, `float`, `byte`, `tetra` and `string`, by value"
    for written, parameter in zip(node.parameters, function.parameters, strict=True):
        if parameter.type not in passable - {NOTHING} or parameter.by_reference:
            message = f"`{written.span.text}` cannot be passed to the C function `{function.name}`"
            context.fail(codes.BAD_FOREIGN, written.span, message, help)
    if node.result is not None and function.result not in passable:
        message = f"the C function `{function.name}` cannot return {shown(function.result)}"
        context.fail(codes.BAD_FOREIGN, node.result.span, message, help)


def mention(context: Context, routine: Routine, span: Span, called: bool) -> typed.Function:
    """Notes that the code being checked calls `routine`, or takes it as a value."""
    uses = context.frame.uses
    (uses.calls if called else uses.values).setdefault(routine.uses, span)
    if (instance := routine.home.instance) is not None:
        context.instances.setdefault(instance, span)
        if not routine.mentioned:
            context.checker.instance_routines.append(routine)
    if (instance or routine.module.is_standard) and not routine.mentioned:
        context.checker.unchecked.append(routine)
    routine.mentioned = routine.mentioned or routine is not context.routine
    return function_of(routine)


def result_of(context: Context, routine: Routine, span: Span) -> Type:
    """Only a body that returns a value has to be checked for this."""
    if routine.infers_result and routine.returns_a_value:
        if routine.task.is_running:
            message = f"`{routine.name}` uses its own result, so it must declare its type"
            help = "add `returns` and the type after its parameters"
            return context.fail(codes.OWN_RESULT, span, message, help).type
        check_routine(context.checker, routine)
        routine.task.wait()
    return function_of(routine).result


def check_routine(checker: Checker, routine: Routine) -> None:
    node, function = routine.declaration, function_of(routine)
    if node is None or node.body is None:
        return
    body, declared = node.body, NOTHING if routine.infers_result else function.result

    def check(context: Context) -> None:
        context.routine = routine
        function.result = declared  # and not what an earlier pass made of it
        result = None if routine.infers_result else declared
        check_body(context, function, node.parameters, body, result)
        ends = function.body is not None and function.body.type is not NEVER
        routine.never_returns = result is None and not ends and not context.frame.returns

    routine.task.bring_up_to_date(
        checker.solver,
        lambda: check_code(routine.home, routine, routine.uses, Solution(), check),
    )


def check_code(
    home: Context,
    owner: object,
    uses: Uses,
    solution: Solution,
    work: Callable[[Context], T],
) -> T:
    """Runs `work` with inference, and files its last context under `owner`."""

    def new_context() -> Context:
        uses.clear()
        context = Context(home.checker, home.module, uses, solution, home.instance)
        home.module.contexts[owner] = context
        return context

    return check_body_with(solution, new_context, work)


def check_body(
    context: Context,
    function: typed.Function,
    parameters: list[tree.Parameter],
    body: tree.Block,
    result: Type | None,
) -> None:
    """Gives `function` its body, and its result if that is None, in the context's frame."""
    frame = context.frame
    frame.function, frame.result = function, result
    with context.scope(body.span):
        guards = _declare_parameters(context, function.parameters, parameters)
        checked = context.check(body, DROPPED)
    function.body = typed.Block(checked.type, body.span, guards, checked) if guards else checked
    reaches_end = checked.type is not NEVER and not frame.damaged
    if result is None:
        first = frame.returns[0].value if frame.returns else None
        function.result = _inferred_result(frame.returns, reaches_end, body.span)
        if frame.damaged:
            function.result = INVALID
        elif first is not None:
            _note_inference(context, function, first, reaches_end)
        return
    function.result = result
    if reaches_end and result is not INVALID and not fits(NOTHING, result):
        _report_missing_return(context, function, body)


def _declare_parameters(
    context: Context, variables: list[typed.Variable], written: list[tree.Parameter]
) -> list[typed.Expression]:
    """Gives the checks that each fixed array among the parameters has its length."""
    bindings = [context.declare(variable) for variable in variables]
    guards: list[typed.Expression] = []
    for binding, node in zip(bindings[len(bindings) - len(written) :], written, strict=True):
        if node.type is not None and isinstance(binding.variable.type, Array):
            for size in checked_sizes(context, node.type)[:1]:
                binding.fixed = True
                array = typed.Read(binding.variable.type, node.span, binding.variable)
                guards.append(typed.OfLength(array.type, node.span, array, size))
    return guards


def _inferred_result(returns: list[typed.Return], reaches_end: bool, span: Span) -> Type:
    ending = [nothing(span)] if reaches_end else []
    result, values = joined([node.value for node in returns] + ending)
    for node, value in zip(returns, values, strict=False):
        node.value = value
    return NOTHING if result is NEVER else result


def _note_inference(
    context: Context, function: typed.Function, first: typed.Expression, reaches_end: bool
) -> None:
    """`first` is what the function returns first. A union that it only passes on is not its own."""
    result = function.result
    if isinstance(result, Union) and (result is not first.type or isinstance(first, typed.If)):
        function.result = Union(result.members, result.leading)  # a copy, for an `id` of its own
        context.checker.inferred_unions[id(function.result)] = InferredUnion(function, reaches_end)


def _report_missing_return(context: Context, function: typed.Function, body: tree.Block) -> None:
    name = "this function" if context.frame.parent else f"`{function.name}`"
    message = f"{name} can reach its end without returning {shown(function.result)}"
    help = "end every path with `return`, `@panic` or `unreachable`"
    if body.statements and isinstance(body.statements[-1], tree.Binary | tree.Variable):
        help = "a function's last expression is dropped: write `return` before it"
    context.fail(codes.MISSING_RETURN, function.span, message, help)


def detached(
    context: Context, home: Context, node: tree.Expression, type: Type, span: Span
) -> typed.Expression:
    """A default value or a size from the declarations of `home`, to be evaluated at `span`."""
    known, key = home.module.detached, (node, home.instance)
    code = known[key] = known.get(key) or Detached(node)

    def check() -> None:
        code.value = check_code(
            home, code, code.uses, Solution(), lambda own: expect(own, node, type)
        )

    code.task.bring_up_to_date(context.checker.solver, check)
    code.task.wait()
    context.frame.uses.calls.setdefault(code.uses, span)
    if code.value is None or code.task.is_running:
        message = "this default value needs itself"
        context.fail(codes.NO_DEFAULT, span, message, "write the value out here")
        return invalid(span)
    return code.value


def checked_sizes(
    context: Context, node: tree.Type, home: Module | None = None, span: Span | None = None
) -> list[typed.Expression]:
    """The sizes of a fixed array's type, which is written here, or else at the top of `home`."""
    return [
        detached(context, module.declarations, size, INT, span or node.span)
        if (module := origin or home)
        else expect(context, size, INT, "an array's size")
        for size, origin in sizes_of(home or context.module, node)
    ]
