"""Types and function headers of other languages, in Doxa's words, for a help to quote.

    HashMap<String, Vec<i32>>          map[string, int[]]
    sq(x: f64, by: i32) -> f64 {       function sq(x :: float, by :: int) returns float

Each function takes the text from where the thing starts, and ignores what follows it.
"""

from __future__ import annotations

import re

_NAMES = {
    name: doxa
    for doxa, names in {
        "int": "int Int integer Integer long short unsigned uint size_t isize usize i8 i16 i32 i64 "
        "u16 u32 u64 int8 int16 int32 int64 uint32 uint64 int32_t int64_t uint32_t uint64_t",
        "float": "float Float double Double number f32 f64 float32 float64",
        "string": "string String str char rune",
        "tetra": "tetra bool Bool boolean Boolean",
        "byte": "byte u8 uint8 uint8_t",
        "nothing": "nothing void None null nil undefined",
    }.items()
    for name in names.split()
}
_ARRAYS = ("list", "List", "Array", "ArrayList", "array", "Vec", "vector", "Sequence", "VecDeque")
_MAPS = ("map", "Map", "dict", "Dict", "HashMap", "BTreeMap", "Record", "unordered_map")
_TUPLES = ("tuple", "Tuple", "pair", "Pair")
_WORD = re.compile(r"\w+(?:(?:\.|::)\w+)*|\S")
_HEADER = re.compile(r"(\w*)\s*(?:\(([^()#]*)\) *(?:->|::?|returns?\b)?([^{\n]*))?")
_IGNORED = ("&", "*", "mut", "const", "struct")
_SIZED = ("int", "long", "char", "short", "double")  # may follow `unsigned` or `long`


class _Untranslatable(Exception):
    pass


class _TypeReader:
    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self._words = _WORD.findall(text)[::-1]

    def _peek(self, distance: int = 1) -> str:
        return str(self._words[-distance]) if len(self._words) >= distance else ""

    def _take(self, *words: str) -> bool:
        return self._peek() in words and bool(self._words.pop())

    def _expect(self, word: str) -> None:
        if not self._take(word):
            raise _Untranslatable

    def union(self) -> str:
        members = [self._member()]
        while self._take("|", "or"):
            members.append(self._member())
        return " | ".join(members)

    def _member(self) -> str:
        while self._take(*_IGNORED):
            pass
        if self._take("?"):
            return f"{self._member()} | nothing"
        if self._take("("):
            type = _tuple(self._listed(")"))
        else:
            type = self._bracketed() if self._take("[") else self._named()
        while self._peek() == "[" and "]" in (self._peek(2), self._peek(3)):
            self._take("[")
            type = _array(type, self._size())
        return f"{type} | nothing" if self._take("?") else type

    def _size(self) -> str:
        size = "" if self._peek() in ("]", "") else self._words.pop()
        self._expect("]")
        return size

    def _bracketed(self) -> str:
        """`[]T`, `[4]T`, `[T]`, `[T; 4]` and `[A, B]`."""
        if self._peek() == "]" or self._peek().isdigit():
            size = self._size()
            return _array(self._member(), size)
        element = self.union()
        if self._take(","):
            return _tuple([element, *self._listed("]")])
        self._take(";")
        return _array(element, self._size())

    def _named(self) -> str:
        if not self._peek()[:1].isidentifier() or self._peek() == "is":
            raise _Untranslatable
        name = self._words.pop().rpartition("::")[2]
        while name in ("unsigned", "long") and self._take(*_SIZED):
            pass
        is_generic = name in (*_ARRAYS, *_MAPS, *_TUPLES, "Option", "Optional", "Result", "Union")
        has_arguments = self._peek() == "<" or (self._peek(), self._peek(3)) == ("[", ",")
        if not is_generic and not has_arguments:
            return _NAMES.get(name, name)
        arguments = self._arguments()
        if name == "map" and len(arguments) == 1:
            arguments.append(self._member())
        match arguments:
            case _ if self._is_declared(name):
                return f"{name}[{', '.join(arguments)}]"
            case [element] if name in _ARRAYS:
                return _array(element)
            case [key, value] if name in _MAPS:
                return f"map[{key}, {value}]"
            case _ if name in _TUPLES:
                return _tuple(arguments)
            case [value] if name in ("Option", "Optional"):
                return f"{value} | nothing"
            case _ if name in ("Result", "Union"):
                return " | ".join(arguments)
        raise _Untranslatable

    def _is_declared(self, name: str) -> bool:
        """Whether the file seems to have a type of that name, or the module that it is in."""
        first = re.escape(name.partition(".")[0])
        return bool(re.search(rf"\b(struct|alias|module|import[\w, ]*) {first}\b", self._file))

    def _arguments(self) -> list[str]:
        closer = ">" if self._peek() == "<" else "]"
        self._expect("<" if closer == ">" else "[")
        return self._listed(closer)

    def _listed(self, closer: str) -> list[str]:
        arguments = [self.union()]
        while self._take(","):
            arguments.append(self.union())
        self._expect(closer)
        return arguments


def _array(element: str, size: str = "") -> str:
    return f"({element})[{size}]" if "|" in element else f"{element}[{size}]"


def _tuple(parts: list[str]) -> str:
    if len(parts) < 2 or "error" in parts:  # what Go returns so is a union here
        raise _Untranslatable
    return f"({', '.join(parts)})"


def type_at(text: str, file: str = "") -> str | None:
    try:
        return _TypeReader(text, file).union()
    except _Untranslatable:
        return None


def type_before_name(text: str, name_start: int) -> str | None:
    """The type in C's `double xs[4]`, part of which follows the name."""
    sizes = re.match(r"\w*((?:\[\w*\])*)", text[name_start:])
    assert sizes
    if re.match(r"(const )?char\b", text):  # the first `*` or `[]` makes it a string
        return "string" + "[]" * (text.count("*", 0, name_start) + sizes[1].count("[") - 1)
    return type_at(text[:name_start] + sizes[1])


def header_at(text: str, result: str | None, in_struct: bool) -> str:
    """`text` starts at the function's name. A parameter with no type is shown as an `int`."""
    found = _HEADER.match(text)
    assert found
    name, written = found[1], _split("…" if found[2] is None else found[2])
    has_receiver = bool(written) and re.fullmatch(r"&?(mut )?self", written[0]) is not None
    parameters: list[str] = []
    type = "int"
    for each in reversed(written[has_receiver:]):  # in Go's `a, b float64` both share a type
        parameter, type = _parameter(each, type, type_first=result is not None)
        parameters.insert(0, parameter)
    result = result or type_at(found[3] or "")
    returns = f" returns {result}" if result and result != "nothing" else ""
    word = "method" if has_receiver and in_struct else "function"
    return f"{word} {name}({', '.join(parameters)}){returns}"


def _type_of_literal(text: str) -> str | None:
    kinds = {"string": "[\"'].*", "float": r"-?\d*\.\d+", "tetra": "[Tt]rue|[Ff]alse"}
    return next((type for type, pattern in kinds.items() if re.fullmatch(pattern, text)), None)


def _split(parameters: str) -> list[str]:
    pieces = re.findall(r"""(?:<[^>]*>|\[[^\]]*\]|"[^"]*"|'[^']*'|[^,])+""", parameters)
    return [piece.strip() for piece in pieces if piece.strip() not in ("", "void")]


def _parameter(text: str, fallback: str, type_first: bool) -> tuple[str, str]:
    """The parameter, and its type."""
    text, *default = re.split(r"\s*=\s*|\s+is\s+", text.removeprefix("mut "), maxsplit=1)
    words = list(re.finditer(r"\^?\b[^\W\d]\w*", text))
    if not words:
        return "…", fallback
    if len(words) > 1 and ":" not in text and (type_first or words[0][0] in _NAMES):
        name, type = words[-1][0], type_before_name(text, words[-1].start())
    else:
        name, type = words[0][0], type_at(text[words[0].end() :].lstrip(" :"))
    type = type or (default and _type_of_literal(default[0])) or fallback
    lent = "^" if "&mut " in text else ""
    return " is ".join([f"{lent}{name} :: {type}", *default]), type
