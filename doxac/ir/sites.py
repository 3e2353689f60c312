"""Where an instruction comes from, as a backtrace shows it.

An instruction's site is a span of the source, at which its panic is reported. Inlining wraps that
in the calls that it removed, so any pass that keeps an instruction's site keeps its backtrace.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from doxac.source import Span

if TYPE_CHECKING:
    from doxac.ir.nodes import Function


class Hidden(Span):
    """The site of a call that the compiler made up, which a backtrace leaves out."""

    __slots__ = ()

    def __init__(self, near: Span) -> None:
        super().__init__(near.source, near.start, near.end)


class Inlined(Span):
    """`origin` lies in `function`, whose body stands in the place of `call`."""

    __slots__ = ("call", "function", "origin")

    def __init__(self, origin: Span, function: Function, call: Span) -> None:
        super().__init__(origin.source, origin.start, origin.end)
        self.origin = origin
        self.function = function
        self.call = call


class Inlining:
    """Gives the sites of `function` as they are once it is inlined at `call`."""

    def __init__(self, function: Function, call: Span) -> None:
        self.function = function
        self.call = call
        self.sites: dict[Span, Span] = {}

    def __call__(self, site: Span) -> Span:
        if site not in self.sites:
            if isinstance(site, Inlined):
                self.sites[site] = Inlined(site.origin, site.function, self(site.call))
            else:
                self.sites[site] = Inlined(site, self.function, self.call)
        return self.sites[site]
