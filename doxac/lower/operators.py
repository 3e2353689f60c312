"""Arithmetic, comparison, logic and conversion."""

from __future__ import annotations

from doxac.check import typed
from doxac.ir import ops
from doxac.ir.nodes import Constant, Label, Place, Value, integer, truth
from doxac.ir.ops import Op
from doxac.ir.walk import trusted
from doxac.lower.context import Lowerer, lowers
from doxac.lower.places import narrow
from doxac.lower.values import LONG_LITERAL, show_all
from doxac.types import BYTE, FLOAT, INT, STRING, Type, fits

NUMBERS = (INT, FLOAT, BYTE)
WRAPPING = {"+": ops.WRAPPING_ADD, "-": ops.WRAPPING_SUBTRACT, "*": ops.WRAPPING_MULTIPLY}
CHECKED = {
    "+": ops.ADD,
    "-": ops.SUBTRACT,
    "*": ops.MULTIPLY,
    "/": ops.DIVIDE,
    "//": ops.FLOOR_DIVIDE,
    "%": ops.MODULO,
    "**": ops.POWER,
}
COMPARISONS = {"==": ops.EQUAL, "!=": ops.NOT_EQUAL, "<": ops.LESS, "<=": ops.LESS_OR_EQUAL}
MIRRORED = {">": ops.LESS, ">=": ops.LESS_OR_EQUAL}


def arithmetic_op(lowerer: Lowerer, operator: str, kind: Type) -> tuple[Op, bool]:
    """The op for an operator on numbers of one type, and whether it can fail."""
    plain = operator[0] if operator in ("+%", "-%", "*%") else operator
    if kind is FLOAT:
        return CHECKED[plain], False
    if plain in WRAPPING and (plain != operator or lowerer.unit.wraps):
        return WRAPPING[plain], False
    return CHECKED[plain], True


def arithmetic(lowerer: Lowerer, operator: str, left: Value, right: Value) -> Value:
    op, checked = arithmetic_op(lowerer, operator, left.type)
    return lowerer.compute(op, left.type, left, right, checked=checked)


@lowers(typed.Arithmetic)
def lower_arithmetic(lowerer: Lowerer, node: typed.Arithmetic) -> Value:
    return arithmetic(lowerer, node.operator, *lowerer.values([node.left, node.right]))


@lowers(typed.Negate)
def lower_negate(lowerer: Lowerer, node: typed.Negate) -> Value:
    value = lowerer.value(node.value)
    if node.type is FLOAT:
        return lowerer.compute(ops.FLOAT_FUNCTION, FLOAT, value, detail="negate")
    return arithmetic(lowerer, "-", Constant(node.type, 0), value)


def coerce(lowerer: Lowerer, value: Value, wanted: Type) -> Value:
    """A number as another type of number, or any value as a type that holds it."""
    if value.type is BYTE and wanted not in NUMBERS and not fits(BYTE, wanted):
        value = coerce(lowerer, value, INT)
    if value.type == wanted or value.type not in NUMBERS or wanted not in NUMBERS:
        return lowerer.convert(value, wanted)
    if isinstance(value, Constant) and value.type is not FLOAT:
        return Constant(wanted, float(value.value) if wanted is FLOAT else value.value)
    return lowerer.compute(ops.CAST, wanted, value)


@lowers(typed.Convert)
def lower_convert(lowerer: Lowerer, node: typed.Convert) -> Value:
    return coerce(lowerer, lowerer.value(node.value), node.type)


@lowers(typed.Holds)
def lower_holds(lowerer: Lowerer, node: typed.Holds) -> Value:
    return lowerer.test(ops.HOLDS, lowerer.value(node.value), detail=node.tested)


@lowers(typed.Compare, typed.CompareMember)
def lower_compare(lowerer: Lowerer, node: typed.Compare) -> Value:
    return compare(lowerer, node, *lowerer.values([node.left, node.right]))


def compare(lowerer: Lowerer, node: typed.Compare, left: Value, right: Value) -> Value:
    if isinstance(node, typed.CompareMember):
        whole, part = (left, right) if node.is_union_first else (right, left)
        equal = member_equals(lowerer, whole, node.member, part)
        return equal if node.operator == "==" else lowerer.test(ops.NOT, equal)
    if node.operator in MIRRORED:
        return lowerer.test(MIRRORED[node.operator], right, left)
    return lowerer.test(COMPARISONS[node.operator], left, right)


def member_equals(lowerer: Lowerer, whole: Value, member: Type, part: Value) -> Value:
    is_held = lowerer.test(ops.HOLDS, whole, detail=member)
    if member not in NUMBERS:
        return is_held
    result = lowerer.variable(is_held)
    with lowerer.when(is_held):
        common = FLOAT if FLOAT in (member, part.type) else INT
        number = lowerer.load(trusted(narrow(lowerer, Place(whole), member)))
        pair = (coerce(lowerer, each, common) for each in (number, part))
        lowerer.assign(result, lowerer.test(ops.EQUAL, *pair))
    return result


@lowers(typed.Not)
def lower_not(lowerer: Lowerer, node: typed.Not) -> Value:
    return lowerer.test(ops.NOT, lowerer.value(node.value))


def two_valued(lowerer: Lowerer, expression: typed.Expression) -> Value:
    """Reads `both` as true and `neither` as false."""
    value = lowerer.value(expression)
    if isinstance(expression, typed.Compare | typed.Logic | typed.Holds):
        return value
    return lowerer.test(ops.AND, value, truth(True))


@lowers(typed.Logic)
def lower_logic(lowerer: Lowerer, node: typed.Logic) -> Value:
    left = two_valued(lowerer, node.left)
    if node.operator in ("and", "or", "implies"):
        result = lowerer.variable(truth(node.operator != "and"))
        with (lowerer.unless if node.operator == "or" else lowerer.when)(left):
            lowerer.assign(result, two_valued(lowerer, node.right))
        return result
    op = {"xor": ops.XOR, "iff": ops.XOR, "nand": ops.AND, "nor": ops.OR}[node.operator]
    combined = lowerer.test(op, left, two_valued(lowerer, node.right))
    return combined if node.operator == "xor" else lowerer.test(ops.NOT, combined)


def require(lowerer: Lowerer, condition: typed.Expression, otherwise: Label) -> None:
    """Each operand of `and` gets its own exit, so that the passes can see a loop's bound."""
    if isinstance(condition, typed.Logic) and condition.operator == "and":
        require(lowerer, condition.left, otherwise)
        require(lowerer, condition.right, otherwise)
    else:
        lowerer.require(lowerer.value(condition), otherwise)


class Addition:
    """What is to be added to a string or an array, evaluated but not yet put together."""

    def __init__(self, lowerer: Lowerer, parts: list[typed.Expression]) -> None:
        self.lowerer = lowerer
        self.pieces: list[tuple[Op, Value]] = []
        for part in parts:
            if isinstance(part, typed.ArrayLiteral) and len(part.items) <= LONG_LITERAL:
                self.pieces += [(ops.PUSH, item) for item in lowerer.values(part.items)]
            elif isinstance(part, typed.Interpolation) and not lowerer.unit.shared:
                self.pieces += [(ops.SHOW, piece) for piece in lowerer.values(part.parts)]
            else:
                self.pieces.append((ops.APPEND, lowerer.snapshot(lowerer.value(part))))

    def make_room(self, array: Place) -> None:
        """Grows an array once, where it would otherwise grow for each piece."""
        lowerer = self.lowerer
        arrays = [value for op, value in self.pieces if op is ops.APPEND]
        if array.type is STRING or not arrays or len(self.pieces) < 2:
            return
        total: Value = integer(len(self.pieces) - len(arrays))
        for each in arrays:
            total = lowerer.integer(ops.ADD, total, lowerer.length(Place(each)))
        with lowerer.when(lowerer.test(ops.LESS, integer(0), total)):
            lowerer.do(ops.GROW, array, total)

    def add_to(self, target: Place) -> None:
        for op, value in self.pieces:
            if op is ops.SHOW:
                show_all(self.lowerer, target, [value])
            else:
                self.lowerer.do(op, target, value)


def concatenate(lowerer: Lowerer, node: typed.Concatenate, replaced: Place | None) -> Value:
    """Appends to the first part, which is done in place when nothing else holds it.

    A place that the result will replace lets go of its value first, for `s is s + t`.
    """
    first = lowerer.snapshot(lowerer.value(node.parts[0]))
    rest = Addition(lowerer, node.parts[1:])
    if replaced:
        lowerer.store(replaced, Constant(replaced.type, None))
    result = lowerer.variable(first)
    rest.make_room(Place(result))
    rest.add_to(Place(result))
    return result


@lowers(typed.Concatenate)
def lower_concatenate(lowerer: Lowerer, node: typed.Concatenate) -> Value:
    return concatenate(lowerer, node, None)
