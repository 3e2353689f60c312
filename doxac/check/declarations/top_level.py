"""The names that a file declares, which are all known before any of its code is checked."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.generics.instances import Template, TypeParameter
from doxac.check.generics.instantiation import new_routine, new_struct, new_template
from doxac.check.interface import ZigUnit
from doxac.check.symbols import (
    DISCARD,
    UNKNOWN,
    Declaration,
    Global,
    Namespace,
    Routine,
    Symbol,
    TypeName,
    TypeParameterName,
)
from doxac.check.types.finite import require_finite
from doxac.check.types.variants import variant_symbol
from doxac.check.types.written import resolve_fields, type_of
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import BYTE, FLOAT, INT, INVALID, NOTHING, STRING, TETRA, Enum, Struct, Type

_ZIG_TYPES = {
    "i64": INT,
    "f64": FLOAT,
    "u8": BYTE,
    "bool": TETRA,
    "[]const u8": STRING,
    "void": NOTHING,
}


def define(context: Context, name: tree.Name, symbol: Symbol, public: bool) -> bool:
    """Adds a name to the file's top level, unless it is there already."""
    module = context.module
    first = module.names.get(name.text, UNKNOWN)
    context.note(name.span, symbol)
    if first is not UNKNOWN and first is not symbol:  # one thing may be imported twice
        if symbol is not UNKNOWN:
            context.report_duplicate(name.span, first)
        return False
    module.names[name.text] = symbol
    if public:
        module.public.add(name.text)
    return True


def declare(context: Context, node: tree.Statement, order: int) -> None:
    """`node` is the statement of that number at the top level, and not an import."""
    module = context.module
    match node:
        case tree.VariableDeclaration() | tree.MapDeclaration():
            _declare_global(context, node, node, order)
        case tree.TupleDeclaration():
            for part in node.names.declared():
                alone = tree.VariableDeclaration(node.span, part, node.constant, None, None)
                alone.public = node.public
                _declare_global(context, part, alone, order)
        case tree.Function():
            routine = new_routine(context, node)
            _add_routine(context, routine)
            define(context, node.name, routine, node.public)
        case tree.Struct():
            define(context, node.name, _struct(context, node), node.public)
        case tree.Enum():
            _define_type(context, node, _enum(context, node))
        case tree.Group() | tree.Alias():
            name = TypeName(node.name.text, node.name.span, None, (node, module))
            if isinstance(node, tree.Alias) and node.type_parameters:
                name.template = new_template(context, node)
                _add_template(context, name.template)
            define(context, node.name, name, node.public)
        case tree.Zig():
            unit = zig_namespace(context, node.name, node.code, node.functions)
            define(context, node.name, unit, node.public)
        case tree.Broken():
            for broken in node.names:
                define(context, broken, UNKNOWN, public=True)


def _declare_global(context: Context, key: tree.Node, node: Declaration, order: int) -> None:
    module = context.module
    if module.names.get(node.name.text) is UNKNOWN:
        return
    symbol = Global(node, module, order)
    if node.name.text == DISCARD:
        _make_way_for(symbol)
    if define(context, node.name, symbol, node.public):
        module.globals[key] = symbol


def _make_way_for(discard: Global) -> None:
    """Frees the name `_`, if an earlier variable of the same file has it."""
    module = discard.module
    earlier = module.names.get(DISCARD)
    if isinstance(earlier, Global) and earlier.module is module:
        discard.hides = earlier
        del module.names[DISCARD]
        module.public.discard(DISCARD)


def _define_type(context: Context, node: tree.Enum, type: Type) -> None:
    symbol = UNKNOWN if type is INVALID else TypeName(node.name.text, node.name.span, type)
    define(context, node.name, symbol, node.public)


def _unique(context: Context, names: list[tree.Name]) -> list[bool]:
    """For each name, whether it is the first with its text."""
    seen: dict[str, tree.Name] = {}
    for name in names:
        first = seen.setdefault(name.text, name)
        if first is not name:
            context.report_duplicate(name.span, Symbol(first.text, first.span))
    return [seen[name.text] is name for name in names]


def _enum(context: Context, node: tree.Enum) -> Type:
    if not node.variants:
        message = f"the enum `{node.name.text}` is empty"
        return context.fail(codes.EMPTY_TYPE, node.name.span, message, "list its variants").type
    _unique(context, node.variants)
    enum = Enum(node.name.text, (name.text for name in node.variants))
    for name in node.variants:
        enum.variants[name.text].span = name.span
        context.note(name.span, variant_symbol(enum.variants[name.text]))
    return enum


def _struct(context: Context, node: tree.Struct) -> TypeName:
    symbol = TypeName(node.name.text, node.name.span, None)
    _unique(context, [field.name for field in node.fields])
    _unique(context, [function.name for function in node.functions])
    if node.type_parameters:
        symbol.template = new_template(context, node)
        symbol.type = symbol.template.pattern.type
        _add_template(context, symbol.template)
    else:
        symbol.type = new_struct(context, node)
        context.module.structs.append(symbol.type)
    assert isinstance(symbol.type, Struct)
    routines = context.checker.layouts[symbol.type].declared
    for function, routine in zip(node.functions, routines, strict=True):
        context.note(function.name.span, routine)
        if symbol.template is None:
            _add_routine(context, routine)
        else:
            _add_type_parameters(context, function, node.type_parameters)
    return symbol


def _add_routine(context: Context, routine: Routine) -> None:
    if routine.template is None:
        context.module.routines.append(routine)
    else:
        _add_template(context, routine.template)


def _add_template(context: Context, template: Template) -> None:
    node = template.node
    context.module.templates.append(template)
    _add_type_parameters(context, node, [])
    if isinstance(node, tree.Function) and node.entry:
        message = f"the entry function `{node.name.text}` cannot have type parameters"
        context.fail(codes.BAD_ENTRY, node.type_parameters[0].span, message)


def _add_type_parameters(
    context: Context, node: tree.Function | tree.Struct | tree.Alias, outer: list[tree.Name]
) -> None:
    _unique(context, [*outer, *node.type_parameters])
    for name in node.type_parameters:
        context.module.type_parameters.setdefault(name.text, []).append(node.span)
        context.note(name.span, TypeParameterName(name.text, name.span, TypeParameter(name.text)))


def zig_namespace(
    context: Context, name: tree.Name, code: Span, functions: list[tree.ZigFunction]
) -> Namespace:
    namespace = Namespace(name.text, name.span)
    unit = ZigUnit(name.text, name.span, code, {})
    number = sum(isinstance(each, ZigUnit) for each in context.checker.foreign)
    context.checker.foreign.append(unit)
    is_first = _unique(context, [function.name for function in functions])
    for written in (function for function, first in zip(functions, is_first, strict=True) if first):
        parameters = [
            typed.Variable(parameter.text, _ZIG_TYPES.get(type, INVALID), parameter.span)
            for parameter, type in written.parameters
        ]
        routine = Routine(written.name, None, context)
        routine.name = f"{name.text}.{written.name.text}"
        result = _ZIG_TYPES.get(written.result, INVALID)
        routine.function = typed.Function(routine.name, parameters, result, written.name.span)
        routine.function.foreign = typed.Foreign(f"doxa_zig{number}_{written.name.text}", "zig")
        unit.functions[routine.function.foreign.symbol] = written
        namespace.names[written.name.text] = routine
    namespace.public = set(namespace.names)
    return namespace


def resolve_types(context: Context) -> None:
    """Gives every alias, group and field of the file its type."""
    module = context.module
    for symbol in module.names.values():
        if isinstance(symbol, TypeName):
            type_of(symbol)
    for struct in module.structs:
        resolve_fields(context.checker, struct)
    finite: set[Struct] = set()
    for struct in module.structs:
        require_finite(context, struct, set(), finite)
