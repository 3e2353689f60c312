"""From syntax trees to the typed tree: names, types, narrowing and coverage.

`program` and `modules` drive it, and `context` holds its state. Each other file has the rules for
one topic, which it registers when it is imported.
"""

from doxac.check.expressions import calls, matches
from doxac.check.program import check_program
from doxac.check.statements import loops, tuple_assignments, variables

__all__ = ["calls", "check_program", "loops", "matches", "tuple_assignments", "variables"]
