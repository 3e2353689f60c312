"""A chain of empty literals takes few attempts, and gets the types that whole attempts give."""

import random

import pytest

from doxac.check.types import inference
from doxac.diagnostics.render import render_all
from tests.check.support import check

LINKS = {
    "a push": "@push(A, B[0])",
    "an assignment": "A is B",
    "a loop": "each x in B { A.push(x + 1) }",
    "a constant between": "const A_first is B[0]\nA.push(A_first)",
    "a branch": "if true { A += B }",
}
PLACES = ("CODE", "function f() {\nCODE\n}", "function f() { while true {\nCODE\n} }")


def chain(link, length):
    lines = [f"var a{n} is []" for n in range(length + 1)]
    lines += [link.replace("A", f"a{n}").replace("B", f"a{n + 1}") for n in range(length)]
    return "\n".join([*lines, f"a{length}.push(1)"])


def settle(monkeypatch, program):
    """The messages, the type of each empty literal, and the number of attempts."""
    contexts = []

    class Counted(inference.Context):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            contexts.append(self)

    with monkeypatch.context() as patch:
        patch.setattr(inference, "Context", Counted)
        messages = render_all(check(program).diagnostics)
    types = {
        node.span.start: str(type)
        for context in contexts
        for node, type in context.decisions.types.items()
    }
    return messages, types, len(contexts)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("link", LINKS)
def test_a_long_chain_takes_few_attempts(monkeypatch, link, place):
    program = place.replace("CODE", chain(LINKS[link], 100))
    messages, types, attempts = settle(monkeypatch, program)
    assert (messages, set(types.values())) == ("", {"int[]"})
    assert attempts < 10


def test_a_chain_through_functions(monkeypatch):
    program = chain("function fill_A() { @push(A, B[0]) }", 50)
    messages, types, attempts = settle(monkeypatch, program)
    assert (messages, set(types.values())) == ("", {"int[]"})
    assert attempts < 10 * 50


def tangle(chance):
    """Uses that compete to decide a few variables, so that their order matters."""
    values = ("B[0]", "B[0]", "B[0]", "1", "0x01", "1.5", "B.at(0) else 0", "@pop(B)", "[B[0]]")
    uses = (
        *["@push(A, VALUE)"] * 4,
        *LINKS.values(),
        "{ var t is []\nA.push(t[0])\nt.push(VALUE) }",
        "{ const t is VALUE\nA.push(t else 0) }",
        "{ var t is B\nt.push(VALUE)\nA is t }",
    )
    lines = [f"var a{n} is []" for n in range(6)]
    for _ in range(chance.randint(4, 12)):
        use = chance.choice(uses).replace("VALUE", chance.choice(values))
        for letter in "AB":
            use = use.replace(letter, f"a{chance.randrange(6)}")
        lines.append(use)
    return chance.choice(PLACES).replace("CODE", "\n".join(lines))


def test_a_rehearsal_decides_what_whole_attempts_do(monkeypatch):
    for seed in range(100):
        program, results = tangle(random.Random(seed)), []
        for plain_attempts in (0, 1000):
            monkeypatch.setattr(inference, "PLAIN_ATTEMPTS", plain_attempts)
            results.append(settle(monkeypatch, program)[:2])
        assert results[0] == results[1], program
