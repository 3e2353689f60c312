"""Finds test files, and builds each into an executable that runs the test it is told to."""

from __future__ import annotations

import os

from doxac import types
from doxac.check import typed
from doxac.diagnostics.driver_codes import TEST_WITH_PARAMETERS
from doxac.driver import process
from doxac.driver.compilation import Compilation
from doxac.driver.errors import CommandError
from doxac.driver.inputs import read_main
from doxac.driver.output import write_output
from doxac.driver.settings import Settings
from doxac.ir.sites import Hidden
from doxac.nodes import node
from doxac.source import Span
from doxac.tools.folders import source_files

FILE_SUFFIX = "_test.doxa"
NAME_PREFIX = "test_"
CHOICE_VARIABLE = "DOXA_TEST"


@node
class Test:
    """`executable` runs this test when `CHOICE_VARIABLE` is its name."""

    name: str
    span: Span
    executable: str


def find_files(paths: list[str]) -> list[str]:
    """The test files under each folder, and each file that is named outright, once."""
    found: dict[str, str] = {}
    for path in paths:
        if not os.path.exists(path):
            raise CommandError(f"there is no file or directory `{path}`")
        for file in source_files(path, FILE_SUFFIX, _refuse):
            found.setdefault(os.path.realpath(file), file.removeprefix("./"))
    return list(found.values())


def _refuse(error: OSError) -> None:
    """A folder that cannot be read may hold tests that would fail."""
    raise error


def build_tests(path: str, selectors: list[str], settings: Settings) -> list[Test]:
    """The tests of one file whose names hold one of any `selectors`, in the order written."""
    compilation = Compilation(*read_main(path), settings)

    def build() -> list[Test]:
        program = compilation.check()
        functions = [
            function
            for name, function in compilation.checked.functions.items()
            if name.startswith(NAME_PREFIX) and not function.foreign
            if any(text in name for text in selectors or [""])
        ]
        if not functions:
            return []
        functions.sort(key=lambda function: function.span.start)
        compilation.report(
            [
                TEST_WITH_PARAMETERS.at(each.span, f"the test `{each.name}` has parameters")
                for each in functions
                if each.parameters
            ]
        )
        program.entry = _chooser(functions, Hidden(program.span))
        executable = os.path.join(process.scratch_folder(), "test")
        write_output(executable, compilation.executable(program), executable=True)
        return [Test(function.name, function.span, executable) for function in functions]

    return compilation.watch(build)


def _chooser(tests: list[typed.Function], span: Span) -> typed.Function:
    """An entry function: `if getenv("DOXA_TEST") == "test_a" then test_a() else if …`."""

    def text(value: str) -> typed.Expression:
        return typed.Constant(types.STRING, span, value.encode())

    parameter = typed.Variable("name", types.STRING, span)
    foreign = typed.Foreign("getenv", "c")
    getenv = typed.Function("getenv", [parameter], types.STRING, span, foreign=foreign)
    chosen = typed.Call(types.STRING, span, getenv, [text(CHOICE_VARIABLE)])
    result = types.union([types.NOTHING, *(_errors_of(test) for test in tests)])
    branches: list[tuple[typed.Expression, typed.Expression]] = [
        (typed.Compare(types.TETRA, span, "==", chosen, text(test.name)), _trial(test, result))
        for test in tests
    ]
    body = typed.If(types.NOTHING, span, branches, None)
    return typed.Function("run a test", [], result, span, body)


def _errors_of(test: typed.Function) -> types.Type:
    return types.union(each for each in types.atoms(test.result) if isinstance(each, types.Variant))


def _trial(test: typed.Function, result: types.Type) -> typed.Expression:
    """Calls the test. A variant that it gives is returned, which fails as in any entry function."""
    span, errors = Hidden(test.span), _errors_of(test)
    call = typed.Call(test.result, span, test, [])
    if errors is types.NEVER:
        return call
    outcome = typed.Variable("outcome", test.result, span)
    value = typed.Read(test.result, span, outcome)
    failure: typed.Expression = typed.Narrow(errors, span, value) if errors != value.type else value
    leave = typed.Return(types.NEVER, span, typed.Convert(result, span, failure))
    check = typed.If(
        types.NOTHING, span, [(typed.Holds(types.TETRA, span, value, errors), leave)], None
    )
    declaration = typed.Declare(types.NOTHING, span, outcome, call)
    return typed.Block(types.NOTHING, span, [declaration, check])
