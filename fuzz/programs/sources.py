"""Which program a seed gives: one that is grown at random, or one that is made from sketches."""

from __future__ import annotations

from fuzz.programs import generator, tree
from fuzz.programs.sketches import assembly
from fuzz.programs.sketches.book import sketches

ANY, GROWN, SKETCHES = "any", "grown", "sketches"


def names() -> list[str]:
    """Besides the three above, a source is a file of sketches or a single one."""
    own = (name for it in sketches() for name in (it.topic, it.name))
    return [ANY, GROWN, SKETCHES, *dict.fromkeys(own)]


def program_of(seed: int, source: str = ANY) -> tree.Program:
    if source == GROWN or (source == ANY and seed % 2 == 0):
        return generator.generate(seed)
    chosen = [it for it in sketches() if source in (ANY, SKETCHES, it.topic, it.name)]
    return assembly.generate(seed, chosen)
