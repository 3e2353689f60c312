"""Programs in which several uses compete to decide a few variables, so that their order matters."""

LINKS = (
    "@push(A, B[0])",
    "A is B",
    "each x in B { A.push(x + 1) }",
    "const A_first is B[0]\nA.push(A_first)",
    "if true { A += B }",
)
PLACES = ("CODE", "function f() {\nCODE\n}", "function f() { while true {\nCODE\n} }")
VALUES = (
    *["B[0]"] * 4,
    *["1"] * 3,
    "0x01",
    "1.5",
    "B[0] * 2",
    "B.at(0) else 0",
    "@pop(B)",
    "[B[0]]",
    "M[1] else 0",
    "B.map(function(x) => x + 1)[0]",
    "if B.len > 0 then B[0] else 1",
    "n",
    "n else 0",
)
USES = (
    *["@push(A, VALUE)"] * 6,
    *(link.replace("A_first", "first_N") for link in LINKS),
    "M[1] is VALUE",
    "M[B[0]] is VALUE",
    "{ var t is []\nA.push(t[0])\nt.push(VALUE) }",
    "{ const t is VALUE\nA.push(t else 0) }",
    "{ var t is B\nt.push(VALUE)\nA is t }",
    "B.at(0) as int then A.push(it)",
)
FUNCTIONS = (
    "function f_N() { A.push(VALUE) }",
    "function f_N() { return VALUE }\nA.push(f_N())",
    "function f_N() { var t is []\nt.push(VALUE)\nreturn t }\nfunction g_N() { A is f_N() }",
    "function f_N(x :: int is B.len) { return x }\nA.push(f_N())",
)


def tangle(chance):
    place = chance.choice(PLACES + PLACES[:1])
    uses = USES + FUNCTIONS * 2 if place == "CODE" else USES
    lines = [f"var a{n} is []" for n in range(5)] + ["var m is {}", 'const n is @int("1")']
    for number in range(chance.randint(3, 10)):
        use = chance.choice(uses).replace("VALUE", chance.choice(VALUES))
        use = use.replace("_N", f"_{number}").replace("M", "m")
        for letter in "AB":
            use = use.replace(letter, f"a{chance.randrange(5)}")
        lines.append(use)
    lines += [f"a{n}.push(1)" for n in range(5) if chance.random() < 0.3]
    return place.replace("CODE", "\n".join(lines))
