"""Tells a debugger where each variable lies, and in which part of its function it can be seen."""

from __future__ import annotations

from doxac.codegen.frame import Frame, emits
from doxac.codegen.module import quoted
from doxac.codegen.places import address_of
from doxac.ir import ops
from doxac.ir.boxing import part_in_root
from doxac.ir.nodes import Declaration, Instruction, Place, Storage


@emits(ops.IN_SCOPE)
def in_scope(frame: Frame, instruction: Instruction) -> None:
    del frame.scopes[1 + instruction.detail_as(int) :]


@emits(ops.DECLARE)
def declare(frame: Frame, instruction: Instruction) -> None:
    """A local begins a scope of its own, so that it is never shown before it has a value."""
    place, site = instruction.operands[0], instruction.site
    assert isinstance(place, Place)
    declaration = instruction.detail_as(Declaration)
    debug, storage = frame.module.debug, place.root.storage
    assert debug
    scope = frame.scopes[0]
    if not declaration.parameter:
        if storage is not Storage.GLOBAL:
            scope = frame.scopes[-1].nested(site)
            frame.scopes.append(scope)
        elif site.source is not debug.main:
            return  # the top level shows the main file's globals as its locals
    if storage is Storage.ALIASED or part_in_root(place) is not place:
        return  # it has no fixed address
    with frame.at(None):
        pointer = address_of(frame, frame.locate(place, to_write=False), place.type).pointer
        if storage is Storage.GLOBAL and not place.steps:
            slot = frame.stack(8)
            frame.entry.append(f"store {pointer}, {slot}")
        else:
            slot = pointer if storage is Storage.LOCAL else frame.local(pointer).slots[0][1]
    variable = frame.module.new_metadata(
        f"!DILocalVariable(name: {quoted(declaration.name)}, arg: {declaration.parameter}, "
        f"scope: {scope.node}, file: {debug.file(site.source)}, line: {site.line}, "
        f"type: {debug.types.node(place.type)})"
    )
    way = "" if storage is Storage.LOCAL else "DW_OP_deref"
    location = scope.location(site)
    frame.lines.append(f"#dbg_declare({slot}, {variable}, !DIExpression({way}), {location})")
