"""Splits a program into units, which are compiled apart, so that an edit rebuilds only a few.

    lowered IR ─ partition ─▶ groups ─ splitting ─▶ small programs ─ encoding ─▶ plain data

Each unit is a closed program, in which *models* stand for the rest: functions that are analysed
like any other but never compiled. So the passes need not know of units, and every fact that they
find about one follows from that unit alone.

A unit is compiled from its encoding and from nothing else, and is cached under that encoding's
digest. A key therefore cannot miss anything that the code relied on.
"""
