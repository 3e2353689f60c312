"""The IR as text, for `--emit=ir` and for tests."""

from __future__ import annotations

from collections import Counter
from typing import assert_never

from doxac.ir.nodes import (
    Block,
    Constant,
    Function,
    If,
    Instruction,
    Into,
    Jump,
    Label,
    Loop,
    Operand,
    Place,
    Program,
    Statement,
    Step,
    Storage,
    Variable,
)
from doxac.ir.ops import Op
from doxac.types import NOTHING, TETRA, TETRA_NAMES

SIGILS = {Storage.GLOBAL: "$", Storage.LENT: "^", Storage.ALIASED: "^^"}


def program_text(program: Program) -> str:
    return "\n".join(map(function_text, program.functions))


def function_text(function: Function) -> str:
    printer = Printer()
    parameters = ", ".join(
        f"{'owned ' * (each in function.owned)}{printer.operand(each)}: {each.type}"
        for each in function.parameters
    )
    printer.lines.append(f"function {function.name}({parameters}) -> {function.result}")
    printer.body(function.body, "    ")
    return "\n".join(printer.lines) + "\n"


def constant_text(constant: Constant) -> str:
    value = constant.value
    if value is None:
        return "nothing" if constant.type is NOTHING else "blank"
    if isinstance(value, Constant):
        return constant_text(value)
    if isinstance(value, tuple):
        return f"[{', '.join(map(constant_text, value))}]"
    if isinstance(value, bytes):
        return repr(value.decode(errors="backslashreplace"))
    return TETRA_NAMES[value] if constant.type is TETRA else str(value)


class Printer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.names: dict[Variable | Label, str] = {}
        self.taken: Counter[str] = Counter()

    def name(self, named: Variable | Label, stem: str) -> str:
        if named not in self.names:
            self.taken[stem] += 1
            number = self.taken[stem]
            if stem in ("%", "L"):
                self.names[named] = f"{stem}{number}"
            else:
                self.names[named] = stem if number == 1 else f"{stem}'{number}"
        return self.names[named]

    def body(self, body: list[Statement], indent: str) -> None:
        inner = indent + "    "
        for statement in body:
            match statement:
                case Instruction():
                    self.lines.append(indent + self.instruction(statement))
                case If(condition, [], otherwise):
                    self.lines.append(f"{indent}unless {self.operand(condition)}")
                    self.body(otherwise, inner)
                case If(condition, then, otherwise):
                    self.lines.append(f"{indent}if {self.operand(condition)}")
                    self.body(then, inner)
                    if otherwise:
                        self.lines.append(f"{indent}else")
                        self.body(otherwise, inner)
                case Block(label, statements):
                    self.lines.append(f"{indent}block {self.name(label, 'L')}")
                    self.body(statements, inner)
                case Loop(statements):
                    self.lines.append(f"{indent}loop")
                    self.body(statements, inner)
                case Jump(label):
                    self.lines.append(f"{indent}jump {self.name(label, 'L')}")
                case _:
                    assert_never(statement)

    def instruction(self, instruction: Instruction) -> str:
        words = [instruction.op.name + "!" * instruction.checked]
        if instruction.target:
            words.insert(0, f"{self.operand(instruction.target)} =")
        if (detail := instruction.detail) is not None:
            words.append(f"<{detail.name if isinstance(detail, Function | Op) else detail}>")
        words.append(", ".join(map(self.operand, instruction.operands)))
        return " ".join(words).rstrip()

    def operand(self, operand: Operand) -> str:
        if isinstance(operand, Place):
            return self.operand(operand.root) + "".join(map(self.step, operand.steps))
        if isinstance(operand, Constant):
            return constant_text(operand)
        return SIGILS.get(operand.storage, "") + self.name(operand, operand.name or "%")

    def step(self, step: Step) -> str:
        operands = " else ".join(map(self.operand, step.operands))
        match step.into:
            case Into.FIELD:
                text = f".{step.name}"
            case Into.ELEMENT | Into.ENTRY:
                length = "" if step.length is None else f" of {step.length}"
                text = f"[{'unique ' * step.unique}{operands}{length}]"
            case Into.MEMBER:
                text = f".({step.type})"
            case _:
                text = f".{step.into.name.lower()}" + (f"({operands})" if operands else "")
        return text + "!" * step.checked
