"""Warnings about programs that are accepted, but do not do what they seem to.

Each is an analysis of the finished typed tree, in a file of its own, and stays silent when in
doubt. `bodies`, `places`, `effects` and `flow` hold what they share.
"""

from __future__ import annotations

from doxac.check.warnings.bodies import UserCode
from doxac.check.warnings.character_counts import counts_used_on_bytes
from doxac.check.warnings.dead_code import dead_statements
from doxac.check.warnings.dropped_errors import dropped_errors
from doxac.check.warnings.effects import Effects
from doxac.check.warnings.lost_changes import lost_changes
from doxac.diagnostics import Diagnostic

__all__ = ["UserCode", "find_warnings"]


def find_warnings(code: UserCode) -> list[Diagnostic]:
    effects = Effects(code)
    return [
        *dropped_errors(code),
        *lost_changes(code, effects),
        *counts_used_on_bytes(code, effects),
        *dead_statements(code),
    ]
