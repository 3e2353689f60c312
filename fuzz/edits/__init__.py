"""Hunts stale units: after each of a series of edits, a cached build must behave as a clean one.

    python -m fuzz.edits --count 500 --jobs 2

The clean build is the whole program as one unit at `-O0`, so it also shows any fact that a unit
wrongly assumed about the others. Output, status, panic and backtrace must all be the same.
"""
