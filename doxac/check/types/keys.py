"""Which types can be a map's key: all that hold no float, map or function, but `nothing` alone."""

from __future__ import annotations

from doxac.check.context import Checker, Context
from doxac.check.types.subtyping import shown
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.types import FLOAT, NOTHING, Map, Signature, Struct, Type, components, reachable

_HELP = "a key is an `int`, a `byte`, a `string`, a `tetra`, an enum, or made of those"


def require_key(context: Context, key: Type, span: Span) -> Type:
    """A struct whose fields have no types yet is taken on trust, until `check_waiting_keys`."""
    layouts = context.checker.layouts
    if any(
        isinstance(part, Struct) and len(part.fields) < len(layouts[part].fields)
        for part in (key, *reachable(key))
    ):
        context.checker.waiting_keys.append((context, key, span))
        return key
    return _checked(context, key, span)


def check_waiting_keys(checker: Checker) -> None:
    for context, key, span in checker.waiting_keys:
        _checked(context, key, span)


def _checked(context: Context, key: Type, span: Span) -> Type:
    obstacle = (key, "") if key is NOTHING else _obstacle(key, "", set())
    if obstacle is None:
        return key
    part, field = obstacle
    message = f"{shown(key)} cannot be a map's key"
    if part is not key:
        what = "a float" if part is FLOAT else "a map" if isinstance(part, Map) else "a function"
        message += f", because {f'the field `{field}`' if field else 'it'} holds {what}"
    return context.fail(codes.BAD_KEY, span, message, _HELP).type


def _obstacle(whole: Type, field: str, seen: set[Type]) -> tuple[Type, str] | None:
    """The first part that no key may hold, and the innermost field that it lies in."""
    if whole is FLOAT or isinstance(whole, Map | Signature):
        return whole, field
    if whole in seen:
        return None
    seen.add(whole)
    if isinstance(whole, Struct):
        parts = [(part, f"{whole}.{name}") for name, part in whole.fields.items()]
    else:
        parts = [(part, field) for part in components(whole)]
    return next(filter(None, (_obstacle(part, name, seen) for part, name in parts)), None)
