"""The warning for an `x else b` that takes a failure for the success, because it is listed first.

Nothing marks a type as an error, so this weighs what the program shows, and is silent in doubt.
"""

from __future__ import annotations

from doxac.builtins.errors import ENUMS
from doxac.check import typed
from doxac.check.context import Context, InferredUnion
from doxac.check.symbols import Module, TypeName
from doxac.check.types.subtyping import is_variants, members, shown
from doxac.check.types.written import PREDEFINED
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.nodes import node
from doxac.syntax import tree
from doxac.types import (
    NOTHING,
    STRING,
    Enum,
    Struct,
    Type,
    Union,
    Variant,
    atom_set,
    fits,
    remainder,
    union,
)

_FAILED_STRUCTS = ("Error", "Err", "Failure")
_FAILED_ENUMS = (*_FAILED_STRUCTS, "Errors", "Fault", "Problem")
_STD_ERROR = union(ENUMS.values())


@node
class Usage:
    """What the program does with the two sides of one `x else b`."""

    drops_success: bool
    reads_failure: bool  # `b` mentions `it`, or another name of the value
    replaces_success: bool  # `b` gives a value of the type that is taken for the success


def warn_of_swapped_success(
    context: Context, written: tree.Fallback, value: typed.Expression, usage: Usage
) -> None:
    """`value` is judged by its type, whose first part is the success."""
    whole = value.type
    if not isinstance(whole, Union) or whole.leading == whole:
        return
    inference = context.checker.inferred_unions.get(id(whole))
    function = value.function if isinstance(value, typed.Call) else None
    function = inference.function if inference else function
    rest = remainder(whole, atom_set(whole.leading))
    if fits(NOTHING, whole.leading):
        meant = _meant_after_nothing(whole.leading, rest, inference, usage)
    else:
        meant = _meant_after_error(whole.leading, rest, inference, usage, function is not None)
    if meant:
        _report(context, written, whole, union(meant), function, inference is not None)


def _is_error(member: Type) -> bool:
    """A predefined error, or a type that is named as one."""
    named = member.enum if isinstance(member, Variant) else member
    if isinstance(named, Enum):
        return named.name.endswith(_FAILED_ENUMS)
    return isinstance(named, Struct) and named.name.endswith(_FAILED_STRUCTS)


def _values_in(type: Type) -> list[Type]:
    return [each for each in members(type) if each is not NOTHING and not _is_error(each)]


def _meant_after_nothing(
    first: Type, rest: Type, inference: InferredUnion | None, usage: Usage
) -> list[Type]:
    """The members that were meant as the success; none, if `nothing` may well be it."""
    if _values_in(first):
        return []
    values = _values_in(rest)
    solid = [each for each in values if not is_variants(each)]
    if inference is None:
        return [] if usage.reads_failure else solid
    if solid == [STRING] and usage.drops_success and usage.reads_failure:
        return []  # the string says what went wrong
    return solid or ([] if usage.drops_success or usage.reads_failure else values)


def _meant_after_error(
    first: Type, rest: Type, inference: InferredUnion | None, usage: Usage, is_result: bool
) -> list[Type]:
    """The members that were meant as the success; none, if `first` may well be it."""
    if usage.replaces_success:
        return []
    values = _values_in(rest)
    solid = [each for each in values if not is_variants(each)]
    if not _values_in(first):
        is_action = is_result and (usage.drops_success or usage.reads_failure)
        return solid or values or [NOTHING] * (is_action and fits(NOTHING, rest))
    # Any other enum counts as an error where a function returns it early and never says so.
    if inference is None or not is_variants(first) or solid == [STRING]:
        return []
    return solid or [NOTHING] * (inference.reaches_end and usage.drops_success)


def _report(
    context: Context,
    written: tree.Fallback,
    whole: Union,
    meant: Type,
    function: typed.Function | None,
    is_inferred: bool,
) -> None:
    module = context.checker.modules.get(function.span.source) if function else None
    module = module or context.module
    success, first = _spelled(module, meant), _spelled(module, whole.leading)
    message = f"this `else` runs for `{success}`, and takes `{first}` for the success"
    if function is None:
        reason = f"{shown(whole)} lists `{first}` first"
        help = f"name the success: `{excerpt(written.value.span)} as {success} else …`"
    else:
        name = "the function" if function.name == "anonymous" else f"`{function.name}`"
        verb = "declares no result, and returns" if is_inferred else "lists"
        reason = f"{name} {verb} `{first}` first"
        failures = _spelled(module, remainder(whole, atom_set(meant)))
        grouped = f"({success})" if "|" in success else success
        help = f"declare {name} with `returns {grouped} | {failures}`"
        if "StdError" in failures and "StdError" not in module.names:
            help += ', after `import StdError from "std/error/error.doxa"`'
    context.diagnostics.append(codes.SWAPPED_SUCCESS.at(written.keyword, message, help, [reason]))


def _spelled(module: Module, type: Type) -> str:
    """A type as `module` would write it, with the name of an alias or a group where it has one."""
    if not isinstance(type, Union):
        return str(type)
    for name, symbol in (*module.names.items(), *PREDEFINED.items()):
        if isinstance(symbol, TypeName) and symbol.type == type:
            return name
    if fits(_STD_ERROR, type):
        others = remainder(type, atom_set(_STD_ERROR))
        return "StdError" if type == _STD_ERROR else f"StdError | {others}"
    return str(type)


def mentions(branch: tree.Node, subject: tree.Expression) -> bool:
    """Whether `branch` reads the variable or chain of fields that is written as `subject`."""
    if type(branch) is type(subject) and branch.span.text == subject.span.text:
        return True
    parts = [branch.value] if isinstance(branch, tree.Assign) else tree.children(branch)
    return any(mentions(part, subject) for part in parts)
