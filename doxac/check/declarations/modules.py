"""A file from start to end: its imports, its declarations, its top level and its functions."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from functools import cache, partial

from doxac.check import typed
from doxac.check.context import Checker, Context
from doxac.check.declarations.functions import (
    check_code,
    check_routine,
    checked_sizes,
    detached,
    function_of,
)
from doxac.check.declarations.init_order import check_order
from doxac.check.declarations.top_level import declare, define, resolve_types, zig_namespace
from doxac.check.declarations.visibility import exported
from doxac.check.generics.instances import Template
from doxac.check.generics.instantiation import blank_of
from doxac.check.inference.solution import Solution
from doxac.check.interface import STD_INDEX, LoadError
from doxac.check.statements.blocks import check_statements
from doxac.check.symbols import (
    UNKNOWN,
    Global,
    LazyModule,
    Module,
    Namespace,
    Routine,
    Symbol,
    Uses,
)
from doxac.check.types.defaults import declared_default, field_sizes, missing_entry
from doxac.check.types.written import complete_struct
from doxac.diagnostics import Diagnostic, has_errors
from doxac.diagnostics import checker_codes as codes
from doxac.source import Source, Span
from doxac.syntax import tree
from doxac.types import NOTHING, Struct

_DECLARATIONS = (
    tree.Function,
    tree.Struct,
    tree.Enum,
    tree.Group,
    tree.Alias,
    tree.Zig,
    tree.Module,
    tree.Import,
)


def check_module(
    checker: Checker, source: Source, earlier: Mapping[str, Symbol] | None = None
) -> Module:
    """An entry of a REPL sees the `earlier` names, except those that it declares again."""
    file, diagnostics = checker.parse(source)
    module = checker.modules[source] = Module(file, checker.loader.is_standard(source))
    module.damaged = has_errors(diagnostics)
    module.declarations = context = Context(checker, module, Uses())
    context.diagnostics += diagnostics
    checker.importing.append(module)
    for order, node in enumerate(file.statements):
        if isinstance(node, tree.Module | tree.Import):
            _import(context, node)
        else:
            declare(context, node, order)
    checker.importing.pop()
    if earlier is not None:
        module.earlier, module.names = earlier, {**earlier, **module.names}
    solution, outer = Solution(), (checker.solver, checker.incomplete)
    checker.solver, checker.incomplete = solution.solver, None
    resolve_types(context)
    top_level = check_code(context, module, Uses(), solution, _check_file)
    checker.files.append((module, top_level))
    if not module.is_standard:
        _check_templates(context)
    checker.solver, checker.incomplete = outer
    return module


def _import(context: Context, node: tree.Module | tree.Import) -> None:
    if isinstance(node, tree.Module):
        load = partial(_load, context, node.origin, node.name)
        symbol = LazyModule(node.name, cache(load)) if context.module.is_standard else load()
        define(context, node.name, symbol, node.public)
        return
    origin = _load(context, node.origin, node.names[0])
    for name in node.names:
        if context.index is not None:
            context.index.note_receiver(name.span, origin)
        symbol = exported(context, origin, name) if isinstance(origin, Namespace) else UNKNOWN
        define(context, name, symbol, node.public)


def _load(context: Context, origin: tree.Origin, name: tree.Name) -> Symbol:
    checker, path = context.checker, STD_INDEX if origin.path is None else origin.path
    try:
        source = checker.loader.load(path, context.module.file.source)
    except LoadError as error:
        help = "the standard library is `@std()`, with no quotes" if path == "std" else error.help
        context.fail(codes.MISSING_FILE, origin.span, error.message, help)
        return UNKNOWN
    if path.endswith(".zig"):
        return _load_zig(context, source, name)
    module = checker.modules.get(source)
    if module in checker.importing:
        chain = [*checker.importing[checker.importing.index(module) :], module]
        message = f"this import closes a cycle: {' → '.join(each.name for each in chain)}"
        help = "move what they share into a file that imports none of them"
        context.fail(codes.IMPORT_CYCLE, origin.span, message, help)
        return UNKNOWN
    return module or check_module(checker, source)


def _load_zig(context: Context, source: Source, name: tree.Name) -> Namespace:
    from doxac.syntax.zig import scan_zig

    known = context.checker.zig_files
    if source not in known:
        code = Span(source, 0, len(source.text))
        withheld: dict[str, Diagnostic] = {}
        functions, diagnostics = scan_zig(code, withheld)
        context.diagnostics += diagnostics
        known[source] = zig_namespace(context, name, code, functions)
        known[source].damaged, known[source].withheld = has_errors(diagnostics), withheld
    return known[source]


def _check_file(context: Context) -> typed.Block:
    """One pass over a file's top level, and over those of its functions that are not up to date.

    The standard library's functions wait for a use.
    """
    module, source = context.module, context.module.file.source
    module.undeclared.clear()
    redeclared = _retire_globals(module)
    context.is_top_level = True
    span = Span(source, 0, len(source.text))
    statements: list[typed.Expression] = []
    used: list[tuple[int, Uses]] = []
    with context.scope(span):
        for order, node in enumerate(module.file.statements):
            module.statement = order
            if not isinstance(node, _DECLARATIONS):
                context.frame.uses = Uses()
                used.append((order, context.frame.uses))
                statements += check_statements(context, [node])
                _wake_readers(redeclared.get(order, {}))
    module.statement = len(module.file.statements)
    if not module.is_standard:
        context.frame.uses = Uses()
        for routine in module.routines:
            check_routine(context.checker, routine)
            _check_parameter_defaults(context, routine)
        for struct in module.structs:
            _check_field_defaults(context, struct)
        _check_alias_sizes(context)
        context.checker.unchecked += context.checker.instance_routines
        check_those_in_use(context.checker)
        check_order(context, used)
    return typed.Block(NOTHING, span, statements)


def _retire_globals(module: Module) -> dict[int, dict[Global, object]]:
    """For each statement, what the last pass knew of the globals that it declares."""
    known: dict[int, dict[Global, object]] = {}
    for symbol in module.globals.values():
        if symbol.binding is not None:
            known.setdefault(symbol.order, {})[symbol] = symbol.binding.facts()
        symbol.retire()
    return known


def _wake_readers(known: dict[Global, object]) -> None:
    for symbol, facts in known.items():
        binding = symbol.binding
        if binding and binding.signal and binding.facts() != facts:
            binding.signal.notify()


def _check_parameter_defaults(context: Context, routine: Routine) -> None:
    written = routine.declaration.parameters if routine.declaration else []
    parameters = function_of(routine).parameters[routine.is_method :]
    for node, parameter in zip(written, parameters, strict=True):
        if node.default is not None and node.by_reference:
            message = f"`^{parameter.name}` is always lent a variable, so it can have no default"
            context.fail(codes.BAD_LEND, node.default.span, message)
        elif node.default is not None:
            detached(context, routine.home, node.default, parameter.type, node.span)


def _check_field_defaults(context: Context, struct: Struct) -> None:
    for name, field in context.checker.layouts[struct].fields.items():
        field_sizes(context, struct, name, field.span)
        declared_default(context, struct, name, field.span)
        missing_entry(context, struct, name, field.span)


def _check_alias_sizes(context: Context) -> None:
    for node in context.module.file.statements:
        if isinstance(node, tree.Alias):
            checked_sizes(context, node.type, context.module)


def check_those_in_use(checker: Checker) -> None:
    """The latest goes first, so that instances without end reach their limit soon."""
    while checker.unchecked:
        check_routine(checker, checker.unchecked.pop())


def _check_templates(context: Context) -> None:
    """Finds what is wrong with the file's generic code whatever its arguments are."""
    with context.index.filling_gaps() if context.index else nullcontext():
        for template in context.module.templates:
            _check_template(context.checker, template)


def _check_template(checker: Checker, template: Template) -> None:
    pattern, blank = template.pattern, blank_of(template)
    if pattern.routine and blank.routine:
        function_of(pattern.routine)
        check_routine(checker, blank.routine)
        _check_parameter_defaults(blank.declarations, blank.routine)
    elif isinstance(pattern.type, Struct) and isinstance(blank.type, Struct):
        complete_struct(checker, pattern.type)
        complete_struct(checker, blank.type)
        _check_field_defaults(blank.declarations, blank.type)
        for routine in checker.layouts[blank.type].declared:
            assert routine.home.instance is not None
            _check_template(checker, routine.home.instance.template)
