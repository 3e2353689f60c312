"""Every operation of the IR, with what the passes need to know about it.

Unless `takes` says otherwise an instruction borrows its operands, and its target owns the result.
The comment beside an op gives its operands, and its `detail` after a semicolon.
"""

from enum import Enum, auto


class Stores(Enum):
    """What an op that changes a place may leave in it, or among its elements."""

    ANYTHING = auto()
    LAST_OPERAND = auto()  # or that operand's elements
    NOTHING_NEW = auto()  # it only moves or drops what is there


class Op:
    """`takes` picks the operands whose references pass to the instruction.

    An op that `changes` writes to the place that is its first operand, and `stores` says what.
    One that is `observable` does something beyond its target and operands. Nothing runs after one
    that `ends`.
    """

    def __init__(
        self,
        name: str,
        *,
        takes: slice = slice(0),
        changes: bool = False,
        stores: Stores = Stores.ANYTHING,
        observable: bool = False,
        ends: bool = False,
    ) -> None:
        self.name = name
        self.takes = takes
        self.changes = changes
        self.stores = stores
        self.observable = observable or ends
        self.ends = ends


ALL = slice(None)
NONE = slice(0)
LAST = slice(-1, None)


def adding(name: str, takes: slice = LAST) -> Op:
    return Op(name, takes=takes, changes=True, stores=Stores.LAST_OPERAND)


def rearranging(name: str, observable: bool = False) -> Op:
    return Op(name, changes=True, stores=Stores.NOTHING_NEW, observable=observable)


# Moving values

COPY = Op("copy", takes=ALL)  # value
LOAD = Op("load")  # place; an `Interval`, if known. With no target it only checks the place
STORE = adding("store")  # place, value; "first" if the place is unset
FIND_TO_CHANGE = rearranging("find_to_change")  # place: checks it, and inserts defaults
DROP = rearranging("drop")  # place: releases its value, if it exists and is not in shared storage
TAKE = rearranging("take")  # place: a load and then a drop, which together count nothing
RETAIN = Op("retain", observable=True)  # value
RELEASE = Op("release", takes=ALL, observable=True)  # value, or a global at exit

# For a debugger, under `-g -O0`

DECLARE = Op("declare", observable=True)  # place; a `Declaration`
IN_SCOPE = Op("in_scope", observable=True)  # the counted variables; how many locals can be seen

# Numbers and logic. Operands have one type; unchecked arithmetic is known not to fail.

ADD = Op("add")
SUBTRACT = Op("subtract")
MULTIPLY = Op("multiply")
DIVIDE = Op("divide")  # floats
FLOOR_DIVIDE = Op("floor_divide")
MODULO = Op("modulo")
QUOTIENT = Op("quotient")  # of a number that is not negative by a positive one
REMAINDER = Op("remainder")  # the same
POWER = Op("power")
WRAPPING_ADD = Op("wrapping_add")
WRAPPING_SUBTRACT = Op("wrapping_subtract")
WRAPPING_MULTIPLY = Op("wrapping_multiply")
WRAPPED = {ADD: WRAPPING_ADD, SUBTRACT: WRAPPING_SUBTRACT, MULTIPLY: WRAPPING_MULTIPLY}
UNSIGNED = {FLOOR_DIVIDE: QUOTIENT, MODULO: REMAINDER}
OVERFLOWS = Op("overflows")  # a, b; ADD, SUBTRACT or MULTIPLY
MINIMUM = Op("minimum")
MAXIMUM = Op("maximum")
FLOAT_FUNCTION = Op("float_function")  # x; "negate", "fabs", "round", "floor", "ceil", "trunc"
AND = Op("and")
OR = Op("or")
XOR = Op("xor")
SHIFT_LEFT = Op("shift_left")
SHIFT_RIGHT = Op("shift_right")
BIT_LENGTH = Op("bit_length")
ROTATE_32 = Op("rotate_32")  # x, count: rotates the low 32 bits right, and clears the others
LOW_HALF = Op("low_half")  # an int that fits in 32 bits, which vectors multiply faster
NOT = Op("not")
SELECT = Op("select")  # condition, a, b: of a type that is not counted
CAST = Op("cast")  # a number, to another number type that it fits
RANGE_LENGTH = Op("range_length")  # first, last: at most MaxInt
RANGE_ITEM = Op("range_item")  # first, position, last

EQUAL = Op("equal")
NOT_EQUAL = Op("not_equal")
LESS = Op("less")  # a, b; "unpredictable" for tuples in a sort
LESS_OR_EQUAL = Op("less_or_equal")
ORDER = Op("order")  # a, b: -1, 0 or 1, with nan last
IN_BOUNDS = Op("in_bounds")  # index, length

# Unions, structs and functions

CONVERT = Op("convert", takes=ALL)  # a value, to a larger or smaller type that holds it
HOLDS = Op("holds")  # value; the type tested
VARIANT_TEXT = Op("variant_text")  # value; "name" or "info"
STRUCT = Op("struct", takes=ALL)  # the fields, or the two words of a string
CLOSURE = Op("closure", takes=ALL)  # the captured values; a function that takes them last
CLONE = Op("clone")  # value

# Calls. Which arguments a function takes, and which places it writes, depends on the function.

CALL = Op("call", observable=True)  # the arguments; the function
CALL_VALUE = Op("call_value", observable=True)  # the function, the arguments; perhaps `Given`
RUNTIME = Op("runtime", observable=True)  # the arguments; a symbol of the C runtime
FAILURE = Op("failure", observable=True)  # the code of the error that the runtime last met
FOREIGN = Op("foreign", observable=True)  # the arguments; a `ForeignSymbol`
RETURN = Op("return", takes=ALL, ends=True)  # value
PANIC = Op("panic", ends=True)  # the arguments after the site; a symbol of the C runtime

# At the edge of a unit. These become no code.

EXPORT = Op("export", observable=True)  # ; a function that other units may call
OUTSIDE = Op("outside", takes=ALL, observable=True)  # values, which other units get; it gives any

# Strings

CHARACTER = Op("character")  # string, index: one byte
WHOLE_CHARACTER = Op("whole_character")  # string, index
HAS_ONE_BYTE_CHARACTERS = Op("has_one_byte_characters")  # string
FIRST_BYTE = Op("first_byte")  # a string of one byte
IN_CLASS = Op("in_class")  # a string of at most one byte; a `CharacterClass`
SUBSTRING = Op("substring")  # string, start, count: in range
APPEND = adding("append", takes=NONE)  # place, and a string or an array
SHOW = Op("show", changes=True)  # place, value: appends its printed form; perhaps "quoted"
APPEND_ALL = Op("append_all", changes=True)  # place, strings
JOIN = Op("join", changes=True)  # place, array, separator: appends the printed elements
SPLICE = Op("splice", changes=True)  # place, start, count, string

# Arrays

ARRAY = Op("array", takes=ALL)  # the elements
EMPTY_ARRAY = Op("empty_array")  # capacity: unchecked if another collection is that large
FILLED = Op("filled")  # count, element
SLICE = Op("slice")  # array, start, count
CONTAINS = Op("contains")  # array, element
IS_UNIQUE = Op("is_unique")  # place: neither the array nor what it lies in is shared
UNSHARE = rearranging("unshare")  # place
RESERVE = rearranging("reserve")  # place, count: of a string too. FAILURE follows
GROW = rearranging("grow")  # place, count: makes it unique, with room for that many more
PUSH = adding("push")  # place, element
PUT = adding("put")  # place, element: the array is unique and has room
PUT_IF = adding("put_if", takes=NONE)  # place, condition, element: the same, without a branch
UNSHIFT = adding("unshift")  # place, element
INSERT = adding("insert")  # place, index, element
POP = rearranging("pop")  # place
SHIFT = rearranging("shift")  # place
REMOVE = rearranging("remove")  # place, and an index or a position in a map
TRUNCATE = rearranging("truncate")  # place, length; "shrink" if it may give back its room
FILL = adding("fill", takes=NONE)  # place, count, element: appends copies
TRIM = rearranging("trim")  # place: gives back room that is mostly unused
REVERSE = rearranging("reverse")  # place
SORT = rearranging("sort", observable=True)  # place, extras; before(a, b, *extras)
SHARE = rearranging("share")  # place: makes each element one that its copies share

# These do as the op that they are named after, with a slice for its last operand. The slice is
# given as start, count and whole, and is never made.

APPEND_PART = adding("append_part", takes=NONE)
EQUAL_PART = Op("equal_part")
CONTAINS_PART = Op("contains_part")
FIND_PART = Op("find_part")

# Flat arrays, whose elements lie in the value itself

VIEW = Op("view")  # flat array: as an ordinary one, which must not be counted or kept

# Maps. A position counts entries in insertion order, removed ones too.

FIND = Op("find")  # map, key: its position, or -1
STORE_AT = Op("store_at", changes=True)  # place, key, its position or -1, an uncounted value
FIRST_POSITION = Op("first_position")  # map
END_POSITION = Op("end_position")  # map
IS_LIVE = Op("is_live")  # map, position
UPDATE = Op("update", changes=True)  # place, number; the arithmetic op. Finds the place once
