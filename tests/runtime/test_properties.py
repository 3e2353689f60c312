"""The built-ins against Python's own results. One running program answers every question."""

import json
import math
import re
import subprocess
import sys
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Folder

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

SPACES = "".join(c for c in map(chr, range(0x3001)) if c.isspace() and c not in "\x1c\x1d\x1e\x1f")
FRAGMENTS = [b"\xc3", b"\xa9", b"\xf0\x9f", b"\x98\x80", b"\xed\xa0\x80", b"\xff"]
CHARACTERS = [c.encode() for c in 'aab,\0\n\r\t "\\é€😀\u00a0\u2003\x1c']


def strings_of(pieces, **sizes):
    return st.lists(st.sampled_from(pieces), **sizes).map(b"".join)


raw_texts = st.one_of(
    strings_of(CHARACTERS + FRAGMENTS),
    strings_of(CHARACTERS + FRAGMENTS, min_size=40),
    strings_of([b"a", b"a", b"b", b","], min_size=20),
)
parts = strings_of([b"a", b"a", b"b", b",", "é".encode()], max_size=3)
ints = st.integers(-(2**63), 2**63 - 1) | st.sampled_from([-(2**63), 2**63 - 1, -1, 0])
steps = st.lists(st.tuples(st.integers(0, 10), st.integers(-3, 12)), min_size=25, max_size=120)


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("probe"))
    folder.doxac("compile", Path(__file__).with_name("probe.doxa"), "-o", "probe").succeeded()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([folder / "probe"], **pipes) as probe:

        def ask(*words):
            print(*map(shown, words), file=probe.stdin, flush=True)
            return probe.stdout.readline().removesuffix("\n")

        yield ask
    assert probe.returncode == 0


def shown(value):
    return "".join(f"{item}," for item in value) if isinstance(value, bytes | list) else str(value)


def listed(texts):
    return "".join(f"{shown(as_bytes(text))};" for text in texts)


def printed(*values):
    return " ".join(value if isinstance(value, str) else json.dumps(value) for value in values)


def as_text(raw):
    """An invalid byte becomes one character, as it counts in Doxa."""
    return raw.decode(errors="surrogateescape")


def as_bytes(text):
    return text if isinstance(text, bytes) else text.encode(errors="surrogateescape")


def checked(number):
    return ".Overflow" if number >= 2**63 else ".Underflow" if number < -(2**63) else number


def wrapped(number):
    return (number + 2**63) % 2**64 - 2**63


def float_text(x):
    if not math.isfinite(x):
        return repr(x)
    digits = format(Decimal(repr(x)), "f")
    return digits if "." in digits else f"{digits}.0"


@seeded
@given(raw_texts, parts, raw_texts)
def test_search_split_and_replace(ask, text, part, other):
    found = (text.find(part), part in text, text.startswith(part), text.endswith(part))
    assert ask("search", text, part) == printed(*found)
    assert ask("split", text, part) == listed(text.split(part) if part else as_text(text))
    assert ask("replace", text, part, other) == shown(text.replace(part, other) if part else text)


@seeded
@given(raw_texts, parts, parts)
def test_comparison(ask, prefix, a, b):
    a, b = prefix + a, prefix + b
    assert ask("compare", a, b) == printed((a > b) - (a < b), a == b, a < b, a >= b)


@seeded
@given(raw_texts)
def test_lines_words_trim_and_quotes(ask, raw):
    text = as_text(raw)
    lines = re.split(r"\r?\n", text)
    assert ask("lines", raw) == listed(lines if lines[-1] else lines[:-1])
    assert ask("words", raw) == listed(re.findall(f"[^{SPACES}]+", text))
    assert ask("trim", raw) == shown(as_bytes(text.strip(SPACES)))
    escapes = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\r": r"\r", "\t": r"\t"})
    assert ask("quote", raw) == shown(as_bytes(f'["{text.translate(escapes)}"]'))


def test_the_case_of_every_character(ask):
    # Newer versions of Unicode only add letters, so these ranges hold for every Python.
    codes = [*range(0x19B), *range(0x265, 0x590), *range(0x1E00, 0x2500), *range(0x10400, 0x10450)]
    text = "".join(c for c in map(chr, codes) if len(c.lower()) == len(c.upper()) == 1)
    expected = ["".join(map(convert, text)) for convert in (str.lower, str.upper)]
    assert ask("case", text.encode()) == listed(expected)
    assert ask("case", "İßᾀﬁ".encode() + b"\xff") == listed(["ißᾀﬁ\udcff", "İßᾈﬁ\udcff"])


@seeded
@given(raw_texts, parts, st.integers(-50, 50), st.integers(-50, 50))
def test_positions_count_characters(ask, raw, part, i, j):
    text = as_text(raw)
    character = text[i] if 0 <= i < len(text) else None
    code = "nothing" if character is None else ord(character)
    code = 0xFFFD if code in range(0xDC80, 0xDD00) else code
    found = text.find(as_text(part), min(j, len(text)))
    pieces = [character or "none", text[i:j], text.rjust(i, "é"), text.ljust(j), part * i]
    assert ask("positions", raw, part, i, j) == printed(len(text), code, found, listed(pieces))


@seeded
@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(0, 25))
def test_floats_print_and_round(ask, x, digits):
    nearest = int(Decimal(x).to_integral_value(ROUND_HALF_UP))
    wholes = map(checked, (nearest, math.floor(x), math.ceil(x), int(x)))
    assert ask("floats", repr(x), digits) == printed(float_text(x), f"{x:.{digits}f}", *wholes)


@seeded
@given(st.from_regex(r"[+-]?[0-9]{1,24}(\.[0-9]{1,24})?([eE][+-]?[0-9]{1,3})?", fullmatch=True))
def test_numerals_parse(ask, numeral):
    assert ask("float", f" {numeral}\n".encode()) == float_text(float(numeral))
    real = max(-sys.float_info.max, min(float(numeral), sys.float_info.max))
    whole = int(numeral) if numeral.lstrip("+-").isdigit() else int(real)
    assert ask("int", numeral.encode()) == str(checked(whole)).removeprefix(".")


@seeded
@given(ints, ints)
def test_integers(ask, a, b):
    quotient = checked(a // b) if b else ".DivideByZero"
    bits = [a & b, a | b, a ^ b, wrapped(a << b % 64), wrapped(a % 2**64 >> b % 64)]
    arithmetic = [*map(wrapped, (a + b, a - b, a * b)), min(a, b), max(a, b)]
    assert ask("ints", a, b) == printed(quotient, checked(abs(a)), bits, arithmetic)


def edited(items, action, n):
    item = f"a long item {n}"
    position = items.index(item) if item in items else -1
    at = items[n] if -len(items) <= n < len(items) else "nothing"
    return [
        [*items, item],
        [item, *items],
        items[:-1],
        items[1:],
        [*items[:n], item, *items[n:]] if 0 <= n <= len(items) else items,
        items[:n] + items[n + 1 :] if n >= 0 else items,
        (items + [""] * abs(n))[: abs(n)],
        items[::-1],
        items[n:] + items[:n],
        [*items, item, f"{position} {at}"],
    ][action]


@seeded
@given(steps)
def test_arrays_behave_as_lists(ask, steps):
    items, copies = [], []
    for action, n in steps:
        if action == 10:
            copies.append(items)
        else:
            items = edited(items, action, n)
    assert ask("array", [n for step in steps for n in step]) == printed([*copies, items])


@seeded
@given(steps)
def test_maps_behave_as_dicts(ask, steps):
    by_number, by_name, copies = {}, {}, []
    for position, (action, n) in enumerate(steps):
        name = f"{'k' * n}{n}"
        if action < 5:
            by_number[n << 32] = 2 * position
            by_name[name] = by_name.get(name, 0) + 1
        elif action < 10:
            by_number.pop(n << 32, None)
            by_name.pop(name, None)
        else:
            copies.append(dict(by_name))
    expected = printed([*by_number], [*by_number.values()], len(by_name), [*copies, by_name])
    assert ask("maps", [n for step in steps for n in step]) == expected


@seeded
@given(st.lists(ints) | st.lists(st.integers(-99, 99), min_size=70), st.integers(0, 80))
def test_sorting_is_ordered_and_stable(ask, numbers, already_sorted):
    numbers = sorted(numbers[:already_sorted]) + numbers[already_sorted:]
    by_remainder = sorted(numbers, key=lambda n: n % 4)
    expected = printed(sorted(numbers), by_remainder, sorted(map(str, numbers)))
    assert ask("sorts", numbers) == expected
