"""The two ways in which a built-in becomes code."""

from doxac.nodes import node


@node
class Runtime:
    """A call of a C function in `runtime_c/doxa.h`, with the built-in's arguments as they are.

    It borrows its arguments and gives an owned result. If the built-in can fail, the function
    leaves the error's code, or 0, in `dx_failure`.
    """

    symbol: str


@node
class Inline:
    """IR written by the function that `doxac.lower.builtins` registers under `name`."""

    name: str


Lowering = Runtime | Inline
