"""Hunts wrong answers: random programs, run by doxac and by an evaluator that must agree.

    seed ─ generator ─▶ tree ─ printer ───▶ source ─ modes ─▶ what doxac did ─┐
                          └─── evaluator ─▶ what the spec prescribes ─────────┴─▶ verdict ─ shrinker

`sources` gives half of the seeds to `sketches`, which makes the same trees from Doxa text.
The printer alone decides what changes no result: imports, aliases and groups.
Only `modes` and `plants` import the compiler. The rest is written from the spec alone.
"""
