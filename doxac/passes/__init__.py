"""IR to IR. A program means the same whichever of the optional passes run."""

from __future__ import annotations

from collections.abc import Callable, Collection

from doxac.analysis.effects import forget_effects
from doxac.ir.nodes import Function, Program
from doxac.passes.aliasing import separate_aliases
from doxac.passes.ascii import split_ascii_loops
from doxac.passes.character_classes import classify_characters
from doxac.passes.cold import cold_functions, mark_cold_functions
from doxac.passes.collections import COLLECTION_PASSES
from doxac.passes.collections.room import make_room_early
from doxac.passes.flatten import flatten_arrays
from doxac.passes.fusion import fuse_loops
from doxac.passes.globals import localise_globals
from doxac.passes.guests import change_copies_first, stores_beyond_locals
from doxac.passes.if_conversion import remove_branches
from doxac.passes.inlining import inline_calls, unroll_recursion
from doxac.passes.interleaving import interleave_turns
from doxac.passes.intervals import note_intervals
from doxac.passes.lengths import fold_lengths
from doxac.passes.loop_checks import Version
from doxac.passes.loop_versioning import version_loops
from doxac.passes.outlining import outline_loops
from doxac.passes.ownership import count_references
from doxac.passes.peeling import peel_loops
from doxac.passes.prove import remove_checks
from doxac.passes.reuse import reuse_boxes
from doxac.passes.scans import tighten_scans
from doxac.passes.simplify import simplify
from doxac.passes.speculation import speculate
from doxac.passes.splitting import split_tuples
from doxac.passes.table_updates import speculate_on_table
from doxac.passes.tail_calls import eliminate_tail_calls
from doxac.passes.unrolling import unroll_loops

# Each may finish a loop's guard with a better copy. The first that applies is taken.
LOOP_IMPROVEMENTS = {
    "speculation": speculate,
    "table_updates": speculate_on_table,
    "interleaving": interleave_turns,
}
OPTIONAL = (
    *("cold", "inline", "globals", "reuse", "tail_calls", "recursion", "ascii", "simplify"),
    *("split", "lengths", "unroll"),
    *("intervals", "fusion", "prove", "peel", "rotate"),
    *COLLECTION_PASSES,
    *("if_conversion", "loop_versioning", *LOOP_IMPROVEMENTS),
    *("scans", "character_classes", "outlining", "flatten"),
)
# These add no function, and let none reach more than it did, so its effects need no new analysis.
KEEP_EFFECTS = {"tail_calls", "recursion", "ascii", "simplify", "lengths", "unroll", "intervals"}
KEEP_EFFECTS |= {"fusion", "prove", "lookups", "slices", "appends", "room", "if_conversion"}
KEEP_EFFECTS |= {"split", "loop_versioning", "scans", "character_classes"}
# `--disable-pass` takes these names too.
SYNONYMS = {
    "rarity": "cold",
    "ranges": "intervals",
    "branches": "if_conversion",
    "loops": "loop_versioning",
    "outline": "outlining",
}


def prepare_to_split(program: Program, without: Collection[str]) -> set[Function]:
    """Does what no unit could do by itself, and gives the functions that run only a few times."""
    if "globals" not in without:
        localise_globals(program)
        forget_effects(program)
    separate_aliases(program)
    forget_effects(program)
    cold = cold_functions(program)
    for function in cold if "cold" not in without else ():
        function.is_cold = True
    return cold


def run_passes(program: Program, without: Collection[str], after: Callable[[str], None]) -> None:
    improvements = [each for name, each in LOOP_IMPROVEMENTS.items() if name not in without]
    prepare = None if "peel" in without else peel_loops

    def improve(version: Version) -> bool:
        if program.is_guest and stores_beyond_locals(version.fast.body):
            return False  # a panic would show what was stored on speculation
        return any(each(version) for each in improvements)

    def versioning(program: Program) -> None:
        version_loops(program, improve)
        if "room" not in without:
            make_room_early(program)  # which is safe before more loops, now that they cannot panic

    passes: dict[str, Callable[[Program], None]] = {
        "cold": mark_cold_functions,
        "inline": inline_calls,
        "globals": localise_globals,
        "reuse": reuse_boxes,
        "tail_calls": eliminate_tail_calls,
        "recursion": unroll_recursion,
        "aliasing": separate_aliases,
        "ascii": split_ascii_loops,
        "split": split_tuples,
        "simplify": simplify,
        "lengths": fold_lengths,
        "unroll": lambda program: unroll_loops(program, "inline" not in without),
        "intervals": note_intervals,
        "fusion": fuse_loops,
        "prove": lambda program: remove_checks(program, prepare, "rotate" not in without),
        **COLLECTION_PASSES,
        "if_conversion": remove_branches,
        "loop_versioning": versioning,
        "scans": tighten_scans,
        "character_classes": classify_characters,
        "outlining": outline_loops,
        "flatten": flatten_arrays,
        "ownership": count_references,
    }
    if program.is_guest:
        change_copies_first(program)
        del passes["globals"]  # they are the host's memory
    if program.linkage.name or program.linkage.others:
        del passes["cold"]  # how often a function runs depends on the other units
    for name, run in passes.items():
        if name not in OPTIONAL or name not in without:
            run(program)
            if name not in KEEP_EFFECTS:
                forget_effects(program)
            after(name)
