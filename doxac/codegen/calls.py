"""Calls of Doxa functions, closures, and directions to places that must be found anew."""

from __future__ import annotations

from doxac.codegen.constants import no_storage
from doxac.codegen.frame import TO_READ, TO_WRITE, Frame, emits, follow_directions, is_written
from doxac.codegen.layout import Word, Words, layout, record, split
from doxac.codegen.memory import BOX, STACK, Address, new_box, spill
from doxac.codegen.places import Walker, address_of
from doxac.codegen.refcount import destructor_of, retain
from doxac.codegen.symbols import function_symbol
from doxac.codegen.writer import Writer, bare, name_of
from doxac.ir import ops
from doxac.ir.boxing import holds_flat
from doxac.ir.nodes import Function, Instruction, Into, Place, Storage, Value
from doxac.ir.walk import places, without_defaults
from doxac.nodes import node
from doxac.types import INT, Type


@emits(ops.CALL)
def call(frame: Frame, instruction: Instruction) -> Words:
    callee = instruction.callee
    arguments: Words = []
    copies: list[tuple[Type, Address, Address]] = []
    unshare_boxes(frame, instruction)
    for position, argument in enumerate(instruction.operands):
        if callee.parameters[position] in callee.by_address:
            arguments.append(frame.address(argument).pointer)
            continue
        if not isinstance(argument, Place):
            arguments += frame.words(argument)
            continue
        location = frame.locate(argument, is_written(instruction, position))
        if callee.parameters[position].storage is Storage.ALIASED:
            arguments.append(directions_to(frame, without_defaults(argument)))
        elif isinstance(location, Address) and is_better_copied(frame, argument, location):
            copy = spill(frame, argument.type, location.read(argument.type))
            copies.append((argument.type, location, copy))
            arguments.append(copy.pointer)
        else:
            arguments.append(address_of(frame, location, argument.type).pointer)
    symbol = function_symbol(frame.module, callee)
    wish = " noinline" * callee.has_large_frame
    result = frame.call(symbol, layout(callee.result).types, arguments, wish)
    for kind, original, copy in copies:
        original.write(kind, copy.read(kind))
    return result


def is_better_copied(frame: Frame, lent: Place, address: Address) -> bool:
    """If a copy is lent, the variable itself can stay in registers in the loops nearby."""
    return not frame.may_inline and address.region == STACK and not holds_flat(lent.type)


def unshare_boxes(frame: Frame, call: Instruction) -> None:
    """Two fields of one box can be lent together, so it must not move after one has been found."""
    if len(places(call)) > 1:
        for position, place in enumerate(call.operands):
            if isinstance(place, Place) and is_written(call, position):
                is_field = all(step.into is Into.FIELD for step in place.steps)
                if is_field and place.root.storage is not Storage.ALIASED:
                    frame.locate(place, to_write=True)


@node
class Route:
    """A place, and whether it is being found in order to change it."""

    place: Place
    to_write: bool
    name: str = "place"


def indexes_of(place: Place) -> list[Value]:
    return [operand for step in place.steps for operand in step.operands]


def directions_to(frame: Frame, place: Place) -> Word:
    """A record on the stack: two finders, where to start, and the indexes on the way."""
    if place.root.storage is Storage.ALIASED:
        start = frame.directions[place.root]
        if not place.steps:
            return start
    else:
        start = address_of(frame, frame.root(place.root), place.root.type).pointer
    indexes = indexes_of(place)
    shape = record(*(index.type for index in indexes))
    directions = Address(frame, frame.stack(24 + shape.size))
    for offset in (TO_READ, TO_WRITE):
        route = Route(place, to_write=offset == TO_WRITE)
        finder = name_of(frame.module, find, route, ("ptr", "ptr"), ["ptr"])
        directions.plus(offset).store(f"ptr {finder}")
    directions.plus(16).store(start)
    directions.plus(24).write(shape, frame.all_words([*indexes]))
    return directions.pointer


def find(writer: Writer, route: Route, directions: Word, site: Word) -> Words:
    place = route.place
    start = Address(writer, writer.load("ptr", writer.offset(directions, 16)))
    if place.root.storage is Storage.ALIASED:
        start = follow_directions(writer, start.pointer, route.to_write, site)
    indexes = indexes_of(place)
    types = [index.type for index in indexes]
    words = split(Address(writer, directions).plus(24).read(record(*types)), *types)
    walker = Walker(
        writer, dict(zip(indexes, words, strict=True)).__getitem__, route.to_write, site
    )
    found = walker.follow(start, place.root.type, place.steps)
    return [address_of(writer, found, place.type).pointer]


@emits(ops.CLOSURE)
def closure(frame: Frame, instruction: Instruction) -> Words:
    """The environment is a box: its destructor, and then the captured values."""
    function = instruction.callee
    captured = tuple(operand.type for operand in instruction.operands)
    declared = function.parameters[: len(function.parameters) - len(captured)]
    shapes: list[str | list[str]] = ["ptr", *(layout(each.type).types for each in declared)]
    code = name_of(frame.module, enter, function, shapes, layout(function.result).types)
    if not captured:
        return [f"ptr {code}", no_storage(frame.module)]
    shape = record(INT, *captured)
    environment = new_box(frame, shape)
    destructor = f"ptr {destructor_of(frame, captured)}"
    environment.write(shape, [destructor, *frame.all_words(instruction.operands)])
    return [f"ptr {code}", environment.pointer]


def enter(writer: Writer, function: Function, environment: Word, *given: Words) -> Words:
    """What a function value points at. The environment keeps what it captured."""
    captured = [each.type for each in function.parameters[len(given) :]]
    arguments = list(given)
    if captured:
        stored = Address(writer, environment, BOX).read(record(INT, *captured))
        arguments += split(stored, INT, *captured)[1:]
    for parameter, words in list(zip(function.parameters, arguments, strict=True))[len(given) :]:
        if parameter in function.owned:
            retain(writer, parameter.type, words)
    flattened = [word for words in arguments for word in words]
    symbol = function_symbol(writer.module, function)
    return writer.call(symbol, layout(function.result).types, flattened)


@emits(ops.CALL_VALUE)
def call_value(frame: Frame, instruction: Instruction) -> Words:
    code, *arguments = frame.all_words(instruction.operands)
    gives = layout(instruction.target.type).types if instruction.target else []
    return frame.call(bare(code), gives, arguments)
