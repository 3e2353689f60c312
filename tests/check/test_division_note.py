"""The note that `//` divides is only on errors that a comment there would explain."""

import pytest

from tests.check.support import check

EXPLAINED = [
    "const width is 80 // columns",
    "const width is 80 // the width (in columns)",
    "const width is 80 // 2 columns",
    'const name is "Ada" // n',
    "const found is table[1] // n",
    "const half is @abs(n // 2) // rounded",
    "const sizes is [\n80 // columns\n]",
    "// A comment.",
    "//=========",
]
UNEXPLAINED = [
    "const half is toatl // 2",
    "const half is toatl // n",
    "const half is n // 2 + toatl",
    "const half :: string is n // n",
    "const half is 7.5 // 2",
    "n is n // n",
    "@println(n // toatl)",
    '@println("{n // toatl}")',
    "@println(n // 2 +)",
    "if n // toatl == 1 {\n}",
    "var m is 1\nm //= toatl",
    "let half is n // 2",
]


def notes_for(code):
    program = f"# Here // divides.\nconst n is 4\nconst table is {{1: 2}}\n{code}\n"
    (diagnostic,) = check(program).diagnostics
    return diagnostic.notes


@pytest.mark.parametrize("code", EXPLAINED)
def test_an_error_that_a_comment_explains(code):
    assert notes_for(code) == ["`//` divides in this file; a comment starts with `#`"]


@pytest.mark.parametrize("code", UNEXPLAINED)
def test_an_error_with_another_cause(code):
    assert notes_for(code) == []
