"""Which arrays of known length are better off flat. Any choice gives a correct program.

The limits keep two promises of the language. Copying takes constant time, so an array that is ever
copied is small. A million calls fit on the stack, so a recursive function holds little.
"""

from __future__ import annotations

from collections import Counter

from doxac.analysis.recursion import CallGraph
from doxac.analysis.shapes import Shape, Shapes
from doxac.ir import ops
from doxac.ir.boxing import WIDEST, is_boxed, width
from doxac.ir.nodes import Function, Storage, Variable
from doxac.ir.walk import is_counted, places
from doxac.types import BYTE, NOTHING, TETRA, Record, Type, Union, can_be_deep

# All in words.
LARGEST_COPIED = WIDEST
LARGEST = 2048
LARGEST_COUNTED = 8  # a copy counts each of these, where one array on the heap is counted once
LARGEST_LITERAL = 8  # that is copied but never changed, so that no allocation is saved
MOST_LINKS = 32
RECURSIVE_FRAME = 96
INLINED_FRAME = 32

Words = Counter[Shape]  # how much of a value lies in the flat arrays of each shape


class Choice:
    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        views = {shapes.shapes[each].root for each in shapes.views}
        roots = dict.fromkeys(
            each.root for shape in shapes.shapes.values() for each in shape.levels()
        )
        self.undecided = {each for each in roots if each.known_length and each not in views}
        self.order = [each for each in roots if each in self.undecided]
        self.flat: set[Shape] = set()
        self.links: set[Shape] = set()
        self.settled: set[Record] = set()

    def flat_shapes(self) -> set[Shape]:
        structs = [holder[0] for holder in self.shapes.shapes if isinstance(holder, tuple)]
        for struct in dict.fromkeys(structs):
            self.choose_links(struct)
        for struct in structs:
            self.settle(struct)
        for shape in self.order:
            self.decide(shape)
        if self.flat:
            self.limit_frames()
        return self.flat

    def choose_links(self, struct: Record) -> None:
        """A field such as `children :: (Node | nothing)[26]` makes its struct a box of pointers."""
        for name in struct.fields:
            shape = self.shapes.field(struct, name)
            if shape and (shape := shape.root) in self.undecided:
                element = shape.kind.element
                is_link = isinstance(element, Union) and set(element.atoms) == {struct, NOTHING}
                if is_link and length_of(shape) <= MOST_LINKS:
                    self.undecided.remove(shape)
                    self.flat.add(shape)
                    self.links.add(shape)

    def decide(self, shape: Shape) -> None:
        if shape not in self.undecided:
            return
        self.undecided.remove(shape)
        if can_be_deep(shape.kind):
            return
        if self.is_counted(shape.kind.element, shape.element):
            limit = LARGEST_COUNTED
        elif shape.is_copied:
            limit = LARGEST_COPIED if shape.is_allocated else LARGEST_LITERAL
        else:
            limit = LARGEST
        if 0 < self.flat_width(shape) <= limit:
            self.flat.add(shape)

    def settle(self, struct: Record) -> None:
        """Flat fields should not make a struct so wide that it is boxed."""
        if struct in self.settled:
            return
        self.settled.add(struct)
        fields = [each.root for name in struct.fields if (each := self.shapes.field(struct, name))]
        for shape in fields:
            self.decide(shape)
        own = sorted((each for each in fields if each in self.flat), key=self.flat_width)
        while own and not is_boxed(struct) and self.fields_width(struct) > WIDEST:
            self.flat.discard(own.pop())

    def is_flat(self, shape: Shape | None) -> bool:
        if shape:
            self.decide(shape.root)
        return shape is not None and shape.root in self.flat

    def parts(self, kind: Type) -> list[tuple[Type, Shape | None]]:
        """What lies directly in a struct or a union."""
        if isinstance(kind, Union):
            return [(member, None) for member in kind.members]
        if not isinstance(kind, Record):
            return []
        self.settle(kind)
        return [(field, self.shapes.field(kind, name)) for name, field in kind.fields.items()]

    def will_be_boxed(self, kind: Type) -> bool:
        return isinstance(kind, Record) and (
            is_boxed(kind)
            or any(each and each.root in self.links & self.flat for _, each in self.parts(kind))
            or self.fields_width(kind) > WIDEST
        )

    def is_counted(self, kind: Type, shape: Shape | None) -> bool:
        if shape and self.is_flat(shape):
            return self.is_counted(shape.kind.element, shape.element)
        if not isinstance(kind, Record | Union):
            return is_counted(kind)
        return self.will_be_boxed(kind) or any(self.is_counted(*it) for it in self.parts(kind))

    def flat_width(self, shape: Shape) -> int:
        each = 1 if shape in self.links else self.width(shape.kind.element, shape.element)
        return length_of(shape) * each

    def room(self, shape: Shape) -> int:
        """In memory, where eight bytes share a word."""
        *_, innermost = shape.levels()
        is_packed = innermost.kind.element in (BYTE, TETRA) and innermost.root in self.flat | {
            shape
        }
        return -(-self.flat_width(shape) // (8 if is_packed else 1))

    def fields_width(self, struct: Record) -> int:
        return sum(self.width(*part) for part in self.parts(struct))

    def width(self, kind: Type, shape: Shape | None) -> int:
        if shape and self.is_flat(shape):
            return self.flat_width(shape.root)
        if isinstance(kind, Union):
            return 1 + max(self.width(*part) for part in self.parts(kind))
        if isinstance(kind, Record):
            return 1 if self.will_be_boxed(kind) else self.fields_width(kind)
        return width(kind)

    def flat_words(self, kind: Type, shape: Shape | None) -> Words:
        if shape and self.is_flat(shape):
            return Counter({shape.root: self.room(shape.root)})
        if not isinstance(kind, Record | Union) or self.will_be_boxed(kind):
            return Counter()
        return sum((self.flat_words(*part) for part in self.parts(kind)), Counter())

    def frame(self, function: Function) -> Words:
        """A parameter that is never changed takes no room, as it is passed by its address."""
        held: dict[Variable, None] = {}
        for instruction in self.shapes.bodies[function]:
            if instruction.target:
                held[instruction.target] = None
            for place in places(instruction) if instruction.op is not ops.LOAD else ():
                if isinstance(place.root, Variable) and place.root.storage is Storage.LOCAL:
                    held[place.root] = None
        words: Words = Counter()
        for variable in held:
            if is_counted(variable.type):
                words += self.flat_words(variable.type, self.shapes.of(variable))
        return words

    def limit_frames(self) -> None:
        graph = CallGraph(self.shapes.bodies)
        for function in self.shapes.bodies:
            while function in graph.recursive and (
                (words := self.frame(function)).total() > RECURSIVE_FRAME
            ):
                self.flat.remove(words.most_common(1)[0][0])
        for function in graph.called_from(graph.recursive) - graph.recursive:
            function.has_large_frame = self.frame(function).total() > INLINED_FRAME


def length_of(shape: Shape) -> int:
    return shape.known_length or 0
