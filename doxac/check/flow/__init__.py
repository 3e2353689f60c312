"""Narrowing that follows the code: what tests have shown, and where assignments end it.

    x as int then { x + 1; x is "a" }   # `x` has the type `int` until the assignment
    if x != nothing then x + 1          # `x` keeps its type, but is known to be *present*

Each use that relies on a fact is a `Narrow`, which panics if a call has made the fact untrue.
"""
