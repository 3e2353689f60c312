"""What may be assigned, changed in place, resized or lent."""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Checker, Context
from doxac.check.expressions.chains import root_of, whole_variable
from doxac.check.symbols import Binding, Routine
from doxac.check.types.sizes import sizes_of
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import STRING, Struct

ASSIGNED, CHANGED, LENT = "assigned to", "changed", "lent with `^`"


def is_capture(binding: Binding) -> bool:
    return binding.original is not binding


def is_frozen(context: Context, place: typed.Expression) -> bool:
    """Whether `place` is, or is part of, a `const` of which nothing can change."""
    root = root_of(context, place)
    if root is None:
        return False
    is_string = place.type is STRING and whole_variable(context, place) is not None
    return root.original.frozen or (root.constant and is_string)


def require_changeable(context: Context, place: typed.Expression, span: Span, how: str) -> bool:
    """Whether `place` can be ASSIGNED, CHANGED or LENT. A temporary value can."""
    root = root_of(context, place)
    if root is None:
        return True
    if is_capture(root):
        _report_capture(context, span, root)
    elif root.constant and how != CHANGED and whole_variable(context, place):
        message = f"`{root.name}` is a constant, so it cannot be {how}"
        context.fail(codes.CONSTANT, span, message, _variable_help(root))
    elif how != CHANGED and isinstance(place, typed.Field) and _is_constant(context, place):
        message = f"the field `{place.name}` is a constant, so it cannot be {how}"
        context.fail(codes.CONSTANT, span, message, f"declare `{place.name}` with `var`")
    elif is_frozen(context, place):
        kind = "array of literals" if root.frozen else "string"
        message = f"`{root.name}` is a constant {kind}, so it cannot be changed"
        context.fail(codes.CONSTANT, span, message, _variable_help(root))
    else:
        context.changes_this |= root.name == "this"
        return True
    return False


def _is_constant(context: Context, field: typed.Field) -> bool:
    struct = field.struct.type
    written = isinstance(struct, Struct) and context.checker.layouts[struct].fields[field.name]
    return isinstance(written, tree.MapField) and written.constant


def _variable_help(constant: Binding) -> str:
    if constant.is_tested_copy:
        return f"it is a copy of the tested value; to change it, write `var own is {constant.name}`"
    return f"declare `{constant.name}` with `var`"


def _report_capture(context: Context, span: Span, copy: Binding) -> None:
    message = f"an anonymous function cannot change `{copy.name}`, of which it has only a copy"
    help = "return the new value, or use a loop in place of the function"
    context.fail(codes.CAPTURE_CHANGED, span, message, help)


def is_fixed(context: Context, place: typed.Expression) -> bool:
    if isinstance(place, typed.Field) and isinstance(place.struct.type, Struct):
        layout = context.checker.layouts[place.struct.type]
        written = layout.fields[place.name].type
        return root_of(context, place) is not None and bool(sizes_of(layout.module, written))
    binding = whole_variable(context, place)
    return binding is not None and binding.fixed


def require_resizable(context: Context, place: typed.Expression, span: Span, by: str) -> None:
    if is_fixed(context, place):
        message = f"`{by}` would change the length of `{excerpt(span, 'this')}`, which is fixed"
        help = f"declare it without a size, as `{place.type}`, to let it grow and shrink"
        context.fail(codes.FIXED_LENGTH, span, message, help)


def note_receiver(
    context: Context, receiver: typed.Expression, method: Routine, span: Span
) -> None:
    """Whether a method changes its receiver is known only once every body has been checked."""
    root = root_of(context, receiver)
    if root is not None and is_capture(root):
        context.calls_on_captures.append((span, root, method))
    elif root is not None and root.name == "this":
        context.calls_on_this.append(method)


def check_captured_receivers(checker: Checker) -> None:
    for module in checker.modules.values():
        for context in module.contexts.values():
            for span, copy, method in context.calls_on_captures:
                if _changes_receiver(method, set()):
                    _report_capture(context, span, copy)


def _changes_receiver(method: Routine, seen: set[Routine]) -> bool:
    body = method.module.contexts.get(method)
    if method in seen or body is None:
        return False
    seen.add(method)
    return body.changes_this or any(_changes_receiver(each, seen) for each in body.calls_on_this)
