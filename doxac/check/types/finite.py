"""No struct may contain itself directly."""

from __future__ import annotations

from doxac.check.context import Context
from doxac.diagnostics import checker_codes as codes
from doxac.types import (
    INVALID,
    Struct,
    Tuple,
    Type,
)


def require_finite(
    context: Context, struct: Struct, outer: set[Struct], finite: set[Struct]
) -> None:
    outer.add(struct)
    held = [(name, part) for name, it in struct.fields.items() for part in _untupled(it)]
    for name, type in held:
        if type in outer and struct.fields[name] is not INVALID:
            field = context.checker.layouts[struct].fields[name]
            message = f"the struct `{type}` contains itself directly, through `{struct}.{name}`"
            help = f"write `nothing | {type}` or `{type}[]`, so that it can end"
            struct.fields[name] = context.fail(
                codes.CONTAINS_ITSELF, field.span, message, help
            ).type
        elif isinstance(type, Struct) and type not in finite and type not in outer:
            require_finite(context, type, outer, finite)
    outer.remove(struct)
    finite.add(struct)


def _untupled(type: Type) -> list[Type]:
    """What lies in a tuple at any depth, or else the type itself."""
    if not isinstance(type, Tuple):
        return [type]
    return list(dict.fromkeys(it for part in dict.fromkeys(type.parts) for it in _untupled(part)))
