"""The decorator that declares a node of any of the compiler's trees."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def node(cls: type[T]) -> type[T]:
    """A dataclass that is compared by identity.

    Every generated method is paid for at start-up, so a node gets only `__init__`.
    """
    return dataclass(eq=False, repr=False)(cls)
