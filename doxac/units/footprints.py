"""What each function refers to, and which parts of globals a call of it can read or change."""

from __future__ import annotations

from itertools import takewhile

from doxac.analysis.effects import Effects, Path
from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction, Into, Place, Program, Storage, Value
from doxac.ir.walk import instructions
from doxac.types import Record

Part = tuple[Value, Path]  # a variable, and the fields that lead into it


class Footprints:
    """`globals` are those that a function names itself, in the order in which it does."""

    def __init__(self, program: Program) -> None:
        self.bodies = {function: instructions(function.body) for function in program.functions}
        self.callees: dict[Function, list[Function]] = {}
        self.globals: dict[Function, dict[Value, None]] = {}
        self.reads: dict[Function | None, set[Part]] = {None: set()}  # None is any function value
        self._runs: dict[Function | None, list[Function | None]] = {None: []}
        for function, body in self.bodies.items():
            self._scan(function, body)
        self._follow_calls()
        self._effects = Effects(program)

    def _scan(self, function: Function, body: list[Instruction]) -> None:
        callees = self.callees[function] = []
        named = self.globals[function] = {}
        reads = self.reads[function] = set()
        runs = self._runs[function] = []
        for instruction in body:
            for operand in instruction.operands:
                if type(operand) is Place and operand.root.storage is Storage.GLOBAL:
                    named[operand.root] = None
                    fields = takewhile(lambda step: step.into is Into.FIELD, operand.steps)
                    reads.add((operand.root, tuple(step.name for step in fields)))
            if type(callee := instruction.detail) is Function:
                callees.append(callee)
                (self._runs[None] if instruction.op is ops.CLOSURE else runs).append(callee)
            elif instruction.op is ops.CALL_VALUE:
                runs.append(None)

    def _follow_calls(self) -> None:
        total = -1
        while total != (total := sum(map(len, self.reads.values()))):
            for function, callees in self._runs.items():
                self.reads[function].update(*(self.reads[each] for each in set(callees)))

    def writes(self, function: Function | None) -> set[Part]:
        """Of globals, and of its lent parameters."""
        effects = self._effects
        summary = effects.summaries[function] if function else effects.any_function_value
        lent = ((root, path) for root, paths in summary.lent_writes.items() for path in paths)
        return {(root, _fields(root, path)) for root, path in (*summary.global_writes, *lent)}


def _fields(root: Value, path: Path) -> Path:
    """As much of the path as leads through fields."""
    kind = root.type
    for depth, name in enumerate(path):
        if not isinstance(kind, Record) or name not in kind.fields:
            return path[:depth]
        kind = kind.fields[name]
    return path
