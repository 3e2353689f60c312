"""Every error and warning code, gathered from this package's `*_codes` modules."""

import importlib
import pkgutil

from doxac import diagnostics
from doxac.diagnostics import Code


def all_codes() -> dict[str, Code]:
    """The codes by their ids, in order."""
    found: dict[str, Code] = {}
    for module in pkgutil.iter_modules(diagnostics.__path__):
        if not module.name.endswith("_codes"):
            continue
        for value in vars(
            importlib.import_module(f"{diagnostics.__name__}.{module.name}")
        ).values():
            if isinstance(value, Code) and found.setdefault(value.id, value) is not value:
                raise ValueError(f"two codes have the id {value.id}")
    return dict(sorted(found.items()))
