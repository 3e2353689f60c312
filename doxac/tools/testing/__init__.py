"""`doxac test`: each test file is compiled once, and started once for each of its tests."""
