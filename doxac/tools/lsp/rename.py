"""Renaming, which is refused unless every name means afterwards what it meant before."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator

from lsprotocol import types as lsp

from doxac.check.ide_index import Member
from doxac.check.symbols import Binding, Routine, Symbol
from doxac.diagnostics import Diagnostic
from doxac.source import Source, Span
from doxac.stack import with_deep_stack
from doxac.syntax.parser import read
from doxac.syntax.tokens import KEYWORDS
from doxac.tools.lsp.documents import Documents
from doxac.tools.lsp.occurrences import Occurrence, Occurrences, Place, Target, spelling
from doxac.tools.lsp.references import is_member, programs_about, references, shown
from doxac.tools.lsp.refusal import Refusal


def _refusal(message: str) -> Refusal:
    return Refusal(lsp.LSPErrorCodes.RequestFailed, message)


def renamable(here: Occurrences, offset: int) -> Occurrence:
    """The name at `offset`, if it is the program's own."""
    name = here.under(offset)
    if name is None:
        raise _refusal("there is no name here that doxac can rename")
    for target, symbol in name.targets.items():
        _require_own(here, name.span.text, target, symbol)
    bound = [here.at.get(each) for each in name.targets if isinstance(each, Place)]
    if not _is_field(name) and any(each and _is_field(each) for each in bound):
        raise _refusal(
            f"a pattern binds `{name.span.text}` under the name of its field; "
            "rename the field, in the pattern or where it is declared"
        )
    return name


def _is_field(name: Occurrence) -> bool:
    return any(isinstance(symbol, Member) for symbol in name.targets.values())


def _require_own(program: Occurrences, text: str, target: Target, symbol: Symbol) -> None:
    span = program.declarations[target] if isinstance(target, Place) else None
    if span is None or not span.text:
        raise _refusal(f"`{text}` is predefined, so it cannot be renamed")
    if program.analysis.is_standard(span.source):
        raise _refusal(f"`{text}` belongs to the standard library, so it cannot be renamed")
    if isinstance(symbol, Routine) and symbol.declaration is None:
        raise _refusal(f"`{text}` is a Zig function, and doxac does not edit Zig code")
    if isinstance(symbol, Routine) and symbol.declaration and symbol.declaration.body is None:
        raise _refusal(f"`{text}` is `extern`, so its name is that of a C function")


def rename(documents: Documents, here: Occurrences, offset: int, new: str) -> dict[Place, Span]:
    """The names to replace with `new`."""
    name = renamable(here, offset)
    old = spelling(name.span.text)
    if not new.isidentifier():
        raise _refusal(f"`{new}` is not a name: use letters, digits and `_`, and no digit first")
    if new in KEYWORDS:
        raise _refusal(f"`{new}` is a reserved word")
    if spelling(new) == old:
        return {}
    programs = programs_about(documents, here, name, spelling(new))
    targets = _tied_to(name, programs)
    changed = references(programs, targets)
    edit = _Edit(changed, new)
    resolved = {place for program in programs for place in program.at}
    for program in programs:
        if not targets.isdisjoint(program.declarations):
            _require_no_hidden_use(program, name, resolved)
        files = map(program.path, program.analysis.index.modules)
        if not edit.texts.keys().isdisjoint(files) and (harm := next(_harms(program, edit), None)):
            raise _refusal(f"`{old}` cannot be renamed to `{new}`: {harm}")
    return changed


def _tied_to(name: Occurrence, programs: list[Occurrences]) -> set[Target]:
    """Declarations that share an occurrence must keep one name between them."""
    shared = [(each, use) for each in programs for use in each.at.values() if len(use.targets) > 1]
    targets, known = set(name.targets), 0
    while known < len(targets):
        known = len(targets)
        for program, use in shared:
            if not targets.isdisjoint(use.targets):
                targets.update(use.targets)
                _require_all_own(program, use)
    return targets


def _require_all_own(program: Occurrences, use: Occurrence) -> None:
    where = shown(program.place(use.span), use.span)
    try:
        if program.analysis.is_standard(use.span.source):
            raise _refusal(f"the standard library uses `{use.span.text}`")
        for target, symbol in use.targets.items():
            _require_own(program, use.span.text, target, symbol)
    except Refusal as refusal:
        raise _refusal(f"for some types, at {where}, {refusal.message}") from None


def _require_no_hidden_use(
    program: Occurrences, name: Occurrence, resolved: Collection[Place]
) -> None:
    """A name that the checker could not resolve may be a use, which an edit would miss."""
    old, symbols = spelling(name.span.text), name.targets.values()
    is_local = all(isinstance(symbol, Binding) for symbol in symbols)
    scopes = [
        scope
        for binding, scope in program.analysis.index.locals.values()
        if is_local and binding.span and program.place(binding.span) in name.targets
    ]
    faulty = {each.span.source for each in _errors(program) if each.span}
    for source, module in program.analysis.index.modules.items():
        generic = [each.node.span for each in module.templates if any(map(is_member, symbols))]
        if module.is_standard or not (source in faulty or generic):
            continue
        for token in _names_in(source, old):
            out_of_reach = is_local and not any(scope.contains(token) for scope in scopes)
            if out_of_reach or program.place(token) in resolved:
                continue
            where = shown(program.place(token), token)
            if source in faulty:
                raise _refusal(f"an error hides what `{old}` means at {where}; mend that first")
            if any(span.contains(token) for span in generic):
                raise _refusal(f"no use of the generic code at {where} says which `{old}` it means")


def _names_in(source: Source, text: str) -> list[Span]:
    if text not in spelling(source.text):
        return []
    tokens = with_deep_stack(lambda: read(source).tokens)
    return [
        token
        for token in tokens
        if (token.kind == "NAME" and token.value == text)
        or (token.kind == "UNCLOSED_STRING" and "{" in token.text and text in token.text)
    ]


def _errors(program: Occurrences) -> list[Diagnostic]:
    return [each for each in program.analysis.diagnostics if each.is_error]


class _Edit:
    """The files' new texts, and where each old place has gone."""

    def __init__(self, changed: dict[Place, Span], new: str) -> None:
        self.texts: dict[str, str] = {}
        self._ends: dict[str, list[int]] = defaultdict(list)
        self._shifts: dict[str, list[int]] = defaultdict(lambda: [0])
        olds = {place.path: span.source.text for place, span in changed.items()}
        pieces: dict[str, list[str]] = defaultdict(list)
        for path, start, end in changed:
            ends, shifts = self._ends[path], self._shifts[path]
            pieces[path] += (olds[path][ends[-1] if ends else 0 : start], new)
            ends.append(end)
            shifts.append(shifts[-1] + len(new) - (end - start))
        for path, old in olds.items():
            self.texts[path] = "".join(pieces[path]) + old[self._ends[path][-1] :]

    def moved(self, place: Place) -> Place:
        ends, shifts = self._ends[place.path], self._shifts[place.path]
        start, end = (offset + shifts[bisect_right(ends, offset)] for offset in place[1:])
        return Place(place.path, start, end)


def _harms(before: Occurrences, edit: _Edit) -> Iterator[str]:
    """Checks the program again, and gives each way in which it has changed."""
    after = Occurrences(before.analysis.with_texts(edit.texts))
    known = {
        (each.code, each.span and edit.moved(before.place(each.span))) for each in _errors(before)
    }
    new_errors = [
        f"at {shown(after.place(each.span), each.span)}, {each.message}"
        for each in _errors(after)
        if each.span and (each.code, after.place(each.span)) not in known
    ]
    # A duplicate explains itself best, and a capture is the cause of any other error.
    yield from (message for message in new_errors if "already declared" in message)
    meant = {
        edit.moved(place): {
            edit.moved(each) if isinstance(each, Place) else each for each in use.targets
        }
        for place, use in before.at.items()
    }
    for place, use in sorted(after.at.items(), key=lambda item: item[0]):
        is_standard = after.analysis.is_standard(use.span.source)
        if set(use.targets) != meant.get(place) and not is_standard:
            yield f"`{use.span.text}` would mean something else at {shown(place, use.span)}"
    yield from new_errors
