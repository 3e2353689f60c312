"""The built-ins' records, and what is made from them. tests/test_docs.py runs their examples."""

import re

import pytest

from doxac.builtins.errors import VARIANTS
from doxac.builtins.lowering import Runtime
from doxac.builtins.table import SPELLINGS, TOPICS, hidden_builtins
from doxac.cli.main import run_command
from doxac.diagnostics.catalogue import all_codes
from scripts import builtins_page
from tests.support import ROOT

BUILTINS = [builtin for topic in TOPICS.values() for builtin in topic]
HEADER = (ROOT / "runtime_c" / "doxa.h").read_text(encoding="utf-8")


def test_the_page_is_up_to_date():
    written = builtins_page.PAGE.read_text(encoding="utf-8")
    assert written == builtins_page.page(), "run `python -m scripts.builtins_page`"


def test_each_spelling_has_one_record():
    assert sum(len(builtin.spellings) for builtin in BUILTINS) == len(SPELLINGS)


def test_each_example_uses_its_builtin():
    assert [each.name for each in BUILTINS if each.name.rstrip(")") not in each.example] == []


def test_each_runtime_function_is_declared_with_as_many_parameters():
    forms = [form for each in (*BUILTINS, *hidden_builtins().values()) for form in each.forms]
    for form in forms:
        if isinstance(form.lowering, Runtime):
            declared = re.search(rf"\b{form.lowering.symbol}\((.*?)\);", HEADER, re.DOTALL)[1]
            assert len(form.parameters) == (declared != "void") + declared.count(",")


def test_error_codes_agree_with_the_runtime():
    names = re.findall(r"DX_(\w+)", re.search(r"enum dx_error \{(.*?)\}", HEADER, re.DOTALL)[1])
    assert len(names) == len(VARIANTS) + 1
    for variant in VARIANTS:
        assert names[variant.code].replace("_", "").endswith(variant.name.upper())


@pytest.fixture
def explain(capsys, monkeypatch):
    monkeypatch.setattr("doxac.driver.process.prepare_streams", lambda: None)

    def run(*words):
        assert run_command(["explain", *words]) == 0
        return capsys.readouterr().out

    return run


def test_every_code_is_explained_with_its_example(explain):
    for id, code in all_codes().items():
        said = explain(id.lower())
        assert code.title in said
        assert code.example.strip().splitlines()[-1] in said


def test_every_builtin_is_explained_with_its_example(explain):
    for spelling, builtin in SPELLINGS.items():
        assert builtin.example.splitlines()[-1] in explain(spelling)


def test_a_bare_name_finds_each_builtin_that_has_it(explain):
    assert "@pop(items :: T[]) returns T\n" in explain("pop")
    assert "T[].pop() returns T | nothing\n" in explain("pop")
    assert "T[].pop()" not in explain("@pop")
    assert "T[].sort(" in explain("@sort")


def test_a_predefined_error_is_explained(explain):
    assert explain("EOF") == "IOError.UnexpectedEOF  The input has ended.\n"
    assert explain("NumberParseError").count("ValueError.") == 3


def test_with_no_name_everything_public_is_listed(explain):
    listed = explain().split()
    assert {*all_codes(), *SPELLINGS} <= set(listed)
    assert not set(hidden_builtins()) & set(listed)


def test_an_unknown_name_is_wrong_usage(folder):
    result = folder.doxac("explain", "@lenght")
    assert (result.status, result.stdout) == (2, "")
    assert "did you mean `@length`?" in result.stderr
