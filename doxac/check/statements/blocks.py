"""Blocks, `if`, and the ways out of them: `lift`, `return` and `defer`."""

from __future__ import annotations

from collections.abc import Sequence

from doxac.check import typed
from doxac.check.context import (
    DROPPED,
    Barrier,
    BlockExit,
    Context,
    Want,
    invalid,
    rule,
)
from doxac.check.expressions.literals import like_first
from doxac.check.flow.assumptions import deferred, with_defers
from doxac.check.flow.branches import Branches, split
from doxac.check.flow.facts import merged
from doxac.check.flow.presence import note_lost_fact, present
from doxac.check.inference.bodies import check_statement
from doxac.check.types.conversions import coerce, converted, joined, narrowing_help, nothing
from doxac.check.types.subtyping import shown
from doxac.check.warnings.division import warn_of_division
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    INVALID,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
    TRUE,
    Array,
    Map,
    Type,
    Union,
    fits,
)


def check_statements(context: Context, nodes: Sequence[tree.Statement]) -> list[typed.Expression]:
    statements = []
    for node in nodes:
        checked = check_statement(context, node)
        context.frame.damaged |= checked.type is INVALID
        declares_several = isinstance(node, tree.MapDeclaration | tree.TupleDeclaration)
        if declares_several and isinstance(checked, typed.Block) and checked.type is NOTHING:
            statements.extend(checked.statements)
        else:
            statements.append(checked)
    return statements


def diverges(statements: Sequence[typed.Expression]) -> bool:
    return any(statement.type is NEVER for statement in statements)


def sequence(statements: list[typed.Expression], result: typed.Expression) -> typed.Expression:
    """`result`, after `statements`."""
    return typed.Block(result.type, result.span, statements, result) if statements else result


def specialised(choice: typed.Expression) -> typed.Expression:
    """Marks a choice from which type arguments have removed a branch."""
    return typed.Block(choice.type, choice.span, [], choice, is_specialised=True)


@rule(tree.Block)
def check_block(context: Context, node: tree.Block, want: Want) -> typed.Expression:
    return with_defers(context, node, lambda: _block(context, node, want))


def _block(context: Context, node: tree.Block, want: Want) -> typed.Expression:
    if want is DROPPED:
        with context.scope(node.span):
            statements = check_statements(context, node.statements)
        if diverges(statements):
            return typed.Block(NEVER, node.span, statements, typed.Unreachable(NEVER, node.span))
        return typed.Block(NOTHING, node.span, statements)
    exit, nodes = BlockExit(want, context.narrowed.facts), node.statements
    last = nodes[-1] if nodes and isinstance(nodes[-1], tree.Expression | tree.Broken) else None
    with context.scope(node.span), context.leaving_by(exit):
        statements = check_statements(context, nodes[:-1] if last else nodes)
        if diverges(statements):
            statements += check_statements(context, [last] if last else [])
            result: typed.Expression = typed.Unreachable(NEVER, node.span)
        elif last is None:
            reason = "this block ends without a value"
            if not nodes and isinstance(want, Map):
                reason = "here `{}` is a block, and the empty map is `({})`"
            result = missing_value(context, want, node.span, reason)
        else:
            result = check_branch(context, last, want)
    return valued_block(context, exit, statements, result, node.span)


def valued_block(
    context: Context,
    exit: BlockExit,
    statements: list[typed.Expression],
    result: typed.Expression,
    span: Span,
) -> typed.Expression:
    """A block whose value is `result`, or one that is lifted to `exit`."""
    if exit.lifts:
        at_end = [] if result.type is NEVER else [context.narrowed.facts]
        context.narrowed.facts = merged(exit.at_start, exit.at_lifts + at_end)
    type, values = join_branches([lift.value for lift in exit.lifts] + [result], exit.want)
    for lift, value in zip(exit.lifts, values, strict=False):
        lift.value = value
    return typed.Block(type, span, statements, values[-1], exit.label if exit.lifts else None)


def check_branch(
    context: Context, node: tree.Statement, want: Want, earlier: Sequence[typed.Expression] = ()
) -> typed.Expression:
    """One of several ways to a value, converted to the wanted type if there is one."""
    if not isinstance(node, tree.Expression | tree.Broken):
        node = tree.Block(node.span, [node])
    value = context.check(node, want or like_first(node, earlier))
    if want is DROPPED:
        context.frame.damaged |= value.type is INVALID
        return value
    warn_of_division(context, node, value)
    return value if want is None else coerce(context, value, want, node.span)


def missing_value(context: Context, want: Want, span: Span, reason: str) -> typed.Expression:
    """The `nothing` that stands for a branch or a value that is not written."""
    if want is None or want is DROPPED:
        return nothing(span)
    message = f"expected {shown(want)}, but {reason}"
    return converted(nothing(span), want) or context.fail(codes.MISMATCH, span, message)


def join_branches(
    values: list[typed.Expression], want: Want
) -> tuple[Type, list[typed.Expression]]:
    """The type of a choice among `values`, each of which came from `check_branch`."""
    if all(value.type is NEVER for value in values):
        return NEVER, values
    if want is None:
        return joined(values)
    return NOTHING if want is DROPPED else want, values


def choice(
    conditions: list[typed.Expression], bodies: list[typed.Expression], want: Want, span: Span
) -> typed.Expression:
    """An `If`, whose last body is for when no condition holds."""
    type, (*bodies, otherwise) = join_branches(bodies, want)
    if not conditions and otherwise.type == type:
        return otherwise
    branches = list(zip(conditions, bodies, strict=True))
    is_absent = want is DROPPED and isinstance(otherwise, typed.Constant)
    return typed.If(type, span, branches, None if is_absent else otherwise)


@rule(tree.If)
def check_if(context: Context, node: tree.If, want: Want) -> typed.Expression:
    conditions = []
    bodies: list[typed.Expression] = []
    branches, narrowed = Branches(context), context.narrowed
    answers: list[bool | None] = []
    for branch in node.branches:
        conditions.append(check_condition(context, branch.condition))
        answers.append(_specialised_answer(conditions[-1]))
        narrowed.facts, otherwise = split(context, conditions[-1])
        if answers[-1] is False:
            bodies.append(branches.end(typed.Unreachable(NEVER, branch.span)))
        else:
            bodies.append(branches.end(check_branch(context, branch.body, want, bodies)))
        narrowed.facts = otherwise
        if answers[-1]:
            break
    if answers[-1]:
        last: typed.Expression = typed.Unreachable(NEVER, node.span)
    elif node.otherwise is None:
        last = missing_value(context, want, node.span, "this `if` has no `else`")
    else:
        last = check_branch(context, node.otherwise, want, bodies)
    bodies.append(branches.end(last))
    branches.merge()
    whole = choice(conditions, bodies, want, node.span)
    return whole if set(answers) == {None} else specialised(whole)


def _specialised_answer(condition: typed.Expression) -> bool | None:
    """What a condition must give, where type arguments have settled a comparison with `nothing`."""
    match condition:
        case typed.Block(is_specialised=True, result=typed.Constant(value=answer)):
            return answer == TRUE
        case typed.Not() if (inner := _specialised_answer(condition.value)) is not None:
            return not inner
        case typed.Logic(operator="and" | "or"):
            deciding = condition.operator == "or"
            if deciding in map(_specialised_answer, (condition.left, condition.right)):
                return deciding
    return None


def check_condition(context: Context, node: tree.Expression) -> typed.Expression:
    if isinstance(node, tree.Assign):
        assignment = context.check(node, DROPPED)
        if assignment.type is INVALID:
            return assignment
        message = "this condition is an assignment"
        return context.fail(codes.ASSIGNMENT_AS_CONDITION, node.span, message, "compare with `==`")
    return check_truth(context, node)


def check_truth(context: Context, node: tree.Expression) -> typed.Expression:
    return require_truth(context, context.check(node), node)


def require_truth(
    context: Context, value: typed.Expression, node: tree.Expression, help: str | None = None
) -> typed.Expression:
    if value.type in (TETRA, NEVER, INVALID):
        return value
    if (known := present(context, value)).type is TETRA:
        return known
    message = f"a condition must be a `tetra`, but this is {shown(value.type)}"
    if isinstance(node, tree.IntLiteral):
        help = help or f"write `{'true' if node.value else 'false'}`"
    help = help or _truth_help(value.type, node.span)
    refusal = context.fail(codes.NOT_A_CONDITION, node.span, message, help)
    note_lost_fact(context, value)
    return refusal


def _truth_help(found: Type, span: Span) -> str | None:
    code = excerpt(span)
    if isinstance(found, Union):
        if fits(TETRA, found) or not fits(NOTHING, found):
            return narrowing_help(found, span, TETRA)
        return f"compare it: `{code} != nothing`"
    if isinstance(found, Array | Map):
        return f"compare its length: `{code}.len > 0`"
    zero = {INT: "0", BYTE: "0", FLOAT: "0", STRING: '""'}
    return next((f"compare it: `{code} != {zero[each]}`" for each in zero if each is found), None)


@rule(tree.Lift)
def check_lift(context: Context, node: tree.Lift, want: Want) -> typed.Expression:
    for exit in reversed(context.frame.exits):
        if isinstance(exit, Barrier):
            context.check(node.value, INVALID)
            return report_leaving_defer(context, node.span, "lift")
        if isinstance(exit, BlockExit):
            value = check_branch(context, node.value, exit.want, [x.value for x in exit.lifts[:1]])
            exit.lifts.append(typed.Leave(NEVER, node.span, exit.label, value))
            exit.at_lifts.append(context.narrowed.facts)
            return exit.lifts[-1]
    context.check(node.value, INVALID)
    message = "`lift` gives a block its value, but no block around this one has its value used"
    return context.fail(codes.NOWHERE_TO_GO, node.span, message, "to leave a function, `return`")


@rule(tree.Return)
def check_return(context: Context, node: tree.Return, want: Want) -> typed.Expression:
    frame = context.frame
    if any(isinstance(exit, Barrier) for exit in frame.exits):
        context.check_loosely([node.value] if node.value else [])
        return report_leaving_defer(context, node.span, "return")
    if frame.function is None:
        return _return_from_program(context, node)
    of_function = "" if frame.parent else f" of `{frame.function.name}`"
    if node.value is None:
        reason = f"this `return`{of_function} has no value"
        value = missing_value(context, frame.result, node.span, reason)
    else:
        first = [each.value for each in frame.returns[:1]]
        value = context.check(node.value, frame.result or like_first(node.value, first))
        warn_of_division(context, node.value, value)
        if frame.result is not None:
            value = coerce(
                context, value, frame.result, node.value.span, f"the result{of_function}"
            )
        elif frame.refuses_nothing:
            value = present(context, value)
    checked = typed.Return(NEVER, node.span, value)
    frame.returns.append(checked)
    return checked


def _return_from_program(context: Context, node: tree.Return) -> typed.Expression:
    """The main file's top level is like a function whose result is the exit status."""
    if node.value is not None:
        context.check(node.value, INVALID)
        message, help = "only a function can `return` a value", "for an exit status, `@exit(…)`"
    elif not context.is_top_level or not context.checker.is_main(context.module):
        message = "`return` stands outside any function"
        help = "only the main file can end the program that way; here, write `@exit(0)`"
    else:
        return typed.Return(NEVER, node.span, typed.Constant(INT, node.span, 0))
    return context.fail(codes.NOWHERE_TO_GO, node.span, message, help)


@rule(tree.Defer)
def check_defer(context: Context, node: tree.Defer, want: Want) -> typed.Expression:
    with context.leaving_by(Barrier()):
        body = deferred(context, node, lambda: check_branch(context, node.body, DROPPED))
    return typed.Defer(NOTHING, node.span, body)


def report_leaving_defer(context: Context, span: Span, keyword: str) -> typed.Expression:
    message = f"`{keyword}` cannot leave a `defer`"
    help = "a deferred statement runs while its block is already being left"
    return context.fail(codes.LEAVES_DEFER, span, message, help)


@rule(tree.Unreachable)
def check_unreachable(context: Context, node: tree.Unreachable, want: Want) -> typed.Expression:
    return typed.Unreachable(NEVER, node.span)


@rule(tree.Broken)
def check_broken(context: Context, node: tree.Broken, want: Want) -> typed.Expression:
    context.undeclared.update(name.text for name in node.names)
    if context.scopes:
        for name in node.names:
            if name.text not in context.scopes[-1][1]:
                context.declare(typed.Variable(name.text, INVALID, name.span))
    return invalid(node.span)
