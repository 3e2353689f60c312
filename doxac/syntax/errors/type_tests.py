"""`v is A` and `v == A`, which are how other languages test for the type `A`."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import TYPE_CHECKING

from doxac.diagnostics import Diagnostic
from doxac.diagnostics import syntax_codes as codes

if TYPE_CHECKING:
    from doxac.syntax.errors.slips import Scene
    from doxac.syntax.tokens import Token

MESSAGE = "a union's member is tested with `as`"
_PRIMITIVES = ("int", "float", "string", "tetra", "byte")
_TYPE = r"(?P<type>(?P<name>map\[[^{}\n]*?\]|[^\W\d][\w.]*)(?:\[\])*)"
_VALUE = r"(?P<value>[\w.@]+(?:\([^()]*\)|\[[^\[\]]*\]|\.\w+)*)"
_TYPE_AFTER, _TYPE_BEFORE = rf" *(?P<negated>not )? *{_TYPE}(?![\w.(\[])", rf"{_TYPE} *$"
_VALUE_AFTER, _VALUE_BEFORE = rf" *{_VALUE}", rf"{_VALUE} *$"
_REACH = 100  # the characters and tokens that are looked at on each side


def advice(value: str, type: str, negated: bool) -> str:
    if asked := re.fullmatch(r"@type\((.+)\)", value):
        value = asked[1]
    test = f"{value} as {type}"
    statement = f"{test} else …" if negated else f"{test} then … else …"
    truth = "false else true" if negated else "true else false"
    return f"write `{statement}` with no `if`; as a condition, `({test} then {truth})`"


def recognise(scene: Scene) -> Diagnostic | None:
    """The error for a parse that failed in such a test."""
    tokens, failure = scene.tokens, scene.found
    for operator in tokens[max(scene.start, scene.index - _REACH) : scene.index + _REACH]:
        if _may_test(operator, scene) and (diagnostic := error_around(operator, failure, tokens)):
            return diagnostic
    return None


def _may_test(operator: Token, scene: Scene) -> bool:
    if operator.kind == "is":  # elsewhere it assigns, or gives a declaration its value
        gives_value = scene.tokens[scene.start].kind in ("return", "lift")
        return operator is scene.found or scene.place == "parentheses" or gives_value
    return operator.kind == "INFIX" and operator.value in ("==", "!=")


def error_around(operator: Token, failure: Token, tokens: list[Token]) -> Diagnostic | None:
    """The error, if `operator` has a type beside it and `failure` is one of the two."""
    text = operator.source.text
    before = text[max(0, operator.start - _REACH) : operator.start]
    after = text[operator.end : operator.end + _REACH]
    if failure.start >= operator.start:
        type, value = re.match(_TYPE_AFTER, after), re.search(_VALUE_BEFORE, before)
        is_inside = type is not None and failure.start < operator.end + type.end()
    else:
        type, value = re.search(_TYPE_BEFORE, before), re.match(_VALUE_AFTER, after)
        is_inside = type is not None and failure.start >= operator.start - len(type[0])
    if type is None or not is_inside or not _is_type(type["name"], tokens):
        return None
    negated = operator.value == "!=" or bool(type.groupdict().get("negated"))
    help = advice(value["value"] if value else "value", type["type"], negated)
    is_assignment = failure.kind == "is" and type["name"] not in _PRIMITIVES
    code = codes.MISPLACED_ASSIGNMENT if is_assignment else codes.OTHER_LANGUAGE
    return code.at(failure, MESSAGE, help)


def _is_type(path: str, tokens: list[Token]) -> bool:
    """Names are not resolved yet, so one from another file is judged by how it is spelled."""
    if path in _PRIMITIVES or path.startswith("map["):
        return True
    *owners, name = path.split(".")
    declarers = {first.value for first, second in pairwise(tokens) if second.value == name}
    if declarers & {"struct", "enum", "group", "alias"}:
        return True
    if not name[:1].isupper() or (len(name) > 1 and name.isupper()):
        return False
    if owners:
        return not owners[-1][:1].isupper()
    imports = {token.line for token in tokens if token.kind == "import"}
    is_imported = any(token.value == name and token.line in imports for token in tokens)
    return is_imported or name.endswith("Error")
