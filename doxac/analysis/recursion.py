"""Which functions can be on the stack many times over: the cycles of the call graph, by Tarjan."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from doxac.ir import ops
from doxac.ir.nodes import Function, Instruction


class CallGraph:
    def __init__(self, bodies: Mapping[Function, list[Instruction]]) -> None:
        values = [
            each.callee for body in bodies.values() for each in body if each.op is ops.CLOSURE
        ]
        self.callees: dict[Function, list[Function]] = {}
        for function, body in bodies.items():
            direct = [each.callee for each in body if each.op in (ops.CALL, ops.SORT)]
            calls_values = any(each.op is ops.CALL_VALUE for each in body)
            self.callees[function] = direct + values * calls_values
        self.recursive = {function for function in bodies if function.is_recursive}
        self.lowest: dict[Function, int] = {}
        self.stack: list[Function] = []
        for function in bodies:
            if function not in self.lowest:
                self.visit(function)

    def visit(self, function: Function) -> None:
        depth = self.lowest[function] = len(self.stack)
        self.stack.append(function)
        for callee in self.callees[function]:
            if callee not in self.lowest:
                self.visit(callee)
            self.lowest[function] = min(self.lowest[function], self.lowest[callee])
        if self.lowest[function] == depth:
            cycle, self.stack[depth:] = self.stack[depth:], []
            self.lowest.update(dict.fromkeys(cycle, len(self.callees)))  # above any depth
            if len(cycle) > 1 or function in self.callees[function]:
                self.recursive.update(cycle)

    def called_from(self, callers: Iterable[Function]) -> set[Function]:
        found: set[Function] = set()
        pending = list(callers)
        while pending:
            for callee in self.callees[pending.pop()]:
                if callee not in found:
                    found.add(callee)
                    pending.append(callee)
        return found
