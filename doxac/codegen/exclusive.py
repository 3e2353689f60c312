"""Tells LLVM what C's `restrict` would: an array that a loop knows to be unique overlaps no other.

So vector loops need no overlap tests, and a sum into an element can wait in a register.
"""

from __future__ import annotations

from collections.abc import Hashable

from doxac.codegen.writer import Writer
from doxac.ir.nodes import Into, Loop, Place
from doxac.ir.walk import instructions, places


def array_of(place: Place) -> tuple[Hashable, bool] | None:
    """What tells apart the array that a place lies directly in, and whether that is unique."""
    steps = list(place.steps)
    while steps and steps[-1].into in (Into.FIELD, Into.LENGTH):
        steps.pop()
    if not steps or any(step.into not in (Into.FIELD, Into.ELEMENT) for step in steps):
        return None
    return (place.root, *(step.name for step in steps)), steps[-1].unique


class Exclusive:
    """The alias scopes of one innermost loop."""

    def __init__(self, writer: Writer, loop: Loop | None = None) -> None:
        self.module = module = writer.module
        self.scopes: dict[Hashable, str] = {}
        for instruction in instructions(loop.body) if loop and loop.is_proved else []:
            for array, is_unique in filter(None, map(array_of, places(instruction))):
                if is_unique and array not in self.scopes:
                    domain = module.metadata('!{!"unique arrays"}')
                    self.scopes[array] = module.metadata(f'!{{!"{len(module.nodes)}", {domain}}}')
                    declared = f"metadata {self.listed([self.scopes[array]])}"
                    writer.external("llvm.experimental.noalias.scope.decl", [], declared)

    def listed(self, scopes: list[str]) -> str:
        return self.module.metadata(f"!{{{', '.join(scopes)}}}")

    def notes(self, place: Place) -> str:
        found = array_of(place) if self.scopes else None
        if not found:
            return ""
        own = self.scopes.get(found[0])
        others = [scope for scope in self.scopes.values() if scope != own]
        notes = f", !alias.scope {self.listed([own])}" if own else ""
        return notes + (f", !noalias {self.listed(others)}" if others else "")
