"""Names that people bring from other languages, each with the Doxa way."""

from doxac.types import STRING, Array, Map, Type


def _table(advice: dict[str, str]) -> dict[str, str]:
    return {name: help for names, help in advice.items() for name in names.split()}


NAMES = _table(
    {
        "null None nil NULL undefined nullptr none": "the absence of a value is `nothing`",
        "True TRUE": "write `true`",
        "False FALSE": "write `false`",
        "self Self": "a method's receiver is `this`",
        "len strlen sizeof size": "the length of `xs` is `xs.len`",
        "console fmt System printf puts echo Println cout": 'print a line with `@println("…")`',
        "sprintf format": 'put values into a string with braces: `"sum {a + b}"`',
        "str String toString": 'make a string with `@string(x)` or `"{x}"`',
        "parseInt atoi Int": "read a whole number with `@int(text)`",
        "parseFloat atof Number Float": "read a number with `@float(text)`",
        "range": "count with `each i in 0 to n - 1 { … }`",
        "enumerate": "get positions with `each x at i in xs { … }`",
        "append": "add an element with `xs.push(x)`",
        "sorted": "sort with `xs.sort()`",
        "reversed": "reverse with `xs.reverse()`",
        "sum": "add elements up with `xs.reduce(function(a, b) => a + b, 0)`",
        "pow": "raise to a power with `a ** b`",
        "typeof isinstance": "name a value's type with `@type(x)`, or test it with `x as int`",
        "list Vec Array make": "make an array with `[]`, or declare `var xs :: int[]`",
        "dict HashMap Map": "make a map with `{}`, or declare `var m :: map[string, int]`",
        "open": "read a file with `@read(path)`, and write one with `@write(path, text)`",
        "pass": "an empty block is `{}`",
        "Some Ok Err": "a member converts to its union by itself: write the value alone",
        "Math sqrt sin cos": "write `import math from @std()`, and then `math.sqrt(x)`",
        "io file process time random math host": "import it first: `import {name} from @std()`",
        "std": "import it first: `module std from @std()`",
        "it": "`it` names the tested value only in the branches of `as`, `else` and `match`",
    }
)

TYPES = _table(
    {
        "bool boolean Boolean Bool": "the type of truth values is `tetra`",
        "str String Str text": "the type of text is `string`",
        "char rune Char": "a character is a `string`",
        "Int integer Integer long short i8 i16 i32 i64 u16 u32 u64 isize usize int32 int64 uint "
        "size_t": "the type of whole numbers is `int`",
        "Float double Double f32 f64 float32 float64 number": "the type is called `float`",
        "u8 uint8 Byte": "the type is called `byte`",
        "void None null unit": "the type with no value is `nothing`",
        "list List array Array Vec vector": "an array of `int` is written `int[]`",
        "dict Dict Map HashMap": "a map is written `map[string, int]`",
        "Option Optional": "a value that may be absent is a union: `int | nothing`",
        "Result": "a result that may fail is a union: `int | ValueError`",
        "any Any object Object": "list the types that it can have: `int | string`",
        "auto": "leave the type out to have it inferred: `var n is 1`",
    }
)

_SHARED = {
    "size count Length": "the length is `.len`",
    "isEmpty is_empty empty": "test with `.len == 0`",
    "toString to_string str": "make a string with `@string(x)`",
    "unwrap expect": 'take a union\'s first member with `x else @panic("…")`',
}
_SEQUENCE = {
    "includes contains has": "the property is called `.incl(x)`",
    "indexOf index": "the property is called `.index_of(x)`",
}
_ARRAY = _table(
    {
        **_SEQUENCE,
        "append add push_back": "add an element with `.push(x)`",
        "extend": "add several elements with `xs += more`",
        "forEach for_each each iter": "loop with `each x in xs { … }`",
        "get first last": "take an element with `.at(i)`; -1 is the last",
        "any": "the property is called `.some(f)`",
        "all": "the property is called `.every(f)`",
        "fold sum": "the property is called `.reduce(f, initial)`",
    }
)
_STRING = _table(
    {
        **_SEQUENCE,
        "strip": "the property is called `.trim()`",
        "toUpperCase to_uppercase toUpper": "the property is called `.upper()`",
        "toLowerCase to_lowercase toLower": "the property is called `.lower()`",
        "substring substr": "the property is called `.slice(begin, end)`",
        "charAt at": "take a character with `.pick(i)`",
        "chars": "get the characters with `.split()`",
        "join": "the array comes first: `parts.join(separator)`",
        "format": 'put values into a string with braces: `"sum {a + b}"`',
        "append": "add to a string with `text += more`",
    }
)
_MAP = _table(
    {
        "get": "look a key up with `m[key] else fallback`",
        "set put insert": "store with `m[key] is value`",
        "has incl containsKey contains_key": "test for a key with `@contains(m, key)`",
        "delete pop": "remove an entry with `@remove(m, key)`",
        "items entries": "loop with `each value at key in m { … }`",
    }
)
_ANY = _table(_SHARED)


def property_advice(receiver: Type, name: str) -> str | None:
    tables = {Array: _ARRAY, Map: _MAP}
    own = _STRING if receiver is STRING else tables.get(type(receiver), {})
    return own.get(name) or _ANY.get(name)
