"""The types that one program works with."""

from __future__ import annotations

from random import Random

from fuzz.programs import tree, types
from fuzz.programs.leaves import binary, from_input, number
from fuzz.programs.scope import Scope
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
    Type,
    Union,
)
from fuzz.programs.values import MAX_INT

# Defaults with effects count in this global, which only they and `ISSUE` change.
ISSUED = tree.Name(INT, "issued")
_COUNT = tree.Assign(ISSUED, "+", number(1))
ISSUE = tree.Function("issue", None, (), INT, False, (_COUNT, tree.Exit("return", ISSUED)))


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
    return list(dict.fromkeys(of for family in random.sample(families, 2) for of in family))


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
