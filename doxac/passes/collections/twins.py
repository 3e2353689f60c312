"""A twin of a function that returns a string, which appends that to a last parameter instead.

    function render(x) -> string        function render(x, ^out) -> nothing
        ...                                 ...
        return text                         append ^out, text

It has the function's name and sites, so a backtrace cannot tell them apart.
"""

from __future__ import annotations

from doxac.analysis.effects import Effects
from doxac.ir import ops
from doxac.ir.builder import Builder
from doxac.ir.nodes import (
    NO_VALUE,
    Function,
    Instruction,
    Place,
    Program,
    Statement,
    Storage,
    Value,
    Variable,
)
from doxac.ir.sites import Hidden
from doxac.ir.walk import Copier, instructions, rewrite, size
from doxac.passes.collections.uses import NO_TEXT, first_place, value_of
from doxac.types import NOTHING, STRING

ADDITIONS = (ops.APPEND, ops.SHOW, ops.JOIN)
LARGEST_TWIN = 400


class Twins:
    def __init__(self, program: Program) -> None:
        self.effects = Effects(program)
        self.has_cells = bool(program.shared)
        self.made: dict[Function, Function] = {}
        self.unfinished: list[Function] = []
        # Callees come first, so a function that only hands on a built string is found too.
        self.builders: set[Function] = set()
        self.extenders: set[Function] = set()
        for function in program.functions:
            if function.result is STRING and self.builds_text(function):
                self.builders.add(function)
                if extends_a_string(function, self.extenders):
                    self.extenders.add(function)

    def builds_text(self, function: Function) -> bool:
        return (
            not function.has_aliases
            and size(function.body) <= LARGEST_TWIN
            and any(
                first_place(each).type is STRING
                if each.op in ADDITIONS
                else each.op is ops.CALL and each.callee in self.builders
                for each in instructions(function.body)
            )
        )

    def replace_originals(self) -> None:
        """A twin would copy the string that its original extends, so such an original stays."""
        for function, twin in self.made.items():
            if function not in self.extenders:
                call_twin(function, twin)

    def is_call_of_one(self, instruction: Instruction) -> bool:
        return instruction.op is ops.CALL and instruction.callee in self.made.values()

    def twin_of(self, function: Function) -> Function:
        if function not in self.made:
            twin = self.made[function] = appending_twin(function)
            self.effects.summaries[twin] = self.effects.summaries[function]  # for its globals
            self.unfinished.append(twin)
        return self.made[function]


def appending_twin(function: Function) -> Function:
    out = Variable("", STRING, Storage.LENT)
    copier = Copier()
    for lent in function.parameters:
        if lent.storage is Storage.LENT:
            copier.replaced[lent] = Place(Variable(lent.name, lent.type, Storage.LENT))
    parameters = [*map(copier.variable, function.parameters), out]
    twin = Function(function.name, parameters, NOTHING, function.site, copier.body(function.body))

    def append_result(each: Instruction) -> list[Statement]:
        if each.op is not ops.RETURN:
            return [each]
        appended = Instruction(ops.APPEND, None, [Place(out), *each.operands], each.site)
        return [appended, Instruction(ops.RETURN, None, [NO_VALUE], each.site)]

    rewrite(twin.body, append_result)
    return twin


def extends_a_string(function: Function, others_that_do: set[Function]) -> bool:
    """Whether its result may be a string that it was given, with more appended in place."""
    body = instructions(function.body)
    built = {first_place(each).root for each in body if each.op in ADDITIONS}
    sources: dict[Value, list[Instruction]] = {}
    for each in body:
        if each.target:
            sources.setdefault(each.target, []).append(each)
    pending = [(value_of(each.operands[0]), False) for each in body if each.op is ops.RETURN]
    seen = set(pending)
    while pending:
        value, is_extended = pending.pop()
        is_extended |= value in built
        if is_extended and value in function.parameters:
            return True
        for source in sources.get(value, []):
            if source.op is ops.COPY:
                earlier = (value_of(source.operands[0]), is_extended)
                pending += {earlier} - seen
                seen.add(earlier)
            elif is_extended or (source.op is ops.CALL and source.callee in others_that_do):
                return True
    return False


def call_twin(function: Function, twin: Function) -> None:
    """Leaves nothing of `function` but a call of its twin, so that its code is compiled once."""
    function.body = []
    builder = Builder(function.body, Hidden(function.site))
    with builder.inside(function.body):
        result = builder.variable(NO_TEXT)
        given = [it if it.storage is Storage.LOCAL else Place(it) for it in function.parameters]
        builder.do(ops.CALL, *given, Place(result), detail=twin)
        builder.do(ops.RETURN, result)
