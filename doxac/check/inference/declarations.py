"""How the rules tell inference what a use shows about a variable.

var lines is []          # string[], because of the push
const n is @int(text)    # int | NumberParseError, because of the `else`
lines.push("{n else 0}")
"""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context
from doxac.check.expressions.chains import root_of
from doxac.check.inference.holes import has_hole, with_holes
from doxac.check.inference.solver import Solver
from doxac.check.inference.variables import followed, resolved, unify, with_variables
from doxac.check.symbols import Binding
from doxac.source import Span
from doxac.types import INVALID, Array, Map, Tuple, Type


def note_read(context: Context, binding: Binding) -> None:
    """What is being checked waits for whatever may still change about the variable."""
    if binding.empty_literal is not None:
        binding.empty_literal.wait()
    if binding.signal is not None and (binding.is_provisional or not context.is_top_level):
        binding.signal.wait()


def fill_hole(context: Context, place: typed.Expression, found: Type) -> None:
    """Notes that `place`, whose type has a hole, is used as a `found`."""
    root = root_of(context, place)
    if root is None:
        return
    binding, literal = root.original, root.original.empty_literal
    if literal is None or not literal.solution.solver.is_open:
        _fill_copy(context, root, place.type, found)
    elif found is INVALID:
        literal.spoiled_by = literal.solution.solver.running
    elif literal.admits(place.span) and (part := _part_like(literal.open_type, place.type)):
        literal.link(part, with_holes(found))
        binding.variable.type = root.variable.type = literal.type


def _fill_copy(context: Context, root: Binding, used: Type, found: Type) -> None:
    """The hole came from another variable, to which a later store may carry this back."""
    binding = root.original
    open_type = with_variables(binding.variable.type, Solver())
    part = _part_like(open_type, used)
    if part is not None and found is not INVALID and unify(part, with_holes(found)):
        binding.variable.type = root.variable.type = resolved(open_type)
        context.solution.solver.interrupt()
        if binding.signal is not None:
            binding.signal.solver.interrupt()
            binding.signal.notify()


def _part_like(open_type: Type, used: Type) -> Type | None:
    """Of a variable's type, the part that belongs to a place whose type is `used`."""
    if resolved(open_type) == used:
        return open_type
    match followed(open_type):
        case Array(inner) | Map(_, inner):
            return _part_like(inner, used)
        case Tuple(parts):  # of two that look alike, the type does not say which is used
            alike = [found for part in parts if (found := _part_like(part, used))]
            return alike[0] if len(alike) == 1 else None
    return None


def note_waiting_use(context: Context, place: typed.Expression, use: Span) -> None:
    """`use` would fill the hole of `place`, but does not know with what yet."""
    root = root_of(context, place)
    literal = root and root.original.empty_literal
    if literal and has_hole(literal.type):
        literal.waiting_use = literal.waiting_use or use


def can_ask_later(binding: Binding) -> bool:
    declared = binding.original.declared_by
    return declared is not None and declared[1].solver.is_open


def ask_later(binding: Binding, asked: Type) -> None:
    """Notes that the built-in which gave `binding` its value is to give its errors too."""
    original = binding.original
    assert original.declared_by is not None
    declaration, solution = original.declared_by
    binding.variable.type = original.variable.type = asked
    solution.asked.add(declaration)
    solution.has_grown = True
    solution.solver.interrupt()
    if original.signal is not None:
        original.signal.notify()
