"""Types as they are written, and the names that lead to them: `geo.Point`, `Fault.Disk.Full`."""

from __future__ import annotations

from doxac.builtins.errors import ALIASES, ENUMS, variant_named
from doxac.builtins.table import PLAIN_FUNCTIONS
from doxac.check.context import Context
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
from doxac.check.types.subtyping import (
    array_of,
    atom_set,
    enums_in,
    is_key,
    map_of,
    members,
    shown,
    signature_of,
)
from doxac.check.wording import did_you_mean, listed
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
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
    Variant,
    union,
)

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
        case tree.ArrayType():
            return array_of(resolve(context, node.element))
        case tree.MapType():
            key = require_key(context, resolve(context, node.key), node.key.span)
            return map_of(key, resolve(context, node.value))
        case tree.UnionType():
            return union([resolve(context, member) for member in node.members])
    assert isinstance(node, tree.FunctionType)
    parameters = [resolve(context, parameter) for parameter in node.parameters]
    return signature_of(parameters, resolve(context, node.result) if node.result else NOTHING)


def require_key(context: Context, key: Type, span: Span) -> Type:
    if is_key(key):
        return key
    help = "a key is an `int`, a `byte`, a `string`, a `tetra` or an enum"
    return context.fail(codes.BAD_KEY, span, f"{shown(key)} cannot be a map's key", help).type


def _named(context: Context, node: tree.NamedType) -> Type:
    symbol = named_symbol(context, node)
    if isinstance(symbol, TypeName):
        return type_of(symbol)
    if symbol is not UNKNOWN:
        context.fail(codes.UNKNOWN_TYPE, node.span, f"`{node.span.text}` is not a type")
    return INVALID


def named_symbol(context: Context, node: tree.NamedType) -> Symbol:
    first, *rest = node.path
    symbol = context.module.names.get(first.text)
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

    known = PREDEFINED | context.module.names
    types = (text for text, symbol in known.items() if isinstance(symbol, TypeName | Namespace))
    help = slips.advice(slips.NAMES if qualifies else slips.TYPES, name.text)
    help = help or did_you_mean(context, name.text, types)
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
    if isinstance(node, tree.Group):
        name.type = _group(context, node)
    elif isinstance(node.type, tree.NamedType):
        name.type = _named(context, node.type)  # an alias of a variant is a value too
    else:
        name.type = resolve(context, node.type)
    return name.type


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


def exported(context: Context, namespace: Namespace, name: tree.Name) -> Symbol:
    symbol = namespace.names.get(name.text)
    if symbol is None:
        if not namespace.damaged:
            help = _standard_advice(namespace, name.text)
            help = help or did_you_mean(context, name.text, namespace.public)
            if help is None and namespace.public:
                help = f"it has {listed(sorted(namespace.public))}"
            message = f"{_title(namespace)} has no `{name.text}`"
            context.fail(codes.UNKNOWN_MEMBER, name.span, message, help)
        return UNKNOWN
    if name.text not in namespace.public and symbol is not UNKNOWN:
        message = f"`{name.text}` is private to {_title(namespace)}"
        context.fail(codes.PRIVATE, name.span, message, "write `public` before its declaration")
    return symbol


def _standard_advice(namespace: Namespace, name: str) -> str | None:
    from doxac.check import slips

    is_standard = isinstance(namespace, Module) and namespace.is_standard
    return slips.advice(slips.STANDARD, name) if is_standard else None


def is_lost_member(context: Context, name: str) -> bool:
    """Whether a statement that did not parse, such as an `impl`, seems to declare `name`."""
    return context.module.damaged and context.module.names.get(name) is UNKNOWN


def _title(namespace: Namespace) -> str:
    if isinstance(namespace, Module) and namespace.is_standard:
        stem = namespace.name.rpartition("/")[2].removesuffix(".doxa")
        return "the standard library" if stem == "std" else f"`std.{stem}`"
    return f"`{namespace.name}`"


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


def variant_symbol(variant: Variant) -> TypeName:
    return TypeName(variant.name, variant.span, variant)


def variants_named(whole: Type, name: str, held_only: bool = True) -> list[Variant]:
    """The variants of that name which `whole` holds, or else those of their enums."""
    found = [variant for enum in enums_in(whole) if (variant := variant_named(enum, name))]
    held = [variant for variant in found if variant in atom_set(whole)]
    return held if held or held_only else found


def own_enum_with(context: Context, variant: str) -> str | None:
    """The name of an enum of this file that has such a variant."""
    for name, symbol in context.module.names.items():
        enum = symbol.type if isinstance(symbol, TypeName) else None
        if isinstance(enum, Enum) and variant in enum.variants:
            return name
    return None


def bare_error(context: Context, name: str) -> Symbol | None:
    """`Overflow` is `ValueError.Overflow`, unless it could be another enum's too."""
    found = [variant for enum in ENUMS.values() if (variant := variant_named(enum, name))]
    is_clear = len(found) == 1 and own_enum_with(context, name) is None
    return variant_symbol(found[0]) if is_clear else None


def report_ambiguous(context: Context, name: tree.Name, variants: list[Variant]) -> None:
    message = f"`{name.text}` could be {listed(variants, 'or')}"
    context.fail(codes.AMBIGUOUS_VARIANT, name.span, message, "write the enum's name before it")


def report_unknown_variant(context: Context, name: tree.Name, whole: Type, title: str) -> None:
    known = [atom.name for enum in enums_in(whole) for atom in enum.variants.values()]
    help = did_you_mean(context, name.text, known)
    if help is None and known:
        help = f"it has {listed(known)}"
    context.fail(codes.UNKNOWN_VARIANT, name.span, f"{title} has no variant `{name.text}`", help)


def require_visible(context: Context, struct: Struct, name: tree.Name, public: bool) -> None:
    home = context.checker.layouts[struct].module
    if not public and home is not context.module:
        message = f"`{struct}.{name.text}` is private to {_title(home)}"
        context.fail(codes.PRIVATE, name.span, message, "write `public` before its declaration")


def sizes_of(module: Module, node: tree.Type) -> list[tuple[tree.Expression, Module | None]]:
    """The sizes in `T[a][b]`, outermost first. One that an alias brings comes with its module."""
    sizes: list[tuple[tree.Expression, Module | None]] = []
    brackets = 0
    while isinstance(node, tree.ArrayType):
        if node.size is not None:
            sizes.append((node.size, None))
        node, brackets = node.element, brackets + 1
    alias = _alias_named(module, node) if len(sizes) == brackets else None
    if alias is not None:
        sizes += _sizes_of_alias(alias)
    return sizes


def _sizes_of_alias(alias: TypeName) -> list[tuple[tree.Expression, Module | None]]:
    if alias.sizes is None:
        assert alias.written is not None
        written, home = alias.written
        sizes = sizes_of(home, written.type) if isinstance(written, tree.Alias) else []
        alias.sizes = [(size, origin or home) for size, origin in sizes]
    return alias.sizes


def _alias_named(module: Module, node: tree.Type) -> TypeName | None:
    if not isinstance(node, tree.NamedType):
        return None
    symbol: Symbol | None = module
    for name in node.path:
        symbol = symbol.names.get(name.text) if isinstance(symbol, Namespace) else None
    if isinstance(symbol, TypeName) and symbol.written and type_of(symbol) is not INVALID:
        return symbol
    return None
