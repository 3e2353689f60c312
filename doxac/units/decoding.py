"""Reads what `encoding` wrote, as a program that shares nothing with any other."""

from __future__ import annotations

import marshal
from collections.abc import Iterator
from typing import Any

from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Constant,
    Declaration,
    Detail,
    ForeignSymbol,
    Function,
    If,
    Instruction,
    Into,
    Jump,
    Label,
    Linkage,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Step,
    Storage,
    Variable,
)
from doxac.ir.sites import Hidden
from doxac.ir.walk import callees_first
from doxac.source import MAX_SOURCE_BYTES, Source, Span
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
    Array,
    Enum,
    Map,
    Signature,
    Struct,
    Tuple,
    Type,
    Union,
)
from doxac.units.encoding import TRAITS, Data

_OPS = {op.name: op for op in vars(ops).values() if isinstance(op, ops.Op)}
_PRIMITIVES = {each.name: each for each in (INT, FLOAT, BYTE, TETRA, STRING, NOTHING, NEVER)}
_COLUMNS = MAX_SOURCE_BYTES + 2


class _Grid(Source):
    """A file without its text, in which an offset is made of a line and a column."""

    def position(self, offset: int) -> tuple[int, int]:
        return divmod(offset, _COLUMNS)


def decode(data: bytes) -> Program:
    types, fields, values, paths, sites, functions, cells, links = marshal.loads(data)
    decoder = _Decoder()
    decoder.read_types(types, fields)
    decoder.read_values(values)
    decoder.read_sites(paths, sites)
    main, *_ = decoder.read_functions(functions)
    name, others, globals, tags = links
    linkage = Linkage(
        name,
        others,
        {decoder.values[number]: symbol for number, symbol in globals},
        {decoder.types[number]: tag for number, tag in tags},
    )
    shared = frozenset(decoder.types[number] for number in cells)
    return Program(main, callees_first(main), shared, linkage)


class _Decoder:
    def __init__(self) -> None:
        self.types: list[Any] = []
        self.values: list[Any] = []
        self._sites: list[Span] = []
        self._functions: list[Function] = []
        self._labels: list[Label] = []

    def read_types(self, types: list[Data], fields: list[Data]) -> None:
        for description in types:
            self.types.append(self._type(description))
        for struct, own in fields:
            self.types[struct].fields = {name: self.types[number] for name, number in own}

    def _type(self, description: Data) -> Type:
        match description:
            case "primitive", name:
                return _PRIMITIVES[name]
            case "struct", name, _:
                return Struct(name)
            case "enum", name, variants, _:
                enum = Enum(name, (variant for variant, _ in variants))
                for variant, info in variants:
                    enum.variants[variant].info = info
                return enum
            case "variant", enum, name:
                found: Type = self.types[enum].variants[name]
                return found
        parts = tuple(self.types[number] for number in description[1:])
        match description[0]:
            case "Array":
                return Array(*parts)
            case "Map":
                return Map(*parts)
            case "Signature":
                return Signature(parts[:-1], parts[-1])
            case "Tuple":
                return Tuple(parts)
        return Union(parts, parts[0])

    def read_values(self, values: list[Data]) -> None:
        made = self.values
        for number, form, contents in values:
            kind = self.types[number]
            match form:
                case "plain":
                    made.append(Constant(kind, contents))
                case "parts":
                    made.append(Constant(kind, tuple(made[each] for each in contents)))
                case "member":
                    made.append(Constant(kind, made[contents]))
                case "variant":
                    made.append(Constant(kind, self.types[contents]))
                case _:
                    made.append(Variable(contents, kind, Storage[form]))

    def read_sites(self, paths: list[str], sites: list[Data]) -> None:
        files = [_Grid(path, "") for path in paths]
        for file, line, column, is_hidden in sites:
            site = Span(files[file], line * _COLUMNS + column, line * _COLUMNS + column)
            self._sites.append(Hidden(site) if is_hidden else site)

    def read_functions(self, definitions: list[Data]) -> list[Function]:
        for (name, parameters, result, site), traits, _, _ in definitions:
            variables = [self.values[number] for number in parameters]
            function = Function(name, variables, self.types[result], self._sites[site])
            vars(function).update(zip(TRAITS, traits, strict=True))
            self._functions.append(function)
        for function, (_, _, length, statements) in zip(self._functions, definitions, strict=True):
            function.body = self._body(iter(statements), length)
        return self._functions

    def _body(self, rest: Iterator[Data], length: int) -> list[Statement]:
        return [self._statement(next(rest), rest) for _ in range(length)]

    def _statement(self, data: Data, rest: Iterator[Data]) -> Statement:
        match data:
            case "do", op, target, operands, site, checked, detail:
                return Instruction(
                    _OPS[op],
                    None if target is None else self.values[target],
                    list(map(self._operand, operands)),
                    self._sites[site],
                    checked,
                    detail and self._detail(detail),
                )
            case "if", condition, then, otherwise:
                return If(
                    self.values[condition], self._body(rest, then), self._body(rest, otherwise)
                )
            case "block", is_rare, length:
                self._labels.append(label := Label(is_rare))
                return Block(label, self._body(rest, length))
            case "loop", is_fallback, is_strided, length:
                return Loop(self._body(rest, length), is_fallback, is_strided)
        return Jump(self._labels[data[1]])

    def _operand(self, data: int | Data) -> Operand:
        if isinstance(data, int):
            value: Operand = self.values[data]
            return value
        return Place(self.values[data[0]], tuple(map(self._step, data[1])))

    def _step(self, data: Data) -> Step:
        into, kind, site, indexes, *rest = data
        operands = tuple(self.values[number] for number in indexes)
        return Step(Into[into], self.types[kind], self._sites[site], operands, *rest)

    def _detail(self, data: Data) -> Detail:
        match data:
            case "function", int(number):
                return self._functions[number]
            case "type", number:
                kind: Type = self.types[number]
                return kind
            case "op", name:
                return _OPS[name]
            case "declaration", name, parameter:
                return Declaration(name, parameter)
            case "foreign", name, abi:
                return ForeignSymbol(name, abi)
        plain: str | int = data[1]
        return plain
