"""Files as people save them."""

import pytest

from doxac.source import MAX_SOURCE_BYTES, Source
from doxac.syntax import parse
from tests.syntax.snapshots import sketch

PROGRAM = '#!/usr/bin/env doxac\nconst größe is "a\n😀"\n\tgröße?'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be")],
)
def test_marks_and_line_ends_change_nothing(mark, encoding, line_end):
    data = (mark + PROGRAM.replace("\n", line_end)).encode(encoding)
    file, diagnostics = parse(Source.from_bytes("a b.doxa", data))
    assert not diagnostics
    assert sketch(file.statements[0].value) == repr("a\n😀")
    assert file.statements[1].mark.place == "a b.doxa:4:7"


@pytest.mark.parametrize(
    ("data", "place", "message"),
    [
        ('ok\r\nx is "é'.encode() + b'\xe9"', "2:8", "byte 0xE9 is not valid UTF-8"),
        ("x is 1".encode("utf-16-le"), "1:1", "this file seems to be in UTF-16, but has no mark"),
        ("x is 1".encode("utf-16-be"), "1:1", "this file seems to be in UTF-16, but has no mark"),
        ("x is 1".encode("utf-32"), "1:1", "this file is in UTF-32, not UTF-8"),
        (b"\xff\xfex\x00y", "1:2", "byte 0x79 is not valid UTF-16"),
    ],
)
def test_other_encodings_are_refused_with_the_position(data, place, message):
    [error] = parse(Source.from_bytes("a.doxa", data))[1]
    assert (error.span.place, error.message) == (f"a.doxa:{place}", message)
    assert error.help == "save the file as UTF-8"


def test_a_file_may_hold_exactly_8_mib():
    assert not parse(Source.from_bytes("a.doxa", b"#" * MAX_SOURCE_BYTES))[1]
    [error] = parse(Source.from_bytes("a.doxa", b"#" * (MAX_SOURCE_BYTES + 1)))[1]
    assert error.message == "this file is larger than 8 MiB"
