"""Builds literals and default values. A field's default is evaluated anew at each use."""

from __future__ import annotations

from fuzz.programs import traversal, tree, types, values
from fuzz.programs.evaluator.state import Names, State
from fuzz.programs.substitution import parameters_in
from fuzz.programs.values import (
    Panic,
    Undecided,
    Value,
    modest,
    plain,
)


class Defaults(State):
    """New values."""

    def filled(self, element: types.Type, lengths: list[int]) -> Value:
        if not all(0 <= length <= values.MAX_SIZE for length in lengths):
            raise Undecided("a size is negative or large")
        if not lengths:
            return self.default(element)
        return modest(tuple(self.filled(element, lengths[1:]) for _ in range(lengths[0])))

    def default(self, of: types.Type) -> Value:
        if any(isinstance(self.resolved(it), types.Union) for it in parameters_in(of)):
            raise Undecided("which order of a union's members an instance was first used with")
        return self.zero(self.resolved(of))

    def zero(self, of: types.Type) -> Value:
        """The default of a type that has no type parameters."""
        match of:
            case types.Array():
                return ()
            case types.Map():
                return {}
            case types.Struct(_, fields):
                return values.Record(of, {name: self.field_default(of, name) for name in fields})
            case types.Tuple(parts):
                return values.tuple_of(map(self.zero, parts))
            case types.Union(members):
                return self.zero(members[0])
        return values.DEFAULTS[of]

    def field_default(self, struct: types.Struct, name: str) -> Value:
        of = struct.fields[name]
        if name not in struct.defaults:
            lengths = struct.lengths.get(name, ())
            return self.filled(types.innermost(of, len(lengths)), list(lengths))
        self.effects += not traversal.is_constant(struct.defaults[name])
        return self.value(struct.defaults[name], {})

    def collection(self, of: types.Type, written: tree.Expressions, names: Names) -> Value:
        before = self.effects
        items = self.operands(written, names)
        if isinstance(of, types.Map):
            return dict(zip(map(values.clone, items[::2]), items[1::2], strict=True))
        if isinstance(of, types.Tuple):
            return values.tuple_of(items)
        if not isinstance(of, types.Struct):
            return tuple(items)
        fields = dict(zip(of.fields, items, strict=True))
        for name, lengths in of.lengths.items():
            if fields[name] is not None and len(plain(fields[name])) != lengths[0]:
                raise Panic("InvalidRange")
        omitted = [name for name, given in fields.items() if given is None]
        has_effects = not all(traversal.is_constant(of.defaults[name]) for name in omitted)
        if has_effects and self.effects != before:
            raise Undecided("whether a default is evaluated before the fields that are given")
        return values.Record(of, fields | {name: self.field_default(of, name) for name in omitted})
