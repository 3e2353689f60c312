"""Types as they are written, and the names that lead to them: `geo.Point`, `Fault.Disk.Full`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from doxac.builtins.errors import ALIASES, ENUMS
from doxac.builtins.table import PLAIN_FUNCTIONS
from doxac.check.context import Checker, Context
from doxac.check.declarations.visibility import exported, is_lost_member, require_visible
from doxac.check.generics.instances import Template
from doxac.check.generics.instantiation import instantiate
from doxac.check.ide_index import Member
from doxac.check.symbols import (
    UNKNOWN,
    LazyModule,
    Limit,
    Module,
    Namespace,
    PlainFunction,
    Symbol,
    TypeName,
)
from doxac.check.types.finite import require_finite
from doxac.check.types.keys import require_key
from doxac.check.types.subtyping import (
    array_of,
    map_of,
    members,
    shown,
    signature_of,
    tuple_of,
    written_size,
)
from doxac.check.types.variants import (
    bare_error,
    report_ambiguous,
    report_unknown_variant,
    variant_symbol,
    variants_named,
)
from doxac.check.wording import counted, did_you_mean
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.syntax.type_arguments import with_arguments
from doxac.types import (
    BYTE,
    FLOAT,
    INT,
    INVALID,
    MAX_INT,
    MIN_INT,
    NOTHING,
    STRING,
    TETRA,
    Enum,
    Struct,
    Type,
    Union,
    Variant,
    remainder,
    union,
)

_LARGEST_TUPLE = 2000
PRIMITIVES = {str(type): type for type in (INT, FLOAT, BYTE, TETRA, STRING, NOTHING)}
PREDEFINED: dict[str, Symbol] = {
    "MaxInt": Limit("MaxInt", MAX_INT),
    "MinInt": Limit("MinInt", MIN_INT),
    **{name: TypeName(name, None, type) for name, type in (PRIMITIVES | ENUMS | ALIASES).items()},
    **{name: PlainFunction(name, builtin) for name, builtin in PLAIN_FUNCTIONS.items()},
}


def resolve(context: Context, node: tree.Type) -> Type:
    match node:
        case tree.NamedType():
            return union([_named(context, node)])  # an enum's only variant becomes the enum
        case tree.ArrayType() if (instance := applied(context.module, node)) is not node:
            return resolve(context, instance)
        case tree.ArrayType():
            return array_of(resolve(context, node.element))
        case tree.MapType():
            key = require_key(context, resolve(context, node.key), node.key.span)
            return map_of(key, resolve(context, node.value))
        case tree.TupleType():
            return checked_tuple(context, [resolve(context, it) for it in node.parts], node.span)
        case tree.UnionType():
            return _union(context, node)
    assert isinstance(node, tree.FunctionType)
    parameters = [resolve(context, parameter) for parameter in node.parameters]
    return signature_of(parameters, resolve(context, node.result) if node.result else NOTHING)


def checked_tuple(context: Context, parts: list[Type], span: Span) -> Type:
    """A pair of pairs doubles at each level, so a few lines could make a type without bound."""
    if sum(map(written_size, parts)) <= _LARGEST_TUPLE:
        return tuple_of(parts)
    message = f"this tuple's type has over {_LARGEST_TUPLE:,} parts, counting those inside them"
    return context.fail(codes.PART_COUNT, span, message, "use an array or a struct").type


def _union(context: Context, node: tree.UnionType) -> Type:
    """In `T | nothing`, what is written first is all of `T` but `nothing`."""
    first, *rest = (resolve(context, member) for member in node.members)
    whole, written = union([first, *rest]), node.members[0]
    is_parameter = isinstance(written, tree.NamedType) and context.type_parameter(
        written.path[0].text
    )
    if is_parameter and NOTHING in rest and isinstance(first, Union) and isinstance(whole, Union):
        return Union(whole.members, remainder(first, {NOTHING}))
    return whole


def _named(context: Context, node: tree.NamedType) -> Type:
    symbol = named_symbol(context, node)
    if not isinstance(symbol, TypeName):
        if symbol is not UNKNOWN:
            context.fail(codes.UNKNOWN_TYPE, node.span, f"`{node.span.text}` is not a type")
        return INVALID
    template = symbol.template
    arguments = tuple(resolve(context, argument) for argument in node.arguments)
    if len(arguments) != (len(template.parameters) if template else 0):
        return _report_argument_count(context, node, symbol)
    if template is None:
        return type_of(symbol)
    if type_of(symbol) is INVALID:
        return INVALID
    return instance_type(context, template, arguments, node.span)


def _report_argument_count(context: Context, node: tree.NamedType, symbol: TypeName) -> Type:
    name, given = ".".join(each.text for each in node.path), len(node.arguments)
    if symbol.template is None:
        message = f"`{name}` is not generic, so it takes no type arguments"
        help = f"an array of it is `{name}[]`; for a parameter, declare it as `{symbol.name}[T]`"
    else:
        parameters = [each.name for each in symbol.template.parameters]
        taken = counted(len(parameters), "type argument")
        message = f"`{name}` takes {taken}, but is given {given or 'none'}"
        is_own = all(map(context.type_parameter, parameters))
        help = f"write `{name}[{', '.join(parameters if is_own else ['int'] * len(parameters))}]`"
    return context.fail(codes.TYPE_ARGUMENTS, node.span, message, help).type


def instance_type(
    context: Context, template: Template, arguments: tuple[Type, ...], span: Span
) -> Type:
    """The struct or alias of `template` for these arguments."""
    instance = instantiate(context, template, arguments, span)
    if instance is None:
        return INVALID
    if isinstance(template.node, tree.Alias):
        instance.type = instance.type or resolve(instance.declarations, template.node.type)
    elif isinstance(instance.type, Struct) and not instance.is_pattern:
        complete_struct(context.checker, instance.type)
    return instance.type or INVALID


def complete_struct(checker: Checker, struct: Struct) -> None:
    """Gives an instance its fields, once no alias is half resolved that they might mention."""
    layout = checker.layouts[struct]
    if checker.incomplete is not None:
        checker.incomplete.append(struct)
    elif not layout.is_complete:
        resolve_fields(checker, struct)
        require_finite(layout.home, struct, set(), set())


def resolve_fields(checker: Checker, struct: Struct) -> None:
    layout = checker.layouts[struct]
    layout.is_complete = True
    for name, field in layout.fields.items():
        struct.fields[name] = resolve(layout.home, field.type)
        layout.home.note(field.name.span, Member(name, field.name.span, struct.fields[name]))


def named_symbol(context: Context, node: tree.NamedType) -> Symbol:
    first, *rest = node.path
    symbol = context.type_parameter(first.text) or context.module.names.get(first.text)
    if not isinstance(symbol, TypeName | Namespace | LazyModule) and symbol is not UNKNOWN:
        symbol = PREDEFINED.get(first.text, symbol) or bare_error(context, first.text)
    if symbol is None:
        return _report_unknown_type(context, first, qualifies=bool(rest))
    context.note(first.span, symbol)
    for name in rest:
        symbol = member_of(context, symbol, name)
    return symbol


def _report_unknown_type(context: Context, name: tree.Name, qualifies: bool) -> Symbol:
    from doxac.check import slips

    known = PREDEFINED | context.module.names | (context.instance.names if context.instance else {})
    types = (text for text, symbol in known.items() if isinstance(symbol, TypeName | Namespace))
    help = slips.advice(slips.NAMES if qualifies else slips.TYPES, name.text)
    help = help or did_you_mean(context, name.text, types)
    if help is None and name.text.isupper() and len(name.text) == 1:
        help = f"a type parameter is declared after the name: `function first[{name.text}](…)`"
    context.fail(codes.UNKNOWN_TYPE, name.span, f"unknown type `{name.text}`", help)
    return UNKNOWN


def type_of(name: TypeName) -> Type:
    """The type that a name stands for. A group or an alias is resolved at its first use."""
    if name.type is not None:
        return name.type
    assert name.written is not None
    node, module = name.written
    context = module.declarations
    if name.resolving:
        kind = "group" if isinstance(node, tree.Group) else "alias"
        help = f"a struct can contain itself: `struct {name.name}List {{ items :: {name.name}[] }}`"
        message = f"the {kind} `{name.name}` contains itself"
        return context.fail(codes.CONTAINS_ITSELF, node.name.span, message, help).type
    name.resolving = True
    home = name.template.pattern.declarations if name.template else context
    with _fields_postponed(context.checker):
        if isinstance(node, tree.Group):
            name.type = _group(context, node)
        elif isinstance(node.type, tree.NamedType):
            name.type = _named(home, node.type)  # an alias of a variant is a value too
        else:
            name.type = resolve(home, node.type)
    return name.type


@contextmanager
def _fields_postponed(checker: Checker) -> Iterator[None]:
    outer, postponed = checker.incomplete, list[Struct]()
    checker.incomplete = postponed
    yield
    checker.incomplete = outer
    for struct in postponed:
        complete_struct(checker, struct)


def _group(context: Context, node: tree.Group) -> Type:
    if not node.members:
        message = f"the group `{node.name.text}` is empty"
        help = "list at least one enum, struct or group"
        return context.fail(codes.EMPTY_TYPE, node.name.span, message, help).type
    parts = [resolve(context, member) for member in node.members]
    for written, part in zip(node.members, parts, strict=True):
        allowed = all(isinstance(each, Enum | Variant | Struct) for each in members(part))
        if not allowed and part is not INVALID:
            message = f"{shown(part)} cannot be a member of the group `{node.name.text}`"
            help = f"any types can form a union: `alias {node.name.text} is A | B`"
            context.fail(codes.BAD_GROUP_MEMBER, written.span, message, help)
    return union(parts)


def member_of(context: Context, owner: Symbol, name: tree.Name) -> Symbol:
    """What `owner.name` stands for, where `owner` is a module or a type."""
    if isinstance(owner, LazyModule):
        owner = owner.load()
    if context.index is not None:
        context.index.note_receiver(name.span, owner)
    if isinstance(owner, Namespace):
        symbol = exported(context, owner, name)
    elif isinstance(owner, TypeName):
        symbol = _member_of_type(context, owner, name)
    elif owner is UNKNOWN:
        return UNKNOWN
    else:
        context.fail(codes.UNKNOWN_TYPE, name.span, f"`{owner.name}` is not a module or a type")
        return UNKNOWN
    context.note(name.span, symbol)
    return symbol


def _member_of_type(context: Context, owner: TypeName, name: tree.Name) -> Symbol:
    whole = type_of(owner)
    if whole is INVALID:
        return UNKNOWN
    if isinstance(whole, Struct) and name.text in context.checker.layouts[whole].routines:
        routine = context.checker.layouts[whole].routines[name.text]
        assert routine.declaration is not None
        require_visible(context, whole, name, routine.declaration.public)
        return routine
    part = _part_of_group(owner, name.text)
    if part is not None:
        return part
    variants = variants_named(whole, name.text)
    if len(variants) == 1:
        return variant_symbol(variants[0])
    if variants:
        report_ambiguous(context, name, variants)
    elif isinstance(whole, Struct):
        if is_lost_member(context, name.text):
            return UNKNOWN
        help = did_you_mean(context, name.text, context.checker.layouts[whole].routines)
        help = help or f"make one with `${whole} {{ … }}`, or declare `function {name.text}` in it"
        if name.text in whole.fields:
            help = f"`{name.text}` is a field of each `{whole}` value, not of the type"
        context.fail(
            codes.UNKNOWN_MEMBER, name.span, f"`{whole}` has no function `{name.text}`", help
        )
    else:
        report_unknown_variant(context, name, whole, f"`{owner.name}`")
    return UNKNOWN


def _part_of_group(owner: TypeName, name: str) -> Symbol | None:
    """The enum, struct or inner group of that name."""
    if owner.written is not None and isinstance(owner.written[0], tree.Group):
        group, module = owner.written
        assert isinstance(group, tree.Group)
        for member in group.members:
            if member.path[-1].text == name:
                return named_symbol(module.declarations, member)
    whole = type_of(owner)
    for part in members(whole):
        if part is not whole and isinstance(part, Enum | Struct) and part.name == name:
            return TypeName(name, None, part)
    return None


def applied(module: Module, node: tree.Type) -> tree.Type:
    """`node`, with `Box[Point]` read as an instance and not as an array, if `Box` is generic."""
    if not isinstance(node, tree.ArrayType) or not node.follow_name:
        return node
    name = node.element
    while isinstance(name, tree.ArrayType):
        name = name.element
    symbol = type_named(module, name)
    return with_arguments(node) if symbol and symbol.template else node


def type_named(module: Module, node: tree.Type) -> TypeName | None:
    """The declared type that `node` names. It reports nothing."""
    if not isinstance(node, tree.NamedType):
        return None
    hiding = module.type_parameters.get(node.path[0].text, ())
    symbol: Symbol | None = module
    for name in node.path:
        symbol = symbol.load() if isinstance(symbol, LazyModule) else symbol
        symbol = symbol.names.get(name.text) if isinstance(symbol, Namespace) else None
    if not isinstance(symbol, TypeName) or any(span.contains(node.span) for span in hiding):
        return None
    return symbol
