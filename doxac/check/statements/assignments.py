"""`is`, `+=` and its kin, `++` and `--`."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import DROPPED, Context, Want, invalid, rule
from doxac.check.expressions.chains import root_of, unnarrowed, whole_variable
from doxac.check.expressions.mutability import (
    ASSIGNED,
    is_capture,
    is_fixed,
    is_frozen,
    require_changeable,
    require_resizable,
)
from doxac.check.expressions.names import find, is_unheard_of, visible_names
from doxac.check.expressions.operators import arithmetic, refuse_operand, refuse_operands
from doxac.check.expressions.places import as_value, check_place
from doxac.check.expressions.type_tests import refuse_assignment
from doxac.check.flow.presence import present
from doxac.check.flow.stores import check_stored, note_assigned
from doxac.check.inference.declarations import fill_hole, note_waiting_use
from doxac.check.inference.holes import has_hole
from doxac.check.types.conversions import (
    absorbed,
    coerce,
    converted,
    expect,
    expect_element,
    is_void,
)
from doxac.check.types.defaults import field_sizes, known_number, lengths_agree
from doxac.check.types.subtyping import NUMBERS, shown
from doxac.check.warnings.division import warn_of_division
from doxac.check.wording import did_you_mean, excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import INT, INVALID, NEVER, NOTHING, STRING, Array, Struct, Type, fits


def check_assignment(context: Context, node: tree.Assign, want: Want) -> typed.Expression:
    """An assignment to one place. The rule itself is in `tuple_assignments`."""
    if refusal := refuse_assignment(context, node):
        return refusal
    gives_value = node.parenthesized and want is not DROPPED
    return check_store(context, node, check_target(context, node), gives_value)


def check_store(
    context: Context, node: tree.Assign, target: typed.Expression, gives_value: bool
) -> typed.Expression:
    if target.type is NEVER or has_hole(target.type):
        return _fill_hole(context, node, target)
    if target.type is INVALID:
        context.check_loosely([node.value])
        return target if gives_value else typed.Block(NOTHING, node.span, [])
    if node.operator is not None:
        target = present(context, target)
        return _update(
            context, node, node.operator, target, target.type if gives_value else NOTHING
        )
    name = excerpt(node.target.span, "the target")
    check = expect_element if isinstance(target, typed.Element) else expect
    target, value = check_stored(
        context, node, target, lambda type: check(context, node.value, type, f"`{name}`")
    )
    note_assigned(context, target, node.span)
    warn_of_division(context, node.value, value)
    if isinstance(target, typed.Entry):
        target.default = None  # a plain store must not evaluate it
    fixed = is_fixed(context, target)
    if fixed:
        lengths_agree(context, _fixed_length(context, target), value, name, node.value.span)
    return typed.Assign(target.type if gives_value else NOTHING, node.span, target, value, fixed)


def check_target(context: Context, node: tree.Assign) -> typed.Expression:
    written = node.target
    if isinstance(written, tree.Variable) and find(context, written.name.text) is None:
        return _report_undeclared(context, written.name)
    if foreign := _foreign_declaration(context, written):
        return foreign
    target = check_place(context, written)
    if is_void(target):
        return target
    if isinstance(target, typed.Character):
        message = "a byte of a string cannot be assigned to"
        help: str | None = "build a new string with `@slice` and `+`, or change `@bytes(text)`"
    elif root_of(context, target) is None:
        message = f"`{excerpt(written.span, 'this')}` is not a variable, a field or an element"
        help = "to compare, write `==`" if node.operator is None else None
    else:
        changeable = require_changeable(context, target, written.span, ASSIGNED)
        return target if changeable else invalid(written.span)
    return context.fail(codes.NOT_ASSIGNABLE, written.span, message, help)


def _excuse(context: Context, name: tree.Name) -> None:
    is_global = context.is_top_level and len(context.scopes) == 1
    (context.module.undeclared if is_global else context.undeclared).add(name.text)


def _foreign_declaration(context: Context, target: tree.Expression) -> typed.Expression | None:
    """`char *text = …` and `let (a, b) = …` parse as assignments."""
    match target:
        case tree.Binary(operator="*", left=tree.Variable(name=word), right=tree.Variable()):
            declared: list[tree.Node] = [target.right]
            help = f"Doxa has no pointers: write `var {target.right.span.text} is …`"
        case tree.Call(callee=tree.Variable(name=tree.Name(text="let") as word)):
            declared = [each for each in tree.walk(target) if each is not target.callee]
            names = target.span.text.removeprefix("let").strip()
            help = f"write `const {names} is …`, or `var` in place of `const`"
        case _:
            return None
    if not is_unheard_of(context, word.text):
        return None
    for variable in declared:
        if isinstance(variable, tree.Variable):
            _excuse(context, variable.name)
    return context.fail(codes.UNKNOWN_NAME, word.span, f"unknown name `{word.text}`", help)


def _report_undeclared(context: Context, name: tree.Name) -> typed.Expression:
    if context.is_excused(name.text):
        return invalid(name.span)
    _excuse(context, name)
    owner = context.routine.owner if context.routine else None
    if owner is not None and name.text in owner.fields and context.local("this"):
        help = f"write `this.{name.text}`"
    else:
        guess = did_you_mean(context, name.text, visible_names(context))
        help = guess or f"declare it first: `var {name.text} is …`"
    return context.fail(codes.UNKNOWN_NAME, name.span, f"unknown name `{name.text}`", help)


def _fill_hole(context: Context, node: tree.Assign, target: typed.Expression) -> typed.Expression:
    """A store into an empty literal's variable shows its type."""
    value = context.check(node.value)
    is_alike = target.type is NEVER or type(value.type) is type(target.type)
    if value.type is INVALID or (is_alike and value.type is not NEVER and not has_hole(value.type)):
        fill_hole(context, target, value.type)
    elif value.type is NEVER or has_hole(value.type):
        note_waiting_use(context, target, node.span)
    return typed.Block(NOTHING, node.span, [target] if target.type is NEVER else [])


def _fixed_length(context: Context, target: typed.Expression) -> int | None:
    if isinstance(target, typed.Field) and isinstance(target.struct.type, Struct):
        sizes = field_sizes(context, target.struct.type, target.name, target.span)
        return known_number(context, sizes[0])
    binding = whole_variable(context, target)
    return binding.length if binding else None


def _update(
    context: Context, node: tree.Assign, operator: str, target: typed.Expression, type: Type
) -> typed.Expression:
    joins = operator == "+" and (target.type is STRING or isinstance(target.type, Array))
    value = context.check(node.value, target.type if joins else None)
    warn_of_division(context, node.value, value)
    void = absorbed((target, value), node.span)
    if void is not None:
        return void
    if not joins or converted(value, target.type) is None:
        value = present(context, value)
    if joins and (addition := converted(value, target.type)) is not None:
        require_resizable(context, target, node.target.span, "+=")
        return typed.Update(type, node.span, target, operator, addition)
    if joins and has_hole(value.type) and isinstance(target.type, Array):
        fill_hole(context, value, target.type)
    result = arithmetic(operator, target, value, node.span)
    if not isinstance(result, typed.Arithmetic):
        spans = (node.target.span, node.value.span)
        return refuse_operands(context, f"{operator}=", (target, value), spans, node.span)
    if result.type is not target.type and fits(result.type, unnarrowed(target).type):
        return _update_member(context, node, target, result, gives_value=type is not NOTHING)
    if result.type is not target.type:
        name = excerpt(node.target.span, "the target")
        message = (
            f"`{operator}=` gives {shown(result.type)} here, but `{name}` is {shown(target.type)}"
        )
        help = "`//=` divides integers" if operator == "/" else f"convert with `@{target.type}(…)`"
        return context.fail(codes.MISMATCH, node.span, message, help)
    return typed.Update(type, node.span, target, operator, result.right)


def _update_member(
    context: Context,
    node: tree.Assign,
    target: typed.Expression,
    result: typed.Arithmetic,
    gives_value: bool,
) -> typed.Expression:
    """`n /= 2`, where `n` is narrowed to `int` but can hold the `float`."""
    operand = typed.Variable("", result.right.type, node.value.span)
    first = typed.Declare(NOTHING, node.span, operand, result.right)
    result.right = typed.Read(operand.type, operand.span, operand)
    target, value = check_stored(
        context, node, target, lambda type: coerce(context, result, type, node.span)
    )
    note_assigned(context, target, node.span)
    store = typed.Assign(target.type if gives_value else NOTHING, node.span, target, value)
    store.written, store.is_dropped = node.span, not gives_value
    return typed.Block(store.type, node.span, [first], store)


@rule(tree.Increment)
def check_increment(context: Context, node: tree.Increment, want: Want) -> typed.Expression:
    operator, span = node.operator[0], node.span
    place = present(context, check_place(context, node.operand))
    if place.type not in NUMBERS:
        return refuse_operand(context, node.operator, place, node.operand.span)
    one = converted(typed.Constant(INT, span, 1, is_literal=True), place.type)
    assert one is not None
    if _can_be_assigned(context, place):
        require_changeable(context, place, node.operand.span, ASSIGNED)
        return typed.Update(NOTHING if want is DROPPED else place.type, span, place, operator, one)
    if want is DROPPED:
        message = f"`{excerpt(node.operand.span, 'this')}` cannot be assigned, so it stays as it is"
        context.fail(codes.LOST_CHANGE, span, message, "to count with it, declare it with `var`")
    return typed.Arithmetic(place.type, span, operator, as_value(context, place), one)


def _can_be_assigned(context: Context, place: typed.Expression) -> bool:
    """An anonymous function's copy counts, so that the attempt to change it is reported."""
    root = root_of(context, place)
    if root is None or is_frozen(context, place):
        return False
    return not (root.constant and whole_variable(context, place)) or is_capture(root)
