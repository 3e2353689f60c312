"""The types that one program works with."""

from __future__ import annotations

from random import Random

from fuzz.programs import tree, types
from fuzz.programs.leaves import binary, from_input, number
from fuzz.programs.scope import Scope
from fuzz.programs.substitution import fits, instance
from fuzz.programs.types import (
    ERROR,
    HUE,
    INT,
    INTS,
    NOTHING,
    SNAG,
    STRING,
    Array,
    Map,
    Struct,
    Tuple,
    Type,
    TypeParameter,
    Union,
)
from fuzz.programs.values import MAX_INT

# Defaults with effects count in this global, which only they and `ISSUE` change.
ISSUED = tree.Name(INT, "issued")
_COUNT = tree.Assign(ISSUED, "+", number(1))
ISSUE = tree.Function("issue", None, (), INT, False, (_COUNT, tree.Exit("return", ISSUED)))
MAP_DEFAULTS: dict[Type, object] = {
    INT: 7,
    STRING: b"by default",
    INTS: (1, 2),
    Array(STRING): (b"a",),
}


def some_types(random: Random) -> list[Type]:
    """A few types, which are built from each other so that their values can meet."""
    simple: list[Type] = [INT, STRING, STRING, INTS, INTS, Array(STRING)]
    item = Struct("Item")
    item.fields.update(n=INT, a=random.choice(simple))
    numeric = random.choice((INT, INT, INT, types.FLOAT, types.BYTE))
    word = random.choice((NOTHING, NOTHING, NOTHING, types.HUE, types.TETRA))
    collection = random.choice([*simple[3:], Map(STRING, STRING)])
    members = [numeric, STRING, word, collection, item]
    either = Union(tuple(random.sample(members, random.choice((2, 3, 3, 4)))))
    if random.random() < 0.1:
        either = Union(tuple(random.sample((numeric, STRING), 2)))
    elif random.random() < 0.3:
        either = Union(either.members, lead=random.randrange(1, len(either.members)))
    grouped = _grouped(random, item)
    success = random.choice((INT, INT, STRING, numeric, INTS))
    outcome = Union((success, random.choice((ERROR, ERROR, NOTHING))))
    if random.random() < 0.3:
        item.fields["b"] = random.choice([types.FLOAT, types.BYTE, types.TETRA, types.HUE, STRING])
    if random.random() < 0.5:
        for name in "na":
            item.defaults[name] = _default(random, item.fields[name], random.random() < 0.45)
    elif isinstance(item.fields["a"], Array) and random.random() < 0.4:
        item.lengths["a"] = (random.choice((1, 2, 3)),)
    crate = Struct("Crate")
    inside: list[Type] = [item, Array(item), either, INTS, Array(INTS), Map(STRING, INTS)]
    crate.fields.update(zip("cd", random.sample(inside, 2), strict=True))
    link = Struct("Link")
    chain = Union((random.choice((NOTHING, NOTHING, STRING)), link))
    link.fields.update(e=random.choice(simple), next=random.choice((chain, chain, Array(link))))
    step = types.Callback((random.choice((INT, STRING)),), random.choice(simple))
    key = random.choice((INT, INT, STRING, STRING, STRING, types.HUE, types.BYTE, types.TETRA))
    small = random.choice((types.FLOAT, types.FLOAT, types.BYTE))
    families: list[list[Type]] = [
        [INTS],
        [INTS, Array(INTS)],
        [Array(INTS), Array(Array(INTS))],
        [Array(STRING)],
        [Array(Array(STRING))],
        [item, Array(item)],
        [Array(item)],
        [crate],
        [Array(crate)],
        [either, item],
        [either],
        [either, Array(either)],
        [link, link.fields["next"]],
        [link, chain],
        [grouped],
        [grouped, Array(grouped)],
        [outcome, Array(outcome)],
        [outcome, random.choice((Map(key, outcome), Array(ERROR)))],
        [Map(key, random.choice([*simple, item, either]))],
        [random.choice((Array(Map(key, STRING)), Map(key, INTS), Map(key, Map(INT, STRING))))],
        [step, random.choice((step, Array(step)))],
        [small, Array(small)],
        [types.BYTE, random.choice((types.FLOAT, Array(types.BYTE), Array(types.FLOAT)))],
        random.choice([[of, Array(of)] for of in (types.TETRA, types.HUE)]),
    ]
    chosen = [of for family in random.sample(families, random.choice((1, 2, 2))) for of in family]
    # A function in a union or a comparison would be refused.
    held = [*simple, numeric, *[it for it in chosen if not types.holds_function(it)] * 2]
    for rate, family in ((0.7, _tuples), (0.45, _instances), (0.25, _keyed)):
        chosen += family(random, held) if random.random() < rate else []
    return list(dict.fromkeys(chosen))


def _tuples(random: Random, held: list[Type]) -> list[Type]:
    ordered = (INT, INT, STRING, STRING, types.FLOAT, types.BYTE)
    small = (*ordered, HUE, types.TETRA)
    parts = random.choices(random.choice((ordered, small, held, held)), k=random.choice((2, 2, 3)))
    if random.random() < 0.25:
        parts[random.randrange(2)] = Tuple(tuple(random.choices(ordered, k=2)))
    of = Tuple(tuple(parts))
    options: list[list[Type]] = [
        [of],
        [Array(of)],
        [of, Array(of)],
        [Map(random.choice((INT, STRING)), of)],
        [Union(tuple(random.sample((of, random.choice((NOTHING, NOTHING, INT, STRING))), 2)))],
        [Struct("Span", {"ends": of, "k": INT})],
    ]
    return random.choice(options)


def _instances(random: Random, held: list[Type]) -> list[Type]:
    """One generic struct, with different arguments."""
    first, second = TypeParameter("T"), TypeParameter("U")
    generic = Struct("Box", arguments=random.choice(((first,), (first,), (first, second))))
    last = generic.arguments[-1]
    more = random.choice(
        (
            *(Array(last), Array(last), last, Map(STRING, last), Tuple((INT, last))),
            *(Union((last, NOTHING)), Union((NOTHING, generic)), Array(generic)),
        )
    )
    generic.fields.update(g=first, h=more)
    if generic in types.parts(more) and last is not first:
        generic.fields["j"] = last
    if isinstance(more, Array) and random.random() < 0.5:
        generic.defaults["h"] = tree.Collection(more, ())
    suited = [it for it in held if fits(first, it)]
    one, other = (
        instance(generic, tuple(random.choices(suited, k=len(generic.arguments)))) for _ in "12"
    )
    return [one, random.choice((other, other, Array(other), Union((other, NOTHING))))]


def _keyed(random: Random, held: list[Type]) -> list[Type]:
    """A map with a compound key, or a struct with a map that is declared as a field."""
    cell = Struct("Cell", {"row": INT, "label": random.choice((INT, STRING, INTS, HUE))})
    mixed = Union(tuple(random.sample((INT, STRING, NOTHING, cell, INTS), 2)))
    pair = Tuple((random.choice((INT, STRING, mixed)), random.choice((INT, STRING, INTS, cell))))
    key = random.choice((cell, mixed, pair, pair, INTS, Array(STRING)))
    if random.random() < 0.5:
        return [Map(key, random.choice(held)), *[key] * (random.random() < 0.4)]
    value, default = random.choice(list(MAP_DEFAULTS.items()))
    totals = Map(random.choice((key, INT, STRING)), value)
    ledger = Struct("Ledger", {"totals": totals, "k": INT}, {"totals": tree.Collection(totals, ())})
    ledger.map_defaults["totals"] = default if random.random() < 0.8 else None
    return [random.choice((ledger, ledger, Array(ledger)))]


def _grouped(random: Random, item: Struct) -> Union:
    """A union that can be a group, or that starts with one."""
    members: list[Type] = random.sample([HUE, SNAG, ERROR, item], random.choice((2, 3, 3, 4)))
    if random.random() < 0.4:
        return Union((*members, random.choice((NOTHING, INT, STRING))), lead=len(members))
    return Union(tuple(members), lead=random.randrange(1, len(members)))


def _default(random: Random, of: Type, has_effect: bool) -> tree.Expression:
    if isinstance(of, Array):
        items = (_default(random, of.element, has_effect) for _ in range(random.choice((1, 2))))
        return tree.Collection(of, tuple(items))
    if of == STRING:
        text = tree.Literal(STRING, b"by default")
        return tree.Text(STRING, (text, _default(random, INT, True))) if has_effect else text
    if not has_effect:
        return number(random.choice((7, -2, -1, MAX_INT)))
    call = tree.Call(INT, ISSUE.name, None, ())
    step = tree.Stored(INT, _COUNT)
    return random.choice((call, call, step, binary(from_input(100), "+", step)))


def declare_issued(scope: Scope) -> list[tree.Statement]:
    scope.plan.functions.append(ISSUE)
    return [tree.Declare("var", ISSUED.name, None, number(0))]
