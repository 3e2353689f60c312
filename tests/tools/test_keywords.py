"""Every keyword and type is explained, with an example that runs."""

import re

import pytest

from doxac.check.types.written import PRIMITIVES
from doxac.syntax import tokens
from doxac.tools.keywords import KEYWORDS, TOPICS
from tests.support.cases import Case

RECORDS = [record for topic in TOPICS.values() for record in topic]


def test_each_keyword_and_type_has_one_record():
    expected = {*tokens.KEYWORDS, *PRIMITIVES, "alias", "it", "array", "generic", "tuple", "union"}
    assert sorted(word for record in RECORDS for word in record.words) == sorted(expected)


def test_each_example_uses_its_words():
    older_spellings, kinds_of_type = {"fn", "pub"}, {"array", "generic", "tuple", "union"}
    unused = {word for word in KEYWORDS if word not in re.findall(r"\w+", KEYWORDS[word].example)}
    assert unused == older_spellings | kinds_of_type


@pytest.mark.parametrize(
    "record",
    [
        pytest.param(each, id=each.words[0], marks=Case("", {"": each.example}).marks)
        for each in RECORDS
    ],
)
def test_example(record, folder):
    folder.write({"main.doxa": record.example})
    result = folder.run(flags=["-O0"])
    assert (result.succeeded().rstrip("\n"), result.stderr) == (record.output, "")


def test_explain_gives_a_keyword_before_the_built_ins_of_that_name(folder):
    said = folder.doxac("explain", "map").succeeded()
    assert said.index('ages["Bob"] += 1') < said.index("T[].map(")
    assert "ages" not in folder.doxac("explain", ".map").succeeded()


def test_explain_lists_and_suggests_keywords(folder):
    assert set(KEYWORDS) <= set(folder.doxac("explain").succeeded().split())
    assert "did you mean `defer`?" in folder.doxac("explain", "deffer").stderr
