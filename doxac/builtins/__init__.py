"""The built-ins: one record each, in files by topic. `table` gathers them."""
