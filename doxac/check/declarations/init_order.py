"""No top-level statement may reach a global that is declared after it."""

from __future__ import annotations

from collections.abc import Iterator

from doxac.check.context import Context
from doxac.check.symbols import Global, Uses
from doxac.diagnostics import checker_codes as codes


def check_order(context: Context, statements: list[tuple[int, Uses]]) -> None:
    """`statements` are the top level's, each with its number."""
    latest = _latest_globals(context, [uses for _, uses in statements])
    for order, uses in statements:
        for used, span in (uses.calls | uses.values).items():
            reached = latest.get(used)
            if reached is None or reached.order < order:
                continue
            if reached.order > order:
                line = reached.declaration.span.line
                message = (
                    f"{used.title} uses `{reached.name}` before its declaration, on line {line}"
                )
            elif _may_run_at_once(uses, reached):
                message = f"{used.title} uses `{reached.name}` before that has its value"
            else:
                continue
            help = f"declare `{reached.name}` above this statement"
            context.fail(codes.USED_TOO_EARLY, span, message, help)
            break


def _latest_globals(context: Context, roots: list[Uses]) -> dict[Uses, Global]:
    """For each piece of code, the last of the file's globals that it can reach."""
    users: dict[Uses, list[Uses]] = {}
    direct: list[tuple[Global, Uses]] = []
    for uses in _reachable(roots, through_values=True):
        direct += [(each, uses) for each in uses.globals if each.module is context.module]
        for used in uses.calls | uses.values:
            users.setdefault(used, []).append(uses)
    latest: dict[Uses, Global] = {}
    for symbol, start in sorted(direct, key=lambda pair: -pair[0].order):
        pending = [start]
        while pending:
            if (uses := pending.pop()) not in latest:
                latest[uses] = symbol
                pending += users.get(uses, ())
    return latest


def _may_run_at_once(statement: Uses, own: Global) -> bool:
    """A declaration may store a function that uses the new variable, but may not call it."""
    running = _reachable([statement], through_values=False)
    return any(uses.calls_values or own in uses.globals for uses in running)


def _reachable(roots: list[Uses], through_values: bool) -> Iterator[Uses]:
    seen, pending = set(roots), list(roots)
    while pending:
        uses = pending.pop()
        yield uses
        for used in (uses.calls | uses.values) if through_values else uses.calls:
            if used not in seen:
                seen.add(used)
                pending.append(used)
