"""Two or three arrays that trade places, and what holds them: variables, a struct or a grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from fuzz.programs import traversal, tree, types, values
from fuzz.programs.leaves import binary, from_input, number, span
from fuzz.programs.scope import Scope
from fuzz.programs.tree import Expression, Statement
from fuzz.programs.types import BYTE, FLOAT, INT, NUMBERS, Array, Struct, Type, Union

LEAST_SIZE = 4
_CONVERSIONS: dict[Type, Callable[[int], values.Value]] = {
    INT: int,
    FLOAT: float,
    BYTE: values.Byte,
}


@dataclass(frozen=True)
class Cells:
    """The elements of the arrays. Each is a number of type `of`, or a struct or union with one."""

    type: Type
    of: Type

    def holding(self, scope: Scope, seed: Expression) -> Expression:
        """An element that is made from an int."""
        if isinstance(self.type, Struct):
            fields = tuple(converted(seed, it) for it in self.type.fields.values())
            return tree.Collection(self.type, fields)
        return converted(seed, scope.pick((self.of, *types.members(self.type))))

    def place(self, element: Expression) -> Expression:
        """Where an element keeps its number. A union's can only be replaced whole."""
        return tree.Field(self.of, element, "n") if isinstance(self.type, Struct) else element

    def read(self, element: Expression) -> Expression:
        if isinstance(self.type, Union):
            return tree.Test(self.of, element, self.of, None, converted(number(1), self.of))
        return self.place(element)


def some_cells(scope: Scope) -> Cells:
    of = scope.pick((INT, INT, INT, FLOAT, FLOAT, BYTE))
    other = scope.pick([it for it in NUMBERS if it != of])
    if scope.chance(0.4):
        fields = scope.random.sample([("n", of), ("m", scope.pick((of, other)))], 2)
        return Cells(Struct(scope.plan.fresh("Cell"), dict(fields)), of)
    return Cells(Union((of, other)) if scope.strays(0.2) else of, of)


def converted(whole: Expression, of: Type) -> Expression:
    """An int as a number of any type."""
    if isinstance(whole, tree.Literal):
        return tree.Literal(of, _CONVERSIONS[of](whole.value))
    if of == BYTE:
        whole = tree.Builtin(INT, "@band", (whole, number(255)))
    return whole if of == INT else tree.Builtin(of, f"@{of}", (whole,))


@dataclass(frozen=True)
class Buffers:
    """Arrays of one length, which the compiler knows unless `size` is a variable."""

    cells: Cells
    size: Expression
    arrays: tuple[Expression, ...]
    declarations: tuple[Statement, ...]

    @property
    def holders(self) -> list[tree.Name]:
        return list({it.name: it for it in map(traversal.root_of, self.arrays)}.values())


def some_buffers(scope: Scope, unknown: Expression) -> Buffers:
    cells = some_cells(scope)
    of = Array(cells.type)
    size = _size(scope)
    declarations: list[Statement] = []
    if not isinstance(size, tree.Literal):
        declarations.append(tree.Declare("const", name := scope.plan.fresh("size"), None, size))
        size = tree.Name(INT, name)
    contents = [filled(scope, cells, size, unknown) for _ in range(scope.pick((2, 2, 2, 3)))]
    arrays: list[Expression] = []
    if not scope.strays(0.7):
        is_fixed = scope.strays(0.4)
        for content in contents:
            arrays.append(tree.Name(of, name := scope.plan.fresh("v")))
            declarations.append(
                tree.DeclareDefault(name, cells.type, (size,))
                if is_fixed
                else tree.Declare("var", name, of, content)
            )
    else:
        sides = dict.fromkeys(("front", "back", "spare")[: len(contents)], of)
        whole = Struct(scope.plan.fresh("Screen"), {**sides}) if scope.chance(0.6) else Array(of)
        holder = tree.Name(whole, scope.plan.fresh("v"))
        declarations.append(
            tree.Declare("var", holder.name, whole, tree.Collection(whole, tuple(contents)))
        )
        arrays += (
            tree.Field(of, holder, side)
            if isinstance(whole, Struct)
            else tree.Index(of, holder, number(row))
            for row, side in enumerate(sides)
        )
    return Buffers(cells, size, tuple(arrays), tuple(declarations))


def _size(scope: Scope) -> Expression:
    """A literal, or a number from the input, of which the compiler may know the least value."""
    size = scope.pick((LEAST_SIZE, 5)) if scope.strays(0.25) else scope.pick((9, 10, 12, 16, 19))
    if scope.strays(0.5):
        return from_input(size)
    more = tree.Builtin(INT, "@band", (from_input(size - LEAST_SIZE), number(15)))
    return scope.pick((number(size), binary(more, "+", LEAST_SIZE)))


def filled(scope: Scope, cells: Cells, size: Expression, unknown: Expression) -> Expression:
    """A new array. It needs an expected type, since its elements may be of a union."""
    of = Array(cells.type)
    element = cells.holding(scope, scope.pick((unknown, unknown, number(0), number(3))))
    is_union = isinstance(cells.type, Union)
    if isinstance(size, tree.Literal) and (is_union or scope.chance(0.4)):
        return tree.Collection(of, (element,) * size.value)
    if not is_union and not scope.strays(0.3):
        return tree.Builtin(of, ".repeat", (tree.Collection(of, (element,)), size))
    position = tree.Name(INT, scope.plan.fresh("p"))
    element = cells.holding(scope, binary(position, "*", scope.pick((1, 3, 7))))
    making = tree.Lambda(types.Callback((INT,), cells.type), (position.name,), element, False)
    return tree.Builtin(of, ".map", (span(number(1), size), making))
