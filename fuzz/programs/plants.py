"""Faults to plant in a worker's copy of the compiler, to show that the hunt can find them.

Each replaces one function in memory, and fails if that function is no longer there.
"""

from __future__ import annotations

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch


def _wrap(target: str, faulty: Callable[..., Any]) -> None:
    """`faulty` receives the real function, and then its arguments."""
    real = resolve_name(target)
    patch(target, lambda *arguments: faulty(real, *arguments)).start()


def stale_borrow() -> None:
    """Ownership: a variable borrows from a place that changes while it is in use."""
    _wrap("doxac.passes.borrowing.Borrows.is_threatened", lambda *_: False)


def lost_release() -> None:
    """Ownership: where several values die at once, the last is not released."""

    def releases(real: Callable[..., list[object]], *arguments: object) -> list[object]:
        found = real(*arguments)
        return found[:-1] or found

    _wrap("doxac.passes.ownership.Counting.releases", releases)


def last_turn() -> None:
    """Check removal: a loop's guard proves an index for the first turn, and not for the last."""

    def prove_index(real: Callable[..., None], guard: Any, *arguments: object) -> None:
        at_first_turn = guard.at
        with patch.object(guard, "at", lambda value, end=None: at_first_turn(value)):
            real(guard, *arguments)

    _wrap("doxac.passes.loop_guard.Guard.prove_index", prove_index)


def one_past() -> None:
    """Check removal: range analysis takes a result that is one too large to fit."""

    def exact(real: Callable[..., tuple[int, int]], *arguments: object) -> tuple[int, int]:
        low, high = (end - (end == 2**63) for end in real(*arguments))
        return low, high

    _wrap("doxac.passes.ranges.exact", exact)


PLANTS = {
    "stale-borrow": stale_borrow,
    "lost-release": lost_release,
    "last-turn": last_turn,
    "one-past": one_past,
}
