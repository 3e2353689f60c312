"""Trees, the two readings of `//`, and the limits."""

import pytest

from doxac.diagnostics.syntax_codes import UNEXPECTED
from doxac.source import Source, Span
from doxac.syntax import make_tables, note_division, parse, tree
from doxac.syntax.parser import read
from doxac.syntax.zig import scan_zig
from tests.syntax import snapshots


def parsed(program):
    file, diagnostics = parse(Source("main.doxa", program))
    assert not diagnostics
    return file


def codes(program):
    return [each.code.id for each in parse(Source("main.doxa", program))[1]]


def test_the_shipped_tables_are_those_of_the_grammar():
    shipped = (make_tables.HERE / "tables.txt").read_text(encoding="utf-8")
    is_fresh = shipped == make_tables.compile_tables()
    assert is_fresh, "run `python -m doxac.syntax.make_tables`"


@pytest.mark.parametrize(("program", "expected"), snapshots.parameters("trees.txt", "recovery.txt"))
def test_tree(program, expected):
    assert snapshots.outline(program) == expected


@pytest.mark.parametrize(("program", "expected"), snapshots.parameters("trees.txt"))
def test_each_span_holds_those_of_its_children(program, expected):
    for statement in parsed(program).statements:
        for node in tree.walk(statement):
            for child in tree.children(node):
                assert node.span.start <= child.span.start < child.span.end <= node.span.end


def test_spans_cover_exactly_their_text():
    [statement] = parsed("public const n is (a + b).@max(-c?)  # why").statements
    assert [node.span.text for node in tree.walk(statement)] == [
        "public const n is (a + b).@max(-c?)",
        *("n", "(a + b).@max(-c?)", "@max", "(a + b)", "a", "a", "b", "b", "-c?", "c?", "c", "c"),
    ]


def test_names_in_any_script_are_the_same_however_accents_are_typed():
    names = [each.name.text for each in parsed("größe; 面积; नमस्ते; _шаг2; cafe\u0301").statements]
    assert names == ["größe", "面积", "नमस्ते", "_шаг2", "caf\u00e9"]


def test_comments_that_could_be_divisors_are_found_by_the_end_of_their_value():
    file = parsed(
        "// Halves.\nvar a = n // 2\nvar b = (n) // parts\nvar c = n // two words\nd // 4"
    )
    found = {each.span.end: each.span.text for each in file.statements}
    assert {found[end]: comment.text for end, comment in file.divisor_comments.items()} == {
        "var a = n": "2",
        "var b = (n)": "parts",
        "d": "4",
    }
    assert not file.doubtful_divisions


def test_only_errors_after_a_division_get_the_note_and_only_once():
    file = parsed('a // b\nc + "//"\n')
    errors = [UNEXPECTED.at(statement.right.span, "wrong") for statement in file.statements]
    note_division(file, errors)
    note_division(file, errors)
    assert [len(error.notes) for error in errors] == [1, 0]


@pytest.mark.parametrize(
    ("opening", "closing"), [("(", ")"), ("[", "]"), ("if a { ", " }"), ('"{', '}"'), ("f(", ")")]
)
def test_nesting_is_limited_to_200(opening, closing):
    assert codes(opening * 200 + "1" + closing * 200) == []
    assert codes(opening * 201 + "1" + closing * 201) == ["E0016"]
    assert codes(opening * 100_000) == ["E0016"]


def test_chains_are_not_nesting():
    [chain] = parsed("if a { 1 }" + "\nelse if a { 1 }" * 5000).statements
    assert len(chain.branches) == 5001
    [match] = parsed("match a {" + "1 then 2\n" * 5000 + "}").statements
    assert len(match.arms) == 5000
    [total] = parsed("1" + " + 1" * 5000).statements
    assert sum(isinstance(node, tree.Binary) for node in tree.walk(total)) == 5000
    [table] = parsed("[" + "1, " * 50_000 + "]").statements
    assert len(table.items) == 50_000


def test_a_number_of_thousands_of_digits_is_only_out_of_range():
    assert codes("9" * 10_000) == ["E0009"]
    assert parsed("0" * 10_000 + "7").statements[0].value == 7


def test_parsing_stops_after_a_hundred_errors():
    assert codes("1 1\n" * 1000) == ["E0001"] * 100


@pytest.mark.parametrize("garbage", ['"', ",", "a ", ")"])
def test_a_large_file_that_starts_as_garbage_is_not_read_on(garbage):
    reading = read(Source("main.doxa", garbage * 4_000_000))
    assert len(reading.diagnostics) == 1
    assert len(reading.tokens) < 100_000


def test_a_large_file_may_have_anything_at_the_end_of_its_sample():
    text = '// Text.\nf(1,\n"{' + "1 + " * 10_000 + "1}" + "text " * 300_000 + '")'
    assert len(parsed(text).statements) == 1


@pytest.mark.parametrize("program", ["", "\n\n", "# only a comment", "#!/usr/bin/env doxac", ";"])
def test_a_file_may_have_no_statements(program):
    assert parsed(program).statements == []


def test_a_zig_file_gives_its_signatures():
    source = Source("a.zig", 'const mem = @import("std").mem;\npub fn f(s: [] const u8) f64 {}')
    [function], diagnostics = scan_zig(Span(source, 0, len(source.text)))
    assert snapshots.sketch(function) == "ZigFunction(f [[s []const u8]] f64)"
    assert (function.name.span.place, diagnostics) == ("a.zig:2:8", [])
