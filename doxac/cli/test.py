"""`doxac test`"""

from __future__ import annotations

import textwrap
import time
from collections import Counter

from doxac.cli.command import Arguments, Command, Option
from doxac.cli.options import BUILD_OPTIONS, read_settings
from doxac.driver.errors import CommandError
from doxac.tools.terminal import GREEN, RED, paint
from doxac.tools.testing.runner import Outcome, run_test
from doxac.tools.testing.suite import FILE_SUFFIX, NAME_PREFIX, Test, build_tests, find_files

COMMAND = Command(
    usage="test [OPTION...] [PATH...]",
    example="doxac test -k parse src/",
    options=(
        Option("-k", "only the tests whose names hold this text; may be repeated", "TEXT"),
        Option("--timeout", "stop a test after this long (default 60)", "SECONDS"),
        *BUILD_OPTIONS,
    ),
)


def main(arguments: Arguments) -> int:
    settings, selectors = read_settings(arguments), arguments.values("-k")
    time_limit = arguments.count("--timeout", 60)
    files = find_files(arguments.operands or ["."])
    start = time.monotonic()
    tally: Counter[str] = Counter()
    for path in files:
        try:
            tests = build_tests(path, selectors, settings)
        except CommandError as error:
            error.report()
            print(f"{paint(RED, 'FAIL')}  {path} did not compile", flush=True)
            tally["broken"] += 1
            continue
        for test in tests:
            outcome = run_test(test, time_limit)
            tally["failed" if outcome.failure else "passed"] += 1
            print(describe(test, outcome), flush=True)
    if not tally:
        raise nothing_found(files, selectors)
    print(f"\n{summary(tally)} in {time.monotonic() - start:.2f} s")
    return 1 if tally["failed"] or tally["broken"] else 0


def describe(test: Test, outcome: Outcome) -> str:
    slow = f" ({outcome.seconds:.1f} s)" if outcome.seconds >= 1 else ""
    title = f"{test.span.source.path}  {test.name}{slow}"
    if not outcome.failure:
        return f"{paint(GREEN, 'ok')}    {title}"
    details = [outcome.failure]
    for heading, text in (("output:", outcome.stdout), ("standard error:", outcome.stderr)):
        if text:
            details += [heading, textwrap.indent(text.removesuffix("\n"), "  ")]
    return f"{paint(RED, 'FAIL')}  {title}\n" + textwrap.indent("\n".join(details), " " * 6)


def summary(tally: Counter[str]) -> str:
    text = f"{tally['passed']} passed, {tally['failed']} failed"
    if broken := tally["broken"]:
        text += f", {broken} {'file' if broken == 1 else 'files'} did not compile"
    return paint(RED if broken or tally["failed"] else GREEN, text)


def nothing_found(files: list[str], selectors: list[str]) -> CommandError:
    if files and selectors:
        return CommandError(f"no test has `{'` or `'.join(selectors)}` in its name")
    return CommandError(
        "no tests were found",
        f"a test is a function named `{NAME_PREFIX}…` in a file named `…{FILE_SUFFIX}`",
    )
