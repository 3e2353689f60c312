"""One IR function's variables, as LLVM values and stack slots."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from doxac.codegen.constants import constant_address, constant_words
from doxac.codegen.layout import Word, Words, layout
from doxac.codegen.memory import STACK, Address
from doxac.codegen.module import Module
from doxac.codegen.places import Location, Walker, address_of, read
from doxac.codegen.strings import view_of
from doxac.codegen.symbols import global_symbol
from doxac.codegen.writer import Writer, bare
from doxac.ir import ops
from doxac.ir.boxing import holds_flat
from doxac.ir.nodes import Constant, Function, Instruction, Operand, Place, Storage, Value, Variable
from doxac.ir.ops import Op
from doxac.ir.walk import has_default, instructions

Rule = TypeVar("Rule", bound=Callable[["Frame", Instruction], Words | None])
RULES: dict[Op, Callable[[Frame, Instruction], Words | None]] = {}

# Directions to an ALIASED place start with two functions, which find it to read and to write.
TO_READ, TO_WRITE = 0, 8


def emits(*emitted: Op) -> Callable[[Rule], Rule]:
    """Registers the function that writes these ops, and gives the words of their result."""

    def register(rule: Rule) -> Rule:
        RULES.update(dict.fromkeys(emitted, rule))
        return rule

    return register


def is_written(call: Instruction, position: int) -> bool:
    argument = call.operands[position]
    return isinstance(argument, Place) and (
        call.callee.parameters[position] in call.callee.written or has_default(argument)
    )


def changing_variables(function: Function) -> set[Value]:
    assigned: set[Value] = set(function.parameters)
    changing: set[Value] = set()
    for instruction in instructions(function.body):
        if instruction.target:
            (changing if instruction.target in assigned else assigned).add(instruction.target)
        for position, operand in enumerate(instruction.operands):
            if isinstance(operand, Place) and (
                instruction.op.changes
                or instruction.op is ops.DECLARE  # a debugger looks for it in memory
                or (instruction.op is ops.CALL and is_written(instruction, position))
            ):
                changing.add(operand.root)
    return changing


def scanned_strings(function: Function) -> set[Operand]:
    """Those that are read by the byte. Each gets a view, so that no read branches."""
    return {
        text
        for instruction in instructions(function.body)
        if instruction.op in (ops.CHARACTER, ops.WHOLE_CHARACTER)
        and isinstance(text := instruction.operands[0], Variable)
        and (text.name or not instruction.checked)
    }


def tetra(writer: Writer, condition: Word) -> Words:
    return [writer.cast("zext", condition, "i8")]


def follow_directions(writer: Writer, directions: Word, to_write: bool, site: Word) -> Address:
    finder = writer.load("ptr", writer.offset(directions, TO_WRITE if to_write else TO_READ))
    return Address(writer, writer.call(bare(finder), ["ptr"], [directions, site])[0])


class Frame(Writer):
    """A variable that never changes is just its words. Any other gets a stack slot, and so does
    one that holds a flat array, unless it is `by_address`."""

    def __init__(self, module: Module, function: Function) -> None:
        super().__init__(module)
        self.function = function
        self.changing = changing_variables(function)
        self.locations: dict[Value, Location] = {}
        self.directions: dict[Value, Word] = {}
        self.scanned = scanned_strings(function)
        self.views: dict[Operand, Words] = {}

    @property
    def site(self) -> Word:
        return self.module.site(self.span or self.function.site)

    def root(self, value: Value, to_write: bool = False) -> Location:
        if isinstance(value, Constant):
            if holds_flat(value.type):
                return Address(self, constant_address(self.module, value))
            return constant_words(self.module, value)
        if value.storage is Storage.GLOBAL:
            return Address(self, global_symbol(self.module, value), value)
        if value.storage is Storage.ALIASED:
            return follow_directions(self, self.directions[value], to_write, self.site)
        if value not in self.locations:
            self.locations[value] = Address(self, self.stack(layout(value.type).size), STACK)
        return self.locations[value]

    def locate(self, place: Place, to_write: bool) -> Location:
        root = self.root(place.root, to_write)
        if not place.steps:
            return root
        return Walker(self, self.words, to_write).follow(root, place.root.type, place.steps)

    def holder(self, place: Operand) -> Address:
        """The address of a place that is about to be changed."""
        assert isinstance(place, Place)
        address = self.locate(place, to_write=True)
        assert isinstance(address, Address)
        return address

    def words(self, operand: Operand) -> Words:
        if isinstance(operand, Place):
            return read(self.locate(operand, to_write=False), operand.type)
        if isinstance(operand, Constant):
            return constant_words(self.module, operand)
        return read(self.root(operand), operand.type)

    def address(self, operand: Operand) -> Address:
        """Where an operand can be read."""
        place = operand if isinstance(operand, Place) else Place(operand)
        return address_of(self, self.locate(place, to_write=False), place.type)

    def all_words(self, operands: list[Operand]) -> Words:
        return [word for operand in operands for word in self.words(operand)]

    def assign(self, variable: Variable, words: Words) -> None:
        """A rule gives no words if it has put the value in the variable's slot itself."""
        if variable in self.function.by_address:
            self.locations[variable] = Address(self, words[0])
        elif variable in self.changing or holds_flat(variable.type):
            address = self.root(variable)
            assert isinstance(address, Address)
            if words:
                address.write(variable.type, words)
        else:
            self.locations[variable] = words
            if variable in self.scanned:
                self.views[variable] = [view_of(self, words)]
