"""Loops that build text, fill arrays and look up keys, with the near misses of each shortcut.

A piece has a few variables, some functions that return text, and a loop of random steps on them.
The steps meet often: one reads or changes what another is in the middle of building.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from fuzz.programs import tree
from fuzz.programs.leaves import between, binary, from_input, length, number, plus, scalar, span
from fuzz.programs.outlining import outlined
from fuzz.programs.scope import Scope
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import INT, INTS, NOTHING, STRING, TETRA, Array, Map, Struct, Type

STRINGS, TABLE = Array(STRING), Map(STRING, INT)
SOURCE = b"a,b on the heap, nine99999 eight888 seven77 a,b on the heap"
TURNS = 5


@dataclass
class Site:
    """What a step can use. `out` is a variable or a field."""

    scope: Scope
    out: Expression
    source: tree.Name
    numbers: tree.Name
    table: tree.Name
    turn: tree.Name
    writers: list[tree.Function] = field(default_factory=list)

    def fresh(self, of: Type) -> tree.Name:
        return tree.Name(of, self.scope.plan.fresh("v"))


def building(outer: Scope) -> list[Statement]:
    scope = Scope(outer.plan)
    source, numbers, table, turn, holder = (
        tree.Name(of, scope.plan.fresh("v")) for of in (STRING, INTS, TABLE, INT, STRING)
    )
    out: Expression = holder
    start: Expression = scalar(scope, STRING)
    if scope.chance(0.3):
        page = Struct(scope.plan.fresh("Page"), {"text": STRING, "n": INT})
        holder, start = tree.Name(page, holder.name), tree.Collection(page, (start, number(0)))
        out = tree.Field(STRING, holder, "text")
    site = Site(scope, out, source, numbers, table, turn)
    for _ in range(scope.pick((1, 2))):
        site.writers.append(_writer(site))
    steps = [it for _ in range(scope.pick((2, 3, 4))) for it in scope.pick(_STEPS)(site)]
    made: list[Statement] = [
        _declare(holder, start),
        _declare(source, tree.Input(STRING, SOURCE)),
        _declare(numbers, tree.Collection(INTS, (from_input(3), number(1), number(4)))),
        _declare(table, tree.Collection(TABLE, (_text(b"a,b on the"), number(7)))),
        tree.Each(turn.name, None, span(number(0), from_input(TURNS - 1)), False, tuple(steps)),
        tree.Print(scope.plan.fresh("at"), (out, source, numbers, table)),
    ]
    return outlined(scope, made) if scope.chance(0.5) else made


def _declare(name: tree.Name, value: Expression) -> Statement:
    return tree.Declare("var", name.name, name.type, value)


def _text(value: bytes) -> Expression:
    return tree.Literal(STRING, value)


def _append(target: Expression, piece: Expression) -> Statement:
    return tree.Assign(target, "+", piece)


def _push(array: Expression, item: Expression) -> Statement:
    return tree.Do(tree.Change(NOTHING, "@push", array, (item,)))


def _sometimes(site: Site, *body: Statement, otherwise: tree.Block = ()) -> Statement:
    test = binary(binary(site.turn, "%", site.scope.pick((2, 3))), "==", between(site.scope, 0, 1))
    return tree.If(test, body, otherwise)


# Text


def _writer(site: Site) -> tree.Function:
    """A function that returns text, perhaps from several places, and perhaps its own."""
    scope, name = site.scope, site.scope.plan.fresh("write")
    depth, given, own = site.fresh(INT), site.fresh(STRING), site.fresh(STRING)
    inner = Site(scope, own, given, site.numbers, site.table, depth, site.writers[:])
    again = tree.Call(STRING, name, None, (plus(depth, -1), given))
    body = (
        tree.If(binary(depth, "<=", 0), (tree.Exit("return", _atom(inner, has_out=False)),)),
        _declare(own, _atom(inner, has_out=False)),
        _append(own, scope.pick((again, _chain(inner, again)))),
        _sometimes(inner, tree.Exit("return", scope.pick((own, own, given)))),
        tree.Exit("return", scope.pick((own, _chain(inner, own)))),
    )
    parameters = (tree.Parameter(depth.name, INT), tree.Parameter(given.name, STRING))
    function = tree.Function(name, None, parameters, STRING, True, body)
    scope.plan.functions.append(function)
    return function


def _atom(site: Site, has_out: bool = True) -> Expression:
    scope = site.scope
    if has_out and scope.chance(0.15):
        return tree.Text(STRING, (length(site.out),))
    if site.writers and scope.chance(0.3):
        arguments = (binary(site.turn, "%", 3), scalar(scope, STRING))
        return tree.Call(STRING, scope.pick(site.writers).name, None, arguments)
    wide = binary(site.turn, "*", scope.pick((1, -1, 33_333_333)))
    numeral = tree.Text(STRING, (scalar(scope, STRING), wide))
    return scope.pick((scalar(scope, STRING), scalar(scope, STRING), numeral, site.source))


def _chain(site: Site, middle: Expression) -> Expression:
    first, last = _atom(site), _atom(site)
    if site.scope.chance(0.5):
        return tree.Text(STRING, (first, middle, site.turn, last))
    return binary(binary(first, "+", middle), "+", last)


def _piece(site: Site) -> Expression:
    atom = _slice(site) if site.scope.chance(0.2) else _atom(site)
    return _chain(site, atom) if site.scope.chance(0.5) else atom


def _disturbance(site: Site) -> list[Statement]:
    """Nothing, or what must keep work on either side of it in order."""
    if site.scope.chance(0.4):
        return []
    turned = binary(site.scope.pick((_text(b"xy"), _text(b"on the heap"))), "+", site.source)
    choices: list[Statement] = [
        _append(site.out, _text(b"|")),
        _push(site.numbers, length(site.out)),
        tree.Assign(site.source, "", turned),
        tree.Assign(site.source, "", turned),
        _sometimes(site, tree.Exit("continue")),
    ]
    return [site.scope.pick(choices)]


def _appends(site: Site) -> list[Statement]:
    first = site.source if site.scope.chance(0.4) else _piece(site)
    return [_append(site.out, first), *_disturbance(site), _append(site.out, _piece(site))]


def _built_apart(site: Site) -> list[Statement]:
    piece = site.fresh(STRING)
    return [
        _declare(piece, _atom(site)),
        *_disturbance(site),
        _sometimes(site, _append(piece, _piece(site))),
        *_disturbance(site),
        _append(site.out, piece),
    ]


def _joined(site: Site) -> list[Statement]:
    scope, parts = site.scope, site.fresh(STRINGS)
    uses: list[Statement] = [
        _push(parts, _piece(site)),
        _sometimes(site, _push(parts, _text(b""))),
        _push(site.numbers, length(parts)),
        _sometimes(site, tree.Assign(parts, "", tree.Collection(STRINGS, ()))),
        tree.Do(tree.Change(NOTHING, ".reverse", parts, ())),
        _append(site.out, tree.Builtin(STRING, ".join", (parts, _text(b"; ")))),
    ]
    joined = tree.Builtin(STRING, ".join", (parts, scope.pick((_text(b", "), site.source))))
    return [
        _declare(parts, tree.Collection(STRINGS, ())),
        _push(parts, _atom(site)),
        *scope.random.sample(uses, 2),
        _push(parts, _atom(site)),
        _append(site.out, joined),
    ]


# Slices and keys


def _slice(site: Site) -> Expression:
    start = site.scope.pick((site.turn, number(0)))
    count = site.scope.pick((number(0), number(3), number(8), number(10), plus(site.turn, 6)))
    return tree.Builtin(STRING, "@slice", (site.source, start, count))


def _noted(site: Site, condition: Expression) -> Statement:
    return tree.If(condition, (_push(site.numbers, site.turn),))


def _sliced(site: Site) -> list[Statement]:
    scope, word = site.scope, site.fresh(STRING)
    known = (b"a,b", b"a,b on t", b"a,b on the", b"b on the", b",b ", b"")
    words = tree.Collection(STRINGS, tuple(map(_text, scope.random.sample(known, 5))))
    uses = [
        _append(site.out, word),
        _noted(site, binary(word, scope.pick(("==", "!=")), _text(scope.pick(known)))),
        _noted(site, tree.Builtin(TETRA, "@contains", (scope.pick((words, site.table)), word))),
    ]
    return [_declare(word, _slice(site)), *_disturbance(site), *scope.random.sample(uses, 2)]


def _looked_up(site: Site) -> list[Statement]:
    scope, key = site.scope, site.fresh(STRING)
    entry = tree.Entry(INT, site.table, key, None)
    has_key = tree.Builtin(TETRA, "@contains", (site.table, key))
    changes: list[Statement] = [
        tree.Assign(entry, "", site.turn),
        _sometimes(site, tree.Assign(entry, "", site.turn)),
        _sometimes(site, tree.Assign(key, "", _text(b"a,b on the"))),
        tree.If(has_key, (tree.Do(tree.Change(INT, "@remove", site.table, (key,))),)),
    ]
    return [
        _declare(key, _slice(site)),
        _noted(site, has_key),
        *scope.random.sample(changes, scope.pick((0, 1, 1))),
        _push(site.numbers, tree.Fallback(INT, entry, number(-1))),
    ]


# Arrays


def _pushes(site: Site, array: Expression, item: Expression) -> list[Statement]:
    scope, kept = site.scope, site.fresh(INTS)
    push, other = _push(array, item), _push(array, length(array))
    between_pushes: list[list[Statement]] = [
        [],
        [_sometimes(site, _push(array, item), otherwise=(other,))],
        [_sometimes(site, _push(array, item))],
        [tree.Do(tree.Change(INT, "@pop", array, ()))],
        [_sometimes(site, tree.Assign(array, "", tree.Collection(INTS, (item,))))],
    ]
    if scope.chance(0.25):
        # The copy must not see what is pushed after it, nor lose its own push.
        shown = tree.Print(scope.plan.fresh("at"), (kept,))
        return [
            push,
            _declare(kept, array),
            _push(array, site.turn),
            _push(kept, number(-1)),
            shown,
        ]
    return [push, *scope.pick(between_pushes), *[_push(array, site.turn)] * scope.chance(0.7)]


def _pushed(site: Site) -> list[Statement]:
    return _pushes(site, site.numbers, plus(site.turn, 10))


def _filled(site: Site) -> list[Statement]:
    scope, counter, array = site.scope, site.fresh(INT), site.fresh(INTS)
    bound = scope.pick((between(scope, 0, 9), length(site.table), site.turn))
    condition = binary(plus(counter, scope.pick((0, 0, 2, -2))), scope.pick(("<", "<=")), bound)
    step = tree.Assign(counter, "+", between(scope, 1, 3))
    body = tuple(_pushes(site, array, counter))
    tail = tree.Builtin(INTS, ".slice", (array, between(scope, -2, 2)))
    return [
        _declare(array, tree.Collection(INTS, (site.turn,) * scope.pick((0, 0, 3)))),
        tree.Loop(counter.name, between(scope, -1, 2), condition, step, body),
        _append(site.numbers, tail),
    ]


_STEPS: list[Callable[[Site], list[Statement]]] = [
    *(_appends, _built_apart, _joined),
    *(_sliced, _looked_up, _pushed, _filled),
]
