"""Declarations of variables, constants and maps."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context, Want, rule
from doxac.check.declarations.functions import checked_sizes
from doxac.check.expressions.chains import whole_variable
from doxac.check.expressions.literals import checked_elements, checked_keys
from doxac.check.expressions.narrowing import check_test
from doxac.check.inference.holes import has_hole, with_holes
from doxac.check.symbols import Binding
from doxac.check.types.conversions import coerce, expect_element, must_convert
from doxac.check.types.defaults import default_value, known_length, known_number, of_size
from doxac.check.types.error_unions import askable, asking_for
from doxac.check.types.keys import require_key
from doxac.check.types.subtyping import map_of
from doxac.check.types.written import resolve
from doxac.check.warnings.division import warn_of_division
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import INVALID, NEVER, NOTHING, Type, Variant

_SCALAR_LITERALS = (
    tree.IntLiteral,
    tree.ByteLiteral,
    tree.FloatLiteral,
    tree.StringLiteral,
    tree.TetraLiteral,
)


@rule(tree.VariableDeclaration)
def check_declaration(
    context: Context, node: tree.VariableDeclaration, want: Want
) -> typed.Expression:
    declared = resolve(context, node.type) if node.type else None
    sizes = checked_sizes(context, node.type) if node.type and declared is not INVALID else []
    if node.value is None:
        name = node.name
        value = default_value(context, declared or INVALID, name.span, sizes, name.text, node.type)
    else:
        value = _initial_value(context, node, node.value, declared)
        value = of_size(context, value, sizes, node.name.text, node.value.span)
    frozen = node.constant and node.value is not None and _is_frozen(context, node.value, value)
    binding = _bind(context, node, node.name, declared or value.type, node.constant)
    binding.frozen, binding.fixed = frozen, bool(sizes)
    if sizes or frozen:
        binding.length = known_number(context, sizes[0]) if sizes else known_length(context, value)
    if node.constant:
        binding.number = known_number(context, value)
    if declared is None and _is_empty(node.value):
        binding.empty_literal = context.solution.empty_literal(node, value.type)
    elif declared is None and isinstance(value, typed.BuiltinCall) and _can_fail(value):
        binding.fallible, binding.declared_by = value, (node, context.solution)
    if binding.variable.type is NEVER:
        return value
    return typed.Declare(NOTHING, node.span, binding.variable, value)


def declare_part(
    context: Context,
    node: tree.TupleDeclaration,
    name: tree.Name,
    value: typed.Expression,
    written: tree.Expression | None,
) -> typed.Expression:
    """One of the names that take a tuple apart. Its value is `written` if that is a literal."""
    is_open = node.type is None and _is_empty(written)
    literal = context.solution.empty_literal(name, with_holes(value.type)) if is_open else None
    value.type = literal.type if literal else value.type
    frozen = node.constant and written is not None and _is_frozen(context, written, value)
    binding = _bind(context, name, name, value.type, node.constant)
    binding.frozen, binding.empty_literal = frozen, literal
    binding.length = known_length(context, value) if frozen else None
    binding.number = known_number(context, value) if node.constant else None
    if value.type is NEVER:
        return value
    return typed.Declare(NOTHING, name.span, binding.variable, value)


def _initial_value(
    context: Context,
    node: tree.VariableDeclaration,
    written: tree.Expression,
    declared: Type | None,
) -> typed.Expression:
    if isinstance(written, tree.As | tree.Fallback):
        value = check_test(context, written, declared, also_named=node.name)
    else:
        value = context.check(written, declared)
    warn_of_division(context, written, value)
    if declared is not None:
        return coerce(context, value, declared, written.span, f"`{node.name.text}`")
    if _is_empty(written):
        value.type = context.solution.empty_literal(node, with_holes(value.type)).type
    elif node in context.solution.asked and isinstance(value, typed.BuiltinCall):
        return asking_for(value, askable(value))
    elif isinstance(value.type, Variant) and not node.constant:
        return must_convert(value, value.type.enum)
    return value


def _can_fail(call: typed.BuiltinCall) -> bool:
    return bool(askable(call)) and not has_hole(call.type)


def _is_empty(node: tree.Expression | None) -> bool:
    if isinstance(node, tree.ArrayLiteral):
        return not node.items
    return isinstance(node, tree.MapLiteral) and not node.entries


def _is_frozen(context: Context, written: tree.Expression, value: typed.Expression) -> bool:
    if isinstance(written, tree.ArrayLiteral):
        return bool(written.items) and _is_constant(written)
    source = whole_variable(context, value.array if isinstance(value, typed.OfLength) else value)
    return source is not None and source.original.frozen


def _is_constant(node: tree.Expression) -> bool:
    if isinstance(node, tree.ArrayLiteral):
        return all(map(_is_constant, node.items))
    if isinstance(node, tree.Unary) and node.operator == "-":
        node = node.operand
    return isinstance(node, _SCALAR_LITERALS)


def _bind(
    context: Context, node: tree.Node, name: tree.Name, type: Type, constant: bool
) -> Binding:
    symbol = context.module.globals.get(node)
    if symbol is None:
        return context.declare(typed.Variable(name.text, type, name.span), constant)
    context.note(name.span, symbol)
    return symbol.binding or context.declare_global(symbol, type, constant)


@rule(tree.MapDeclaration)
def check_map_declaration(
    context: Context, node: tree.MapDeclaration, want: Want
) -> typed.Expression:
    """Gives a block of declarations, which `blocks` splices into the enclosing one."""
    written_key = resolve(context, node.key_type) if node.key_type else None
    if written_key is not None and node.key_type is not None:
        written_key = require_key(context, written_key, node.key_type.span)
    key, keys = checked_keys(context, [entry.key for entry in node.entries], written_key)
    element, values = _map_values(context, node)
    if not node.entries and (written_key is None or (node.value_type or node.default) is None):
        message = f"the map `{node.name.text}` has no entries to show its types"
        help = f"write them: `map {node.name.text} :: string returns int {{ … }}`"
        key = context.fail(codes.NEEDS_TYPE, node.name.span, message, help).type
    binding = _bind(context, node, node.name, map_of(key, element), node.constant)
    entries = list(zip(keys, values, strict=False))
    literal = typed.MapLiteral(binding.variable.type, node.span, entries)
    steps: list[typed.Expression] = [typed.Declare(NOTHING, node.span, binding.variable, literal)]
    if node.default is not None:
        name, is_global = f"{node.name.text}.default", binding.variable.is_global
        hidden = typed.Variable(name, element, node.default.span, is_global)
        binding.default = context.new_binding(hidden, constant=True)
        steps.append(typed.Declare(NOTHING, node.span, hidden, values[-1]))
    return typed.Block(NOTHING, node.span, steps)


def _map_values(context: Context, node: tree.MapDeclaration) -> tuple[Type, list[typed.Expression]]:
    """The values of the entries, and then the default."""
    written = [entry.value for entry in node.entries] + ([node.default] if node.default else [])
    if node.value_type is None:
        return checked_elements(context, written, None)
    element = resolve(context, node.value_type)
    return element, [expect_element(context, value, element) for value in written]
