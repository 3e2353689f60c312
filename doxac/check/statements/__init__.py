"""The rules for blocks, loops, variables and assignments."""
