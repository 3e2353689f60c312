"""Every operation of the IR, with what the passes need to know about it.

Unless `takes` says otherwise an instruction borrows its operands, and its target owns the result.
The comment beside an op gives its operands, and its `detail` after a semicolon.
"""


class Op:
    """`takes` picks the operands whose references pass to the instruction.

    An op that `changes` writes to the place that is its first operand. One that is `observable`
    does something beyond its target and operands. Nothing runs after one that `ends`.
    """

    def __init__(
        self,
        name: str,
        *,
        takes: slice = slice(0),
        changes: bool = False,
        observable: bool = False,
        ends: bool = False,
    ) -> None:
        self.name = name
        self.takes = takes
        self.changes = changes
        self.observable = observable or ends
        self.ends = ends


ALL = slice(None)
LAST = slice(-1, None)

# Moving values

COPY = Op("copy", takes=ALL)  # value
LOAD = Op("load")  # place; its range, if known. With no target it only checks the place
STORE = Op("store", takes=LAST, changes=True)  # place, value; "first" if the place is unset
FIND_TO_CHANGE = Op("find_to_change", changes=True)  # place: checks it, and inserts defaults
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
LOW_HALF = Op("low_half")  # an int that fits in 32 bits, which vectors multiply faster
NOT = Op("not")
SELECT = Op("select")  # condition, a, b: of a type that is not counted
CAST = Op("cast")  # a number, to another number type that it fits
RANGE_LENGTH = Op("range_length")  # first, last: at most MaxInt
RANGE_ITEM = Op("range_item")  # first, position, last

EQUAL = Op("equal")
NOT_EQUAL = Op("not_equal")
LESS = Op("less")
LESS_OR_EQUAL = Op("less_or_equal")
ORDER = Op("order")  # a, b: -1, 0 or 1, with nan last
IN_BOUNDS = Op("in_bounds")  # index, length

# Unions, structs and functions

CONVERT = Op("convert", takes=ALL)  # a value, to a larger or smaller union that holds it
HOLDS = Op("holds")  # value; the type tested
VARIANT_TEXT = Op("variant_text")  # value; "name" or "info"
STRUCT = Op("struct", takes=ALL)  # the fields, or the two words of a string
CLOSURE = Op("closure", takes=ALL)  # the captured values; a function that takes them last
CLONE = Op("clone")  # value

# Calls. Which arguments a function takes, and which places it writes, depends on the function.

CALL = Op("call", observable=True)  # the arguments; the function
CALL_VALUE = Op("call_value", observable=True)  # the function value, the arguments
RUNTIME = Op("runtime", observable=True)  # the arguments; a symbol of the C runtime
FAILURE = Op("failure", observable=True)  # the code of the error that the runtime last met
FOREIGN = Op("foreign", observable=True)  # the arguments; (symbol, ABI)
RETURN = Op("return", takes=ALL, ends=True)  # value
PANIC = Op("panic", ends=True)  # the arguments after the site; a symbol of the C runtime

# Strings

CHARACTER = Op("character")  # string, index: one byte
WHOLE_CHARACTER = Op("whole_character")  # string, index
HAS_ONE_BYTE_CHARACTERS = Op("has_one_byte_characters")  # string
FIRST_BYTE = Op("first_byte")  # a string of one byte
APPEND = Op("append", changes=True)  # place, and a string or an array
SHOW = Op("show", changes=True)  # place, value: appends its printed form; perhaps "quoted"
SPLICE = Op("splice", changes=True)  # place, start, count, string

# Arrays

ARRAY = Op("array", takes=ALL)  # the elements
EMPTY_ARRAY = Op("empty_array")  # capacity: unchecked if another collection is that large
FILLED = Op("filled")  # count, element
SLICE = Op("slice")  # array, start, count
IS_UNIQUE = Op("is_unique")  # place
UNSHARE = Op("unshare", changes=True)  # place
RESERVE = Op("reserve", changes=True)  # place, count: of a string too. FAILURE follows
PUSH = Op("push", takes=LAST, changes=True)  # place, element
PUT = Op("put", takes=LAST, changes=True)  # place, element: the array is unique and has room
PUT_IF = Op("put_if", changes=True)  # place, condition, element: the same, without a branch
UNSHIFT = Op("unshift", takes=LAST, changes=True)  # place, element
INSERT = Op("insert", takes=LAST, changes=True)  # place, index, element
POP = Op("pop", changes=True)  # place
SHIFT = Op("shift", changes=True)  # place
REMOVE = Op("remove", changes=True)  # place, and an index or a position in a map
TRUNCATE = Op("truncate", changes=True)  # place, length
FILL = Op("fill", changes=True)  # place, count, element: appends copies
TRIM = Op("trim", changes=True)  # place: gives back room that is mostly unused
REVERSE = Op("reverse", changes=True)  # place
SORT = Op("sort", changes=True, observable=True)  # place, extras; before(a, b, *extras)
SHARE = Op("share", changes=True)  # place: makes each element one that its copies share

# Maps. A position counts entries in insertion order, removed ones too.

FIND = Op("find")  # map, key: its position, or -1
FIRST_POSITION = Op("first_position")  # map
END_POSITION = Op("end_position")  # map
IS_LIVE = Op("is_live")  # map, position
UPDATE = Op("update", changes=True)  # place, number; the arithmetic op. Finds the place once
