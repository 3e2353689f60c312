"""What the functions of one LLVM module share: names, declarations, static data and metadata."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from doxac.codegen.layout import Role, Word
from doxac.codegen.relocation import SITES_SECTION, ranked_place
from doxac.codegen.runtime import RUNTIME_ATTRIBUTES, RUNTIME_VARIABLES
from doxac.ir.nodes import Program
from doxac.source import Span
from doxac.types import Enum, Type, Variant

if TYPE_CHECKING:
    from doxac.codegen.debug import DebugInfo

PLAIN = frozenset(range(0x20, 0x7F)) - set(b'"\\')
ESCAPES = [chr(byte) if byte in PLAIN else f"\\{byte:02X}" for byte in range(256)]


def quoted(text: str | bytes) -> str:
    """Any text as an LLVM string, so that nothing a user wrote is read as IR."""
    data = text.encode(errors="surrogateescape") if isinstance(text, str) else text
    return '"' + "".join([ESCAPES[byte] for byte in data]) + '"'


class Module:
    """`replaced_symbols` are the C functions that a `--link` library may define in libm's place."""

    def __init__(self, program: Program, replaced_symbols: frozenset[str]) -> None:
        self.shared = program.shared
        self.linkage = program.linkage
        self.is_guest = program.is_guest
        self.has_ranked_lines = False  # each is replaced in the object: see `relocation`
        self.replaced_symbols = replaced_symbols
        self.parts: list[str] = []
        self.pending: deque[Callable[[], None]] = deque()  # functions named but not yet written
        self.depth = 0  # how many generated functions lie between the program and this one
        self.names: dict[Hashable, str] = {}
        self.conventions: dict[str, str] = {}
        self.stems: Counter[str] = Counter()
        self.declared: set[str] = {"main"}
        self.nodes: list[str] = []  # the metadata, by number
        self.node_names: dict[str, str] = {}
        self.debug: DebugInfo | None = None
        self.tags = dict(program.linkage.tags)
        self.last_tag = max(self.tags.values(), default=0)

    def fresh_name(self, stem: str) -> str:
        """The prefix keeps it apart from every C symbol."""
        stem = stem[:60]
        self.stems[stem] += 1
        number = self.stems[stem]
        return "@" + quoted(f"doxa.{stem}" if number == 1 else f"doxa.{stem}#{number}")

    def static(self, key: Hashable, stem: str, definition: Callable[[], str]) -> Word:
        if key not in self.names:
            self.names[key] = self.fresh_name(stem)
            self.parts.append(f"{self.names[key]} = {definition()}")
        return f"ptr {self.names[key]}"

    def c_string(self, text: str, section: str = "") -> Word:
        def definition() -> str:
            data = text.encode(errors="surrogateescape") + b"\0"
            contents = f"constant [{len(data)} x i8] c{quoted(data)}"
            if section:
                return f"private {contents}, section {quoted(section)}"
            return f"private unnamed_addr {contents}"

        return self.static(("c string", text, section), "text", definition)

    def site(self, span: Span) -> Word:
        if self.has_ranked_lines:
            return self.c_string(ranked_place(span), SITES_SECTION)
        return self.c_string(span.place)

    def declare(self, symbol: str, result: str, parameters: list[str], attributes: str = "") -> str:
        name = "@" + quoted(symbol)
        if symbol not in self.declared:
            self.declared.add(symbol)
            attributes = attributes or RUNTIME_ATTRIBUTES.get(symbol, "")
            self.parts.append(
                f"declare {result} {name}({', '.join(parameters)}) nounwind {attributes}"
            )
        return name

    def runtime_variable(self, symbol: str) -> Word:
        if symbol not in self.declared:
            self.declared.add(symbol)
            self.parts.append(f"@{symbol} = external global {RUNTIME_VARIABLES[symbol]}, align 8")
        return f"ptr @{symbol}"

    def metadata(self, text: str) -> str:
        if text not in self.node_names:
            self.node_names[text] = self.new_metadata(text)
        return self.node_names[text]

    def new_metadata(self, text: str = "") -> str:
        """A node that is not shared. One that others must name first gets its text later."""
        self.nodes.append(text)
        return f"!{len(self.nodes) - 1}"

    def define_metadata(self, name: str, text: str) -> None:
        self.nodes[int(name[1:])] = text

    def loop_identity(self, hints: Sequence[str]) -> str:
        listed = ", ".join(self.metadata(f"!{{{hint}}}") for hint in hints)
        return self.new_metadata(f"distinct !{{!{len(self.nodes)}, {listed}}}")

    def alias_class(self, region: Hashable) -> str:
        """An attachment which tells LLVM that accesses in different regions never overlap."""
        key = ("region", region)
        if key not in self.names:
            root = self.metadata('!{!"doxa"}')
            kind = self.metadata(f'!{{!"region {len(self.names)}", {root}, i64 0}}')
            self.names[key] = ", !tbaa " + self.metadata(f"!{{{kind}, {kind}, i64 0}}")
        return self.names[key]

    def bounds(self, role: Role) -> tuple[int, int]:
        """The values that a word with this role can have. A length of -1 marks a shared array."""
        if isinstance(role, Enum):
            first = self.tag(next(iter(role.variants.values())))
            return first, first + len(role.variants) - 1
        return (0, 3) if role == "tetra" else (-1 if self.shared else 0, 2**48)

    def tag(self, atom: Type) -> int:
        """Tags start at 1, since a blank union holds no member. An enum's are consecutive."""
        if atom not in self.tags:
            for each in atom.enum.variants.values() if isinstance(atom, Variant) else [atom]:
                self.tags[each] = self.last_tag = self.last_tag + 1
        return self.tags[atom]

    def write_pending(self) -> None:
        while self.pending:
            self.pending.popleft()()

    def text(self) -> str:
        nodes = (f"!{number} = {text}" for number, text in enumerate(self.nodes))
        return "\n".join([*self.parts, *nodes, ""])
