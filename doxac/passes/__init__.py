"""IR to IR. A program means the same whichever of the optional passes run."""

from __future__ import annotations

from collections.abc import Callable, Collection
from importlib import import_module

from doxac.ir.nodes import Program

# Name, module and function, in the order in which they run.
PIPELINE = (
    ("inline", "inlining", "inline_calls"),
    ("globals", "globals", "localise_globals"),
    ("recursion", "inlining", "unroll_recursion"),
    ("aliasing", "aliasing", "separate_aliases"),
    ("simplify", "simplify", "simplify"),
    ("ownership", "ownership", "count_references"),
)
REQUIRED = ("aliasing", "ownership")
OPTIONAL = tuple(name for name, _, _ in PIPELINE if name not in REQUIRED)


def run_passes(program: Program, without: Collection[str], after: Callable[[str], None]) -> None:
    for name, module, function in PIPELINE:
        if name in REQUIRED or name not in without:
            getattr(import_module(f"doxac.passes.{module}"), function)(program)
            after(name)
