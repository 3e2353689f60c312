"""IR to IR. A program means the same whichever of the optional passes run."""

from __future__ import annotations

from collections.abc import Callable, Collection

from doxac.ir.nodes import Program
from doxac.passes.aliasing import separate_aliases
from doxac.passes.ascii import split_ascii_loops
from doxac.passes.branches import remove_branches
from doxac.passes.fusion import fuse_loops
from doxac.passes.globals import localise_globals
from doxac.passes.inlining import inline_calls, unroll_recursion
from doxac.passes.loops import version_loops
from doxac.passes.ownership import count_references
from doxac.passes.ranges import remove_checks
from doxac.passes.rarity import mark_rare_functions, outline_loops
from doxac.passes.simplify import simplify
from doxac.passes.speculation import speculate
from doxac.passes.unrolling import unroll_loops

OPTIONAL = (
    *("rarity", "inline", "globals", "recursion", "ascii", "simplify"),
    *("unroll", "ranges", "fusion", "branches", "loops", "speculation", "outline"),
)


def run_passes(program: Program, without: Collection[str], after: Callable[[str], None]) -> None:
    improve = None if "speculation" in without else speculate
    passes: dict[str, Callable[[Program], None]] = {
        "rarity": mark_rare_functions,
        "inline": inline_calls,
        "globals": localise_globals,
        "recursion": unroll_recursion,
        "aliasing": separate_aliases,
        "ascii": split_ascii_loops,
        "simplify": simplify,
        "unroll": unroll_loops,
        "ranges": remove_checks,
        "fusion": fuse_loops,
        "branches": remove_branches,
        "loops": lambda program: version_loops(program, improve),
        "outline": outline_loops,
        "ownership": count_references,
    }
    for name, run in passes.items():
        if name not in OPTIONAL or name not in without:
            run(program)
            after(name)
