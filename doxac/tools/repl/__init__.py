"""`doxac repl`. Each entry is checked against those before it, and compiled as one more unit.

text ─ reading ─▶ check/entries ─ lowering ─▶ IR ─ linking ─▶ unit ─ backend ─▶ driver/guest
"""
