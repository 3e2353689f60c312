"""A body's control-flow graph, and the solver of dataflow problems on it.

A basic block lists nodes in the order of evaluation, so a node follows its operands. An `Each`
stands at the head of its loop, where it takes the next item:

    each x in xs { f(x) }       [Read xs] → [Each] ⇄ [Read x, Call f, Block]
                                               ↓
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from doxac.check import typed
from doxac.check.warnings.bodies import Body, UserCode
from doxac.types import NEVER

Facts = int  # a set, with one bit for each fact
Transfer = Callable[[typed.Expression, Facts], Facts]


class BasicBlock:
    def __init__(self) -> None:
        self.nodes: list[typed.Expression] = []
        self.successors: list[BasicBlock] = []
        self.predecessors: list[BasicBlock] = []


def flow_graph(code: UserCode, body: Body) -> list[BasicBlock]:
    """The blocks in the order of the text, with the entry first."""
    builder = _Builder(code)
    builder.add(body.root)
    return builder.blocks


def solve(
    blocks: list[BasicBlock], transfer: Transfer, start: Facts = 0, backward: bool = False
) -> Iterator[tuple[typed.Expression, Facts]]:
    """Each node, with the facts that reach it along any path.

    Going forward these hold just before the node, and going backward just after it.
    """
    order = blocks[::-1] if backward else blocks
    nodes = {block: block.nodes[::-1] if backward else block.nodes for block in order}
    reaching = dict.fromkeys(order, 0) | {order[0]: start}
    stale = set(order)
    while stale:
        for block in filter(stale.__contains__, order):
            stale.remove(block)
            facts = reaching[block]
            for node in nodes[block]:
                facts = transfer(node, facts)
            for neighbour in block.predecessors if backward else block.successors:
                if facts & ~reaching[neighbour]:
                    reaching[neighbour] |= facts
                    stale.add(neighbour)
    for block in order:
        facts = reaching[block]
        for node in nodes[block]:
            yield node, facts
            facts = transfer(node, facts)


class _Exit:
    """Where a jump leads, and how many deferred statements are still waiting there."""

    def __init__(self, depth: int) -> None:
        self.block = BasicBlock()
        self.depth = depth


class _Cleanup:
    """A deferred statement. Every way out of its block passes through it, and then goes on."""

    def __init__(self, statement: typed.Defer) -> None:
        self.statement = statement
        self.block = BasicBlock()
        self.exits: set[_Exit] = set()


class _Builder:
    def __init__(self, code: UserCode) -> None:
        self.code = code
        self.blocks = [BasicBlock()]  # The last one is being filled.
        self.cleanups: list[_Cleanup] = []
        self.ends: dict[typed.Label, _Exit] = {}
        self.next_turns: dict[typed.Label, _Exit] = {}
        self.returning = _Exit(0)

    def add(self, node: typed.Expression | None) -> None:
        match node:
            case None:
                return
            case typed.Block():
                self._add_block(node)
            case typed.If():
                self._add_if(node)
            case typed.Loop() | typed.Each():
                self._add_loop(node)
            case typed.Defer():
                self.cleanups.append(_Cleanup(node))
            case _:
                for part in self.code.parts(node):
                    self.add(part)
                self.blocks[-1].nodes.append(node)
        if node.type is NEVER:
            self._leave_by(node)

    def _leave_by(self, node: typed.Expression) -> None:
        match node:
            case typed.Leave() | typed.Break():
                self._jump(self.ends[node.label])
            case typed.Continue():
                self._jump(self.next_turns[node.label])
            case typed.Return():
                self._jump(self.returning)
        self.blocks.append(BasicBlock())

    def _add_block(self, node: typed.Block) -> None:
        end = _Exit(len(self.cleanups))
        if node.label:
            self.ends[node.label] = end
        for part in self.code.parts(node):
            self.add(part)
        while len(self.cleanups) > end.depth:
            cleanup = self.cleanups.pop()
            self._enter(cleanup.block)
            self.add(cleanup.statement.body)
            for exit in cleanup.exits:
                self._jump(exit)
            self._enter(BasicBlock())
        if node.label:
            self._enter(end.block)

    def _add_if(self, node: typed.If) -> None:
        end = BasicBlock()
        for condition, body in node.branches:
            self.add(condition)
            otherwise = BasicBlock()
            self._link(otherwise)
            self._enter(BasicBlock())
            self.add(body)
            self._link(end)
            self.blocks.append(otherwise)
        self.add(node.otherwise)
        self._enter(end)

    def _add_loop(self, node: typed.Loop | typed.Each) -> None:
        source = node.source if isinstance(node, typed.Each) else None
        self.add(source.start if isinstance(source, typed.Iterator) else source)
        head = BasicBlock()
        end = self.ends[node.label] = _Exit(len(self.cleanups))
        next_turn = self.next_turns[node.label] = _Exit(len(self.cleanups))
        self._enter(head)
        if isinstance(node, typed.Each):
            self.add(source.next if isinstance(source, typed.Iterator) else None)
            self.blocks[-1].nodes.append(node)
            self._link(end.block)
        elif node.condition:
            self.add(node.condition)
            self._link(end.block)
        self._enter(BasicBlock())
        self.add(node.body)
        self._enter(next_turn.block)
        if isinstance(node, typed.Loop):
            self.add(node.step)
        self._link(head)
        self.blocks.append(end.block)

    def _jump(self, exit: _Exit) -> None:
        if exit.depth < len(self.cleanups):
            self.cleanups[-1].exits.add(exit)
            self._link(self.cleanups[-1].block)
        elif exit is not self.returning:
            self._link(exit.block)

    def _enter(self, block: BasicBlock) -> None:
        self._link(block)
        self.blocks.append(block)

    def _link(self, block: BasicBlock) -> None:
        self.blocks[-1].successors.append(block)
        block.predecessors.append(self.blocks[-1])
