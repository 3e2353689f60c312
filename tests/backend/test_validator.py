"""The validator refuses each kind of broken IR."""

import pytest

from doxac.ir import ops
from doxac.ir.nodes import (
    Block,
    Constant,
    Function,
    If,
    Instruction,
    Into,
    Jump,
    Label,
    Place,
    Program,
    Step,
    Storage,
    Variable,
    integer,
    truth,
)
from doxac.ir.validate import InvalidIr, validate
from doxac.source import Source, Span
from doxac.types import FLOAT, INT

SITE = Span(Source("main.doxa", "x"), 0, 1)
X = Variable("x", INT)
END = Label()


def do(op, target, *operands, detail=None):
    return Instruction(op, target, list(operands), SITE, detail=detail)


SET = do(ops.COPY, X, integer(1))
RETURN = do(ops.RETURN, None, X)
BROKEN = {
    "may be unassigned": [If(truth(True), [SET], []), RETURN],
    "control reaches the end": [SET],
    "can never run": [SET, RETURN, SET],
    "outside its block": [SET, Block(END, []), Jump(END)],
    "a condition is int": [SET, If(X, [], []), RETURN],
    "the types are": [do(ops.ADD, X, integer(1), Constant(FLOAT, 1.0)), RETURN],
    "an operand is not a local": [do(ops.COPY, X, Variable("g", INT, Storage.GLOBAL)), RETURN],
    "no length of int": [SET, do(ops.LOAD, X, Place(X, (Step(Into.LENGTH, INT, SITE),))), RETURN],
    "not in the program": [do(ops.CALL, X, detail=Function("f", [], INT, SITE)), RETURN],
}


def check(body):
    main = Function("main", [], INT, SITE, body)
    validate(Program(main, [main], frozenset()), "a test")


@pytest.mark.parametrize("fault", BROKEN)
def test_broken_ir_is_refused(fault):
    check([Block(END, [If(truth(True), [SET, Jump(END)], []), SET]), RETURN])
    with pytest.raises(InvalidIr, match=f"after a test, in main: .*{fault}"):
        check(BROKEN[fault])
