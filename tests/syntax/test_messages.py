"""Each syntax mistake gets one error, with the recorded words, and nothing follows from it."""

import re

import pytest

from doxac.diagnostics import Code, syntax_codes
from doxac.source import Source
from doxac.syntax import parse
from doxac.syntax.errors import slips
from tests.syntax import snapshots

FILES = ("slips.txt", "mistakes.txt")
CODES = [code for code in vars(syntax_codes).values() if isinstance(code, Code)]


@pytest.mark.parametrize(("program", "expected"), snapshots.parameters(*FILES))
def test_message(program, expected):
    assert snapshots.errors(program) == expected
    assert expected.count(": error[") == 1


def test_the_checker_adds_no_error_of_its_own(folder):
    cases = [case for name in FILES for case in snapshots.read(name)]
    files = {f"{number}.doxa": program for number, (_, program, _) in enumerate(cases)}
    folder.write(files)
    found = re.findall(r'"file": "(.*)"', folder.doxac("check", "--format=json", *files).stdout)
    counts = {title: found.count(name) for name, (title, _, _) in zip(files, cases, strict=True)}
    assert {title: count for title, count in counts.items() if count != 1} == {}


def test_every_slip_has_a_snapshot():
    recorded = "".join(expected for name in FILES for _, _, expected in snapshots.read(name))
    for slip in slips.all_slips():
        message = re.sub(r"<\w+>", ".+", re.escape(slip["message"]))
        assert re.search(f"]: {message}\n", recorded), slip["message"]


@pytest.mark.parametrize("code", CODES, ids=lambda code: code.id)
def test_the_example_of_a_code_makes_that_mistake(code):
    data = code.example.encode("latin-1" if code is syntax_codes.BAD_ENCODING else "utf-8")
    if code is syntax_codes.TOO_LARGE:
        data += b"\n" * (8 << 20)
    assert [each.code for each in parse(Source.from_bytes("main.doxa", data))[1]] == [code]
