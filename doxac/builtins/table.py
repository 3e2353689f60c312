"""Every built-in, by topic and by spelling."""

from functools import cache

from doxac.builtins import arrays, collections, numbers, strings, system
from doxac.builtins.record import Builtin

TOPICS: dict[str, list[Builtin]] = {
    "Collections": collections.BUILTINS,
    "Properties of arrays": arrays.BUILTINS,
    "Strings": strings.BUILTINS,
    "Numbers": numbers.ARITHMETIC,
    "Conversion": numbers.CONVERSIONS,
    "Input, output and processes": system.INPUT_AND_OUTPUT,
    "Control": system.CONTROL,
}

SPELLINGS = {
    spelling: builtin
    for topic in TOPICS.values()
    for builtin in topic
    for spelling in builtin.spellings
}
AT_BUILTINS = {name: builtin for name, builtin in SPELLINGS.items() if name[0] == "@"}
PROPERTIES = {name: builtin for name, builtin in SPELLINGS.items() if name[0] == "."}
PLAIN_FUNCTIONS = {name: builtin for name, builtin in SPELLINGS.items() if name[0].isalpha()}


@cache
def hidden_builtins() -> dict[str, Builtin]:
    """Those on which the standard library is written."""
    from doxac.builtins import internal

    return {builtin.name: builtin for builtin in internal.BUILTINS}
