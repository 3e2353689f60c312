"""What a bare name means where it stands, and the copies that anonymous functions make."""

from __future__ import annotations

import re

from doxac.builtins.table import AT_BUILTINS, PROPERTIES
from doxac.check import typed
from doxac.check.context import Context, FunctionContext, invalid
from doxac.check.expressions.chains import narrowed
from doxac.check.inference.declarations import note_read
from doxac.check.symbols import UNKNOWN, Binding, Global, Limit, Symbol, TypeName
from doxac.check.types.sizes import sizes_of
from doxac.check.types.variants import bare_error, own_enum_with
from doxac.check.types.written import PREDEFINED, resolve
from doxac.check.wording import nearest
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INT, NEVER, Variant

Meaning = typed.Expression | Symbol  # a value, or a function, a type or a module
_LONE_KEYWORDS = ("true", "false", "break", "continue", "return", "unreachable")


def find(context: Context, name: str) -> Symbol | None:
    symbol = context.local(name) or context.type_parameter(name) or context.module.names.get(name)
    if isinstance(symbol, Global) and symbol.hides:
        symbol = _latest_discard(context, symbol)
    if (earlier := context.module.earlier) and name in earlier and _replaces_later(context, symbol):
        return earlier[name]
    if isinstance(symbol, Global) and _is_ahead(context, symbol):
        return PREDEFINED.get(name, symbol)
    return symbol or PREDEFINED.get(name)


def _latest_discard(context: Context, symbol: Global) -> Global:
    """The top level sees the latest `_` above it, and a named function the file's last."""
    if context.is_top_level and symbol.module is context.module:
        while symbol.hides and symbol.order >= context.module.statement:
            symbol = symbol.hides
    return symbol


def _replaces_later(context: Context, symbol: Symbol | None) -> bool:
    """In a REPL, `var x is x + 1` reads the old `x`. A function with a known type calls itself."""
    if not (isinstance(symbol, Global) and symbol.module is context.module):
        return False
    if not context.is_top_level or symbol.order < context.module.statement:
        return False
    node = symbol.declaration
    is_typed = isinstance(node, tree.VariableDeclaration) and _written_type(node) is not None
    return context.frame.parent is None or not is_typed


def is_in_scope(context: Context, name: str) -> bool:
    symbol = find(context, name)
    return symbol is not None and not (isinstance(symbol, Global) and _is_ahead(context, symbol))


def _is_ahead(context: Context, symbol: Global) -> bool:
    """Whether the top level itself, and not a function, is looking at a later global."""
    at_top = context.is_top_level and context.frame.parent is None
    return at_top and symbol.module is context.module and symbol.order >= symbol.module.statement


def meaning_of_name(context: Context, name: tree.Name) -> Meaning:
    symbol = find(context, name.text) or bare_error(context, name.text)
    if symbol is None:
        return _report_unknown(context, name)
    context.note(name.span, symbol)
    return meaning_of_symbol(context, symbol, name.span)


def meaning_of_symbol(context: Context, symbol: Symbol, span: Span) -> Meaning:
    match symbol:
        case Binding():
            return narrowed(context, read(context, symbol, span))
        case Global():
            binding = _global_binding(context, symbol, span)
            return narrowed(context, read(context, binding, span)) if binding else invalid(span)
        case Limit():
            return typed.Constant(INT, span, symbol.value)
        case TypeName(type=Variant() as variant):
            return typed.Constant(variant.enum, span, variant)
    return invalid(span) if symbol is UNKNOWN else symbol


def read(context: Context, binding: Binding, span: Span) -> typed.Expression:
    binding.original.mentioned = True
    note_read(context, binding.original)
    if binding.variable.type is NEVER:
        return typed.Unreachable(NEVER, span)
    if binding.part_of:
        whole, position = binding.part_of
        return typed.Field(binding.variable.type, span, read(context, whole, span), str(position))
    variable = _reachable(context, context.frame, binding.original).variable
    return typed.Read(variable.type, span, variable)


def _reachable(context: Context, frame: FunctionContext, binding: Binding) -> Binding:
    """`binding` itself, or the copy of it that the anonymous function of `frame` holds."""
    if binding.frame is frame or binding.variable.is_global or frame.parent is None:
        return binding
    outer = _reachable(context, frame.parent, binding)
    if outer not in frame.captures:
        variable = typed.Variable(binding.name, binding.variable.type, binding.variable.span)
        copy = context.new_binding(variable, binding.constant)
        copy.frame, copy.original = frame, binding
        frame.captures[outer] = copy
    return frame.captures[outer]


def _global_binding(context: Context, symbol: Global, span: Span) -> Binding | None:
    node, module = symbol.declaration, symbol.module
    if _is_ahead(context, symbol):
        message = f"`{symbol.name}` is used before its declaration, on line {node.span.line}"
        context.fail(codes.USED_TOO_EARLY, span, message, "move the declaration above this line")
        return None
    context.frame.uses.globals.add(symbol)
    if symbol.binding is not None or symbol.order > module.statement:
        return symbol.binding  # `order` reports the statement that comes here too early
    written = _written_type(node) if isinstance(node, tree.VariableDeclaration) else None
    if written is not None:
        type = resolve(module.declarations, written)
        binding = context.declare_global(symbol, type, node.constant)
        binding.fixed = bool(sizes_of(module, written))
        return binding
    message = f"`{symbol.name}` is needed to work out its own value, on line {node.span.line}"
    help = f"if only a stored function uses it, write its type: `{symbol.name} :: … is …`"
    context.fail(codes.USED_TOO_EARLY, span, message, help)
    context.frame.uses.globals.remove(symbol)
    return None


def _written_type(node: tree.VariableDeclaration) -> tree.Type | None:
    """The declared type, or that of an anonymous function whose header gives all of it."""
    value = node.value
    if node.type is None and isinstance(value, tree.AnonymousFunction) and value.result:
        types = [each.type for each in value.parameters if each.type]
        if len(types) == len(value.parameters):
            return tree.FunctionType(value.span, types, value.result)
    return node.type


def _report_unknown(context: Context, name: tree.Name) -> typed.Expression:
    if context.is_excused(name.text):
        return invalid(name.span)
    message = f"unknown name `{name.text}`"
    return context.fail(codes.UNKNOWN_NAME, name.span, message, _advice(context, name.text))


def visible_names(context: Context) -> list[str]:
    locals_in_scope = [name for name, shadowed in context.locals.items() if shadowed]
    return [*PREDEFINED, *context.module.names, *locals_in_scope]


def _advice(context: Context, name: str) -> str | None:
    from doxac.check import slips

    owner = context.routine.owner if context.routine else None
    if owner is not None:
        routine = context.checker.layouts[owner].routines.get(name)
        if routine is not None and not routine.is_method:
            return f"write `{routine.name}`"
        if context.local("this") and (routine is not None or name in owner.fields):
            return f"write `this.{name}`"
    if name in context.locals and name != "it":
        return f"`{name}` ended with the block that declared it; declare it before that block"
    if f"@{name}" in AT_BUILTINS and name not in slips.NAMES:
        return f"built-ins start with `@`: write `@{name}(…)`"
    if name in slips.NAMES:
        return slips.advice(slips.NAMES, name)
    if context.checker.suggestions_left and (enum := own_enum_with(context, name)):
        return f"write `{enum}.{name}`"
    if context.checker.suggestions_left and (help := _declared_otherwise(context, name)):
        return help
    match = nearest(context, name, [*visible_names(context), *_LONE_KEYWORDS])
    if match is None and f".{name}()" in PROPERTIES:
        return f"it is a property: write `value.{name}(…)`"
    return match and f"did you mean `{match}`?"


def _declared_otherwise(context: Context, name: str) -> str | None:
    for layout in context.checker.layouts.values():
        if routine := layout.routines.get(name):
            call = f"value.{name}" if routine.is_method else routine.name
            return f"it belongs to `{routine.owner}`: write `{call}(…)`"
    if re.search(rf"#define +{name}\b", context.module.file.source.text):
        return f"`#define` is only a comment: write `const {name} is …`"
    return None


def is_unheard_of(context: Context, name: str) -> bool:
    """Whether `name` is unknown, and not even a variant that lacks its enum."""
    known = find(context, name) or bare_error(context, name) or context.is_excused(name)
    return not known and own_enum_with(context, name) is None
