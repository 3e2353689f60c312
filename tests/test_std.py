"""The standard library's manual is complete. What it does is in tests/cases/std.cases."""

import re

import pytest

from doxac.builtins.internal import BUILTINS
from tests.support import ROOT

STD = ROOT / "doxac" / "std"
MODULES = sorted(STD.glob("*/*.doxa"))


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.stem)
def test_the_manual_lists_exactly_the_public_names(module):
    manual = (ROOT / "docs" / "std.md").read_text()
    section = manual.split(f"\n## {module.stem}\n")[1].split("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", section, re.M))
    public = re.findall(r"^public (?:extern )?\w+ (\w+)", module.read_text(), re.M)
    assert sorted(re.findall(r"`(\w+)[(`]", first_cells)) == sorted(public)


def test_std_exports_every_module():
    exported = re.findall(r"^public module (\w+)", (STD / "std.doxa").read_text(), re.M)
    assert sorted(exported) == [module.stem for module in MODULES]


def test_every_hidden_built_in_is_used():
    used = {name for module in MODULES for name in re.findall(r"@_\w+", module.read_text())}
    assert used == {builtin.name for builtin in BUILTINS}
