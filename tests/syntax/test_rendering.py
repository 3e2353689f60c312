"""Diagnostics as text and as JSON."""

import json
import re

from doxac.diagnostics import Code, in_reading_order
from doxac.diagnostics.catalogue import all_codes
from doxac.diagnostics.render import render, render_all, render_json
from doxac.source import Source, Span

ERROR = Code("E0102", "", "", "")
WARNING = Code("W0100", "", "", "")


def span_of(word, text, path="shop.doxa"):
    return Span(Source(path, text), text.index(word), text.index(word) + len(word))


def excerpt(word, text):
    return render(ERROR.at(span_of(word, text), "wrong")).splitlines()[1:]


def test_the_full_form():
    span = span_of("toatl", "\n" * 11 + "    const due is toatl + tax\n")
    assert render(ERROR.at(span, "unknown name `toatl`", "did you mean `total`?", ["a note"])) == (
        "shop.doxa:12:18: error[E0102]: unknown name `toatl`\n"
        "   12 |     const due is toatl + tax\n"
        "      |                  ^^^^^\n"
        "help: did you mean `total`?\n"
        "note: a note\n"
    )


def test_colour_adds_only_escapes():
    warning = WARNING.at(span_of("a", "a"), "odd", "mend it")
    assert render(warning, colour=True) != render(warning)
    assert re.sub(r"\x1b\[[\d;]+m", "", render(warning, colour=True)) == render(warning)
    assert render(warning).startswith("shop.doxa:1:1: warning[W0100]: odd\n")


def test_carets_allow_for_tabs_wide_characters_and_accents():
    assert excerpt("名前", '\t"😀e\u0301" + 名前') == [
        '    1 |     "😀e\u0301" + 名前',
        "      |             ^^^^",
    ]


def test_a_span_of_several_lines_is_marked_on_its_first():
    assert excerpt("b {\nc", "a b {\nc") == ["    1 | a b {", "      |   ^^^"]


def test_control_characters_are_never_echoed():
    text = render(ERROR.at(span_of("x", '"\x1b[2J\u202e" x', "a\x07.doxa"), "bad \x1b"))
    assert text.splitlines() == [
        "a\\u{7}.doxa:1:9: error[E0102]: bad \\u{1B}",
        '    1 | "\\u{1B}[2J\\u{202E}" x',
        "      |                     ^",
    ]


def test_a_huge_line_and_a_huge_message_are_cut():
    line, carets = excerpt("here", "a" * 100_000 + " here " + "b" * 100_000)
    assert len(line) < 140
    assert line.index("here") == carets.index("^^^^")
    assert len(render(ERROR.at(None, "x" * 100_000))) < 700


def test_errors_are_not_crowded_out_by_warnings():
    text = render_all([WARNING.at(None, "odd")] * 150 + [ERROR.at(None, "wrong")])
    assert text.startswith("doxac: error[E0102]: wrong\n")
    assert text.endswith("… and 51 more\n")


def test_reading_order_sorts_by_place_and_drops_repeats():
    early, late = (ERROR.at(span_of(word, "a b"), word) for word in "ab")
    assert in_reading_order([late, early, late]) == [early, late]


def test_json():
    assert json.loads(render_json([ERROR.at(span_of("b\nc", "😀 b\nc"), "wrong", "mend it")])) == [
        {
            "file": "shop.doxa",
            "line": 1,
            "column": 3,
            "end_line": 2,
            "end_column": 2,
            "severity": "error",
            "code": "E0102",
            "message": "wrong",
            "help": "mend it",
            "notes": [],
        }
    ]


def test_every_code_can_be_explained():
    assert all_codes()["E0001"].title == "unexpected text"
    for id, code in all_codes().items():
        assert re.fullmatch(r"[EW]\d{4}", id)
        assert code.title and code.explanation and code.example, id
