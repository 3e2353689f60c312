"""Runs every Doxa example of the README and the manual, and follows their links.

An example must succeed, unless an `output` block follows: that is its standard output and then its
standard error. A block whose first line is a comment with a file's name is that file, for the rest
of its page.
"""

import re

import pytest

from tests.support import ROOT
from tests.support.cases import Case

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(doxa|zig)\n(.*?)^```\n(?:\n*```output\n(.*?)^```)?", re.M | re.S)
FILE_NAME = re.compile(r"(?:#|//) ([\w/]+\.(?:doxa|zig))\n")


def examples(page):
    text, files = page.read_text(encoding="utf-8"), {}
    for block in BLOCK.finditer(text):
        language, code, expected = block.groups()
        named = FILE_NAME.match(code)
        if named:
            files[named[1]] = code
        if language == "doxa":
            line = text.count("\n", 0, block.start()) + 1
            main = named[1] if named else "main.doxa"
            case = Case(f"{page.name}:{line}", {**files, main: code})
            yield pytest.param(case.files, main, expected, id=case.name, marks=case.marks)


@pytest.mark.parametrize(
    ("files", "main", "expected"), [example for page in PAGES for example in examples(page)]
)
def test_example(files, main, expected, folder):
    folder.write(files)
    result = folder.run(main)
    if expected is None:
        result.succeeded()
    else:
        assert (result.stdout + result.stderr).rstrip("\n") == expected.rstrip("\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?ms)^```.*?^```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)\s]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
