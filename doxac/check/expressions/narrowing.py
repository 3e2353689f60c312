"""`x as T then a else b` and `x else b`, and the subject that they share with `match`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from doxac.builtins.record import Generic
from doxac.check import typed
from doxac.check.context import DROPPED, BlockExit, Context, Want, invalid, rule
from doxac.check.expressions.chains import chain_of, whole_variable
from doxac.check.expressions.literals import field_type
from doxac.check.expressions.outcomes import Outcome, unclear_outcome
from doxac.check.flow.assumptions import with_defers
from doxac.check.flow.branches import Branches
from doxac.check.flow.facts import with_type
from doxac.check.generics.bare_names import tested_type
from doxac.check.inference.declarations import ask_later, can_ask_later
from doxac.check.inference.holes import HOLE_OR_NOTHING, with_holes
from doxac.check.statements.blocks import (
    check_branch,
    check_statements,
    choice,
    diverges,
    missing_value,
    sequence,
    specialised,
    valued_block,
)
from doxac.check.symbols import DISCARD, Binding
from doxac.check.types.conversions import coerce, converted, is_hollow, is_literal, is_void
from doxac.check.types.error_unions import askable, asking_for
from doxac.check.types.subtyping import common, shown
from doxac.check.warnings.fallbacks import Usage, mentions, warn_of_swapped_success
from doxac.check.wording import excerpt
from doxac.diagnostics import checker_codes as codes
from doxac.source import Span
from doxac.syntax import tree
from doxac.types import (
    BYTE,
    FALSE,
    FLOAT,
    INT,
    INVALID,
    NEVER,
    NOTHING,
    STRING,
    TETRA,
    TRUE,
    Struct,
    Type,
    Union,
    atom_set,
    fits,
    remainder,
    union,
)


class Subject:
    """A value that is tested. Unless it is a variable or a chain of fields, it is kept in one."""

    def __init__(self, context: Context, node: tree.Expression) -> None:
        self.context = context
        self.span = node.span
        self.value = context.check(node)
        self.chain = chain_of(context, self.value)
        self.variable = whole_variable(context, self.value)
        self._kept = typed.Variable("subject", self.value.type, node.span)
        self._watched: Outcome | None = None
        self._is_specialised = False
        self.is_read = False  # whether a branch has mentioned `it`, or another copy

    @property
    def type(self) -> Type:
        return self.value.type

    @property
    def call(self) -> typed.BuiltinCall | None:
        """The built-in that gives this value, at once or through a variable."""
        if isinstance(self.value, typed.BuiltinCall):
            return self.value
        is_whole = self.variable is not None and isinstance(self.value, typed.Read)
        return self.variable.original.fallible if self.variable and is_whole else None

    @property
    def is_from_builtin(self) -> bool:
        """Whether a built-in gave this value, however it has been narrowed since."""
        if self.variable is None:
            return self.call is not None
        return self.variable.original.from_builtin or self.variable.original.fallible is not None

    @property
    def widest(self) -> Type:
        """The type that the value has if its errors are asked for."""
        return union([self.type, *askable(self.call)]) if self.call else self.type

    def ask(self, tested: Sequence[Type]) -> None:
        """Asks for the errors, because the value is about to be tested for these types."""
        if self.type is HOLE_OR_NOTHING and (whole := union([*tested, NOTHING])) is not NOTHING:
            self.value.type = whole  # a guess, which lets this pass reach the store
        call, widest = self.call, self.widest
        if call is None:
            return
        if self.variable is None:
            self.value = asking_for(call, askable(call))
            self._kept.type = self.value.type
        elif widest == self.type or _only_picks_a_member(call, tested):
            return
        elif can_ask_later(self.variable):
            ask_later(self.variable, widest)
            self.value.type = widest

    def watch(self, outcome: Outcome) -> None:
        """Lets the tests tell this value's failure from a success that looks the same."""
        outcome.watch(self.as_a(self.type))
        self._watched = outcome

    def rules_out(self, part: Type) -> bool:
        """Whether type arguments leave no value for a branch, which is then not checked."""
        is_ruled_out = part is NEVER and self.context.is_specialised and not is_void(self.value)
        self._is_specialised |= is_ruled_out
        return is_ruled_out

    def as_a(self, type: Type) -> typed.Expression:
        if type is NEVER:
            return typed.Unreachable(NEVER, self.span)
        if type == self.type:
            return self.value if self.chain else typed.Read(type, self.span, self._kept)
        return typed.Narrow(type, self.span, self.as_a(self.type))

    def holds(self, part: Type) -> typed.Expression:
        if part is NEVER or part == self.type:
            return typed.Constant(TETRA, self.span, FALSE if part is NEVER else TRUE)
        return typed.Holds(TETRA, self.span, self.as_a(self.type), part)

    def before(self, test: typed.Expression) -> typed.Expression:
        """`test`, with the value computed first."""
        if self.type is NEVER:
            return self.value
        if self._is_specialised:
            test = specialised(test)
        if self.chain:
            return test
        steps: list[typed.Expression] = [typed.Declare(NOTHING, self.span, self._kept, self.value)]
        if self._watched:
            steps = [*self._watched.before, *steps, *self._watched.after]
        return sequence(steps, test)

    def narrow_to(self, type: Type) -> None:
        """For the branch that begins here."""
        narrowed = self.context.narrowed
        if self.chain is not None and type is not NEVER and type != self.type:
            narrowed.facts = with_type(narrowed.facts, self.chain, type)

    def branch(
        self,
        held: Type,
        span: Span,
        check: Callable[[], typed.Expression],
        names: Sequence[tree.Name] = (),
        fields: Sequence[tree.Name] = (),
    ) -> typed.Expression:
        """Runs `check` where `it` and `names` are the value as a `held`, and `fields` are bound."""
        value = self.as_a(held)
        copies = [(tree.Name(Span(span.source, span.start, span.start), "it"), value)]
        copies += [(name, value) for name in names]
        copies += [(name, self._field(value, name)) for name in fields]
        with self.context.scope(span):
            hidden = {name.text for name, _ in copies[1:]}
            bound = [(self._copy(name, part), part) for name, part in copies["it" in hidden :]]
            body = check()
        declarations: list[typed.Expression] = [
            typed.Declare(NOTHING, span, binding.variable, part)
            for binding, part in bound
            if binding.mentioned and part.type is not NEVER
        ]
        self.is_read |= bool(declarations)
        return sequence(declarations, body)

    def _field(self, value: typed.Expression, name: tree.Name) -> typed.Expression:
        if not isinstance(value.type, Struct):
            return value if is_void(value) else invalid(name.span)
        return typed.Field(field_type(self.context, value.type, name), name.span, value, name.text)

    def _copy(self, name: tree.Name, value: typed.Expression) -> Binding:
        variable = typed.Variable(name.text, value.type, name.span)
        binding = self.context.declare(variable, constant=True)
        binding.is_tested_copy = True
        binding.from_builtin = self.is_from_builtin and not isinstance(value, typed.Field)
        return binding


def _only_picks_a_member(call: typed.BuiltinCall, tested: Sequence[Type]) -> bool:
    """As in `const token is @pop(tokens)`, and later `token as float`."""
    gives_element = call.form is not None and isinstance(call.form.result, Generic)
    return gives_element and all(
        part != call.success and fits(part, call.success) for part in tested
    )


@rule(tree.As, tree.Fallback)
def check_as(context: Context, node: tree.Expression, want: Want) -> typed.Expression:
    assert isinstance(node, tree.As | tree.Fallback)
    return check_test(context, node, want)


def check_test(
    context: Context, node: tree.As | tree.Fallback, want: Want, also_named: tree.Name | None = None
) -> typed.Expression:
    """`also_named` is the variable that is declared from the result."""
    if isinstance(node.value, tree.Call):
        context.tested_calls[node.value] = (node, want)
    subject = Subject(context, node.value)
    condition, held, rest = _split(subject, _tested_part(context, subject, node), node)
    then = node.then if isinstance(node, tree.As) else None
    names = [also_named] if also_named else []
    if want not in (None, DROPPED) and then is None and not _gives(subject, held, want):
        want = None  # the caller will report the mismatch, once
    branches = Branches(context)
    passed, keeps_value = _then_branch(subject, held, then, want, names)
    branches.end(passed)
    otherwise = node.otherwise
    if otherwise is not None and subject.rules_out(rest):
        failed = subject.as_a(rest)
    elif otherwise is None:
        failed = missing_value(context, want, node.span, "this `as` has no `else`")
    else:
        stands_for = held if keeps_value else None
        subject.narrow_to(rest)
        failed = subject.branch(
            rest,
            otherwise.span,
            lambda: _else_branch(context, otherwise, stands_for, want, passed),
            names,
        )
    branches.end(failed)
    branches.merge()
    if isinstance(node, tree.Fallback) and _known_success(subject) is None:
        gives_value = want is not DROPPED and not is_void(failed)
        is_reread = subject.chain is not None and mentions(node.otherwise, node.value)
        usage = Usage(
            drops_success=want is DROPPED or any(name.text == DISCARD for name in names),
            reads_failure=subject.is_read or is_reread,
            replaces_success=gives_value and fits(failed.type, held),
        )
        warn_of_swapped_success(context, node, subject.value, usage)
    return subject.before(choice([condition], [passed, failed], want, node.span))


def _split(
    subject: Subject, held: Type, node: tree.As | tree.Fallback
) -> tuple[typed.Expression, Type, Type]:
    """The condition of the first branch, and the type that the value has in each of the two."""
    condition = subject.holds(held)
    if held is INVALID:
        return condition, INVALID, INVALID
    rest = remainder(subject.type, atom_set(held))
    outcome = unclear_outcome(subject.value)
    if outcome is None or not fits(outcome.success, held):
        return condition, held, rest
    if isinstance(node, tree.As) and held == outcome.failure:
        return condition, held, rest  # `as nothing` takes both kinds
    subject.watch(outcome)
    if held == outcome.success:
        held = outcome.success  # in the order of its declaration, which a later `else` goes by
    return outcome.unless_failed(condition), held, union([rest, outcome.reported])


def _gives(subject: Subject, held: Type, want: Want) -> bool:
    return want is not None and converted(subject.as_a(held), want) is not None


def _tested_part(context: Context, subject: Subject, node: tree.As | tree.Fallback) -> Type:
    """The part of the subject's type that takes the first branch."""
    tested = (
        tested_type(context, node.type, subject.type)
        if isinstance(node, tree.As)
        else _success(subject)
    )
    if is_void(subject.value):
        return subject.type
    if tested is INVALID:
        return INVALID
    subject.ask([tested])
    held = common(subject.type, tested)
    if held is NEVER and isinstance(node, tree.As) and not subject.rules_out(held):
        help = None
        if tested in (INT, FLOAT, BYTE, STRING) and not isinstance(subject.type, Union):
            help = f"`as` tests a union; to convert, write `@{tested}({excerpt(subject.span)})`"
        message = f"a value of type {shown(subject.type)} is never {shown(tested)}"
        return context.fail(codes.NEVER_FITS, node.type.span, message, help).type
    return held


def _success(subject: Subject) -> Type:
    """What `x else b` tests for."""
    whole = subject.type
    return _known_success(subject) or (whole.leading if isinstance(whole, Union) else whole)


def _known_success(subject: Subject) -> Type | None:
    """The success type of a built-in that can fail, or of a lookup."""
    call, value = subject.call, subject.value
    if call is not None and call.errors:
        return call.success
    if isinstance(value, typed.Lookup):
        return getattr(value.map.type, "value", INVALID)
    return None


def _then_branch(
    subject: Subject, held: Type, node: tree.Statement | None, want: Want, names: list[tree.Name]
) -> tuple[typed.Expression, bool]:
    """The branch, and whether its result is the tested value itself."""
    context = subject.context
    if subject.rules_out(held):
        return subject.as_a(held), False
    if node is None:
        if want is DROPPED:
            return typed.Block(NOTHING, subject.span, []), False
        value = subject.as_a(held)
        return (coerce(context, value, want, subject.span) if want else value), True
    subject.narrow_to(held)
    if want is DROPPED or not isinstance(node, tree.Block):
        body = subject.branch(held, node.span, lambda: check_branch(context, node, want), names)
        return body, False
    exits: list[BlockExit] = []

    def check() -> typed.Expression:
        exits.append(BlockExit(want, context.narrowed.facts))
        return _then_block(subject, held, node, exits[-1])

    body = subject.branch(held, node.span, lambda: with_defers(context, node, check), names)
    return body, not exits[-1].lifts and body.type is not NEVER


def _then_block(
    subject: Subject, held: Type, node: tree.Block, exit: BlockExit
) -> typed.Expression:
    """Unless it lifts another, the block gives the value as it was when it was tested."""
    context = subject.context
    with context.scope(node.span), context.leaving_by(exit):
        statements = check_statements(context, node.statements)
    if diverges(statements) or held is NEVER:
        return valued_block(
            context, exit, statements, typed.Unreachable(NEVER, node.span), node.span
        )
    kept = typed.Variable("tested", held, subject.span)
    statements.insert(0, typed.Declare(NOTHING, node.span, kept, subject.as_a(held)))
    result: typed.Expression = typed.Read(held, subject.span, kept)
    if exit.want is not None:
        result = coerce(context, result, exit.want, subject.span, "a `then` block with no `lift`")
    return valued_block(context, exit, statements, result, node.span)


def _else_branch(
    context: Context,
    node: tree.Statement,
    stands_for: Type | None,
    want: Want,
    passed: typed.Expression,
) -> typed.Expression:
    if stands_for is None:
        return check_branch(context, node, want, [passed])
    if stands_for is NEVER:  # a hole, about which an empty literal says nothing either
        value = check_branch(context, node, want)
        value.type = with_holes(value.type) if is_hollow(value) else value.type
        return value
    if want is None:
        return _stand_in(context, node, stands_for)
    if not isinstance(node, tree.Expression):
        return check_branch(context, node, want)
    value = context.check(node, want)
    if is_literal(value):
        value = converted(value, stands_for) or value
    return coerce(context, value, want, node.span)


def _stand_in(context: Context, node: tree.Statement, type: Type) -> typed.Expression:
    reported = len(context.diagnostics)
    value = check_branch(context, node, type)
    for diagnostic in context.diagnostics[reported:]:
        if diagnostic.code is codes.MISMATCH and diagnostic.help is None:
            diagnostic.help = f"a fallback gives {shown(type)} too, or leaves, as `return` does"
    return value
