"""The names that a file declares, which are all known before any of its code is checked."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.ide_index import Member
from doxac.check.interface import ZigUnit
from doxac.check.symbols import (
    DISCARD,
    UNKNOWN,
    Global,
    Layout,
    Namespace,
    Routine,
    Symbol,
    TypeName,
)
from doxac.check.types.written import resolve, type_of, variant_symbol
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
            if node.name.text in module.names and module.names[node.name.text] is UNKNOWN:
                return
            symbol = Global(node, module, order)
            if node.name.text == DISCARD:
                _make_way_for(symbol)
            if define(context, node.name, symbol, node.public):
                module.globals[node] = symbol
        case tree.Function():
            module.routines.append(Routine(node.name, node, module))
            define(context, node.name, module.routines[-1], node.public)
        case tree.Struct():
            _define_type(context, node, _struct(context, node))
        case tree.Enum():
            _define_type(context, node, _enum(context, node))
        case tree.Group() | tree.Alias():
            name = TypeName(node.name.text, node.name.span, None, (node, module))
            define(context, node.name, name, node.public)
        case tree.Zig():
            unit = zig_namespace(context, node.name, node.code, node.functions)
            define(context, node.name, unit, node.public)
        case tree.Broken():
            for broken in node.names:
                define(context, broken, UNKNOWN, public=True)


def _make_way_for(discard: Global) -> None:
    """Frees the name `_`, if an earlier variable of the same file has it."""
    module = discard.module
    earlier = module.names.get(DISCARD)
    if isinstance(earlier, Global) and earlier.module is module:
        discard.hides = earlier
        del module.names[DISCARD]
        module.public.discard(DISCARD)


def _define_type(context: Context, node: tree.Struct | tree.Enum, type: Type) -> None:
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


def _struct(context: Context, node: tree.Struct) -> Type:
    struct, module = Struct(node.name.text), context.module
    layout = context.checker.layouts[struct] = Layout(module)
    module.structs.append(struct)
    _unique(context, [field.name for field in node.fields])
    _unique(context, [function.name for function in node.functions])
    for field in node.fields:
        layout.fields.setdefault(field.name.text, field)
    for function in node.functions:
        routine = Routine(function.name, function, module, struct)
        layout.routines.setdefault(function.name.text, routine)
        module.routines.append(routine)
        context.note(function.name.span, routine)
    return struct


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
        routine = Routine(written.name, None, context.module)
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
    module, layouts = context.module, context.checker.layouts
    for symbol in module.names.values():
        if isinstance(symbol, TypeName):
            type_of(symbol)
    for struct in module.structs:
        for name, field in layouts[struct].fields.items():
            struct.fields[name] = resolve(context, field.type)
            context.note(field.name.span, Member(name, field.name.span, struct.fields[name]))
    finite: set[Struct] = set()
    for struct in module.structs:
        _require_finite(context, struct, set(), finite)


def _require_finite(
    context: Context, struct: Struct, outer: set[Struct], finite: set[Struct]
) -> None:
    outer.add(struct)
    for name, type in struct.fields.items():
        if type in outer:
            field = context.checker.layouts[struct].fields[name]
            message = f"the struct `{type}` contains itself directly, through `{struct}.{name}`"
            help = f"write `nothing | {type}` or `{type}[]`, so that it can end"
            struct.fields[name] = context.fail(
                codes.CONTAINS_ITSELF, field.span, message, help
            ).type
        elif isinstance(type, Struct) and type not in finite:
            _require_finite(context, type, outer, finite)
    outer.remove(struct)
    finite.add(struct)
