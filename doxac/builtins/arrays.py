"""The properties that only arrays have."""

from doxac.builtins.errors import GROW, errors
from doxac.builtins.lowering import Inline
from doxac.builtins.record import CHANGES, NUMBER, ORDERED, RESIZES, Builtin, Callback, Form, T, U
from doxac.types import BYTE, INT, NOTHING, STRING, TETRA, Array

ITEMS = Array(T)
_TEST = Callback((T,), TETRA)
_EMPTY, _OUTSIDE, _NOT_FOUND = errors("EmptyCollection IndexOutOfRange KeyNotFound")

BUILTINS = [
    Builtin(
        ".push()",
        "Adds at the end. It gives a copy of the array, which costs nothing if it is dropped.",
        Form({"items": ITEMS, "item": T}, ITEMS, Inline("push"), panics=GROW, effect=RESIZES),
        example="var xs is [1]\nxs.push(2)\n@println(xs)",
        output="[1, 2]",
    ),
    Builtin(
        ".unshift()",
        "Adds at the front. It gives a copy of the array, which costs nothing if it is dropped.",
        Form({"items": ITEMS, "item": T}, ITEMS, Inline("unshift"), panics=GROW, effect=RESIZES),
        example="var xs is [1]\nxs.unshift(0)\n@println(xs)",
        output="[0, 1]",
    ),
    Builtin(
        ".pop()",
        "Removes and gives the last element, or `nothing` if there is none.",
        Form({"items": ITEMS}, T, Inline("pop"), instead={_EMPTY: None}, effect=RESIZES),
        example="var xs is [1]\n@println([xs.pop(), xs.pop()])",
        output="[1, nothing]",
    ),
    Builtin(
        ".shift()",
        "Removes and gives the first element, or `nothing`, in amortised constant time.",
        Form({"items": ITEMS}, T, Inline("shift"), instead={_EMPTY: None}, effect=RESIZES),
        example="var queue is [1, 2]\n@println(queue.shift() else 0)\n@println(queue)",
        output="1\n[2]",
    ),
    Builtin(
        ".at()",
        "The element at `index`, or `nothing`. A negative index counts from the end.",
        Form({"items": ITEMS, "index": INT}, T, Inline("at"), instead={_OUTSIDE: None}),
        example="const xs is [4, 5]\n@println([xs.at(-1), xs.at(2)])",
        output="[5, nothing]",
    ),
    Builtin(
        ".concat()",
        "A new array with the elements of both.",
        Form({"items": ITEMS, "more": ITEMS}, ITEMS, Inline("concat")),
        example="@println([1].concat([2, 3]))",
        output="[1, 2, 3]",
    ),
    Builtin(
        ".join()",
        "The printed forms of the elements, with `separator` between them.",
        Form(
            {"items": ITEMS, "separator": STRING},
            STRING,
            Inline("join"),
            optional={"separator": b""},
        ),
        example='@println([1, 2, 3].join("-"))',
        output="1-2-3",
    ),
    Builtin(
        ".map()",
        "A new array of what `f` gives for each element. `f` may take the index as well.",
        Form({"items": ITEMS, "f": Callback((T,), U)}, Array(U), Inline("map")),
        example="@println([5, 6].map(function(x, i) => x * i))",
        output="[0, 6]",
    ),
    Builtin(
        ".filter()",
        "A new array of the elements for which `f` holds. `f` may take the index as well.",
        Form({"items": ITEMS, "f": _TEST}, ITEMS, Inline("filter")),
        example="@println((1 to 6).filter(function(n) => n % 2 == 0))",
        output="[2, 4, 6]",
    ),
    Builtin(
        ".find()",
        "The first element for which `f` holds, or `nothing`. `f` may take the index as well.",
        Form({"items": ITEMS, "f": _TEST}, T, Inline("find"), instead={_NOT_FOUND: None}),
        example="@println([3, 8, 9].find(function(n) => n > 5))",
        output="8",
    ),
    Builtin(
        ".every()",
        "Whether `f` holds for every element. It stops at the first for which it does not.",
        Form({"items": ITEMS, "f": _TEST}, TETRA, Inline("every")),
        example="@println([3, 8].every(function(n) => n > 5))",
        output="false",
    ),
    Builtin(
        ".some()",
        "Whether `f` holds for any element. It stops at the first for which it does.",
        Form({"items": ITEMS, "f": _TEST}, TETRA, Inline("some")),
        example="@println([3, 8].some(function(n) => n > 5))",
        output="true",
    ),
    Builtin(
        ".reduce()",
        "Folds the elements with `f(so_far, item)`, which may take the index as well. With no "
        "`initial` it starts from element 0, and fails on an empty array.",
        Form({"items": ITEMS, "f": Callback((T, T), T)}, T, Inline("reduce"), (_EMPTY,)),
        Form({"items": ITEMS, "f": Callback((U, T), U), "initial": U}, U, Inline("reduce")),
        example="@println([1, 2, 3].reduce(function(sum, n) => sum + n, 10))",
        output="16",
    ),
    Builtin(
        ".sum()",
        "Adds the numbers up in order; 0 if there are none. Bytes sum to an `int`.",
        Form({"items": Array(BYTE)}, INT, Inline("sum"), errors("Overflow")),
        Form({"items": Array(NUMBER)}, NUMBER, Inline("sum"), errors("Overflow")),
        example="@println([[1, 2, 3].sum(), [0xFF, 0xFF].sum()])",
        output="[6, 510]",
    ),
    Builtin(
        ".min()",
        "The first of the least elements in the order of `@compare`, or `nothing`.",
        Form({"items": Array(ORDERED)}, ORDERED, Inline("least_element"), instead={_EMPTY: None}),
        example="@println([4, -2, 7].min() else 0)",
        output="-2",
    ),
    Builtin(
        ".max()",
        "The first of the greatest elements, or `nothing`. As in `@compare`, `nan` is greatest.",
        Form(
            {"items": Array(ORDERED)}, ORDERED, Inline("greatest_element"), instead={_EMPTY: None}
        ),
        example='@println(["fig", "pear", "date"].max())',
        output="pear",
    ),
    Builtin(
        ".reverse()",
        "Reverses the array in place.",
        Form({"items": ITEMS}, NOTHING, Inline("reverse"), effect=CHANGES),
        example="var xs is [1, 2, 3]\nxs.reverse()\n@println(xs)",
        output="[3, 2, 1]",
    ),
    Builtin(
        ".sort()",
        "Sorts in place, stably, in O(n log n), and gives a copy of the array. A negative "
        "`f(a, b)` puts `a` first. With no `f`, numbers (`nan` last), strings and tuples ascend.",
        Form({"items": Array(ORDERED)}, Array(ORDERED), Inline("sort"), effect=CHANGES),
        Form(
            {"items": ITEMS, "f": Callback((T, T), NUMBER, indexed=False)},
            ITEMS,
            Inline("sort"),
            effect=CHANGES,
        ),
        example="var xs is [2, 3, 1]\nxs.sort(function(a, b) => @compare(b, a))\n@println(xs)",
        output="[3, 2, 1]",
    ),
    Builtin(
        ".sort_by()",
        "As `.sort()`, by the key that `f` gives. `f` is called once for each element, in order, "
        "and may take the index as well.",
        Form(
            {"items": ITEMS, "f": Callback((T,), ORDERED)}, ITEMS, Inline("sort_by"), effect=CHANGES
        ),
        example='var words is ["pear", "fig", "kiwi"]\nwords.sort_by(function(word) => word.len)\n'
        "@println(words)",
        output='["fig", "pear", "kiwi"]',
    ),
]
