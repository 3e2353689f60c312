"""From syntax trees to the typed tree: names, types, narrowing and coverage.

`program` and `modules` drive it, and `context` holds its state. Each other file has the rules for
one topic, which it registers when it is imported.
"""

from doxac.check import assignments, calls, loops, matches, variables
from doxac.check.program import check_program

__all__ = ["assignments", "calls", "check_program", "loops", "matches", "variables"]
