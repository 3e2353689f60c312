"""Writes the text of one LLVM function, with structured control flow."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Concatenate, ParamSpec, TypeVar

from doxac.codegen.debug import Scope
from doxac.codegen.layout import SIZES, Word, Words
from doxac.codegen.module import Module
from doxac.ir.nodes import Function
from doxac.ir.sites import Hidden
from doxac.source import Span

# A frame never jumps the guard page, and endless recursion stays recursion at every -O.
ROLLED = '!"llvm.loop.unroll.runtime.disable"'  # not unrolled, unless its length is known
SCALAR = '!"llvm.loop.vectorize.width", i32 1'
ATTRIBUTES = 'nounwind uwtable "probe-stack"="inline-asm" "disable-tail-calls"="true"'
NULL = "ptr null"
# The code for each level of a deeply nested type calls the next, and LLVM would inline them all.
DEEPEST_OPTIMISED = 24
# LLVM takes cubic time over the comparisons of two structs' fields. This counts both, in words.
WIDEST_OPTIMISED = 400


def i64(value: int) -> Word:
    return f"i64 {value}"


def type_of(word: Word) -> str:
    return word.partition(" ")[0]


def bare(word: Word) -> str:
    return word.partition(" ")[2]


def like(word: Word, value: int) -> Word:
    return f"{type_of(word)} {value}"


def result_type(types: Sequence[str]) -> str:
    if len(types) > 1:
        return "{" + ",".join(types) + "}"
    return types[0] if types else "void"


class Writer:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.entry: list[str] = []  # stack slots, which belong in the first block
        self.lines: list[str] = []
        self.returns: dict[str, Words] = {}  # those of several words, by their blocks
        self.count = 0
        self.is_open = True  # whether the current block still lacks a terminator
        self.may_inline = True
        self.scopes: list[Scope] = []  # the function's first, if its code has locations
        self.span: Span | None = None  # where the code being written comes from

    @contextmanager
    def at(self, span: Span | None) -> Iterator[None]:
        outer, self.span = self.span, span
        yield
        self.span = outer

    def finish(self, head: str) -> None:
        if self.is_open:
            self.end("unreachable")
        if self.returns:
            self.write_exit()
        if self.scopes:
            head += f" !dbg {self.scopes[0].node}"
        self.module.parts.append("\n".join([f"define {head} {{", *self.entry, *self.lines, "}"]))

    # Instructions

    def fresh(self, stem: str = "v") -> str:
        self.count += 1
        return f"%{stem}{self.count}"

    def parameter(self, type: str) -> Word:
        return f"{type} {self.fresh()}"

    def line(self, text: str, is_call: bool = False) -> None:
        if not self.is_open:
            self.start(self.fresh("dead"))
        if self.scopes and self.span and (is_call or self.scopes[0].debug.is_for_debugger):
            text += ", !dbg " + self.scopes[-1].location(self.span)
        self.lines.append(text)

    def value(self, type: str, text: str, is_call: bool = False) -> Word:
        name = self.fresh()
        self.line(f"{name} = {text}", is_call)
        return f"{type} {name}"

    def binary(self, operation: str, a: Word, b: Word | int) -> Word:
        return self.value(type_of(a), f"{operation} {a}, {b if isinstance(b, int) else bare(b)}")

    def compare(self, predicate: str, a: Word, b: Word | int) -> Word:
        kind = "fcmp" if type_of(a) == "double" else "icmp"
        return self.value("i1", f"{kind} {predicate} {a}, {b if isinstance(b, int) else bare(b)}")

    def cast(self, operation: str, word: Word, type: str) -> Word:
        return word if type_of(word) == type else self.value(type, f"{operation} {word} to {type}")

    def select(self, condition: Word, a: Word, b: Word) -> Word:
        return self.value(type_of(a), f"select {condition}, {a}, {b}")

    def offset(self, pointer: Word, distance: int) -> Word:
        if not distance:
            return pointer
        return self.value("ptr", f"getelementptr inbounds i8, {pointer}, i64 {distance}")

    def index(self, pointer: Word, position: Word, size: int) -> Word:
        return self.value("ptr", f"getelementptr inbounds [{size} x i8], {pointer}, {position}")

    def load(self, type: str, pointer: Word, notes: str = "", alignment: int = 0) -> Word:
        return self.value(type, f"load {type}, {pointer}, align {alignment or SIZES[type]}{notes}")

    def store(self, word: Word, pointer: Word, notes: str = "", alignment: int = 0) -> None:
        self.line(f"store {word}, {pointer}, align {alignment or SIZES[type_of(word)]}{notes}")

    def stack(self, size: int) -> Word:
        name = self.fresh("slot")
        self.entry.append(f"{name} = alloca [{size} x i8], align 8")
        return f"ptr {name}"

    def local(self, *initial: Word) -> Local:
        return Local(self, list(initial))

    # Calls

    def call(
        self,
        callee: str,
        gives: Sequence[str],
        arguments: Words,
        suffix: str = "",
        signature: str = "",
    ) -> Words:
        result = result_type(gives)
        convention = self.module.conventions.get(callee, "")
        if not self.may_inline and callee.startswith('@"doxa.'):
            suffix += " noinline"
        is_call = not callee.startswith('@"llvm.')
        if is_call:
            suffix += " nomerge"  # a backtrace tells calls apart by their addresses
        text = f"call {convention}{result} {signature}{callee}({', '.join(arguments)}){suffix}"
        if not gives:
            self.line(text, is_call)
            return []
        whole = self.value(result, text, is_call)
        if len(gives) == 1:
            return [whole]
        return [self.value(type, f"extractvalue {whole}, {i}") for i, type in enumerate(gives)]

    def external(self, symbol: str, gives: Sequence[str], *arguments: Word) -> Words:
        """Calls the C runtime, the C library or an LLVM intrinsic."""
        parameters = [type_of(argument) for argument in arguments]
        name = self.module.declare(symbol, result_type(gives), parameters)
        return self.call(name, gives, list(arguments))

    def intrinsic(self, name: str, *arguments: Word) -> Word:
        type = type_of(arguments[0])
        suffix = "f64" if type == "double" else type
        return self.external(f"llvm.{name}.{suffix}", [type], *arguments)[0]

    def move_bytes(self, target: Word, source: Word, count: Word, may_overlap: bool) -> None:
        name = "memmove" if may_overlap else "memcpy"
        self.external(f"llvm.{name}.p0.p0.i64", [], target, source, count, "i1 false")

    def panic(self, symbol: str, site: Word, *arguments: Word) -> None:
        self.external(symbol, [], site, *arguments)
        self.end("unreachable")

    # Control flow

    def start(self, label: str) -> None:
        if self.is_open:
            self.jump(label)
        self.lines.append(f"{label[1:]}:")
        self.is_open = True

    def end(self, terminator: str) -> None:
        self.line(terminator)
        self.is_open = False

    def jump(self, label: str) -> None:
        if self.is_open:
            self.end(f"br label {label}")

    def ret(self, words: Words) -> None:
        if len(words) > 1:
            label = self.fresh("return")
            self.start(label)
            self.returns[label] = words
            self.jump("%exit")
        else:
            self.end(f"ret {words[0]}" if words else "ret void")

    def write_exit(self) -> None:
        """The words of a result meet one by one. LLVM would merge them as one aggregate, and a
        caller that inlines it could then not jump straight from a tag or a length to its test."""
        self.start("%exit")
        self.span = None
        words = []
        for column in zip(*self.returns.values(), strict=True):
            pairs = zip(column, self.returns, strict=True)
            incoming = ", ".join(f"[{bare(word)}, {label}]" for word, label in pairs)
            words.append(self.value(type_of(column[0]), f"phi {type_of(column[0])} {incoming}"))
        type = result_type([type_of(word) for word in words])
        whole = f"{type} poison"
        for position, word in enumerate(words):
            whole = self.value(type, f"insertvalue {whole}, {word}, {position}")
        self.end(f"ret {whole}")

    def branch(self, condition: Word, yes: str, no: str, likely: bool | None = None) -> None:
        weights = ""
        if likely is not None:
            odds = "i32 2000, i32 1" if likely else "i32 1, i32 2000"
            weights = ", !prof " + self.module.metadata(f'!{{!"branch_weights", {odds}}}')
        self.end(f"br {condition}, label {yes}, label {no}{weights}")

    @contextmanager
    def when(
        self, condition: Word, likely: bool | None = None, then_to: str = ""
    ) -> Iterator[None]:
        """After its body it goes on, or jumps to `then_to`."""
        yes, no = self.fresh("then"), self.fresh("next")
        self.branch(condition, yes, no, likely)
        self.start(yes)
        yield
        self.jump(then_to or no)
        self.start(no)

    @contextmanager
    def block(self) -> Iterator[str]:
        """Gives the label of its end."""
        end = self.fresh("end")
        yield end
        self.start(end)

    @contextmanager
    def loop(self, hints: Sequence[str] = (ROLLED,)) -> Iterator[str]:
        """Gives the label that leaves it. Unrolling costs compile time, and helps few loops."""
        head = self.fresh("loop")
        with self.block() as end:
            self.start(head)
            yield end
            if self.is_open:
                hint = f", !llvm.loop {self.module.loop_identity(hints)}" if hints else ""
                self.end(f"br label {head}{hint}")

    def require(self, condition: Word, otherwise: str) -> None:
        onward = self.fresh("next")
        self.branch(condition, onward, otherwise)
        self.start(onward)

    def leave_if(self, rare_condition: Word, label: str) -> None:
        onward = self.fresh("next")
        self.branch(rare_condition, label, onward, likely=False)
        self.start(onward)

    @contextmanager
    def counting(self, end: Word, start: Word = "i64 0") -> Iterator[Word]:
        counter = self.local(start)
        with self.loop() as done:
            position = counter.word
            self.require(self.compare("slt", position, end), done)
            yield position
            counter.set(self.binary("add nsw", position, 1))


class Local:
    """Some words on the stack, which LLVM turns into registers."""

    def __init__(self, writer: Writer, initial: Words) -> None:
        self.writer = writer
        self.slots = [(type_of(word), writer.stack(8)) for word in initial]
        self.set(*initial)

    def set(self, *words: Word) -> None:
        for word, (_, slot) in zip(words, self.slots, strict=True):
            self.writer.store(word, slot)

    @property
    def words(self) -> Words:
        return [self.writer.load(type, slot) for type, slot in self.slots]

    @property
    def word(self) -> Word:
        return self.words[0]


Subject = TypeVar("Subject", bound=Hashable)
Arguments = ParamSpec("Arguments")
Body = Callable[Concatenate[Writer, Subject, Arguments], Words | None]


def name_of(
    module: Module,
    body: Callable[..., Words | None],
    subject: Hashable,
    shapes: Sequence[str | list[str]],
    gives: Sequence[str] = (),
    attributes: str = "",
) -> str:
    """The function that `body` writes for `subject`. It is written once, and only if it is used.

    A shape is the type of an argument that is a word, or the types of one that is several.
    """
    key = (body, subject)
    if key not in module.names:
        name = module.names[key] = module.fresh_name(
            f"{body.__name__} {getattr(subject, 'name', subject or '')}".strip()
        )
        # Beside a call that is rarely made, a loop should keep its values in registers.
        convention = module.conventions[name] = "preserve_mostcc " * attributes.startswith("cold")

        depth = module.depth + 1

        def write() -> None:
            module.depth = depth
            writer = Writer(module)
            if module.debug and isinstance(subject, Function):
                # What is inlined keeps its locations only in a function that has some itself.
                writer.scopes.append(module.debug.new_scope(body.__name__, subject.site))
                writer.span = Hidden(subject.site)
            arguments = [
                writer.parameter(shape)
                if isinstance(shape, str)
                else [writer.parameter(type) for type in shape]
                for shape in shapes
            ]
            result = body(writer, subject, *arguments)
            if writer.is_open and (result or not gives):
                writer.ret(result or [])
            signature = f"{result_type(gives)} {name}({', '.join(flat(arguments))})"
            is_costly = depth > DEEPEST_OPTIMISED or len(flat(arguments)) > WIDEST_OPTIMISED
            is_plain = is_costly and attributes != "alwaysinline"
            wishes = "noinline optnone" if is_plain else attributes
            writer.finish(f"internal {convention}{signature} {ATTRIBUTES} {wishes}")

        module.pending.append(write)
    return module.names[key]


def flat(arguments: Sequence[Word | Words]) -> Words:
    return [word for each in arguments for word in ([each] if isinstance(each, str) else each)]


def generated(
    gives: Sequence[str] | Callable[[Any], Sequence[str]] = (), attributes: str = ""
) -> Callable[[Body[Subject, Arguments]], Callable[Concatenate[Writer, Subject, Arguments], Words]]:
    """Makes a function that writes LLVM code into one that calls that code.

    Its first argument after the writer, most often a type, picks which copy is called. The others
    are words, and become the LLVM function's parameters.
    """

    def decorate(body: Callable[..., Words | None]) -> Callable[..., Words]:
        def call(writer: Writer, subject: Hashable, *arguments: Word | Words) -> Words:
            types = gives(subject) if callable(gives) else gives
            shapes = [
                type_of(each) if isinstance(each, str) else [type_of(word) for word in each]
                for each in arguments
            ]
            name = name_of(writer.module, body, subject, shapes, types, attributes)
            return writer.call(name, types, flat(arguments))

        return call

    return decorate
