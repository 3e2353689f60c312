"""Makes the program of a seed.

A program grows at its end, and each new piece is run at once by the evaluator. A piece that
panics, runs too long or strays from what the spec decides is thrown away, so programs terminate
and do much. One in three then ends in a piece that does panic. Last, some are cut into modules.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from random import Random

from fuzz.programs import (
    attempts,
    building,
    calls,
    compounds,
    fixed,
    generics,
    iterators,
    kernels,
    layout,
    loops,
    narrowing,
    patterns,
    pool,
    probes,
    rounds,
    scalars,
    statements,
    traversal,
    tree,
    tuples,
)
from fuzz.programs.evaluator import Machine, Names
from fuzz.programs.scope import DeadEnd, Plan, Scope, StatementMaker
from fuzz.programs.types import INT, STRING, Type
from fuzz.programs.values import Panic, Undecided

LINES = 28
LONGEST_PIECE = 24
LONGEST_EXTRA = 60
TRIES = 60
PANIC_RATE = 0.35
KERNEL_RATE = 0.25
BALLAST_RATE = 0.08
ROUNDS_RATE = 0.25
BUILDING_EVERY = 5
MODULES_RATE = 0.3
PLAIN_STYLE_RATE = 0.4
STAPLE_TRIES = 16

Makers = list[tuple[float, StatementMaker]]

_ALWAYS: Makers = [
    (3, statements.assign),
    (3, statements.update),
    (3, statements.change),
    (2, statements.declare),
    (1, statements.show_value),
    (2, calls.call_again),
    (1.5, generics.call_again),
    (2, generics.probe),
]
# Each program leaves some of these out, so that the others meet more often.
_SOMETIMES: Makers = [
    (1.5, statements.snapshot),
    (3, statements.shallow_copy),
    (0.7, statements.closure),
    (0.5, statements.declare_default),
    (2, statements.renew),
    (0.4, statements.discard),
    (1.5, statements.show_success),
    (1.5, attempts.switch),
    (1.5, calls.call_inferred),
    (0.5, fixed.declare),
    (0.3, fixed.replace_whole),
    (0.5, fixed.lend),
    (1, scalars.widening_store),
    (0.5, probes.signs),
    (0.5, statements.declare_map),
    (1, statements.declare_lifted),
    (1, statements.branch),
    (1.5, statements.leave_early),
    (2, statements.defer),
    (0.1, statements.check),
    (3, statements.narrow),
    (3, statements.write_narrowed),
    (0.5, patterns.switch),
    (8, calls.call_new),
    (2, calls.call_lending),
    (2, calls.call_while_narrowed),
    (1.5, calls.call_on_element),
    (0.3, calls.call_arithmetic),
    (0.8, calls.call_recursive),
    (3, loops.each),
    (1, loops.short_loop),
    (5, loops.sweep),
    (0.4, loops.table),
    (1, loops.large_sum),
    (0.8, loops.edge_loop),
    (1, generics.call_new),
    (1.5, tuples.unpack),
    (0.5, tuples.pack),
    (1, tuples.swap),
    (1, tuples.assign_parts),
    (0.3, tuples.assign_with_index),
    (1, narrowing.reassign),
    (1, narrowing.guard),
    (0.8, iterators.walk),
]
# That share of the programs gets a piece of each of these.
_STAPLES: list[tuple[float, Makers]] = [
    (0.97, [(1, generics.call_new)]),
    (
        0.95,
        [
            (2, tuples.unpack),
            (2, tuples.swap),
            (2, tuples.assign_parts),
            (1, tuples.assign_with_index),
        ],
    ),
    (0.97, [(3, narrowing.reassign), (3, narrowing.guard), (0.5, narrowing.emptied)]),
    (0.45, [(3, calls.call_lending), (1, calls.call_on_element), (1.5, iterators.walk)]),
]
# These are long, so they keep to some of the programs, and do not crowd the rest.
_KERNELS: Makers = [
    (3, kernels.arithmetic),
    (3, kernels.in_place),
    (2, kernels.branches),
    (1.5, kernels.stencil),
    (2, kernels.scan),
    (4, kernels.pipeline),
]
_ENDINGS: Makers = [
    (12, loops.sweep),
    (4, loops.edge_loop),
    (2, loops.large_sum),
    (0.5, loops.table),
    (2, loops.each),
    (3, calls.call_new),
    (3, calls.call_on_element),
    (1.5, calls.call_lending),
    (1, statements.narrow),
    (2, statements.check_comparison),
    (1.5, probes.misfit),
    (6, calls.call_while_narrowed),
    (4, narrowing.emptied),
    (1, tuples.assign_parts),
    (2, generics.call_again),
    (1, fixed.replace_whole),
    (1.5, fixed.lend),
    (2, probes.margins),
    (2, kernels.arithmetic),
    (1, kernels.in_place),
    (2, kernels.branches),
    (1, kernels.stencil),
    (0.5, kernels.scan),
    (2, kernels.pipeline),
]


def generate(seed: int) -> tree.Program:
    random = Random(seed)
    chosen = pool.some_types(random)
    makers = _ALWAYS + [maker for maker in _SOMETIMES if random.random() < 0.65]
    makers += _KERNELS if random.random() < KERNEL_RATE else []
    edge_rate = random.choice((0, 0.02, 0.15))
    plan = Plan(random, [INT, STRING, *chosen, *chosen], makers, compounds.makers_for, edge_rate)
    draft = _Draft(plan, wraps=random.random() < 0.04)
    if any(map(traversal.has_defaults_with_effects, chosen)):
        draft.extend([(1, pool.declare_issued)])
    for of in (INT, STRING, *chosen):
        if random.random() < 0.1:
            draft.open_main()
        draft.declare(of)
    if random.random() < 0.3:
        draft.open_main()
    if random.random() < BALLAST_RATE:
        draft.add_extra(probes.ballast)
    has_rounds = random.random() < ROUNDS_RATE
    for _ in range(random.choice((1, 2, 3)) * has_rounds):
        draft.add_extra(rounds.rounds)
    for _ in range(2 * (seed % BUILDING_EVERY == 1)):
        draft.add_extra(building.building)
    staples = [it for rate, it in random.sample(_STAPLES, len(_STAPLES)) if random.random() < rate]
    for _ in range(TRIES):
        if staples and (draft.lines >= LINES or random.random() < 0.4):
            draft.add_staple(staples.pop())
        elif draft.lines < LINES:
            draft.extend(makers)
    draft.extend([(1, lambda scope: [statements.printing(scope, scope.variables)])])
    if random.random() < PANIC_RATE:
        plan.slip_rate = 0.5
        # Keeping to one kind for a while gives a chance to those that seldom panic.
        endings = [[(1.0, draft.scope.weighted(_ENDINGS))]] * (TRIES // 3) + [_ENDINGS] * 10
        any(draft.extend(ending, must_panic=True) for ending in endings)
    inlines = random.random() > (0.4 if has_rounds else 0.05)
    program = replace(draft.program(), inlines=inlines)
    if random.random() < MODULES_RATE:
        program = _in_modules(random, program, draft.piece_ends)
    elif random.random() < PLAIN_STYLE_RATE:
        return program
    return replace(program, style=random.randrange(1, 2**32))


def _in_modules(random: Random, program: tree.Program, piece_ends: list[int]) -> tree.Program:
    """Cuts the top level into files, unless every try would make them import each other."""
    for _ in range(TRIES):
        cuts = [0, *sorted(random.choices([0, *piece_ends], k=random.choice((1, 2, 2, 3))))]
        modules = tuple(tree.Module(program.top[start:end]) for start, end in pairwise(cuts))
        divided = replace(program, modules=modules, top=program.top[cuts[-1] :])
        with suppress(layout.Tangled):
            layout.homes(divided)
            return divided
    return program


def _lines_of(root: tree.Node) -> int:
    """About as many as it is written in: one for each statement, and one to close each block."""
    line = tree.Statement | tree.Arm | tree.Function
    starts = [it for it in traversal.walk(root) if isinstance(it, line)]
    blocks = [it for it in starts if any(isinstance(part, line) for part in traversal.children(it))]
    return len(starts) + len(blocks)


class _Draft:
    """A program so far, with the evaluator's state at its end."""

    def __init__(self, plan: Plan, wraps: bool) -> None:
        self.plan = plan
        self.wraps = wraps
        self.scope = Scope(plan, is_top=True)
        self.top: list[tree.Statement] = []
        self.main: list[tree.Statement] = []
        self.piece_ends: list[int] = []
        self.lines = 0
        self.replay()

    def program(self) -> tree.Program:
        functions = tuple(self.plan.functions)
        return tree.Program(functions, tuple(self.top), tuple(self.main), self.wraps)

    def open_main(self) -> None:
        """What follows goes into the entry function, where variables are not globals."""
        self.scope.is_top = False

    def replay(self) -> None:
        self.machine = Machine(self.plan.functions, self.wraps)
        self.locals: Names = {}
        self.machine.run_all(tuple(self.top), self.machine.globals)
        self.machine.run_all(tuple(self.main), self.locals)

    def declare(self, of: Type) -> None:
        any(self.extend([(1, lambda it: statements.declare(it, of))]) for _ in range(TRIES))

    def add_extra(self, maker: StatementMaker) -> None:
        """Tries to add a long piece, which leaves no less room for the others."""
        lines = self.lines
        self.extend([(1, maker)], longest=LONGEST_EXTRA)
        self.lines = lines

    def add_staple(self, makers: Makers) -> None:
        """Adds a piece that takes only a third of its length from the room of the others."""
        lines = self.lines
        any(self.extend(makers) for _ in range(STAPLE_TRIES))
        self.lines = (2 * lines + self.lines) // 3

    def extend(
        self, makers: Makers, must_panic: bool = False, longest: int = LONGEST_PIECE
    ) -> bool:
        """Tries to add a piece, and says whether it did."""
        scope = self.scope.draft()
        known = len(self.plan.functions)
        try:
            piece = tuple(scope.attempt(makers))
        except DeadEnd:
            piece = ()
        added = tree.Program(tuple(self.plan.functions[known:]), piece)
        lines = _lines_of(added)
        if piece and lines <= longest:
            # What `@copy` shares is changed in place, and may lie out of reach in a closure.
            undo = self.replay if self.machine.has_shared else self.machine.checkpoint(self.locals)
            if self.runs_as_wanted(piece, must_panic):
                (self.top if scope.is_top else self.main).extend(piece)
                self.piece_ends.append(len(self.top))
                self.scope = scope
                self.lines += lines
                return True
            undo()
        del self.plan.functions[known:]
        return False

    def runs_as_wanted(self, piece: tree.Block, must_panic: bool) -> bool:
        already_run = self.machine.statements_run
        try:
            try:
                self.machine.run_all(
                    piece, self.machine.globals if self.scope.is_top else self.locals
                )
            finally:
                self.machine.finished_output()
        except Undecided:
            return False
        except Panic:
            # A panic at the very start would show nothing about the piece's loops and calls.
            return must_panic and self.machine.statements_run - already_run > len(piece) + 1
        return not must_panic
