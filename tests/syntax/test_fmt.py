"""The formatter and its command."""

import re

import pytest

from doxac.source import Source
from doxac.syntax import parse
from doxac.tools.fmt import Unparsable, format_bytes
from tests.support import ROOT
from tests.support.cases import all_cases
from tests.syntax import snapshots

MESSY, TIDY = "if a{\nb( 1 )}", "if a {\n    b(1) }\n"
SHIPPED = sorted(
    path
    for folder in ("doxac/std", "examples", "benchmarks")
    for path in (ROOT / folder).rglob("*.doxa")
)


def every_program():
    for case in all_cases():
        yield from (text for name, text in case.files.items() if name.endswith(".doxa"))
    yield from (path.read_text(encoding="utf-8") for path in SHIPPED)
    yield from (program for _, program, _ in snapshots.read("trees.txt"))


@pytest.mark.parametrize(("program", "expected"), snapshots.parameters("formatting.txt"))
def test_style(program, expected):
    assert snapshots.formatted(program) == expected
    assert snapshots.formatted(expected) == expected


def test_every_program_keeps_its_tree_and_its_text_and_is_then_stable():
    count = 0
    for program in every_program():
        file, diagnostics = parse(Source("main.doxa", program))
        if diagnostics:
            continue
        tidy = snapshots.formatted(program)
        assert snapshots.outline(tidy) == snapshots.outline(program), program
        assert "".join(tidy.split()) == "".join(file.source.text.split()), program
        assert snapshots.formatted(tidy) == tidy, program
        count += 1
    assert count > 100


def test_the_old_indentation_has_no_influence():
    for path in SHIPPED:
        program = path.read_text(encoding="utf-8")
        if "zig " not in program and "/*" not in program:
            flat = re.sub(r"(?m)^ +(?=[a-z@}#])", "", program)
            assert snapshots.formatted(flat) == snapshots.formatted(program), path


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"), [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-be")]
)
def test_encoding_and_line_ends_are_kept(mark, encoding, line_end):
    def saved(text):
        return (mark + text.replace("\n", line_end)).encode(encoding)

    assert format_bytes("a.doxa", saved(MESSY)) == saved(TIDY)


def test_a_file_in_another_encoding_is_refused():
    with pytest.raises(Unparsable):
        format_bytes("a.doxa", b'"caf\xe9"')


def test_folders_are_searched_and_a_broken_file_is_reported_and_left_alone(folder):
    untouched = {"src/bad.doxa": "x  is (", "src/notes.txt": MESSY, "src/.hidden/c.doxa": MESSY}
    folder.write({"src/a.doxa": MESSY, "src/deep/b c.doxa": MESSY, **untouched})
    (folder / "src/a.doxa").chmod(0o750)
    result = folder.doxac("fmt", "src", "absent.doxa")
    assert result.status == 1
    assert "src/bad.doxa:1:7: error[E0003]" in result.stderr
    assert "cannot read `absent.doxa`" in result.stderr
    expected = {"src/a.doxa": TIDY, "src/deep/b c.doxa": TIDY, **untouched}
    assert {name: (folder / name).read_text() for name in expected} == expected
    assert (folder / "src/a.doxa").stat().st_mode & 0o777 == 0o750


def test_check_lists_what_would_change_and_changes_nothing(folder):
    folder.write({"a.doxa": MESSY, "b.doxa": TIDY})
    result = folder.doxac("fmt", "--check", "a.doxa", "b.doxa")
    assert (result.status, result.stdout) == (1, "would reformat a.doxa\n")
    assert (folder / "a.doxa").read_text() == MESSY
    assert folder.doxac("fmt", "--check", "b.doxa").succeeded() == ""


def test_a_dash_is_a_filter(folder):
    assert folder.doxac("fmt", "-", stdin=MESSY).succeeded() == TIDY
    assert folder.doxac("fmt", "-", stdin="").succeeded() == ""
    assert folder.doxac("fmt", "-", stdin="x is (").stdout == ""


def test_no_path_is_wrong_usage(folder):
    assert folder.doxac("fmt").status == 2


def test_a_comment_does_not_become_the_line_that_is_skipped():
    tidy = format_bytes("main.doxa", b"\n    #! a comment\n@println(7 // 2)\n")
    assert tidy == b" #! a comment\n@println(7 // 2)\n"
    assert format_bytes("main.doxa", tidy) == tidy
