"""Names that people bring from other languages, each with the Doxa way.

Only a program with a mistake loads this.
"""

from doxac.types import BYTE, FLOAT, INT, STRING, Array, Map, Type


def _table(advice: dict[str, str]) -> dict[str, str]:
    return {name: help for names, help in advice.items() for name in names.split()}


NAMES = _table(
    {
        "null None nil NULL undefined nullptr none": "the absence of a value is `nothing`",
        "True TRUE": "write `true`",
        "False FALSE": "write `false`",
        "self Self": "a method's receiver is `this`",
        "len strlen sizeof size": "the length of `xs` is `xs.len`",
        "console fmt System printf puts echo cout": 'print a line with `@println("…")`',
        "Println Print": "did you mean `@println`?",
        "sprintf format": 'put values into a string with braces: `"sum {a + b}"`',
        "str String toString": 'make a string with `@string(x)` or `"{x}"`',
        "parseInt atoi Int": "read a whole number with `@int(text)`",
        "parseFloat atof Number Float": "read a number with `@float(text)`",
        "range": "count with `each i in 0 to n - 1 { … }`",
        "enumerate": "get positions with `each x at i in xs { … }`",
        "append": "add an element with `xs.push(x)`",
        "sorted": "sort in place with `xs.sort()`, or by a key with `xs.sort_by(function(x) => …)`",
        "reversed": "reverse with `xs.reverse()`",
        "sum": "add elements up with `xs.sum()`",
        "min max": "write `@{name}(a, b)` for two values, or `xs.{name}()` for an array",
        "pow": "raise to a power with `a ** b`",
        "typeof isinstance": "name a value's type with `@type(x)`, or test it with `x as int`",
        "list Vec Array make": "make an array with `[]`, or declare `var xs :: int[]`",
        "dict HashMap Map": "make a map with `{}`, or declare `var m :: map[string, int]`",
        "open": "read a file with `@read(path)`, and write one with `@write(path, text)`",
        "ord": "get a character's code with `text.codepoint_at(0) else 0`, or `@byte(text)`",
        "chr unichr": "make the character with a code point with `@char(n)`",
        "require": 'import a file with `module geo from "./geo.doxa"`',
        "zip": "walk both by position: `each x at i in xs { … ys[i] … }`",
        "any all": "test elements with `xs.some(f)` or `xs.every(f)`",
        "set Set": "use a map's keys as a set: `var seen :: map[string, tetra]`",
        "bool Boolean": 'compare the value: `n != 0` or `text != ""`',
        "scanf readLine readline prompt gets": "read a line with `@input()`",
        "malloc calloc": "make an array with `[0].repeat(n)`; memory is released by itself",
        "free": "leave it out: memory is released by itself",
        "strcmp": "compare strings with `==`, `<` or `@compare(a, b)`",
        "sys os argv": "write `import process from @std()`, and then `process.args()`",
        "rand randint": "write `import random from @std()`, and then `random.between(1, 6)`",
        "Error Exception": 'return a variant of an enum, or stop with `@panic("why")`',
        "end fi endif": "a branch or a body of several statements stands in braces, with no `end`",
        "pass": "an empty block is `{}`",
        "Some Ok Err": "a member converts to its union by itself: write the value alone",
        "Math": "write `@floor(x)`, `@abs(x)` or `@max(a, b)`; for the rest, "
        "`import math from @std()` and `math.sqrt(x)`",
        "sqrt sin cos tan atan2 exp log hypot": "write `import math from @std()`, "
        "and then `math.{name}(…)`",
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
        "tuple Tuple pair Pair": "a tuple is written `(int, string)`",
        "Option Optional": "a value that may be absent is a union: `int | nothing`",
        "Result": "a result that may fail is a union: `int | ValueError`",
        "any Any object Object": "list the types that it can have: `int | string`",
        "auto": "leave the type out to have it inferred: `var n is 1`",
    }
)

_SHARED = {
    "size Length Count": "the length is `.len`",
    "count": "the length is `.len`; to count some elements, `xs.filter(function(x) => …).len`",
    "isEmpty is_empty empty": "test with `.len == 0`",
    "toString to_string str": "make a string with `@string(x)`",
    "unwrap expect": 'take a union\'s first member with `x else @panic("…")`',
    "unwrap_or orElse getOrElse": "give a union a fallback with `x else fallback`",
    "equals": "compare with `==`",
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
        "forEach for_each each": "loop with `each x in xs { … }`",
        "iter into_iter stream collect": "leave it out: `.map`, `.filter` and `each` take arrays",
        "enumerate entries": "get positions with `each x at i in xs { … }`",
        "minimum maximum": "write `.min()` or `.max()`",
        "splice": "remove an element with `@remove(xs, i)`, and add one with `@insert(xs, i, x)`",
        "sorted toSorted sortBy sortedBy sort_by_key sort_unstable": "sort in place with "
        "`.sort()`, or by a key with `.sort_by(function(x) => …)`",
        "get first last": "take an element with `.at(i)`; -1 is the last",
        "any": "the property is called `.some(f)`",
        "all": "the property is called `.every(f)`",
        "fold": "the property is called `.reduce(f, initial)`",
    }
)
_STRING = _table(
    {
        **_SEQUENCE,
        "strip": "the property is called `.trim()`",
        "lstrip rstrip trimStart trimEnd trim_start trim_end": "`.trim()` trims both ends",
        "splitlines": "the property is called `.lines()`",
        "split_whitespace": "the property is called `.words()`",
        "count": "the length is `.len`; to count a part, `text.split(part).len - 1`",
        "parse toInt": "read a number with `@int(text)` or `@float(text)`",
        "charCodeAt": "the property is called `.codepoint_at(i)`",
        "isdigit isDigit isnumeric": 'test a character with `c >= "0" and c <= "9"`',
        "isalpha": "test a character with `c.lower() != c.upper()`",
        "isspace": 'test with `.trim() == ""`',
        "reverse": "take `var parts is text.split()`, then `parts.reverse()` and `parts.join()`",
        "title capitalize": "write `text.slice(0, 1).upper() + text.slice(1)`",
        "rjust zfill": "the property is called `.pad_start(width, fill)`",
        "ljust": "the property is called `.pad_end(width, fill)`",
        "toUpperCase to_uppercase toUpper": "the property is called `.upper()`",
        "toLowerCase to_lowercase toLower": "the property is called `.lower()`",
        "substring substr": "the property is called `.slice(begin, end)`",
        "charAt at": "take a character with `.pick(i)`",
        "chars": "get the characters with `.split()`",
        "join": "the array comes first: `parts.join(separator)`",
        "format": 'put values into a string with braces: `"sum {a + b}"`',
        "append concat push_str": "add to a string with `text += more`",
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
_NUMBER = _table(
    {
        "hex toHex to_hex toHexString": "write `@hex(n)`",
        "chr toChar to_char": "write `@char(n)`",
        "toFixed": "write `@fixed(x, digits)`",
        "pow powi powf": "raise to a power with `a ** b`",
        "sqrt sin cos": "write `import math from @std()`, and then `math.{name}(x)`",
    }
)
_ANY = _table(_SHARED)

# For a built-in that is given too many arguments, or too few.
ARGUMENT_COUNTS = _table(
    {
        "@print @println @eprint @eprintln print print_inline": "it prints one value; "
        'put several into a string with braces: `"{key} is {value}"`',
        "@max @min": "it takes two values; for an array, write `xs.{bare}()`",
        ".max .min": "it takes no key; map the elements first: `xs.map(f){name}()`",
        ".sum": "it takes no arguments; map the elements first: `xs.map(f).sum()`",
        "@round": "it gives a whole number; for text with decimals, `@fixed(x, digits)`",
        "@input input": 'it takes no prompt; print one first with `@print("…")`',
        ".pop @pop": "it takes the last element; for another, `@remove(xs, i)`",
    }
)

# For a name that a module of the standard library does not have.
STANDARD = _table(
    {
        "floor ceil round abs min max": "it is a built-in: write `@{name}(…)`",
        "pow": "raise to a power with `a ** b`",
        "sqrt sin cos tan pi": "it is in `math`: `import math from @std()`, then `math.{name}`",
        "randint randrange": "write `random.between(low, high)`; both ends are included",
    }
)


def advice(table: dict[str, str], name: str) -> str | None:
    help = table.get(name)
    return help and help.replace("{name}", name).replace("{bare}", name.lstrip("@."))


def property_advice(receiver: Type, name: str) -> str | None:
    tables = {Array: _ARRAY, Map: _MAP}
    own = _STRING if receiver is STRING else tables.get(type(receiver), {})
    own = _NUMBER if receiver in (INT, FLOAT, BYTE) else own
    return advice(own, name) or _ANY.get(name)
