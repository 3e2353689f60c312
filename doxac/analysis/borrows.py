"""Finds the parameters and variables that need no reference of their own."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable
from operator import itemgetter

from doxac.analysis.cursors import Cursors
from doxac.analysis.effects import Effects, Region, Writes, is_volatile, single_assignments
from doxac.analysis.uniqueness import calling_convention
from doxac.ir import ops
from doxac.ir.boxing import holds_flat, part_in_root, width
from doxac.ir.nodes import (
    Constant,
    Function,
    Given,
    Instruction,
    Into,
    Loop,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.walk import bodies, instructions, is_counted, mentioned

FEW_WORDS = 4  # which are better passed in registers


def taken(instruction: Instruction) -> list[Value]:
    """The operands whose references pass to the instruction."""
    if instruction.op is ops.CALL:
        callee = instruction.callee
        pairs = zip(instruction.operands, callee.parameters, strict=True)
        operands = [operand for operand, parameter in pairs if parameter in callee.owned]
    elif isinstance(instruction.detail, Given):
        operands = [instruction.operands[1 + position] for position in instruction.detail.positions]
    else:
        operands = instruction.operands[instruction.op.takes]
    return [operand for operand in operands if not isinstance(operand, Place)]


def choose_owned_parameters(program: Program, effects: Effects) -> None:
    """A parameter that is changed or kept is owned, so that a caller's last use can move it."""
    unsettled: list[tuple[Function, set[Variable], Cursors]] = []
    conventions: dict[Hashable, Convention] = defaultdict(Convention)
    for function in program.functions:
        body = instructions(function.body)
        for each in body:
            if each.op is ops.CALL_VALUE:
                conventions[calling_convention(each.operands[0].type)].calls.append(each)
            elif each.op is ops.CLOSURE and each.target:
                conventions[calling_convention(each.target.type)].add(each)
        counted = {
            each
            for each in function.parameters
            if each.storage is Storage.LOCAL and is_counted(each.type)
        }
        if function.symbol or function.is_model:
            function.owned = counted  # as every unit expects
        elif counted and not function.borrows_all:
            cursors = Cursors(function, effects)
            function.owned = (
                counted - single_assignments(function, effects).keys() - cursors.find(taken)
            )
            unsettled.append((function, counted, cursors))
    has_grown = True
    while has_grown:
        has_grown = False
        for convention in conventions.values():
            convention.agree()
        for function, counted, cursors in unsettled:
            given = {value for instruction in cursors.body for value in taken(instruction)}
            wanted = (counted - function.owned) & (given | cursors.reassigned)
            if kept := wanted and wanted - cursors.find(taken):
                function.owned |= kept
                has_grown = True


def choose_addressed_parameters(program: Program, effects: Effects) -> None:
    """A flat array that is only read is passed by its address, where every call can know that."""
    chosen = {
        function: found
        for function in program.functions
        if (found := {each for each in function.parameters if is_bulky(each)} - function.owned)
    }
    for function in program.functions if chosen else ():
        for instruction in instructions(function.body):
            if instruction.op in (ops.CLOSURE, ops.SORT):
                chosen.pop(instruction.callee, None)
    for function, found in chosen.items():
        function.by_address = found.intersection(single_assignments(function, effects))


def is_bulky(parameter: Variable) -> bool:
    return holds_flat(parameter.type) and width(parameter.type) > FEW_WORDS


class Convention:
    """The function values of one kind, and their calls. A call cannot tell which it will reach, so
    if one of them owns a parameter, they all do."""

    def __init__(self) -> None:
        self.declared: dict[Function, list[Variable]] = {}  # its parameters, less what it captures
        self.calls: list[Instruction] = []

    def add(self, closure: Instruction) -> None:
        parameters = closure.callee.parameters
        self.declared[closure.callee] = parameters[: len(parameters) - len(closure.operands)]

    def agree(self) -> None:
        given = {
            position
            for function, parameters in self.declared.items()
            for position, parameter in enumerate(parameters)
            if parameter in function.owned
        }
        for function, parameters in self.declared.items():
            function.owned.update(parameters[position] for position in given)
        for call in self.calls:
            call.detail = Given(tuple(sorted(given))) if given else None


class Borrows:
    """`lenders` maps each borrowed variable to the local that must outlive it, if there is one.

    One that holds a flat array may borrow its very memory, and is then `by_address`.

    Statements are numbered in the order written. A variable is in use from its assignment to its
    last mention, or to the end of a loop that mentions it and began after the assignment.
    """

    def __init__(self, function: Function, effects: Effects) -> None:
        self.effects = effects
        self.lenders: dict[Value, Value | None] = {
            each: None for each in function.parameters if each not in function.owned
        }
        cursors = Cursors(function, effects).find(taken)
        self.lenders |= dict.fromkeys(cursors)
        self.by_address: set[Variable] = set()
        self.sources: dict[Value, Place] = {}
        self.viewed: dict[Variable, Variable] = {}  # a use of the view is one of its array
        self.order: list[Instruction] = []
        self.assigned_at: dict[Value, int] = {}
        self.last_use: dict[Value, int] = {}
        self.number(function.body, [])
        self.threats = self.find_threats()
        for variable, assignment in single_assignments(function, effects).items():
            if variable in cursors:
                continue
            if assignment and (is_counted(variable.type) or holds_flat(variable.type)):
                self.try_borrowing(variable, assignment)

    def number(self, body: list[Statement], loops: list[tuple[int, set[Value]]]) -> None:
        for statement in body:
            if isinstance(statement, Instruction):
                self.note_uses(statement, loops)
                continue
            outliving: set[Value] = set()
            is_loop = isinstance(statement, Loop)
            for inner in bodies(statement):
                self.number(inner, [*loops, (len(self.order), outliving)] if is_loop else loops)
            self.last_use.update(dict.fromkeys(outliving, len(self.order) - 1))

    def note_uses(self, instruction: Instruction, loops: list[tuple[int, set[Value]]]) -> None:
        used = mentioned(instruction)
        for variable in used + [self.viewed[each] for each in used if each in self.viewed]:
            self.last_use[variable] = len(self.order)
            assigned_at = self.assigned_at.get(variable, -1)
            for start, outliving in loops:
                if start > assigned_at:
                    outliving.add(variable)
                    break
        if instruction.target:
            self.assigned_at[instruction.target] = len(self.order)
            if instruction.op is ops.VIEW and used:
                self.viewed[instruction.target] = used[0]
        self.order.append(instruction)

    def find_threats(self) -> dict[Value | None, list[tuple[int, Region]]]:
        """For each root, when it may be changed or given away. None stands for any global."""
        threats: dict[Value | None, list[tuple[int, Region]]] = {}
        for position, instruction in enumerate(self.order):
            regions = self.effects.changed(instruction)
            given = (each for each in taken(instruction) if is_counted(each.type))
            regions += [(each, ()) for each in given if each not in self.lenders]
            regions += [(instruction.target, ())] if instruction.target else []
            for region in regions:
                root = None if region[0].storage is Storage.ALIASED else region[0]
                threats.setdefault(root, []).append((position, region))
        return threats

    def try_borrowing(self, variable: Value, assignment: Instruction) -> None:
        if assignment.op not in (ops.LOAD, ops.COPY, ops.VIEW):
            return
        operand = assignment.operands[0]
        source = operand if isinstance(operand, Place) else Place(operand)
        if assignment.op is ops.VIEW:
            self.lenders[variable] = self.lenders.get(source.root, source.root)
            return
        if any(step.into is Into.ENTRY for step in source.steps) or is_volatile(source):
            return
        if self.is_move(variable, source):
            return
        if outer := self.sources.get(source.root):
            source = Place(outer.root, outer.steps + source.steps)
        if isinstance(source.root, Constant) or not self.is_threatened(variable, source):
            self.sources[variable] = source
            self.lenders[variable] = self.lenders.get(source.root, source.root)
            if holds_flat(variable.type) and self.stays_in_place(variable, source):
                assert isinstance(variable, Variable)
                self.by_address.add(variable)

    def is_move(self, variable: Value, source: Place) -> bool:
        """A copy that is an owner's last use costs nothing, and can be given away in its turn."""
        is_owner = source.is_local_value and source.root not in self.lenders
        is_last_use = self.last_use.get(source.root) == self.assigned_at[variable]
        return is_owner and is_last_use and not holds_flat(variable.type)

    def stays_in_place(self, variable: Value, source: Place) -> bool:
        """A change to any part of an array or a box can move the rest of it."""
        return not self.is_threatened(variable, part_in_root(source))

    def is_threatened(self, variable: Value, source: Place) -> bool:
        start = self.assigned_at[variable]
        end = self.last_use.get(variable, start)
        for root in (source.root, None):
            threats = self.threats.get(root, [])
            first = bisect_right(threats, start, key=itemgetter(0))
            last = bisect_right(threats, end, key=itemgetter(0))
            if Writes(region for _, region in threats[first:last]).touches(source):
                return True
        return False
