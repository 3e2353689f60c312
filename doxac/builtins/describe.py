"""A built-in's record in words, for errors, `doxac explain`, the language server and the manual."""

from doxac.builtins.record import Builtin, Form, Literal
from doxac.types import MAX_INT, NOTHING, TETRA, TETRA_NAMES, Type


def signatures(builtin: Builtin, spelling: str) -> list[str]:
    """One line for each form: `@pop(items :: T[]) returns T`, `T[].pop() returns T | nothing`."""
    return list(dict.fromkeys(signature(form, spelling) for form in builtin.forms))


def all_signatures(builtin: Builtin) -> list[str]:
    return [line for spelling in builtin.spellings for line in signatures(builtin, spelling)]


def parameters(form: Form, spelling: str) -> list[str]:
    """Those between the parentheses, so not a property's receiver."""
    written = [
        f"{name} :: {type}"
        + (f" is {_literal(form.optional[name], type)}" if name in form.optional else "")
        for name, type in form.parameters.items()
    ]
    return written[spelling.startswith(".") :]


def signature(form: Form, spelling: str) -> str:
    head = spelling.removesuffix("()")
    if spelling.startswith("."):
        head = f"{next(iter(form.parameters.values()))}{head}"
    result = f"{form.result} | nothing" if None in form.instead.values() else str(form.result)
    if spelling.startswith(".") and not spelling.endswith("()"):
        return f"{head} :: {result}"
    return f"{head}({', '.join(parameters(form, spelling))})" + (
        "" if form.result is NOTHING else f" returns {result}"
    )


def _literal(value: Literal, type: Type) -> str:
    if isinstance(value, bytes):
        return f'"{value.decode()}"'
    if value is None:
        return "nothing"
    return TETRA_NAMES[value] if type is TETRA else "MaxInt" if value == MAX_INT else str(value)


def failures(builtin: Builtin) -> list[str]:
    """A sentence on the errors that a program can ask for, and one on those that always panic."""
    errors = dict.fromkeys(f"`{error.name}`" for form in builtin.forms for error in form.errors)
    panics = dict.fromkeys(f"`{error.name}`" for form in builtin.forms for error in form.panics)
    lists = {"Errors": errors, "Panics with": panics}
    return [f"{title}: {', '.join(names)}." for title, names in lists.items() if names]


def as_markdown(builtin: Builtin) -> str:
    lines = "\n".join(all_signatures(builtin))
    return f"```text\n{lines}\n```\n\n{' '.join([builtin.summary, *failures(builtin)])}"
