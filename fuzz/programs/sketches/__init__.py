"""Programs made from sketches: Doxa text with choices in it, each aimed at some optimisation.

    *.sketch ─ book ─▶ text ─ tokens, statements ─▶ tree ─ mutations ─▶ tree ─ assembly ─▶ program

A sketch states no results. The evaluator finds them, so any choice or mutation is a fair test.
"""
