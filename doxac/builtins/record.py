"""What a built-in is: one record, which the checker, `doxac explain` and the manual all read.

    Builtin(
        "@trim .trim()",
        "Removes white space from both ends.",
        Form({"text": STRING}, STRING, Runtime("dx_trim")),
        example='@println(@trim("  a "))',
        output="a",
    )

A parameter's type may mention a `Generic`, which the arguments of each call settle.
"""

from __future__ import annotations

from collections.abc import Mapping

from doxac.builtins.lowering import Lowering
from doxac.types import BYTE, FLOAT, INT, STRING, Array, Type, Variant

Literal = int | bytes | None


class Generic(Type):
    """Stands for one type throughout a call: any of `among`, or if that is empty, any at all."""

    def __init__(self, name: str, *among: Type) -> None:
        self.name = name
        self.among = among

    def __str__(self) -> str:
        return self.name


T, U, K, V = Generic("T"), Generic("U"), Generic("K"), Generic("V")
NUMBER = Generic("number", BYTE, INT, FLOAT)  # several arguments promote to one type
INTEGER = Generic("integer", BYTE, INT)  # these too
ORDERED = Generic("ordered", BYTE, INT, FLOAT, STRING)  # or a tuple of them
CONVERTIBLE = Generic("number | string", BYTE, INT, FLOAT, STRING)  # or a union of them
VARIANT = Generic("enum")  # or a union of enums


class Callback(Type):
    """A function that a built-in calls. If `indexed`, it may take a position as well."""

    def __init__(self, parameters: tuple[Type, ...], result: Type, indexed: bool = True) -> None:
        self.parameters = parameters
        self.result = result
        self.indexed = indexed

    def __str__(self) -> str:
        return f"function({', '.join(map(str, self.parameters))}) returns {self.result}"


# What a call does to its first argument.
READS, CHANGES, RESIZES = range(3)


class Form:
    """One way to call a built-in. The first parameter is a property's receiver.

    A program may ask for any of `errors`, and never for `panics`. An error in `instead` that is
    not asked for gives that value; None gives `nothing`, which then joins the result's type.
    If the result `must_be_used`, that holds only where it is, and a dropped failure panics.

    `optional` holds the values of arguments that may be left out. The lowering also receives the
    value in `given`, and with `fills` the default of `T`. With `compares`, `==` must take a `T`.
    """

    def __init__(
        self,
        parameters: Mapping[str, Type],
        result: Type,
        lowering: Lowering,
        errors: tuple[Variant, ...] = (),
        *,
        panics: tuple[Variant, ...] = (),
        instead: Mapping[Variant, Literal] | None = None,
        optional: Mapping[str, Literal] | None = None,
        given: Literal = None,
        effect: int = READS,
        must_be_used: bool = False,
        fills: bool = False,
        compares: bool = False,
    ) -> None:
        self.parameters = parameters
        self.result = result
        self.lowering = lowering
        self.errors = errors
        self.panics = panics
        self.instead = instead or {}
        self.optional = optional or {}
        self.given = given
        self.effect = effect
        self.must_be_used = must_be_used
        self.fills = fills
        self.compares = compares

    @property
    def gives_receiver(self) -> bool:
        """Whether it changes an array and then gives it, as `.push` does."""
        return self.effect != READS and isinstance(self.result, Array)

    def takes(self, count: int) -> bool:
        return len(self.parameters) - len(self.optional) <= count <= len(self.parameters)


class Builtin:
    """`spellings` are separated by spaces: `@trim`, the properties `.trim()` and `.len`, `print`.

    `example` is a whole program, which prints `output` when its input is empty. A name that
    starts with `@_` is for the standard library alone, and needs no example.
    """

    def __init__(
        self,
        spellings: str,
        summary: str,
        *forms: Form,
        example: str = "",
        output: str = "",
    ) -> None:
        self.spellings = spellings.split()
        self.summary = summary
        self.forms = forms
        self.example = example
        self.output = output

    @property
    def name(self) -> str:
        return self.spellings[0]
