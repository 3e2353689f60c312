"""Tools that hunt the compiler's own faults. docs/testing.md describes them."""
