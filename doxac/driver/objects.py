"""A program's machine code: an object for each unit, cached or else compiled on every core."""

from __future__ import annotations

from collections.abc import Callable

from doxac import backend
from doxac.check import typed
from doxac.codegen.relocation import MovableObject, with_lines
from doxac.driver import memory
from doxac.driver.packs import Pack
from doxac.driver.workers import on_every_core


def compile_objects(
    program: typed.Program, options: backend.Options, pack: Pack, progress: Callable[[str], None]
) -> list[bytes]:
    units = backend.to_units(program, options)
    missing = sorted((each for each in units if not pack.get(each.key)), key=lambda it: -it.size)
    if missing:
        memory.require_room_for_llvm()
        machine = backend.machine_for(options)
        progress("optimising")
        made = on_every_core(lambda it: tuple(backend.compile_unit(it, options, machine)), missing)
        for unit, movable in zip(missing, made, strict=True):
            pack.put(unit.key, movable)
        pack.save()
    return [with_lines(MovableObject(*pack.get(unit.key)), unit.lines) for unit in units]
