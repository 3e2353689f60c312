"""The checker's codes: E01 names, E02 types, E03 changes, E04 flow, E05 calls and E06 modules."""

from doxac.diagnostics import Code

DUPLICATE_NAME = Code(
    "E0101",
    "A name is declared twice",
    "A block, a struct, an enum or a file's top level can declare each name only once. An inner "
    "block may reuse a name. To give a variable a new value, leave out `var`.",
    "var tally is 1\nvar tally is 2",
)
UNKNOWN_NAME = Code(
    "E0102",
    "An unknown name",
    "A variable is visible from its declaration to the end of its block. Functions and types are "
    "visible in their whole file, and in others only if they are imported.",
    "const total is 5\nconst due is toatl + 1",
)
UNKNOWN_TYPE = Code(
    "E0103",
    "An unknown type",
    "A type is `int`, `float`, `byte`, `tetra`, `string` or `nothing`, the name of a struct, an "
    "enum, a group or an alias, or an array, map, union or function type made of those.",
    "var done :: bool",
)
UNKNOWN_MEMBER = Code(
    "E0104",
    "An unknown field, method, property or member",
    "What follows a dot must be a field or method of the struct, a property of the built-in "
    "type, or a name that the module declares.",
    "struct Point { x :: int, y :: int }\nvar p :: Point\n@println(p.z)",
)
UNKNOWN_BUILTIN = Code(
    "E0105",
    "An unknown built-in",
    "Names that start with `@` belong to the language. `doxac explain` alone lists them.",
    "@println(@lenght([1, 2]))",
)
NOT_A_VALUE = Code(
    "E0106",
    "Something that is not a value is used as one",
    "Types and modules are not values. Functions are, except for methods and functions with a "
    "`^` parameter, which can only be called.",
    "struct Point { x :: int }\nconst p is Point",
)
UNKNOWN_VARIANT = Code(
    "E0107",
    "An unknown variant",
    "The enum, or every enum of the group or union, lacks a variant of this name.",
    "enum Color { Red, Green }\nconst c is Color.Gren",
)
AMBIGUOUS_VARIANT = Code(
    "E0108",
    "A variant's short name is ambiguous",
    "`G.X` and `.X` name a variant only if exactly one of the possible enums has an `X`. "
    "Otherwise write the enum's name before it.",
    "enum Disk { Full, Busy }\nenum Net { Down, Busy }\ngroup Fault { Disk, Net }\n"
    "const fault is Fault.Busy",
)
USED_TOO_EARLY = Code(
    "E0109",
    "A global is used before it has a value",
    "Top-level statements run in order. A statement may not use a global that is declared after "
    "it, either itself or through any function that it calls or takes as a value.",
    "report()\nvar visits is 3\nfunction report() { @println(visits) }",
)
THIS_OUTSIDE_METHOD = Code(
    "E0110",
    "`this` stands outside a method",
    "`this` is the receiver of a `method`. A struct's `function` has no receiver.",
    "struct Counter {\n    count :: int\n    function bump() { this.count += 1 }\n}",
)

MISMATCH = Code(
    "E0201",
    "A value has the wrong type",
    "A member converts to its union, a `byte` to an `int`, and a number literal to any number "
    "type that it fits. Every other conversion is written: `@int`, `@float`, `@byte`, `@string`.",
    "var count is 3\nconst share :: float is count",
)
NOT_NARROWED = Code(
    "E0202",
    "A union is used as one of its members",
    "A union holds one member at a time, so the program must say what happens for the others: "
    "with `x else fallback`, `x as T then … else …` or `match`. Looking up a key, `.pop()` and "
    "`.find(f)` all give a union with `nothing`; for a variable or a field, `if x != nothing` is "
    "then enough. An assignment or `^` ends what a test has shown, also for all of a loop that "
    "holds it but not the test.",
    'const ages is {"Ada": 36}\n@println(ages["Ada"] + 1)',
)
BAD_OPERANDS = Code(
    "E0203",
    "An operator cannot take these types",
    "Arithmetic takes numbers; `//`, `+%`, `-%` and `*%` only integers. `+` also joins two "
    "strings or two arrays. `<` and its kin order two numbers or two strings.",
    'const count is 3\n@println("count: " + count)',
)
NOT_A_CONDITION = Code(
    "E0204",
    "A condition is not a `tetra`",
    "Numbers, strings, arrays and unions are not true or false by themselves. Compare them.",
    "var count is 3\nwhile count { count -= 1 }",
)
NOT_INDEXABLE = Code(
    "E0205",
    "This value cannot be indexed",
    "Only an array, a string, a map, a tuple, or a union with one such member takes an index.",
    "const n is 42\n@println(n[0])",
)
BAD_KEY = Code(
    "E0206",
    "This type cannot be a map's key",
    "A key is an `int`, a `byte`, a `string`, a `tetra` or an enum, or else a tuple, a struct, "
    "an array or a union that is made of those and `nothing`. It cannot hold a float, a map or a "
    "function. For a float, use its printed form or an `int` made from it.",
    "var names :: map[float, string]",
)
CONTAINS_ITSELF = Code(
    "E0207",
    "A type contains itself",
    "A struct may contain itself through an array, a map or a union, but not directly. An alias "
    "or a group may not contain itself at all; put a struct in between.",
    "struct Link { value :: int, next :: Link }",
)
EMPTY_TYPE = Code(
    "E0208",
    "A group or an enum is empty",
    "Such a type could have no value.",
    "group Fault { }",
)
NO_DEFAULT = Code(
    "E0209",
    "A type has no default value",
    "A declaration without a value, `@resize` and `@reset` need a type's default. There is none "
    "if it would hold a function, or the type itself. A union's default is its first member's.",
    "struct Link { next :: Link | nothing }\nvar head :: Link",
)
NEEDS_TYPE = Code(
    "E0210",
    "A type cannot be inferred",
    "A short variant such as `.Red`, and a parameter without a type, take their type from where "
    "they are used. Where nothing is expected, it must be written.",
    "enum Color { Red, Green }\nconst color is .Red",
)
NOT_ITERABLE = Code(
    "E0211",
    "This value cannot be walked",
    "`each`, `exists` and `forall` walk an array, a range, a string, a map, or a struct with a "
    "method `next()` that gives `T | nothing`.",
    "each i in 10 { @println(i) }",
)
BAD_GROUP_MEMBER = Code(
    "E0212",
    "This type cannot be a member of a group",
    "A group is made of enums, structs and other groups. An alias can name any union.",
    "enum Disk { Full }\nalias Code is int\ngroup Fault { Disk, Code }",
)
NOT_COMPARABLE = Code(
    "E0213",
    "These values cannot be compared",
    "`==` takes two values of one type, two numbers, or a union and one of its members. "
    "Functions, and values that hold them, cannot be compared.",
    'const n is 1\n@println(n == "1")',
)
MISSING_FIELD = Code(
    "E0214",
    "A struct literal leaves out a field",
    "A literal sets every field that is not declared with a default.",
    "struct Point { x :: int, y :: int }\nconst p is $Point { x is 1 }",
)

TUPLE_INDEX = Code(
    "E0217",
    "This is not a part of the tuple",
    "Each part of a tuple has its own type, so an index is an integer literal, counted from 0. To "
    "choose an element while the program runs, use an array.",
    "const pair is (1, 2)\nvar i is 0\n@println(pair[i])",
)
PART_COUNT = Code(
    "E0218",
    "The number of parts is wrong",
    "Names or places in parentheses take a tuple apart, and there is one for each of its parts. "
    "`_` skips a part. A tuple's type has at most 2,000 parts, counting those inside them.",
    "const (x, y) is (1, 2, 3)",
)
TYPE_ARGUMENTS = Code(
    "E0221",
    "A generic type has the wrong number of type arguments",
    "A generic struct or alias is written with a type for each of its parameters, in brackets "
    "straight after its name. No other type takes any, and a call never writes them.",
    "struct Box[T] { item :: T }\nvar box :: Box",
)
ENDLESS_INSTANCES = Code(
    "E0222",
    "Generic code needs instances without end",
    "Generic code is compiled once for each set of type arguments. A function that calls itself "
    "with ever larger types would need infinitely many, even if it stops at run time. Instances "
    "may nest 64 deep. Hold values of changing depth in a struct that contains itself.",
    "function wrap[T](x :: T) returns int { return wrap([x]) }\n@println(wrap(1))",
)

CONSTANT = Code(
    "E0301",
    "A constant is changed",
    "A `const` cannot be assigned to or lent with `^`. Its fields and elements can change, unless "
    "it is a string or an array literal of constants.",
    "const limit is 10\nlimit is 11",
)
NOT_ASSIGNABLE = Code(
    "E0302",
    "This cannot be assigned to",
    "The left side of an assignment is a variable, or a field, element or entry of one. A byte of "
    "a string is none of these.",
    'var word is "cat"\nword[0] is "b"',
)
FIXED_LENGTH = Code(
    "E0303",
    "The length of a fixed array would change",
    "A variable or field that is declared with a size keeps that length. A copy of it may grow.",
    "var slots :: int[4]\nslots.push(1)",
)
CAPTURE_CHANGED = Code(
    "E0304",
    "An anonymous function changes a variable that it copied",
    "An anonymous function copies the local variables that it uses when it is made, so a change "
    "would be lost. It can change globals.",
    "function total(xs :: int[]) returns int {\n    var sum is 0\n"
    "    xs.map(function(x) { sum += x })\n    return sum\n}",
)
BAD_LEND = Code(
    "E0305",
    "A wrong use of `^`",
    "`^` is written on both the parameter and the argument. The argument is a variable, a field "
    "or an element, of exactly the parameter's type. Two in one call may share a variable only if "
    "they part at different fields or tuple parts; any two indexes count as the same.",
    "function bump(^n :: int) { n += 1 }\nvar count is 0\nbump(count)",
)

NOT_COVERED = Code(
    "E0401",
    "A match misses a case",
    "A match whose value is used must have an arm for every value, or an `else` arm.",
    "enum Light { Red, Amber, Green }\nvar light :: Light\n"
    "const wait is match light { .Red then 30, .Green then 0 }",
)
NEVER_FITS = Code(
    "E0402",
    "A test can never succeed",
    "The value's type has no member that this pattern or `as` could fit.",
    'var v :: int | string\nmatch v { float then @println("float"), else {} }',
)
BAD_PATTERN = Code(
    "E0403",
    "This is not a pattern",
    "A pattern is a literal, a `const`, a range of those, a variant, a type, a struct with fields "
    "to bind, or a tuple of values, ranges, variants and `_`. The arm for everything else is "
    "`else`.",
    'const n is 3\n@println(match n { 1 then "one", _ then "many" })',
)
NOWHERE_TO_GO = Code(
    "E0404",
    "A jump has nowhere to go",
    "`break` and `continue` need a loop, `return` a function, and `lift` a block whose value is "
    "used. None of them can leave an anonymous function. At the top level of the main file, a "
    "`return` with no value ends the program.",
    "if true { break }",
)
LEAVES_DEFER = Code(
    "E0405",
    "A jump leaves a `defer`",
    "A deferred statement runs while its block is being left, so it cannot choose another way out.",
    "function work() returns int {\n    defer return 2\n    return 1\n}",
)
ASSIGNMENT_AS_CONDITION = Code(
    "E0406",
    "A condition is only an assignment",
    "`is` and `=` store a value; `==` compares. An assignment in parentheses may be a part of a "
    "condition, but not all of it.",
    "var done is false\nif (done is true) { @println(done) }",
)

ARGUMENT_COUNT = Code(
    "E0501",
    "A call has the wrong number of arguments",
    "Every parameter needs an argument. Trailing ones that have defaults may be left out, and `~` "
    "asks for a default in any position.",
    "function area(w :: int, h :: int) returns int { return w * h }\n@println(area(2))",
)
NOT_CALLABLE = Code(
    "E0502",
    "This cannot be called",
    "Only a function can be called. A struct is made with `$Name { … }`, its methods are called "
    "on a value, and its functions on its name.",
    "struct Point { x :: int, y :: int }\nconst p is Point(1, 2)",
)
BAD_BUILTIN_CALL = Code(
    "E0503",
    "A built-in is called with the wrong arguments",
    "The help line shows how it is called, and `doxac explain NAME` gives an example.",
    'var xs is [1, 2]\n@push(xs, "three")',
)
MISSING_RETURN = Code(
    "E0504",
    "A function can end without a result",
    "Every path must `return`, loop for ever, or end in `@panic`, `@exit` or `unreachable`, "
    "unless the result can be `nothing`. A body's last expression is not its result.",
    "function sign(n :: int) returns int {\n    if n > 0 then return 1\n}",
)
OWN_RESULT = Code(
    "E0505",
    "A function uses its own inferred result",
    "A result is inferred from the function's `return`s, so it is not known inside the function, "
    "or inside others whose results it uses. Declare it with `returns`.",
    "function factorial(n :: int) {\n    return if n < 2 then 1 else n * factorial(n - 1)\n}",
)
BAD_ENTRY = Code(
    "E0506",
    "A wrong entry function",
    "A program has at most one. It has no parameters, and returns `nothing`, an `int` for the "
    "exit status, or an enum variant for an error.",
    "entry function main(args :: string[]) { @println(args) }",
)
BAD_FOREIGN = Code(
    "E0507",
    "This type cannot pass to or from C",
    "An `extern function` takes and gives `int`, `float`, `byte`, `tetra` and `string`, by value.",
    "extern function total(xs :: int[]) returns int",
)

MISSING_FILE = Code(
    "E0601",
    "An imported file cannot be read",
    "A path is relative to the importing file, and then to the folder `modules` beside it. Paths "
    "that start with `std/` name the standard library.",
    'module geo from "./geo.doxa"',
)
PRIVATE = Code(
    "E0602",
    "A private name is used from another file",
    "Only declarations and struct members that are marked `public` leave their file.",
    "import random from @std()\n@println(random.state)",
)
IMPORT_CYCLE = Code(
    "E0603",
    "Files import each other",
    "A file's top level runs before its importer's, so imports cannot form a cycle. Move what the "
    "files share into one that imports none of them.",
    '# This is main.doxa.\nmodule again from "./main.doxa"',
)

COMMENT_OR_DIVISION = Code(
    "W0101",
    "A comment looks like a division",
    "A file uses `//` either for comments or for floor division. Where it starts comments, "
    "`@div(a, b)` divides.",
    "// Split the bill.\nconst bill = 10\nconst half = bill // 2",
)
UNUSED_MAIN = Code(
    "W0102",
    "`main` is never called",
    "The name `main` means nothing by itself. A program runs its top level, and then the function "
    "that is marked `entry`.",
    'function main() { @println("hello") }',
)
MISSED_VARIANTS = Code(
    "W0103",
    "A match statement misses variants",
    "For these variants the statement does nothing. If that is meant, say so with `else {}`.",
    'enum Key { Up, Down, Quit }\nvar key :: Key\nmatch key { .Up then @println("up") }',
)
LOST_CHANGE = Code(
    "W0104",
    "A change is lost",
    "`.push`, `.unshift` and `.sort` give a copy of the array, so a change that is chained after "
    "them is made to that copy. `++` and `--` store nothing in a constant.",
    "var xs is [0]\nxs.push(1).push(2)",
)
SWAPPED_SUCCESS = Code(
    "W0105",
    "`else` takes a failure for the success",
    "`x else b` takes the first member of a union for the success, and a function that declares "
    "no result lists its members in the order of its `return`s. Declare the result with the "
    "success first, as in `returns int | nothing`, or name the success: `x as int else b`.",
    "function half(n :: int) {\n    if n % 2 == 1 then return nothing\n    return @div(n, 2)\n}\n"
    'half(4) else @println("odd")',
)
