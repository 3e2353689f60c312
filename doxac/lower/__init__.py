"""Typed tree to IR. No sugar is left afterwards, and no reference counting is added yet."""

from doxac.lower.program import lower_program

__all__ = ["lower_program"]
