"""A unit as plain data, in which everything is numbered in the order in which it is met.

    types      (kind, …), each after its parts; a struct's fields follow in `fields`
    values     variables and constants
    sites      (file, line, column, is hidden)
    functions  a header, and the statements in the order written, each with the sizes of its bodies

A line is given by its rank among those that the unit mentions, so the data stays the same when
code only moves up or down. The real numbers are put into the finished object. `decoding` reads it.
"""

from __future__ import annotations

import marshal
from _blake2 import blake2b
from collections.abc import Mapping, Set
from typing import Any, assert_never

from doxac.ir.nodes import (
    Block,
    Constant,
    Declaration,
    Detail,
    ForeignSymbol,
    Function,
    If,
    Instruction,
    Jump,
    Label,
    Linkage,
    Loop,
    Operand,
    Place,
    Statement,
    Value,
)
from doxac.ir.ops import Op
from doxac.ir.sites import Hidden
from doxac.source import Source, Span
from doxac.types import (
    Array,
    Enum,
    Flat,
    Map,
    Primitive,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
    Variant,
    constituents,
    kind_of,
)

Data = tuple[Any, ...]
TRAITS = ("symbol", "is_model", "borrows_all", "is_cold", "is_recursive")  # set before the passes
_WITHOUT_REFERENCES = 2  # the last version of `marshal` that gives equal data equal bytes


class EncodedUnit:
    """`lines` has the real number of each line of `data`, from the first. `size` is its work."""

    def __init__(self, data: bytes, lines: list[int], size: int) -> None:
        self.data = data
        self.lines = lines
        self.size = size
        self.key = blake2b(data, digest_size=20).digest()


class Encoder:
    """`models` stand for the functions of other units. With `keeps_lines`, lines are real."""

    def __init__(self, models: Mapping[Function, Function], keeps_lines: bool) -> None:
        self._models = models
        self._keeps_lines = keeps_lines
        self._type_numbers: dict[int, int] = {}  # by `id`, since equal unions differ in order
        self._met_types: list[Type] = []
        self._types: dict[Data, int] = {}
        self._structs: list[Struct] = []
        self._value_numbers: dict[Value, int] = {}
        self._values: list[Data] = []
        self._site_numbers: dict[Span, int] = {}
        self._sites: dict[tuple[Source, int, bool], int] = {}
        self._function_numbers: dict[Function, int] = {}
        self._pending: list[Function] = []
        self._labels: dict[Label, int] = {}

    def unit(self, main: Function, shared: Set[Type], linkage: Linkage) -> EncodedUnit:
        self._function(main)
        functions = [self._definition(each) for each in self._pending]  # the list grows meanwhile
        globals = [(self._value(each), symbol) for each, symbol in linkage.globals.items()]
        tags = [(self._type(each), tag) for each, tag in linkage.tags.items()]
        fields = [self._fields(each) for each in self._structs]  # and so does this one
        cells = sorted({self._type(each) for each in self._met_types if shared and each in shared})
        files, sites, lines = self._places()
        links = (linkage.name, linkage.others, globals, tags)
        data = (list(self._types), fields, self._values, files, sites, functions, cells, links)
        size = sum(len(each[-1]) for each in functions)
        return EncodedUnit(marshal.dumps(data, _WITHOUT_REFERENCES), lines, size)

    # Types and values

    def _type(self, kind: Type) -> int:
        number = self._type_numbers.get(id(kind))
        if number is None:
            number = self._types.setdefault(self._description(kind), len(self._types))
            self._type_numbers[id(kind)] = number
            self._met_types.append(kind)
        return number

    def _description(self, kind: Type) -> Data:
        """That of a struct or an enum has its own number in it, since it equals no other."""
        match kind := kind_of(kind):
            case Primitive():
                return ("primitive", kind.name)
            case Struct():
                self._structs.append(kind)
                return ("struct", str(kind), len(self._types))
            case Enum():
                variants = tuple((each.name, each.info) for each in kind.variants.values())
                return ("enum", kind.name, variants, len(self._types))
            case Variant():
                return ("variant", self._type(kind.enum), kind.name)
            case Array() | Map() | Signature() | Tuple() | Union():
                return (type(kind).__name__, *map(self._type, constituents(kind)))
            case Flat():
                raise TypeError("arrays are flattened only within a unit")
            case _:
                assert_never(kind)

    def _fields(self, struct: Struct) -> Data:
        return self._type(struct), [(name, self._type(it)) for name, it in struct.fields.items()]

    def _value(self, value: Value) -> int:
        number = self._value_numbers.get(value)
        if number is None:
            kind = self._type(value.type)
            if isinstance(value, Constant):
                self._values.append((kind, *self._contents(value.value)))
            else:
                self._values.append((kind, value.storage.name, value.name))
            number = self._value_numbers[value] = len(self._values) - 1
        return number

    def _contents(self, contents: object) -> Data:
        if isinstance(contents, tuple):
            return "parts", list(map(self._value, contents))
        if isinstance(contents, Constant):
            return "member", self._value(contents)
        if isinstance(contents, Variant):
            return "variant", self._type(contents)
        return "plain", contents

    def _operand(self, operand: Operand) -> int | Data:
        if not isinstance(operand, Place):
            return self._value(operand)
        steps = [
            (
                step.into.name,
                self._type(step.type),
                self._site(step.site),
                list(map(self._value, step.operands)),
                step.name,
                step.checked,
                step.unique,
                step.length,
            )
            for step in operand.steps
        ]
        return self._value(operand.root), steps

    # Places in the source

    def _site(self, site: Span) -> int:
        number = self._site_numbers.get(site)
        if number is None:
            place = site.source, site.start, isinstance(site, Hidden)
            number = self._site_numbers[site] = self._sites.setdefault(place, len(self._sites))
        return number

    def _places(self) -> tuple[list[str], list[Data], list[int]]:
        files: dict[Source, int] = {}
        places = [
            (files.setdefault(source, len(files)), *source.position(offset), is_hidden)
            for source, offset, is_hidden in self._sites
        ]
        paths = [source.path for source in files]
        if self._keeps_lines:
            return paths, list(places), []
        lines = sorted({(file, line) for file, line, _, _ in places})
        ranks = {line: rank for rank, line in enumerate(lines, start=1)}
        sites = [(file, ranks[file, line], *rest) for file, line, *rest in places]
        return paths, list(sites), [line for _, line in lines]

    # Code

    def _function(self, function: Function) -> int:
        function = self._models.get(function, function)
        if function not in self._function_numbers:
            self._function_numbers[function] = len(self._pending)
            self._pending.append(function)
        return self._function_numbers[function]

    def _definition(self, function: Function) -> Data:
        parameters = list(map(self._value, function.parameters))
        header = (function.name, parameters, self._type(function.result), self._site(function.site))
        traits = [getattr(function, name) for name in TRAITS]
        statements: list[Data] = []
        self._body(function.body, statements)
        return header, traits, len(function.body), statements

    def _body(self, body: list[Statement], written: list[Data]) -> None:
        for statement in body:
            match statement:
                case Instruction():
                    written.append(self._instruction(statement))
                case If(condition, then, otherwise):
                    written.append(("if", self._value(condition), len(then), len(otherwise)))
                    self._body(then + otherwise, written)
                case Block(label, inner):
                    self._labels[label] = len(self._labels)
                    written.append(("block", label.is_rare, len(inner)))
                    self._body(inner, written)
                case Loop(inner, is_fallback, is_strided):
                    written.append(("loop", is_fallback, is_strided, len(inner)))
                    self._body(inner, written)
                case Jump(label):
                    written.append(("jump", self._labels[label]))
                case _:
                    assert_never(statement)

    def _instruction(self, instruction: Instruction) -> Data:
        target, detail = instruction.target, instruction.detail
        return (
            "do",
            instruction.op.name,
            None if target is None else self._value(target),
            list(map(self._operand, instruction.operands)),
            self._site(instruction.site),
            instruction.checked,
            None if detail is None else self._detail(detail),
        )

    def _detail(self, detail: Detail) -> Data:
        match detail:
            case Function():
                return "function", self._function(detail)
            case Type():
                return "type", self._type(detail)
            case Op():
                return "op", detail.name
            case Declaration():
                return "declaration", detail.name, detail.parameter
            case ForeignSymbol():
                return "foreign", *detail
            case str() | int():
                return "plain", detail
        raise TypeError(f"a {type(detail).__name__} is found only within a unit")
