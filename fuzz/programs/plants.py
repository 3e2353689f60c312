"""Faults to plant in a worker's copy of the compiler, to show that the hunt can find them."""

from __future__ import annotations

from collections.abc import Callable

PLANTS: dict[str, Callable[[], None]] = {}
