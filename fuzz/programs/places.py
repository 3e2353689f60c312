"""Places: a variable, with fields and indexes that were evaluated once.

Every read and write walks the steps again from the variable, which is how the spec defines `this`,
a `^` parameter and the variable of `each … in ^xs`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from fuzz.programs.types import Type
from fuzz.programs.values import Panic, Record, Shared, Undecided, Value, is_member, plain


@dataclass(eq=False)
class Cell:
    """A variable's storage."""

    value: Value


@dataclass(frozen=True)
class FieldStep:
    """Into a struct or a tuple."""

    name: str

    def get(self, record: Value) -> Value:
        return record.fields[self.name]

    def put(self, record: Value, value: Value) -> Value:
        return Record(record.type, record.fields | {self.name: value})


@dataclass(frozen=True)
class IndexStep:
    """Into an array."""

    position: int

    def get(self, items: Value) -> Value:
        if not 0 <= self.position < len(items):
            raise Panic(f"IndexOutOfRange: index {self.position}, length {len(items)}")
        return items[self.position]

    def put(self, items: Value, value: Value) -> Value:
        self.get(items)
        return (*items[: self.position], value, *items[self.position + 1 :])


@dataclass(frozen=True)
class KeyStep:
    """Into a map, starting from the default if there is one and the key is missing."""

    key: Value
    default: Value | None

    def get(self, entries: Value) -> Value:
        found = entries.get(self.key, self.default)
        if found is None:
            raise Panic("KeyNotFound")
        return found

    def put(self, entries: Value, value: Value) -> Value:
        return entries | {self.key: value}


@dataclass(frozen=True)
class MemberStep:
    """Into the member that a union was narrowed to."""

    member: Type

    def get(self, held: Value) -> Value:
        if not is_member(held, self.member):
            raise Panic("WrongType")
        return held

    def put(self, held: Value, value: Value) -> Value:
        if not is_member(held, self.member):
            raise Undecided("whether an assignment is a use of a narrowed variable")
        return value


Step = FieldStep | IndexStep | KeyStep | MemberStep


def enter(value: Value, step: Step) -> Value:
    # A shared array that lies in a union is still shared when the union is narrowed.
    return step.get(value if isinstance(step, MemberStep) else plain(value))


@dataclass(frozen=True)
class Place:
    """Where a value is kept. A fixed array has a `length`, but not under a name it is lent to."""

    cell: Cell
    steps: tuple[Step, ...] = ()
    length: int | None = None

    def then(self, step: Step, length: int | None = None) -> Place:
        return Place(self.cell, (*self.steps, step), length)

    def takes(self, value: Value) -> bool:
        return self.length is None or len(plain(value)) == self.length

    def has_its_length(self) -> bool:
        return self.length is None or self.takes(self.read())

    def read(self) -> Value:
        value = self.cell.value
        for step in self.steps:
            value = enter(value, step)
        return value

    def store(self, value: Value) -> None:
        """Replaces what is here, so a shared element stops being this one."""
        if not self.steps:
            self.cell.value = value
            return
        last = self.steps[-1]
        holder = Place(self.cell, self.steps[:-1])
        if isinstance(last, MemberStep):
            holder.store(last.put(holder.read(), value))
        else:
            holder.change(lambda old: last.put(old, value))

    def change(self, new_from_old: Callable[[Value], Value]) -> None:
        """Changes what is here, so a shared element changes for all who hold it."""
        old = self.read()
        if isinstance(old, Shared):
            old.held = new_from_old(old.held)
        else:
            self.store(new_from_old(old))

    def pinned(self) -> Place:
        """Finds the place for a call. From then on a key that is gone is gone for good."""
        self.change(lambda old: old)
        steps = (replace(it, default=None) if isinstance(it, KeyStep) else it for it in self.steps)
        return replace(self, steps=tuple(steps))


def variable(value: Value, length: int | None = None) -> Place:
    return Place(Cell(value), (), length)
