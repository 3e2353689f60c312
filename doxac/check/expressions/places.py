"""Names, fields and indexes, as values and as places.

The two differ only at a map: as a value `m[k]` is a `Lookup`, which may give `nothing`, and as a
place it is an `Entry`. A call's receiver is checked as a place, and `as_value` turns it back once
the callee is known not to change it.
"""

from __future__ import annotations

from doxac.check import typed
from doxac.check.context import Context, Want, invalid, rule
from doxac.check.declarations.functions import function_of, mention, result_of
from doxac.check.expressions.chains import chain_of, narrowed, whole_variable
from doxac.check.expressions.closures import plain_function_value, shape_of
from doxac.check.expressions.literals import field_type
from doxac.check.expressions.names import Meaning, meaning_of_name, meaning_of_symbol, read
from doxac.check.expressions.properties import as_receiver, read_property
from doxac.check.expressions.tuples import check_part, position_of, tuples_in
from doxac.check.flow.presence import present
from doxac.check.generics.uses import instance_as_value
from doxac.check.inference.declarations import fill_hole, note_waiting_use
from doxac.check.inference.holes import has_hole, or_nothing
from doxac.check.symbols import PlainFunction, Routine, Symbol, TypeName
from doxac.check.types.conversions import (
    coerce,
    converted,
    expect,
    is_void,
    must_convert,
    nothing,
    report_unnarrowed,
)
from doxac.check.types.defaults import missing_entry
from doxac.check.types.keys import require_key
from doxac.check.types.subtyping import map_of, members, shown, signature_of
from doxac.check.types.written import member_of, type_of
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    INT,
    INVALID,
    NEVER,
    STRING,
    Array,
    Enum,
    Map,
    Struct,
    Tuple,
    Type,
    Union,
)


@rule(tree.Variable, tree.This, tree.Member, tree.Index)
def check_path(context: Context, node: tree.Expression, want: Want) -> typed.Expression:
    return value_of(context, meaning_of(context, node, as_place=False), node, want)


def check_place(context: Context, node: tree.Expression) -> typed.Expression:
    return value_of(context, meaning_of(context, node, as_place=True), node, None)


def meaning_of(context: Context, node: tree.Expression, as_place: bool) -> Meaning:
    match node:
        case tree.Variable():
            meaning = meaning_of_name(context, node.name)
        case tree.This():
            meaning = _this(context, node)
        case tree.Member():
            meaning = member(context, meaning_of(context, node.value, as_place), node)
        case tree.Index():
            meaning = _index(context, node, as_place)
        case _:
            return context.check(node)
    if context.index is not None and isinstance(meaning, typed.Expression):
        context.index.note_type(node.span, meaning.type)
    return meaning


def _this(context: Context, node: tree.This) -> typed.Expression:
    binding = context.local("this")
    if binding is not None:
        return read(context, binding, node.span)
    in_struct = context.routine is not None and context.routine.owner is not None
    help = "declare this function with `method`" if in_struct else None
    return context.fail(
        codes.THIS_OUTSIDE_METHOD, node.span, "`this` stands outside a method", help
    )


def value_of(
    context: Context, meaning: Meaning, node: tree.Expression, want: Want
) -> typed.Expression:
    if isinstance(meaning, typed.Expression):
        return meaning
    if isinstance(meaning, Routine):
        return _function_value(context, meaning, node.span, want)
    if isinstance(meaning, PlainFunction):
        return plain_function_value(context, meaning, node, want)
    kind, help = "module", f"name one of its members: `{node.span.text}.name`"
    if isinstance(meaning, TypeName):
        kind, help = "type", making_help(type_of(meaning), node.span.text)
    message = f"`{node.span.text}` is a {kind}, not a value"
    return context.fail(codes.NOT_A_VALUE, node.span, message, help)


def making_help(type: Type, written: str) -> str:
    if isinstance(type, Struct):
        fields = ", ".join(f"{name} is …" for name in list(type.fields)[:3]) or "…" * bool(
            type.arguments
        )
        return f"make one with `${written} {{ {fields} }}`"
    if isinstance(type, Enum):
        return f"name a variant, such as `{written}.{next(iter(type.variants))}`"
    return f"declare a variable of this type with `var x :: {written}`"


def _function_value(context: Context, routine: Routine, span: Span, want: Want) -> typed.Expression:
    if any(parameter.by_reference for parameter in function_of(routine).parameters):
        reason = "is a method" if routine.is_method else "has a `^` parameter"
        message = f"`{routine.name}` {reason}, so it can only be called"
        return context.fail(codes.NOT_A_VALUE, span, message, "wrap it in an anonymous function")
    if routine.is_generic:
        found = instance_as_value(context, routine, shape_of(want), span, want)
        if isinstance(found, typed.Expression):
            return found
        routine = found
    function = mention(context, routine, span, called=False)
    parameters = (parameter.type for parameter in function.parameters)
    type = signature_of(parameters, result_of(context, routine, span))
    return typed.FunctionValue(type, span, function, [])


def member(context: Context, owner: Meaning, node: tree.Member) -> Meaning:
    """`owner.name`, where it is not a method or a property that is being called."""
    if isinstance(owner, Symbol) and not isinstance(owner, Routine | PlainFunction):
        return meaning_of_symbol(context, member_of(context, owner, node.name), node.span)
    value = as_receiver(context, value_of(context, owner, node.value, None), f".{node.name.text}")
    if not isinstance(value.type, Struct):
        return read_property(context, as_value(context, value), node)
    type = field_type(context, value.type, node.name)
    return narrowed(context, typed.Field(type, node.span, value, node.name.text))


def _index(context: Context, node: tree.Index, as_place: bool) -> typed.Expression:
    owner = meaning_of(context, node.value, as_place)
    if isinstance(owner, Routine | TypeName) and owner.template is not None:
        return _report_written_arguments(context, node)
    base = value_of(context, owner, node.value, None)
    candidates = [member for member in members(base.type) if _index_type(member)]
    tuples = tuples_in(base.type) if not candidates or position_of(node.index) is not None else []
    if tuples:
        if len(tuples) > 1 or any(_index_type(each) is INT for each in candidates):
            complaint = "and several members take this index"
            return report_unnarrowed(context, base, node.value.span, complaint)
        whole = base if base.type == tuples[0] else typed.Narrow(tuples[0], node.span, base)
        return check_part(context, whole, node)
    if not candidates:
        context.check_loosely([node.index])
        return base if is_void(base) else _report_not_indexable(context, base, node)
    if len(candidates) == 1:
        wanted = _index_type(candidates[0])
        assert wanted is not None
        if wanted is NEVER or has_hole(wanted):
            map = (
                base if base.type is candidates[0] else typed.Narrow(candidates[0], node.span, base)
            )
            return _first_lookup(context, map, node, as_place)
        index = expect(context, node.index, wanted, "a key" if wanted is not INT else "an index")
        if index.type is INVALID and _took_value_for_key(context, base.type, node.index):
            return invalid(node.span)
    else:
        index = context.check(node.index)
        if is_void(index):
            return index
        if not any(converted(index, _index_type(each) or NEVER) for each in candidates):
            index = present(context, index)
        candidates = [each for each in candidates if converted(index, _index_type(each) or NEVER)]
        if len(candidates) != 1:
            takers = "several members take" if candidates else "no member takes"
            complaint = f"and {takers} an index of type {shown(index.type)}"
            return report_unnarrowed(context, base, node.value.span, complaint)
        index = coerce(context, index, _index_type(candidates[0]) or NEVER, node.index.span)
    span = node.index.span if node.span.line != node.index.span.line else node.span
    if isinstance(base.type, Union):
        base = typed.Narrow(candidates[0], span, base)
    return _indexed(context, base, index, span, as_place)


def _report_written_arguments(context: Context, node: tree.Index) -> typed.Expression:
    message = "a call never writes its type arguments"
    help = (
        "they follow from the arguments, or from the type that is wanted: `const x :: int[] is …`"
    )
    return context.fail(codes.TYPE_ARGUMENTS, node.index.span, message, help)


def _took_value_for_key(context: Context, indexed: Type, key: tree.Expression) -> bool:
    """Other languages' loops over a map give its keys. If that was meant, the error says so."""
    binding = context.local(key.name.text) if isinstance(key, tree.Variable) else None
    last = context.diagnostics[-1] if context.diagnostics else None
    if not (binding and binding.is_map_value and isinstance(indexed, Map)):
        return False
    if last is None or last.span is not key.span:
        return False
    last.help = f"`each` gives a map's values; for its keys, `each value at {binding.name} in …`"
    return True


def _index_type(type: Type) -> Type | None:
    if isinstance(type, Map):
        return type.key
    return INT if isinstance(type, Array) or type is STRING else None


def _first_lookup(
    context: Context, base: typed.Expression, node: tree.Index, as_place: bool
) -> typed.Expression:
    """The first index into a `{}` shows the type of its keys."""
    assert isinstance(base.type, Map)
    key = context.check(node.index)
    if key.type is NEVER or has_hole(key.type):
        note_waiting_use(context, base, node.span)
    else:
        filled = map_of(require_key(context, key.type, node.index.span), base.type.value)
        fill_hole(context, base, filled)
        if filled is INVALID:
            return invalid(node.span)
        base.type = filled
    return _indexed(context, base, key, node.span, as_place)


def _indexed(
    context: Context, base: typed.Expression, index: typed.Expression, span: Span, as_place: bool
) -> typed.Expression:
    if isinstance(base.type, Array):
        return typed.Element(base.type.element, span, base, index)
    if not isinstance(base.type, Map):
        return typed.Character(STRING, span, as_value(context, base, indexed=True), index)
    entry = typed.Entry(base.type.value, span, base, index, _default_of(context, base, span))
    return entry if as_place else _lookup(entry, base)


def _default_of(context: Context, map: typed.Expression, span: Span) -> typed.Expression | None:
    """The `else` of the variable or field, if that was declared as a map with one."""
    if isinstance(map, typed.Field) and isinstance(map.struct.type, Struct):
        return missing_entry(context, map.struct.type, map.name, span)
    binding = whole_variable(context, map)
    hidden = binding and binding.original.default
    return read(context, hidden, span) if hidden else None


def _lookup(entry: typed.Entry, map: typed.Expression) -> typed.Expression:
    if entry.default is not None:
        return typed.Lookup(entry.type, entry.span, map, entry.key, entry.default, has_default=True)
    type = or_nothing(entry.type)
    return typed.Lookup(type, entry.span, map, entry.key, must_convert(nothing(entry.span), type))


def as_value(context: Context, place: typed.Expression, indexed: bool = False) -> typed.Expression:
    """What `place` would have been if it had been checked as a value."""
    match place:
        case typed.Field():
            place.struct = as_value(context, place.struct, isinstance(place.struct.type, Tuple))
        case typed.Element():
            place.array = as_value(context, place.array, indexed=True)
        case typed.Narrow():
            place.value = as_value(context, place.value, indexed)
        case typed.Entry():
            lookup = _lookup(place, as_value(context, place.map, indexed=True))
            if lookup.type == place.type or not isinstance(lookup.type, Union):
                return lookup
            if indexed:
                return typed.Narrow(place.type, place.span, lookup)
            return report_unnarrowed(context, lookup, place.span, "since the key may be missing")
    return place


def _report_not_indexable(
    context: Context, base: typed.Expression, node: tree.Index
) -> typed.Expression:
    help = "name a field with a dot: `value.field`" if isinstance(base.type, Struct) else None
    found = shown(base.type)
    message = f"only an array, a string, a map or a tuple can be indexed, but this is {found}"
    return context.fail(codes.NOT_INDEXABLE, node.value.span, message, help)


@rule(tree.Peek)
def check_peek(context: Context, node: tree.Peek, want: Want) -> typed.Expression:
    value = context.check(node.value)
    if is_void(value):
        return value
    name = _dotted(node.value) if chain_of(context, value) else ""
    return typed.Peek(value.type, node.mark, value, name)


def _dotted(node: tree.Expression) -> str:
    if isinstance(node, tree.Member):
        return f"{_dotted(node.value)}.{node.name.text}"
    if isinstance(node, tree.Index):
        return f"{_dotted(node.value)}[{position_of(node.index)}]"
    return node.name.text if isinstance(node, tree.Variable) else "this"
