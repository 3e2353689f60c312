"""Finding a variant by its short name, and what is said when that fails."""

from __future__ import annotations

from doxac.builtins.errors import ENUMS, variant_named
from doxac.check.context import Context
from doxac.check.symbols import (
    Symbol,
    TypeName,
)
from doxac.check.types.subtyping import (
    enums_in,
)
from doxac.check.wording import did_you_mean, listed
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import (
    Enum,
    Type,
    Variant,
    atom_set,
    atoms,
)


def variant_symbol(variant: Variant) -> TypeName:
    return TypeName(variant.name, variant.span, variant)


def variants_named(whole: Type, name: str, held_only: bool = True) -> list[Variant]:
    """The variants of that name which `whole` holds, or else those of their enums."""
    found = [variant for enum in enums_in(whole) if (variant := variant_named(enum, name))]
    held = [variant for variant in found if variant in atom_set(whole)]
    return held if held or held_only else found


def own_enum_with(context: Context, variant: str) -> str | None:
    """The name of an enum of this file that has such a variant."""
    for name, symbol in context.module.names.items():
        enum = symbol.type if isinstance(symbol, TypeName) else None
        if isinstance(enum, Enum) and variant in enum.variants:
            return name
    return None


def bare_error(context: Context, name: str) -> Symbol | None:
    """`Overflow` is `ValueError.Overflow`, unless it could be another enum's too."""
    found = [variant for enum in ENUMS.values() if (variant := variant_named(enum, name))]
    is_clear = len(found) == 1 and own_enum_with(context, name) is None
    return variant_symbol(found[0]) if is_clear else None


def report_ambiguous(context: Context, name: tree.Name, variants: list[Variant]) -> None:
    message = f"`{name.text}` could be {listed(variants, 'or')}"
    context.fail(codes.AMBIGUOUS_VARIANT, name.span, message, "write the enum's name before it")


def report_unknown_variant(context: Context, name: tree.Name, whole: Type, title: str) -> None:
    known = [atom.name for atom in atoms(whole) if isinstance(atom, Variant)]
    help = did_you_mean(context, name.text, known)
    if help is None and known:
        help = f"it has {listed(known)}"
    context.fail(codes.UNKNOWN_VARIANT, name.span, f"{title} has no variant `{name.text}`", help)
