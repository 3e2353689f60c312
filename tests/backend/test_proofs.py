"""Which checks are proved away, and that one which can fail stays."""

import re

import pytest

from tests.backend.test_passes import emitted

# Called through an array of functions, so that nothing is known of the arguments.
FRAME = """
function clamp(v :: int, low :: int, high :: int) returns int {{
    if v < low then return low
    return if v > high then high else v
}}
function subject(xs :: int[], a :: int, b :: int) returns int {{
    var sum is 0
    {}
    return sum
}}
each call in [subject] {{ @println(call(@input().words().map(strint), 1, 2)) }}
"""

SEARCH = """
    var low is {}
    var high is {}
    while low <= high {{
        const mid is (low + high) // 2
        sum +%= xs[mid]
        if xs[mid] < a then low is mid + 1 else high is mid - 1
    }}
"""

# Each is safe with its first choice, and can leave the array with its second.
PROVED = {
    "a stride": ("for i while i + {} < xs.len do i += 3 {{ sum +%= xs[i + 2] }}", 2, 1),
    "not equal": ("for i is {} while i != xs.len do i++ {{ sum +%= xs[i] }}", 0, 1),
    "down": ("for i is xs.len - {} while i >= 0 do i-- {{ sum +%= xs[i] }}", 1, 0),
    "doubling": ("for i is 1 while i {} xs.len do i *= 2 {{ sum +%= xs[i] }}", "<", "<="),
    "mirror": ("for i while i < xs.len do i++ {{ sum +%= xs[xs.len - {} - i] }}", 1, 0),
    "range": ("each i in {} to xs.len - 2 {{ sum +%= xs[i - 1] +% xs[i + 1] }}", 1, 0),
    "guarded": ("if a >= 0 and a {} xs.len then sum +%= xs[a]", "<", "<="),
    "early return": ("if a < {} or a >= xs.len then return 0\nsum +%= xs[a]", 0, -1),
    "clamped": ("if xs.len > 0 then sum +%= xs[@max(0, @min(a, xs.len - {}))]", 1, 0),
    "helper": ("if xs.len > 0 then sum +%= xs[clamp(a, {}, xs.len - 1)]", 0, -1),
    "wrapped": ("if xs.len > 0 then sum +%= xs[a % (xs.len + {})]", 0, 1),
    "torus": (
        "for i while i < xs.len do i++ {{ sum +%= xs[if i == {} then xs.len - 1 else i - 1] }}",
        0,
        1,
    ),
    "masked": ("if xs.len == 16 then sum +%= xs[@band(a, {})]", 15, 16),
    "binary search": (
        SEARCH.replace("high is {}", "high is xs.len - {}").replace("low is {}", "low is 0"),
        1,
        0,
    ),
    "two ends": (
        "var j is xs.len - {}\nfor i while i < j do i++ {{ sum +%= xs[i] +% xs[j]; j-- }}",
        1,
        0,
    ),
    "lagging": (
        "var k is {}\nfor i while i < xs.len do i++ {{ sum +%= xs[k]; if xs[i] > a then k++ }}",
        0,
        1,
    ),
    "heap": (
        "var i is xs.len - 1\nwhile i > {} {{ i is (i - 1) // 2; sum +%= xs[i] }}",
        0,
        -1,
    ),
    "rows": (
        "var t :: int[a + 1][b + 1]\n"
        "each i in 0 to a {{ each j in {} to b {{ t[i][j] is t[i][j - 1] +% i }} }}\nsum is t.len",
        1,
        0,
    ),
    "pushed": ("var ys is xs\nys.push(a)\nsum +%= ys[xs.len + {}]", 0, 1),
}

# Nothing is known of `a` and `b`, so it takes a guard before the loop.
GUARDED = {
    "a stride": "for i is a while i + 2 < b do i += 3 { sum +%= xs[i + 2] }",
    "a variable step": "for i while i < b do i += a { sum +%= xs[i] }",
    "not equal": "for i is b while i != a do i-- { sum +%= xs[i] }",
    "a column": "for i while i < b do i++ { sum +%= xs[i * a + 1] }",
    "two counters": "var j is b\nfor i is a while i < j do i++ { sum +%= xs[i] +% xs[j]; j-- }",
    "a chosen row": "for i while i < b do i++ { sum +%= xs[(if a == 0 then 9 else a) * b + i] }",
    "a clamp": "for i while i < a do i++ { sum +%= xs[@min(i * 2, b)] }",
    "binary search": SEARCH.format("a", "b"),
}


def subject(folder, body, *flags):
    functions = emitted(folder, FRAME.format(body), "ir", *flags).split("\n\n")
    return next(each for each in functions if each.startswith("function subject"))


def first_loop(function):
    """The first that holds no other."""
    loops = (each[1] for each in re.finditer(r"(?m)^(?=(( +)loop\n(?:\2 .*\n)+))", function))
    return next(each for each in loops if each.count("loop\n") == 1)


@pytest.mark.parametrize("name", PROVED)
def test_an_index_is_unchecked_only_if_it_is_safe(folder, name):
    template, safe, unsafe = PROVED[name]
    alone = ["--disable-pass=loop_versioning", "--disable-pass=peel"]
    assert "]!" not in subject(folder, template.format(safe), *alone)
    assert "]!" in subject(folder, template.format(unsafe), *alone)


@pytest.mark.parametrize("name", GUARDED)
def test_a_guard_stands_for_every_check_of_a_loop(folder, name):
    function = subject(folder, GUARDED[name])
    assert "xs[" in first_loop(function)
    assert "!" not in first_loop(function)
    assert "]!" in function


def test_the_inside_of_a_grid_has_no_edge_tests(folder):
    body = """
        for y while y < b do y++ { for x while x < a do x++ {
            each dy in -1 to 1 { each dx in -1 to 1 {
                sum +%= xs[clamp(y + dy, 0, b - 1) * a + (x + dx + a) % a]
            } }
        } }
    """
    innermost = first_loop(subject(folder, body))
    assert innermost.count("load xs[") == 9
    assert not re.search("!|remainder|modulo|select| if ", innermost)


def test_a_step_round_a_ring_needs_no_division(folder):
    body = "var k is 0\nif a > 0 then each x in xs { k is (k + 1) % a; sum +%= k *% x }"
    assert not re.search("remainder|modulo", subject(folder, body))
