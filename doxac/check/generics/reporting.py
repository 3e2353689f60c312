"""Which mistakes in generic code are shown, where, and with what notes.

    main.doxa:3:17: error[E0203]: `<` cannot take `Point` and `Point`
      note: `lesser` is used with `T` as `Point` at main.doxa:6:10

An instance counts only if the finished program leads to it. A pass that was dropped may have made
others, with types that inference later changed.
"""

from __future__ import annotations

from collections import deque

from doxac.check.context import Checker, Context
from doxac.check.generics.instances import Instance
from doxac.check.types.subtyping import shown
from doxac.diagnostics import Diagnostic
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span

# What a blank instance can show. Any other mistake may lie in an arm that no instance reaches.
_WHATEVER_THE_ARGUMENTS = (
    codes.UNKNOWN_NAME,
    codes.UNKNOWN_TYPE,
    codes.UNKNOWN_MEMBER,
    codes.UNKNOWN_BUILTIN,
    codes.UNKNOWN_VARIANT,
    codes.DUPLICATE_NAME,
    codes.PRIVATE,
    codes.TYPE_ARGUMENTS,
    codes.THIS_OUTSIDE_METHOD,
)
_MOST_NOTES = 8
Use = tuple[Instance, Span]


class Reach:
    """The instances that the program uses, each with the shortest way to it."""

    def __init__(self, checker: Checker) -> None:
        self._is_standard = checker.loader.is_standard
        self._contexts: dict[Instance | None, list[Context]] = {}
        for module, _ in checker.files:
            for context in (module.declarations, *module.contexts.values()):
                instance = context.instance
                is_written = instance is None or (instance.is_pattern and not instance.is_blank)
                self._contexts.setdefault(None if is_written else instance, []).append(context)
        self.used_by: dict[Instance, tuple[Instance | None, Span]] = {}
        pending: deque[Instance | None] = deque([None])
        while pending:
            user = pending.popleft()
            for context in self._contexts.get(user, ()):
                for instance, span in context.instances.items():
                    if instance not in self.used_by and not instance.is_pattern:
                        self.used_by[instance] = (user, span)
                        pending.append(instance)

    def diagnostics(self) -> list[Diagnostic]:
        """All of the program's. One in generic code is given for its first instance alone."""
        found = self._found_in(None)
        for instance in self._contexts:
            if instance is not None and instance.is_blank:
                found += [d for d in self._found_in(instance) if d.code in _WHATEVER_THE_ARGUMENTS]
        seen = set(map(_identity, found))
        for instance in self.used_by:
            own = [self._placed(each, instance) for each in self._found_in(instance)]
            found += [each for each in own if _identity(each) not in seen]
            seen.update(map(_identity, own))
        return found

    def _found_in(self, instance: Instance | None) -> list[Diagnostic]:
        return [each for code in self._contexts.get(instance, ()) for each in code.diagnostics]

    def _placed(self, diagnostic: Diagnostic, instance: Instance) -> Diagnostic:
        uses = self._way_to(instance)
        message, span, help = diagnostic.message, diagnostic.span, diagnostic.help
        notes = diagnostic.notes
        own = next(
            (at for at, use in enumerate(uses) if not self._is_standard(use[1].source)), None
        )
        if span is not None and self._is_standard(span.source) and own is not None:
            (entered, span), *uses = uses[own:]
            message = f"`{entered.name}` cannot be used with {_arguments(entered)}: {message}"
            help, notes = None, []
        return diagnostic.code.at(span, message, help, [*notes, *_notes(uses)])

    def _way_to(self, instance: Instance | None) -> list[Use]:
        """From the instance back to code that is not generic."""
        uses = []
        while instance is not None:
            user, span = self.used_by[instance]
            uses.append((instance, span))
            instance = user
        return uses


def _identity(diagnostic: Diagnostic) -> object:
    span = diagnostic.span
    if span is None or diagnostic.code is codes.ENDLESS_INSTANCES:
        return diagnostic.message
    return span.source, span.start, diagnostic.code


def _notes(uses: list[Use]) -> list[str]:
    if len(uses) > _MOST_NOTES:  # the outermost have the shortest types
        return [
            f"it is reached through {len(uses) - 3} more instances, which start with these",
            *_notes(uses[-3:]),
        ]
    return [f"`{each.name}` is used with {_arguments(each)} at {span.place}" for each, span in uses]


def _arguments(instance: Instance) -> str:
    named = instance.names.items()
    return ", ".join(f"`{name}` as {shown(symbol.type)}" for name, symbol in named if symbol.type)
