"""What is promised to be changed in place, or never allocated, takes no blocks from the heap."""

import re

import pytest

from tests.support import needs

TURNS = 1000

DECLARATIONS = """
struct Bag {
    items :: int[]
    text :: string
    turns :: int
    method put(x :: int) { this.items is add(this.items, x) }
    method counted(xs :: int[]) returns int[] { this.turns += 1; return add(xs, this.turns) }
    method put_counted() { this.items is this.counted(this.items) }
}
struct Node { key :: int, next :: Node | nothing is nothing }
struct Cell { sides :: int[6] }
const SIDE is 3
const AREA is SIDE * SIDE
var cells :: Cell[]
var pairs :: int[][]
var shared_bag :: Bag
var shared_items :: int[]
function add(xs :: int[], x :: int) returns int[] { @push(xs, x); return xs }
function add_deep(xs :: int[], depth :: int) returns int[] {
    return if depth == 0 then add(xs, 0) else add_deep(xs, depth - 1)
}
function add_noted(xs :: int[]) returns int[] { shared_bag.turns += 1; return add(xs, 1) }
function extremes(xs :: int[]) returns int[] {
    var ends is [xs[0], xs[0]]
    each x in xs { ends is [@min(ends[0], x), @max(ends[1], x)] }
    return ends
}
function count_in(^tally :: int[], n :: int) { each i in 0 to n % 30 { tally[i * i % 500] += 1 } }
function with_size(xs :: int[]) { @push(xs, 1); return (xs, xs.len) }
function same(xs :: int[]) returns int[] { return xs }
function bumped(xs :: int[]) returns int[] { xs[0] += 1; return xs }
function zero() returns int { shared_bag.turns += 1; return 0 }
function apply(f :: function(int[], int) returns int[], xs :: int[]) returns int[] {
    return f(xs, 1)
}
function stepped(either :: Bag | int) returns Bag | int {
    return match either {
        Bag { items, text } then $Bag { items is add(items, 1), text is text + "more", turns is 0 }
        else 0
    }
}
function last_rebuilt(list :: Node | nothing) returns Node {
    return match list {
        Node { key, next } then if key < 5 {
            lift $Node { key is key, next is last_rebuilt(next) }
        } else {
            lift $Node { key is key + 1, next is next }
        },
        else $Node { key is 0 }
    }
}
function last_bumped(list :: Node | nothing) returns Node {
    var node is list as Node else { return $Node { key is 0 } }
    if node.key < 5 then node.next is last_bumped(node.next) else node.key += 1
    return node
}
"""
LOCALS = """
    const k is @input().len
    var xs :: int[]
    var bag :: Bag
    var bags :: Bag[k + 2]
    var grid :: int[k + 3][]
    var fixed :: int[k + 9]
    var table :: map[string, int[]]
    var by_key is {k: bag}
    var pair is (xs, k)
    var either :: Bag | int is bag
    var list is $Node { key is 1, next is $Node { key is 2, next is $Node { key is 5 + k } } }
"""
MOVES = {
    "field": "bag.items is add(bag.items, i)",
    "element": "grid[k] is add(grid[k], i)",
    "computed index": "grid[(i + k) % 2] is add(grid[(i + k) % 2], i)",
    "index from a call": "grid[zero()] is add(grid[zero()], i)",
    "another element is read": "grid[k] is add(grid[k], grid[k + 1].len)",
    "entry": 'table["key {k}"] is add(table["key {k}"] else [], i)',
    "field of an entry": "by_key[k].items is add((by_key[k] else bag).items, i)",
    "each element": "each row in ^grid { row is add(row, i) }",
    "beside a defer": "defer bag.turns += 1; bag.items is add(bag.items, i)",
    "field of this": "bag.put(i)",
    "field of this through a method": "bag.put_counted()",
    "field of an element": "bags[k].items is add(bags[k].items, i)",
    "string": 'bag.text is bag.text + "more"',
    "global": "shared_items is add(shared_items, i)",
    "another field is used by the callee": "shared_bag.items is add_noted(shared_bag.items)",
    "branch": "shared_items is if i % 9 > 0 then add(shared_items, 1) else shared_items",
    "branch after the load": "const t is bag.items; bag.items is if i > 2 then add(t, i) else t",
    "recursion": "bag.items is add_deep(bag.items, 3)",
    "through a result": "bag.items is add(same(bag.items), i)",
    "function value": "bag.items is apply(add, bag.items)",
    "out and back": "var row is grid[k + 1]; each n in 1 to 2 { row.push(n) }; grid[k + 1] is row",
    "entry out and back": 'var row is table["a"] else []; row.push(i); table["a"] is row',
    "whole struct out and back": "var b is bags[k]; b.items.push(i); bags[k] is b",
    "rebuilt global": "shared_bag is $Bag {"
    ' items is add(shared_bag.items, i), text is "", turns is shared_bag.turns }',
    "rebuilt element": "bags[k] is $Bag {"
    ' items is add(bags[k].items, i), text is "", turns is bags[k].turns }',
    "tuple of places": "(bag.items, bag.turns) is with_size(bag.items)",
    "element in a tuple of places": "(grid[k], _) is with_size(grid[k])",
    "tuple taken apart": "var (ys, n) is with_size(xs); ys.push(n); xs is ys",
    "part of a tuple": "pair is with_size(pair[0])",
    "swap": "(xs, bag.items) is (bag.items, xs); xs.push(i)",
    "swap of elements": "(grid[k], grid[k + 1]) is (grid[k + 1], grid[k]); grid[k].push(i)",
    "matched union": "either is stepped(either)",
    "fixed array": "fixed is bumped(fixed)",
    "boxed struct": "list is last_bumped(list)",
}


def program(turns):
    """Its input picks which loop runs."""
    functions = "".join(
        f"function loop_{number}() {{ {LOCALS}\n"
        f"each i in 1 to {TURNS} {{ {turn} }}\n"
        '@println("{xs} {bag} {bags} {grid} {table} {by_key} {either} {list} {fixed}".len)\n'
        "@println(pair[0].len) }\n"
        f"if chosen == {number} then loop_{number}()\n"
        for number, turn in enumerate(turns.values())
    )
    return f"const chosen is @int(@input())\n{DECLARATIONS}{functions}"


def allocating(folder, turns, *flags):
    """The names of the loops that allocate at most of their turns."""
    folder.write({"main.doxa": program(turns)})
    folder.doxac("compile", "--cpu=baseline", *flags, "main.doxa").succeeded()
    found = []
    for number, name in enumerate(turns):
        command = f"echo {number} | valgrind ./main"
        report = folder.execute("sh", "-c", command, env={"DOXA_DEBUG_HEAP": "1"}).stderr
        assert "All heap blocks were freed" in report
        assert "ERROR SUMMARY: 0 errors" in report
        if int(re.search(r"([\d,]+) allocs", report)[1].replace(",", "")) > TURNS // 2:
            found.append(name)
    return found


@needs("valgrind")
@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_a_value_is_moved_from_wherever_it_is_dead(folder, level):
    kept = {"still needed": "xs is add(bag.items, i)"}
    assert allocating(folder, MOVES | kept, level) == list(kept)


NEVER_ALLOCATED = {
    "literal": "each x in [i, k, i + k] { bag.turns += x }",
    "result": "const ends is extremes([i, k, 7]); bag.turns += ends[i % 2]",
    "argument": "bag.turns += extremes([i, k])[k] + extremes([i, k, 1, 2])[k]",
    "local": "var tally :: int[8]; tally[i % 8] += 1; bag.turns += tally[k]",
    "computed size": "var tally :: int[AREA]; tally[i % 8] += 1; bag.turns += tally[k]",
    "repeated": "var tally is [k].repeat(AREA); tally[i % 8] += 1; bag.turns += tally[k]",
    "large local": "var tally :: int[900]; tally[i % 900] += 1; bag.turns += extremes(tally)[1]",
    "lent": "var tally :: int[500]; count_in(^tally, i); bag.turns += tally[k]",
    "rows": "var m :: int[4][4]; m[i % 4][k] is i; bag.turns += m[k][k]",
    "reset": "var tally :: int[8]; tally[k] is i; @reset(tally); bag.turns += tally[k]",
    "sorted": "var w is [i, k, 3, 9, 1]; w.sort(); bag.turns += w[2]",
    "strings": 'each s in [bag.text, "other"] { bag.turns += @length(s) }',
    "compared": "if [i, k] == [k, i] or @contains([i, k], 5) then bag.turns += 1",
    "field": "var cell :: Cell; cell.sides[i % 6] is i; cells.push(cell)",
    "elements": "pairs.push([i, k])",
    "rebuilt box": "list is last_rebuilt(list)",
}


@needs("valgrind")
def test_small_arrays_and_rebuilt_boxes_are_never_allocated(folder):
    grown = {"grown": "var ys is [i, k]; if i > k then ys.push(3); bag.turns += ys[i % 2]"}
    assert allocating(folder, NEVER_ALLOCATED | grown) == list(grown)
