"""Each mistake gets one diagnostic, with the recorded words, and nothing follows from it."""

import pytest

from doxac.diagnostics import Code, checker_codes
from doxac.diagnostics.catalogue import all_codes
from doxac.diagnostics.render import render
from doxac.source import MAX_SOURCE_BYTES, Source
from tests.check.support import HERE, SNAPSHOTS, check, loader_for, messages
from tests.syntax import snapshots

CODES = [code for code in vars(checker_codes).values() if isinstance(code, Code)]


@pytest.mark.parametrize(("program", "expected"), snapshots.parameters(*SNAPSHOTS[:2]))
def test_one_mistake(program, expected):
    assert messages(program) == expected
    assert expected.count(": error[") + expected.count(": warning[") == 1


@pytest.mark.parametrize(("program", "expected"), snapshots.parameters(HERE / "several.txt"))
def test_several_mistakes(program, expected):
    assert messages(program) == expected


def test_every_slip_shows_the_doxa_way():
    cases = snapshots.read(HERE / "slips.txt")
    assert [title for title, _, expected in cases if "\nhelp: " not in expected] == []


@pytest.mark.parametrize("code", CODES, ids=lambda code: code.id)
def test_the_example_of_a_code_makes_that_mistake(code):
    checked = check(code.example)
    assert [diagnostic.code for diagnostic in checked.diagnostics] == [code]
    assert (checked.program is None) == (code.severity == "error")


# Files that a snapshot file cannot hold, each with the first line of its message.
UNUSUAL_FILES = {
    "main.doxa:1:14: error[E0006]: byte 0xE9 is not valid UTF-8": b'@println("caf\xe9")',
    "main.doxa:1:201: error[E0016]: brackets and blocks are nested more than 200 deep": b"(" * 201,
    "main.doxa:1:1: error[E0017]: this file is larger than 8 MiB": b"\n" * (MAX_SOURCE_BYTES + 1),
}


@pytest.mark.parametrize("expected", UNUSUAL_FILES)
def test_an_unusual_file(expected):
    loader = loader_for("")
    loader.loaded["main.doxa"] = Source.from_bytes("main.doxa", UNUSUAL_FILES[expected])
    (diagnostic,) = check("", loader).diagnostics
    assert render(diagnostic).splitlines()[0] == expected


def test_every_code_of_the_front_end_has_a_snapshot():
    """The driver's E08 codes need a toolchain or options, so its own tests hold their words."""
    files = [*SNAPSHOTS, *snapshots.HERE.glob("*.txt")]
    recorded = "".join(path.read_text(encoding="utf-8") for path in files) + "".join(UNUSUAL_FILES)
    missing = [id for id in all_codes() if not id.startswith("E08") and id not in recorded]
    assert missing == []
