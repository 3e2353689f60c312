"""The VS Code extension stays in step with the language."""

import json
import re

from doxac.syntax.tokens import KEYWORDS
from tests.support import ROOT

EXTENSION = ROOT / "editors" / "vscode"


def read(name):
    return json.loads((EXTENSION / name).read_text(encoding="utf-8"))


def test_exactly_the_reserved_words_and_it_are_highlighted_as_words():
    [entry] = read("package.json")["contributes"]["grammars"]
    patterns = [rule["match"] for rule in read(entry["path"])["repository"]["word"]["patterns"]]
    listed = {word for pattern in patterns for word in re.findall(r"[a-z]{2,}", pattern)}
    matched = {word for word in listed if any(re.fullmatch(pattern, word) for pattern in patterns)}
    assert matched == KEYWORDS | {"it"}
