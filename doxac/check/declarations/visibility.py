"""What a module or a struct lets other files see."""

from __future__ import annotations

from doxac.check.context import Context
from doxac.check.symbols import (
    UNKNOWN,
    Module,
    Namespace,
    Symbol,
)
from doxac.check.wording import did_you_mean, listed
from doxac.diagnostics import checker_codes as codes
from doxac.syntax import tree
from doxac.types import (
    Struct,
)


def exported(context: Context, namespace: Namespace, name: tree.Name) -> Symbol:
    symbol = namespace.names.get(name.text)
    if symbol is None:
        if reason := namespace.withheld.get(name.text):
            message = f"Doxa cannot call `{name.text}`: {reason.message}"
            context.fail(reason.code, name.span, message, reason.help)
        elif not namespace.damaged:
            help = _standard_advice(namespace, name.text)
            help = help or did_you_mean(context, name.text, namespace.public)
            if help is None and namespace.public:
                help = f"it has {listed(sorted(namespace.public))}"
            message = f"{_title(namespace)} has no `{name.text}`"
            context.fail(codes.UNKNOWN_MEMBER, name.span, message, help)
        return UNKNOWN
    if name.text not in namespace.public and symbol is not UNKNOWN:
        message = f"`{name.text}` is private to {_title(namespace)}"
        context.fail(codes.PRIVATE, name.span, message, "write `public` before its declaration")
    return symbol


def require_visible(context: Context, struct: Struct, name: tree.Name, public: bool) -> None:
    home = context.checker.layouts[struct].module
    if not public and not context.module.can_see_into(home):
        message = f"`{struct}.{name.text}` is private to {_title(home)}"
        context.fail(codes.PRIVATE, name.span, message, "write `public` before its declaration")


def is_lost_member(context: Context, name: str) -> bool:
    """Whether a statement that did not parse, such as an `impl`, seems to declare `name`."""
    return context.module.damaged and context.module.names.get(name) is UNKNOWN


def _standard_advice(namespace: Namespace, name: str) -> str | None:
    from doxac.check import slips

    is_standard = isinstance(namespace, Module) and namespace.is_standard
    return slips.advice(slips.STANDARD, name) if is_standard else None


def _title(namespace: Namespace) -> str:
    if isinstance(namespace, Module) and namespace.is_standard:
        stem = namespace.name.rpartition("/")[2].removesuffix(".doxa")
        return "the standard library" if stem == "std" else f"`std.{stem}`"
    return f"`{namespace.name}`"
