"""Making the routines and structs of declarations, and of their instances."""

from __future__ import annotations

from itertools import islice

from doxac.check.context import Context
from doxac.check.generics.instances import Instance, Template, written_within
from doxac.check.symbols import Layout, Routine, TypeParameterName, Uses
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INVALID, Struct, Type, in_order

DEEPEST = 64
LARGEST = 10_000  # types within one argument, which `(T, T)` doubles with each instance


def new_template(
    home: Context, node: tree.Function | tree.Struct | tree.Alias, owner: Struct | None = None
) -> Template:
    template = Template(node, home, owner)
    template.pattern = _instance(template, template.parameters, depth=0)
    return template


def new_routine(home: Context, node: tree.Function, owner: Struct | None = None) -> Routine:
    """A method of a generic struct is an instance too, so that only those in use are checked."""
    if not node.type_parameters and home.instance is None:
        return Routine(node.name, node, home, owner)
    template = new_template(home, node, owner)
    routine = template.pattern.routine
    assert routine is not None
    routine.template = template if template.parameters else None
    return routine


def new_struct(home: Context, node: tree.Struct, arguments: tuple[Type, ...] = ()) -> Struct:
    """Its fields have no types yet."""
    struct = Struct(node.name.text, arguments)
    layout = home.checker.layouts[struct] = Layout(home)
    for field in node.fields:
        layout.fields.setdefault(field.name.text, field)
    for function in node.functions:
        layout.declared.append(new_routine(home, function, struct))
        layout.routines.setdefault(function.name.text, layout.declared[-1])
    return struct


def blank_of(template: Template) -> Instance:
    return _instance(template, (INVALID,) * len(template.parameters), depth=0)


def instantiate(
    context: Context, template: Template, arguments: tuple[Type, ...], span: Span
) -> Instance | None:
    """The instance that is needed at `span`, unless there is a mistake."""
    if INVALID in arguments:
        return blank_of(template) if context.instance and context.instance.is_blank else None
    instance = template.instances.get(_key(template, arguments))
    if instance is None:
        depth = context.instance.depth + 1 if context.instance else 1
        if depth > DEEPEST or (template.is_endless and depth > 1) or any(map(_is_huge, arguments)):
            _report_endless(context, template, span)
            return None
        instance = _instance(template, arguments, depth)
    context.instances.setdefault(instance, span)
    return instance


def _key(template: Template, arguments: tuple[Type, ...]) -> object:
    """A union's order gives a function its defaults, but cannot tell two structs apart."""
    return arguments if isinstance(template.node, tree.Struct) else tuple(map(in_order, arguments))


def _is_huge(type: Type) -> bool:
    return any(islice(written_within(type), LARGEST, None))


def _report_endless(context: Context, template: Template, span: Span) -> None:
    template.is_endless = True
    name = template.node.name.text
    message = f"`{name}` needs instances for ever larger types, nested over {DEEPEST} deep"
    help = "use it with the same type arguments again, or hold the value in a struct that nests"
    context.fail(codes.ENDLESS_INSTANCES, span, message, help)


def _instance(template: Template, arguments: tuple[Type, ...], depth: int) -> Instance:
    key, home, node = _key(template, arguments), template.home, template.node
    if key in template.instances:
        return template.instances[key]
    names = dict(home.instance.names) if home.instance else {}
    for name, argument in zip(node.type_parameters, arguments, strict=True):
        names[name.text] = TypeParameterName(name.text, name.span, argument)
    depth = max(depth, home.instance.depth if home.instance else 0)
    instance = template.instances[key] = Instance(template, arguments, names, depth)
    context = instance.declarations = Context(home.checker, home.module, Uses(), instance=instance)
    home.module.contexts[instance] = context
    if isinstance(node, tree.Function):
        instance.routine = Routine(node.name, node, context, template.owner)
    elif isinstance(node, tree.Struct):
        instance.type = new_struct(context, node, arguments)
    return instance
