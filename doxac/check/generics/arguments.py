"""Finding the type arguments of a call, a struct literal or a function value.

The first of these to show a parameter fixes it, and the rest must convert:

1. the arguments that have a type of their own, left to right;
2. the type that is wanted;
3. literals;
4. anonymous functions.

What only hints at a type, as `[]` hints at `nothing`, counts where nothing else says more.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from doxac.builtins.record import Callback, U
from doxac.check import typed
from doxac.check.context import Context, Want, rule
from doxac.check.expressions.chains import unnarrowed
from doxac.check.flow.presence import is_present, present
from doxac.check.generics.bare_names import generic_named
from doxac.check.generics.instances import TypeParameter, parameters_in
from doxac.check.generics.matching import Bound, is_bound, match, substituted
from doxac.check.inference.holes import has_hole, with_holes
from doxac.check.types.conversions import is_hollow
from doxac.check.types.subtyping import members
from doxac.check.types.written import resolve
from doxac.diagnostics import Diagnostic
from doxac.diagnostics import checker_codes as codes
from doxac.nodes import node
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import INVALID, NEVER, NOTHING, Signature, Type, Union, fits

_LITERALS = (
    tree.IntLiteral,
    tree.ByteLiteral,
    tree.FloatLiteral,
    tree.ShortVariant,
    tree.NothingLiteral,
)


@node
class Prechecked(tree.Expression):
    """Stands for an argument that was checked to find the type arguments."""

    value: typed.Expression


@rule(Prechecked)
def check_prechecked(context: Context, node: Prechecked, want: Want) -> typed.Expression:
    return node.value


@node
class AsPlace(tree.Expression):
    """Stands for what is lent, where `m[k]` is an entry and not a lookup that may miss."""

    place: tree.Expression


class Argument:
    """What is written for one parameter or field, whose type is `pattern`."""

    def __init__(self, pattern: Type, node: tree.Expression) -> None:
        self.pattern = pattern
        self.node = node
        self.value: typed.Expression | None = None
        self.diagnostics: list[Diagnostic] = []  # which count if `value` is used


class TypeArguments:
    """The search for the `unknown` parameters of the use at `span`."""

    def __init__(
        self,
        context: Context,
        unknown: Sequence[TypeParameter],
        arguments: list[Argument],
        span: Span,
    ) -> None:
        self.context = context
        self.unknown = unknown
        self.arguments = arguments
        self.span = span
        self.bound: Bound = {}
        self.has_holes = False  # a part of an argument's type is not known yet
        self.is_void = False  # an argument has no value, or none of its type is known yet
        self._hinted: Bound = {}

    def infer(self, result: Type, wanted: Type | None, hints: Sequence[Type] = ()) -> None:
        literals, functions = [], []
        for argument in self.arguments:
            if isinstance(argument.node, tree.AnonymousFunction):
                functions.append(argument)
            elif _is_literal(self.context, argument.node):
                literals.append(argument)
            elif not self._take(argument):
                (functions if _function_in(argument.pattern) else literals).append(argument)
        if wanted is not None and wanted is not INVALID:
            self.match(result, wanted)
        for argument in literals:
            self._take(argument)
        for hint in hints:
            match(self.context, result, hint, self._hinted, self.span)
        self._take_functions(functions)
        self._take_hints()

    @property
    def missing(self) -> list[TypeParameter]:
        return [parameter for parameter in self.unknown if parameter not in self.bound]

    def match(self, pattern: Type, found: Type) -> None:
        match(self.context, pattern, found, self.bound, self.span)

    def concrete(self, pattern: Type) -> Type:
        return substituted(self.context, pattern, self.bound, self.span)

    def _take(self, argument: Argument, want: Want = None) -> bool:
        """Learns what the argument shows. False if it has no type of its own."""
        if is_bound(argument.pattern, self.bound):
            return True
        if not self._check(argument, want):
            return False
        value = argument.value
        assert value is not None
        value = self._as_shown(argument, value)
        self.is_void |= value.type is NEVER
        self.has_holes |= has_hole(value.type)
        self.match(argument.pattern, with_holes(value.type) if is_hollow(value) else value.type)
        if value.type is not NEVER and not has_hole(value.type):
            match(self.context, argument.pattern, value.type, self._hinted, self.span)
        if value.type is NOTHING:
            for member in members(argument.pattern):
                match(self.context, member, NOTHING, self._hinted, self.span)
        return True

    def _as_shown(self, argument: Argument, value: typed.Expression) -> typed.Expression:
        """A variable that a test has narrowed, with the type that it is to be matched by."""
        context, history = self.context, self.context.narrowed.history
        is_literal = isinstance(value, typed.ArrayLiteral | typed.StructLiteral)
        may_be_union = is_literal or isinstance(argument.pattern, TypeParameter | Union)
        if not may_be_union or (argument.node, NOTHING) in history.misfits:
            return present(context, value)
        if is_literal and present(context, value) is not value:
            history.taken_as_unions.add(argument.node)
        whole = unnarrowed(value) if isinstance(argument.node, tree.Lend) else value
        if whole is not value or (fits(NOTHING, value.type) and is_present(context, value)):
            history.taken_as_unions.add(argument.node)
        return whole

    def _check(self, argument: Argument, want: Want) -> bool:
        context, node = self.context, argument.node
        if want is None and node in context.lacking_types:
            return False  # which spares nested calls from each trying the next twice
        first = len(context.diagnostics)
        checked = AsPlace(node.value.span, node.value) if isinstance(node, tree.Lend) else node
        value = context.check(checked, want)
        diagnostics, context.diagnostics[first:] = context.diagnostics[first:], []
        if want is None and any(each.code is codes.NEEDS_TYPE for each in diagnostics):
            context.lacking_types[node] = diagnostics
            return False
        argument.value, argument.diagnostics = value, diagnostics
        return True

    def _take_functions(self, waiting: list[Argument]) -> None:
        """Each in turn that can be told its parameters, since one's result may be another's."""
        for argument in waiting:
            self._take_header(argument)
        while waiting:
            ready = next((each for each in waiting if self._shape(each.pattern)), None)
            if ready is None and self._take_hints():
                continue
            argument = ready or waiting[0]
            waiting.remove(argument)
            self._take(argument, self._shape(argument.pattern))

    def _take_header(self, argument: Argument) -> None:
        node, signature = argument.node, _function_in(argument.pattern)
        if isinstance(node, tree.AnonymousFunction) and signature is not None:
            written = zip(
                signature.parameters, (each.type for each in node.parameters), strict=False
            )
            for pattern, type in (*written, (signature.result, node.result)):
                if type is not None:
                    self.match(pattern, resolve(self.context, type))

    def _shape(self, pattern: Type) -> Callback | None:
        """What a function is told, once its parameters are known. Its result is left to it."""
        signature = _function_in(pattern)
        if signature is None or not all(
            is_bound(each, self.bound) for each in signature.parameters
        ):
            return None
        return Callback(tuple(map(self.concrete, signature.parameters)), U, indexed=False)

    def _take_hints(self) -> bool:
        taken = {} if self.has_holes else self._hinted.keys() - self.bound.keys()
        self.bound |= {parameter: self._hinted[parameter] for parameter in taken}
        return bool(taken)

    def nodes(self) -> list[tree.Expression]:
        """The arguments, of which those that were checked need not be again."""
        return [self._node_for(argument) for argument in self.arguments]

    def _node_for(self, argument: Argument) -> tree.Expression:
        node, value = argument.node, argument.value
        if value is None or isinstance(node, tree.Lend):
            return node
        depends_on_want = isinstance(node, tree.AnonymousFunction) or _is_literal(
            self.context, node
        )
        is_final = value.type is INVALID or value.type == self.concrete(argument.pattern)
        if depends_on_want and not is_final:
            return node
        self.context.diagnostics += argument.diagnostics
        return Prechecked(node.span, value)

    def abandon(self) -> list[typed.Expression]:
        """Finds the mistakes within the arguments of a use that has no instance."""
        values = []
        for argument in self.arguments:
            self.context.diagnostics += argument.diagnostics
            values.append(argument.value or self.context.check(argument.node, INVALID))
        return values

    def culprit(self) -> Argument | None:
        """The first argument that might have shown a missing parameter."""
        missing = set(self.missing)
        return next(
            (each for each in self.arguments if missing & {*parameters_in(each.pattern)}), None
        )


def _function_in(pattern: Type) -> Signature | None:
    return next((each for each in members(pattern) if isinstance(each, Signature)), None)


def _is_literal(context: Context, node: tree.Expression) -> bool:
    """Whether what is wanted of `node` can change its type."""
    is_literal = partial(_is_literal, context)
    match node:
        case tree.Unary(operator="-"):
            return is_literal(node.operand)
        case tree.ArrayLiteral():
            return all(map(is_literal, node.items))
        case tree.TupleLiteral():
            return any(map(is_literal, node.parts))
        case tree.MapLiteral():
            entries = node.entries
            keys, values = [each.key for each in entries], [each.value for each in entries]
            return all(map(is_literal, keys)) or all(map(is_literal, values))
        case tree.StructLiteral() if generic_named(context, node.type):
            return all(is_literal(field.value) for field in node.fields)
    return isinstance(node, _LITERALS)
