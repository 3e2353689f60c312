"""The `doxac` command.

Each command is a module named in `main.COMMANDS`, imported only when it is used. It defines
`COMMAND`, a `command.Command`, and `main(arguments) -> int`, which gives the exit status.
"""
