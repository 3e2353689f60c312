"""Types that a later use decides.

    var a is []        # ?a[]
    var b is []        # ?b[]
    a.push(b[0] + 1)   # waits for ?b, and then links ?a to int
    b.push(1)          # links ?b to int

An empty literal's element is a type variable, which is unbound until a use links it. The rules see
an unbound variable as a *hole*, written NEVER: whatever comes out of the array fits anywhere, and
says nothing. A statement that met one becomes a constraint, which waits for the link and is then
checked by itself. When no constraint is left to run, the body's typed tree is built with the
solution. A body that needs none of this, as most do, is checked once.
"""
