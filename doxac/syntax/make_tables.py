"""Has Lark compile grammar.lark, and writes the result to tables.txt.

Compiling takes Lark longer than all the rest of a small build, so the tables are shipped, and a
test keeps them fresh. The file has three parts, with a blank line between them:

    symbols   one line: every token and rule name; the other parts use their positions
    rules     `origin action children symbol…`, where children is as `_children` says
    states    `action symbol…` groups with `;` between them; `s7` shifts, `r7` reduces by a rule
"""

from pathlib import Path

from lark import Lark
from lark.grammar import Rule, Terminal
from lark.parsers.lalr_analysis import Shift

HERE = Path(__file__).parent


def compile_tables() -> str:
    """The text of tables.txt. Lark's numbering varies between runs, so states are numbered anew."""
    grammar = (HERE / "grammar.lark").read_text(encoding="utf-8")
    lark = Lark(grammar, parser="lalr", lexer="basic", maybe_placeholders=True)
    table = lark.parse_interactive("").parser_state.parse_conf
    spellings = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    names = sorted({name for row in table.states.values() for name in row})
    symbols = {name: str(number) for number, name in enumerate(names)}
    rules = {rule: number for number, rule in enumerate(sorted(lark.rules, key=str))}

    order = [table.start_state, table.end_state]
    rows = []
    for state in order:
        groups: dict[str, list[str]] = {}
        for name, (action, target) in sorted(table.states[state].items()):
            if action is Shift and target not in order:
                order.append(target)
            key = f"s{order.index(target)}" if action is Shift else f"r{rules[target]}"
            groups.setdefault(key, []).append(symbols[name])
        rows.append(";".join(" ".join([key, *group]) for key, group in groups.items()) or "-")

    # A rule may be named like a keyword, so rules are told apart by their angle brackets.
    terminals = {symbol.name for rule in rules for symbol in rule.expansion if symbol.is_term}
    header = " ".join(
        spellings.get(name, name) if name in terminals | {"$END"} else f"<{name.replace(' ', '')}>"
        for name in names
    )
    rule_lines = [
        " ".join([symbols[rule.origin.name], rule.alias or "-", _children(rule)])
        + "".join(f" {symbols[symbol.name]}" for symbol in rule.expansion)
        for rule in rules
    ]
    return "\n\n".join([header, "\n".join(rule_lines), "\n".join(rows)]) + "\n"


def _children(rule: Rule) -> str:
    """The positions of the symbols that the action is given, with -1 for an absent option."""
    positions = []
    present = iter(enumerate(rule.expansion))
    for absent in rule.options.empty_indices or [False] * len(rule.expansion):
        if absent:
            positions.append(-1)
            continue
        position, symbol = next(present)
        quoted = isinstance(symbol, Terminal) and symbol.filter_out
        if rule.options.keep_all_tokens or not (quoted or symbol.name.startswith("_")):
            positions.append(position)
    return ",".join(map(str, positions)) or "-"


if __name__ == "__main__":
    (HERE / "tables.txt").write_text(compile_tables(), encoding="utf-8")
