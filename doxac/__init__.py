"""doxac, a compiler for the Doxa language."""

__version__ = "0.1.0"
