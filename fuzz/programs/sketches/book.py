"""Loads the `.sketch` files, and makes the choices in a sketch.

A file holds rules, and sketches that each start with `=== name`. A rule holds in its sketch, or
in its file if it stands before the first sketch, or everywhere if it is in `common.sketch`.
A rule goes on over the indented lines below it.

    «a ¦ b ¦! c»     one of these, the plainest first; those marked `!` are near misses
    «key: a ¦ b»     the same position in every choice with this key
    «3..9»           a number
    rule r = text    `«r»` or `«r(x, y)»` is this text, chosen anew, with x for #1 and y for #2
    once r = text    the same, but chosen once for the whole sketch
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

_COMMON = "common"
_RULE = re.compile(r"(?m)^(rule|once) (\w+) =(.*(?:\n[ »].*)*)")
_COMMENT = re.compile(r"(?m)(^| +)# .*")


@dataclass(frozen=True)
class Rule:
    """A named piece of text."""

    text: str
    is_chosen_once: bool


@dataclass(frozen=True)
class Sketch:
    """Its `topic` is the name of its file. Its text starts with the functions that all share."""

    topic: str
    name: str
    text: str
    rules: dict[str, Rule]


@cache
def sketches() -> list[Sketch]:
    paths = sorted(Path(__file__).parent.glob("*.sketch"))
    files = {it.stem: _COMMENT.sub("", it.read_text(encoding="utf-8")) for it in paths}
    common = files.pop(_COMMON)
    found = []
    for topic, whole in files.items():
        head, *sections = re.split(r"(?m)^=== ", whole)
        for section in sections:
            name, _, own = section.partition("\n")
            text = common + head + own
            rules = {key: Rule(body, kind == "once") for kind, key, body in _RULE.findall(text)}
            found.append(Sketch(topic, name, _RULE.sub("", text), rules))
    return found


def write_out(sketch: Sketch, random: Random, misses: int) -> str:
    """The text with about so many near misses. With many, the first would hide the others."""
    seed = random.random()
    sound = _Chooser(sketch, Random(seed), [])
    sound.written(sketch.text)
    taken = random.sample(range(sound.misses_seen), min(misses, sound.misses_seen))
    return _Chooser(sketch, Random(seed), taken).written(sketch.text)


class _Chooser:
    """It numbers the near misses as it meets them, and takes only those in `misses_taken`."""

    def __init__(self, sketch: Sketch, random: Random, misses_taken: list[int]) -> None:
        self.sketch = sketch
        self.random = random
        self.misses_taken = misses_taken
        self.misses_seen = 0
        # Any one oddity can keep a pass from its work, so some programs lean to the first options.
        self.plainness = random.choice((0, 0, 0.3, 0.6))
        self.positions: dict[str, int] = {}
        self.chosen: dict[str, str] = {}

    def written(self, text: str) -> str:
        pieces, depth, start = [], 0, 0
        for mark in re.finditer("[«»]", text):
            depth += 1 if mark[0] == "«" else -1
            if (mark[0], depth) in (("«", 1), ("»", 0)):
                piece = text[start : mark.start()]
                pieces.append(piece if depth else self.filled(piece))
                start = mark.end()
        if depth:
            raise ValueError(f"sketch {self.sketch.name}: « and » do not pair up")
        return "".join(pieces) + text[start:]

    def filled(self, hole: str) -> str:
        options = _split(hole, "¦", "«", "»")
        if len(options) > 1:
            return self.written(self.one_of(options))
        hole = self.written(hole)
        if ends := re.fullmatch(r"(-?\d+)\.\.(-?\d+)", hole):
            return str(self.random.randint(int(ends[1]), int(ends[2])))
        name, _, arguments = hole.removesuffix(")").partition("(")
        if name in self.chosen:
            return self.chosen[name]
        rule, given = self.sketch.rules[name], _split(arguments, ",", "([{", ")]}")
        text = self.written(re.sub(r"#(\d)", lambda it: given[int(it[1]) - 1].strip(), rule.text))
        if rule.is_chosen_once:
            self.chosen[name] = text.strip()
        return text.strip()

    def one_of(self, options: list[str]) -> str:
        key = re.match(r"\w+:(?!:)", options[0])
        if key:
            options[0] = options[0][key.end() :]
        position = self.positions.get(key[0]) if key else None
        if position is None:
            misses = [at for at, it in enumerate(options) if it.startswith("!")]
            sound = [at for at in range(len(options)) if at not in misses]
            is_plain = self.random.random() < self.plainness
            position = sound[0] if is_plain else self.random.choice(sound)
            for at in misses:
                position = at if self.misses_seen in self.misses_taken else position
                self.misses_seen += 1
        if key:
            self.positions[key[0]] = position
        return options[position].removeprefix("!").strip()


def _split(text: str, separator: str, opening: str, closing: str) -> list[str]:
    """The parts between the separators that stand outside all brackets."""
    parts, depth, start = [], 0, 0
    for mark in re.finditer(f"[{re.escape(separator + opening + closing)}]", text):
        depth += (mark[0] in opening) - (mark[0] in closing)
        if mark[0] == separator and not depth:
            parts.append(text[start : mark.start()])
            start = mark.end()
    return [*parts, text[start:]]
