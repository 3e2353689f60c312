"""The tools that stand on the compiler: the formatter, the language server, tests and timing."""
