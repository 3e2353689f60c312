"""Nothing can be forgotten in silence: each registry is full, and each match knows every kind."""

import ast
import subprocess
import sys
import typing

import pytest

from doxac import types
from doxac.builtins.lowering import Inline
from doxac.builtins.table import SPELLINGS
from doxac.check import typed
from doxac.codegen.places import STEPS
from doxac.ir import nodes, ops
from doxac.syntax import tree
from tests.support import ROOT


def classes(module, base):
    found = {each for each in vars(module).values() if isinstance(each, type)}
    return {each for each in found if issubclass(each, base) and each is not base}


def registered(stage, module, registry):
    """What importing a stage alone registers. In this process, other tests have imported more."""
    code = (
        f"import {stage}\nfrom {module} import {registry} as found\n"
        "for key in found: print(getattr(key, '__name__', None) or getattr(key, 'name', key))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return set(run.stdout.split())


def names(found):
    return {each.__name__ for each in found}


def test_the_checker_has_a_rule_for_every_statement():
    from doxac.check.declarations.modules import _DECLARATIONS

    # A call or a loop reads `^x` and `~` itself, and they stand nowhere else.
    others = {tree.Expression, tree.Lend, tree.DefaultArgument, *_DECLARATIONS}
    rules = registered("doxac.check", "doxac.check.context", "_RULES")
    assert names(classes(tree, tree.Statement) - others) - rules == set()


def test_lowering_has_a_rule_for_every_typed_node():
    # A block lowers its own `defer`s, and a call or a loop what it is lent or walks.
    wanted = classes(typed, typed.Expression) - {typed.Defer, typed.Lend, typed.Iterator}
    assert names(wanted) == registered("doxac.lower", "doxac.lower.context", "RULES")


def test_every_inline_built_in_has_its_lowering():
    lowerings = (form.lowering for builtin in SPELLINGS.values() for form in builtin.forms)
    wanted = {each.name for each in lowerings if isinstance(each, Inline)}
    assert wanted == registered("doxac.lower", "doxac.lower.builtins.call", "INLINE")


def test_every_op_is_emitted():
    wanted = [each.name for each in vars(ops).values() if isinstance(each, ops.Op)]
    assert len(wanted) == len(set(wanted))
    wanted.remove(ops.OUTSIDE.name)  # it stands only in models, which become no code
    assert set(wanted) == registered("doxac.codegen.program", "doxac.codegen.frame", "RULES")


def test_every_step_into_a_value_is_emitted():
    assert set(STEPS) == set(nodes.Into)


def test_every_class_of_type_is_a_kind():
    abstract = {types.Structural, types.Record}
    assert classes(types, types.Type) - abstract == set(typing.get_args(types.Kind))


def matches_on_kinds():
    for path in sorted((ROOT / "doxac").rglob("*.py")):
        text = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)) if "kind_of(" in text else ():
            if isinstance(node, ast.Match) and "kind_of(" in ast.unparse(node.subject):
                yield pytest.param(node, id=f"{path.relative_to(ROOT)}:{node.lineno}")


@pytest.mark.parametrize("match", list(matches_on_kinds()))
def test_a_match_on_kinds_leaves_a_new_one_to_assert_never(match):
    """Which is what makes mypy report it. A case for a base class would take a new kind unseen."""
    *cases, last = match.cases
    assert ast.unparse(last) == f"case _:\n    assert_never({match.subject.target.id})"
    patterns = [case.pattern for case in cases]
    tested = {
        ast.unparse(each.cls)
        for pattern in patterns
        for each in (pattern.patterns if isinstance(pattern, ast.MatchOr) else [pattern])
    }
    assert tested == names(typing.get_args(types.Kind))
