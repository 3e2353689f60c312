"""The passes that save work on strings, maps and growing arrays."""

from __future__ import annotations

from collections.abc import Callable

from doxac.ir.nodes import Program

# By name, in the order in which they run.
COLLECTION_PASSES: dict[str, Callable[[Program], None]] = {}
