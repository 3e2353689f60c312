"""A whole program: the main file, what it imports, and its entry function."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Checker
from doxac.check.declarations.functions import function_of
from doxac.check.declarations.modules import check_module, check_those_in_use
from doxac.check.expressions.mutability import check_captured_receivers
from doxac.check.generics.reporting import Reach
from doxac.check.ide_index import Index
from doxac.check.interface import Checked, Loader, Parser
from doxac.check.symbols import Module
from doxac.check.types.keys import check_waiting_keys
from doxac.check.types.subtyping import is_variants, members, shown
from doxac.check.warnings import UserCode, find_warnings
from doxac.diagnostics import Diagnostic, has_errors, in_reading_order
from doxac.diagnostics import checker_codes as codes
from doxac.source import Source, Span
from doxac.syntax import note_division, parse
from doxac.types import INT, INVALID, NOTHING


def check_program(
    main: Source, loader: Loader, index: Index | None = None, parse: Parser = parse
) -> Checked:
    """Parses and checks `main` and all that it imports. An `index` is filled in on the way."""
    checker = Checker(loader, index, parse)
    if index is not None:
        index.modules, index.layouts = checker.modules, checker.layouts
    module = check_module(checker, main)
    check_those_in_use(checker)
    for call in checker.dropped_calls:
        call.type = call.function.result
    check_captured_receivers(checker)
    check_waiting_keys(checker)
    entry = _entry_function(module)
    reach = Reach(checker)
    diagnostics = _diagnostics(checker, reach)
    if has_errors(diagnostics):
        return Checked(None, diagnostics, checker.foreign, {})
    code = user_code(checker, reach, checker.files)
    diagnostics = in_reading_order([*diagnostics, *find_warnings(code)])
    files = sorted(checker.files, key=lambda file: not file[0].is_standard)
    program = typed.Program([block for _, block in files], entry, Span(main, 0, 0))
    functions = {each.name: function_of(each) for each in module.routines if each.owner is None}
    return Checked(program, diagnostics, checker.foreign, functions)


def user_code(checker: Checker, reach: Reach, files: list[tuple[Module, typed.Block]]) -> UserCode:
    files = [(module, block) for module, block in files if not module.is_standard]
    modules = [module for module, _ in files]
    instances = [each.routine for each in reach.used_by if each.routine]
    routines = [routine for module in modules for routine in module.routines]
    routines += [routine for routine in instances if not routine.module.is_standard]
    return UserCode(
        top_levels=[block for _, block in files],
        functions=list(map(function_of, routines)),
        defaults=[
            code.value
            for module in modules
            for (_, instance), code in module.detached.items()
            if code.value and (instance is None or instance in reach.used_by)
        ],
        exported={
            symbol.binding.variable
            for module in modules
            for symbol in module.globals.values()
            if symbol.binding and (symbol.name in module.public or module.earlier is not None)
        },
        is_standard=checker.loader.is_standard,
    )


def _entry_function(module: Module) -> typed.Function | None:
    context = module.declarations
    entries = [each for each in module.routines if each.declaration and each.declaration.entry]
    main = next((each for each in module.routines if each.name == "main"), None)
    if main and main not in entries and not main.mentioned and not module.damaged:
        help = "write `entry function main()` to run it after the top level"
        context.fail(codes.UNUSED_MAIN, function_of(main).span, "`main` is never called", help)
    for extra in entries[1:]:
        message = f"`{entries[0].name}` is already the entry function"
        context.fail(codes.BAD_ENTRY, function_of(extra).span, message, "remove one `entry`")
    if not entries:
        return None
    entry = function_of(entries[0])
    if entry.parameters:
        message = f"the entry function `{entry.name}` cannot have parameters"
        help = "for the arguments, `import process from @std()` and call `process.args()`"
        context.fail(codes.BAD_ENTRY, entry.span, message, help)
    if not all(
        each in (INT, NOTHING, INVALID) or is_variants(each) for each in members(entry.result)
    ):
        message = f"the entry function `{entry.name}` cannot return {shown(entry.result)}"
        help = "it may return `nothing`, an `int` for the exit status, or a variant for an error"
        context.fail(codes.BAD_ENTRY, entry.span, message, help)
    return entry


def _diagnostics(checker: Checker, reach: Reach) -> list[Diagnostic]:
    found = reach.diagnostics()
    for module, _ in checker.files:
        note_division(module.file, found)
    return in_reading_order(found)
