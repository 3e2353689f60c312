"""Faults to plant in a worker's copy of the compiler, to show that the hunt can find them.

Each replaces functions in memory, and fails if one of them is no longer there.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from pkgutil import resolve_name
from typing import Any, NamedTuple
from unittest.mock import patch


def _wrap(target: str, faulty: Callable[..., Any]) -> None:
    """`faulty` receives the real function, and then its arguments."""
    real = resolve_name(target)
    patch(target, lambda *arguments, **named: faulty(real, *arguments, **named)).start()


def stale_borrow() -> None:
    """Ownership: a variable borrows from a place that changes while it is in use."""
    _wrap("doxac.analysis.borrows.Borrows.is_threatened", lambda *_: False)


def lost_release() -> None:
    """Ownership: where several values die at once, the last is not released."""

    def releases(real: Callable[..., list[object]], *arguments: object) -> list[object]:
        found = real(*arguments)
        return found[:-1] or found

    _wrap("doxac.passes.ownership.Counting.releases", releases)


def early_store() -> None:
    """Tuples: a place is stored to before the rest of the right side is evaluated."""
    _wrap("doxac.check.statements.tuple_assignments.kept", lambda real, value, steps: value)


def lasting_narrowing() -> None:
    """Narrowing: it goes on after another member has been assigned."""
    _wrap("doxac.check.flow.stores._change", lambda *_: None)


def seen_by_callee() -> None:
    """Moves: a place is emptied before a call that can still read it."""
    _wrap("doxac.analysis.dead_places.Readers.body_reads", lambda *_: False)


def taken_from_shared() -> None:
    """Moves: a value is moved out of storage that another value shares."""
    _wrap("doxac.codegen.moves.lies_in_shared", lambda *_: "i1 false")


def shared_box() -> None:
    """Boxes: a field is written without asking whether another value shares its box."""
    _wrap("doxac.codegen.places.is_shared", lambda *_: "i1 false")


def kept_argument() -> None:
    """Moves: a function value takes over an argument that its caller only lent it."""
    _wrap("doxac.analysis.borrows.Convention.agree", lambda *_: None)


def reused_while_live() -> None:
    """Reuse: a struct is changed into its successor, though it is still needed."""

    def dying_roots(real: object, reuse: Any) -> set[object]:
        return {old.root for old in reuse.originals.values()}

    _wrap("doxac.passes.reuse.Reuse.dying_roots", dying_roots)


def never_resized() -> None:
    """Known lengths: an array is taken to keep the length that it was made with."""

    def shapes(real: Callable[..., Any], program: object) -> Any:
        with patch("doxac.analysis.shapes.Shape.note_length", note_only_known):
            return real(program)

    def note_only_known(shape: Any, length: int | None) -> Any:
        return length != resolve_name("doxac.analysis.shapes.VARIES") and note(shape, length)

    note = resolve_name("doxac.analysis.shapes.Shape.note_length")
    _wrap("doxac.passes.lengths.Shapes", shapes)


def stale_address() -> None:
    """Flat arrays: a copy stands for the memory of its original, which changes meanwhile."""
    from doxac.ir.boxing import holds_flat

    def is_threatened(real: Callable[..., bool], borrows: object, copy: Any, source: Any) -> bool:
        return not holds_flat(copy.type) and real(borrows, copy, source)

    _wrap("doxac.analysis.borrows.Borrows.is_threatened", is_threatened)


def last_turn() -> None:
    """Check removal: a loop's guard proves an index for the first turn, and not for the last."""
    from doxac.analysis.preconditions import Turn

    _wrap("doxac.analysis.preconditions.Preconditions.last_turn", lambda *_: Turn.FIRST)


def loose_branch() -> None:
    """Relations: where `a < b` is false, `a` is taken to be greater than `b`."""
    from doxac.ir import ops

    def comparing(real: Callable[..., int], this: Any, op: Any, a: Any, b: Any, holds: bool) -> int:
        return real(this, ops.LESS_OR_EQUAL if op is ops.LESS and not holds else op, a, b, holds)

    _wrap("doxac.analysis.arithmetic.Arithmetic.comparing", comparing)


def stale_length() -> None:
    """Relations: an array that a loop changes keeps the length that it had before the loop."""

    def written(real: Callable[..., Any], before: Any, kind: Any, paths: Any, bounds: Any) -> Any:
        return real(before, kind, {path or ("*",) for path in paths}, bounds)

    _wrap("doxac.analysis.relations.written", written)


def wide_rotation() -> None:
    """Rotations: two shifts count as one even of a number that has more than 32 bits."""

    def rotates(real: Callable[..., bool], finder: Any, *shifts: object) -> bool:
        with patch.object(finder.relations.facts, "is_within", lambda *_: True):
            return real(finder, *shifts)

    _wrap("doxac.passes.rotations.Finder.rotates", rotates)


def long_middle() -> None:
    """Peeling: the copy for the middle of a loop runs past the end, not short of it."""

    def apply(real: Callable[..., Any], peeling: Any, *arguments: object) -> Any:
        peeling.margins[0].widths[1] *= -1
        return real(peeling, *arguments)

    _wrap("doxac.passes.peeling.Peeling.apply", apply)


def one_past() -> None:
    """Check removal: range analysis takes a result that is one too large to fit."""

    def exact(real: Callable[..., tuple[int, int]], *arguments: object) -> tuple[int, int]:
        low, high = (end - (end == 2**63) for end in real(*arguments))
        return low, high

    _wrap("doxac.passes.intervals.exact", exact)


def not_undone() -> None:
    """Speculation: the additions that a loop made to its elements stay when it runs again."""

    def additions(real: Callable[..., Any], version: Any) -> Any:
        return None if real(version) is None else []

    _wrap("doxac.passes.speculation.find_element_additions", additions)


def loop_scopes() -> None:
    """Promises to LLVM: an array that a loop has found unique overlaps no other.

    That holds for one run of the loop, but LLVM applies it between the rounds of an outer one.
    """
    from doxac.ir.walk import has_loop, instructions, places

    scopes: dict[Hashable, str] = {}

    def loop(real: Callable[..., None], writer: Any, loop: Any) -> None:
        frame, note = writer.frame, writer.frame.module.metadata
        for instruction in () if has_loop(loop.body) else instructions(loop.body):
            for array, is_unique in filter(None, map(_array_of, places(instruction))):
                if is_unique and array not in scopes:
                    domain = note('!{!"unique arrays"}')
                    scopes[array] = note(f'!{{!"{len(frame.module.nodes)}", {domain}}}')
                    declared = f"metadata {note(f'!{{{scopes[array]}}}')}"
                    frame.external("llvm.experimental.noalias.scope.decl", [], declared)
        real(writer, loop)
        scopes.clear()

    def locate(real: Callable[..., Any], frame: Any, place: Any, to_write: bool) -> Any:
        address = real(frame, place, to_write)
        if scopes and (found := _array_of(place)) and getattr(address, "region", None):
            own = [scope for array, scope in scopes.items() if array == found[0]]
            others = [scope for scope in scopes.values() if scope not in own]
            lists = (frame.module.metadata(f"!{{{', '.join(it)}}}") for it in (own, others))
            address.region = _Scoped(
                address.region, ", !alias.scope {}, !noalias {}".format(*lists)
            )
        return address

    def notes(real: Callable[..., str], address: Any) -> str:
        if not isinstance(scoped := address.region, _Scoped):
            return real(address)
        with patch.object(address, "region", scoped.region):
            return real(address) + scoped.notes

    _wrap("doxac.codegen.program.FunctionWriter.loop", loop)
    _wrap("doxac.codegen.frame.Frame.locate", locate)
    _wrap("doxac.codegen.memory.Address.notes", notes)


def call_scopes() -> None:
    """Promises to LLVM: what `this` or a `^` parameter points at overlaps nothing else.

    That holds for one call, but once it is inlined LLVM applies it between the turns of a loop.
    """
    target, guard = "doxac.codegen.machine.LLVM_OPTIONS", "-enable-noalias-to-md-conversion"
    options = list(resolve_name(target))
    options[options.index(f"{guard}=false")] = f"{guard}=true"
    patch(target, options).start()


def stale_lookup() -> None:
    """Lookups: a position is reused after a branch that may have changed the map or the key."""
    _wrap("doxac.passes.collections.lookups.Lookups.forget", lambda *_: None)


def one_separator() -> None:
    """Joins: an array that is joined with two separators is built with one."""
    _wrap("doxac.passes.collections.joins.is_same_text", lambda *_: True)


def early_bytes() -> None:
    """Destinations: a piece is built in place although its destination is used meanwhile."""
    _wrap("doxac.passes.collections.destinations.Forwarding.is_in_the_way", lambda *_: False)


def stale_slice() -> None:
    """Slices: one is read where it lay after the whole has changed."""
    _wrap("doxac.passes.collections.slices.is_undisturbed", lambda *_: True)


def late_append() -> None:
    """Appends: one waits for the next although its piece changes in between."""
    _wrap("doxac.passes.collections.appends.may_change", lambda *_: False)


def lost_room() -> None:
    """Room: pushes go untested although the array is shared or replaced between them."""
    _wrap("doxac.passes.collections.room.is_read", lambda *_: True)


def stale_cursor() -> None:
    """Ownership: a variable walks a global or a lent place uncounted, though that is changed."""

    def lasts(real: Callable[..., bool], cursors: Any, root: Any, found: Any) -> bool:
        return root.storage.name != "LOCAL" or real(cursors, root, found)

    _wrap("doxac.analysis.cursors.Cursors.lasts", lasts)


def cramped_list() -> None:
    """Room: a short list is made with room for one element, whatever it may get."""

    def start(real: Callable[..., bool], planner: Any, array: Any, most: int, earlier: Any) -> bool:
        return real(planner, array, min(most, 1), earlier)

    _wrap("doxac.passes.collections.room.Planner.start_short_list", start)


def other_index() -> None:
    """If-conversion: the check of one arm's index stands for the other's, though they differ."""
    _wrap("doxac.passes.if_conversion.identity", lambda real, operand: operand.type)


def other_character() -> None:
    """Character classes: all the characters in a chain of comparisons are taken to be one."""

    def character(real: Callable[..., Hashable], *arguments: object) -> Hashable:
        return real(*arguments) and True

    _wrap("doxac.passes.character_classes.Classifier.character", character)


def stale_text() -> None:
    """Scans: a string is loaded before a loop that replaces it."""
    _wrap("doxac.passes.scans.Scans.stays", lambda real, scans, load, loop: load.op.name == "load")


def reads_behind() -> None:
    """Table updates: stores wait in a buffer although later turns read them."""

    def find_update(real: Callable[..., Any], version: object) -> Any:
        if update := real(version):
            update.leads.clear()
        return update

    _wrap("doxac.passes.table_updates.find_update", find_update)


def close_turns() -> None:
    """Interleaving: turns run side by side although one reads what its neighbour stores."""
    _wrap("doxac.passes.interleaving.distances", lambda *_: [])


def unfinished_call() -> None:
    """Tail calls: a call becomes a jump although its caller has more to do."""
    _wrap("doxac.passes.tail_calls.returns", lambda *_: True)


class _Scoped(NamedTuple):
    """The region of an address, which passes to the addresses of its parts, with more notes."""

    region: Hashable
    notes: str


def _array_of(place: Any) -> tuple[Hashable, bool] | None:
    """What tells apart the array that a place lies directly in, and whether that is unique."""
    steps = list(place.steps)
    while steps and steps[-1].into.name in ("FIELD", "LENGTH"):
        steps.pop()
    if not steps or any(step.into.name not in ("FIELD", "ELEMENT") for step in steps):
        return None
    return (place.root, *(step.name for step in steps)), steps[-1].unique


PLANTS = {
    "stale-borrow": stale_borrow,
    "lost-release": lost_release,
    "early-store": early_store,
    "lasting-narrowing": lasting_narrowing,
    "seen-by-callee": seen_by_callee,
    "taken-from-shared": taken_from_shared,
    "shared-box": shared_box,
    "kept-argument": kept_argument,
    "reused-while-live": reused_while_live,
    "never-resized": never_resized,
    "stale-address": stale_address,
    "last-turn": last_turn,
    "loose-branch": loose_branch,
    "stale-length": stale_length,
    "wide-rotation": wide_rotation,
    "long-middle": long_middle,
    "one-past": one_past,
    "not-undone": not_undone,
    "loop-scopes": loop_scopes,
    "call-scopes": call_scopes,
    "stale-lookup": stale_lookup,
    "one-separator": one_separator,
    "early-bytes": early_bytes,
    "stale-slice": stale_slice,
    "late-append": late_append,
    "lost-room": lost_room,
    "stale-cursor": stale_cursor,
    "cramped-list": cramped_list,
    "other-index": other_index,
    "other-character": other_character,
    "stale-text": stale_text,
    "reads-behind": reads_behind,
    "close-turns": close_turns,
    "unfinished-call": unfinished_call,
}
