"""Small pieces of the checker's messages."""

from __future__ import annotations

from collections.abc import Iterable

from doxac.check.context import Context
from doxac.source import Span

_LONGEST_LIST = 8
_LONGEST_EXCERPT = 40


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    """`a`, `b` and `c`"""
    names = [f"`{item}`" for item in items]
    if len(names) > _LONGEST_LIST:
        names[_LONGEST_LIST - 1 :] = [f"{len(names) - _LONGEST_LIST + 1} more"]
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def excerpt(span: Span, otherwise: str = "x") -> str:
    """The code at `span`, if it is short enough to repeat in a help line."""
    if span.end - span.start > _LONGEST_EXCERPT or "\n" in span.text:
        return otherwise
    return span.text


def nearest(context: Context, name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` is most likely a misspelling of."""
    from difflib import get_close_matches

    if context.checker.suggestions_left == 0 or len(name) > _LONGEST_EXCERPT:
        return None
    context.checker.suggestions_left -= 1
    folded = {candidate.lower(): candidate for candidate in candidates if candidate != name}
    matches = get_close_matches(name.lower(), folded, n=1, cutoff=0.7)
    letters = sorted(name.lower())  # two swapped letters leave a short name too little in common
    matches = matches or [each for each in folded if len(each) == 3 and sorted(each) == letters]
    return folded[matches[0]] if matches else None


def did_you_mean(
    context: Context, name: str, candidates: Iterable[str], prefix: str = ""
) -> str | None:
    match = nearest(context, name, candidates)
    return match and f"did you mean `{prefix}{match}`?"
