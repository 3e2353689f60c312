"""The passes that save work on strings, maps and growing arrays."""

from __future__ import annotations

from collections.abc import Callable

from doxac.ir.nodes import Program
from doxac.passes.collections.appends import combine_appends
from doxac.passes.collections.destinations import pass_destinations
from doxac.passes.collections.joins import fuse_joins
from doxac.passes.collections.lookups import reuse_lookups
from doxac.passes.collections.room import make_room_early
from doxac.passes.collections.slices import borrow_slices

# By name, in the order in which they run.
COLLECTION_PASSES: dict[str, Callable[[Program], None]] = {
    "lookups": reuse_lookups,
    "joins": fuse_joins,
    "destinations": pass_destinations,
    "slices": borrow_slices,
    "appends": combine_appends,
    "room": make_room_early,
}
