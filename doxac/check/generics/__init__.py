"""Generic functions, methods, structs and aliases.

    function lesser[T](a :: T, b :: T) returns T { return if a < b then a else b }
    lesser(2, 10)       # checks the body with T as int
    lesser("b", "a")    # and again with T as string

A generic declaration is a `Template`. Each set of type arguments that the program uses makes an
`Instance`, which is checked and compiled as if it had been written by hand, so no later stage knows
of generics. A template also has two instances that are never compiled. Its *pattern* keeps the
parameters as they are, and a call's arguments are matched against it. Its *blank* has INVALID for
each, which fits anywhere, and finds the unknown names in a body that nothing uses.
"""
