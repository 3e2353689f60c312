"""The decorator that declares a node of any of the compiler's trees.

It is a small `dataclass`, for nodes that are compared by identity. `dataclasses` is not used, since
importing it and generating every node's `__init__` took a fifth of a short command's time. Here a
class gets its `__init__` when its first node is made.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, dataclass_transform

T = TypeVar("T")

_REQUIRED: Any = object()


class Field(NamedTuple):
    annotation: str = ""
    default: Any = _REQUIRED
    default_factory: Callable[[], Any] | None = None
    init: bool = True


def field(
    *, default: Any = _REQUIRED, default_factory: Callable[[], Any] | None = None, init: bool = True
) -> Any:
    """A default that is made anew for each node, or a field that `__init__` does not take."""
    return Field("", default, default_factory, init)


def fields(cls: type) -> dict[str, Field]:
    """Those of its bases come first."""
    return getattr(cls, "_node_fields", {})


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def node(cls: type[T]) -> type[T]:
    found = dict(fields(cls))
    for name, annotation in cls.__annotations__.items():
        if "ClassVar" not in str(annotation):
            written = vars(cls).get(name, _REQUIRED)
            spec = written if isinstance(written, Field) else Field(default=written)
            found[name] = spec._replace(annotation=str(annotation))

    def first_init(self: T, *arguments: Any, **named: Any) -> None:
        init = _compiled_init(found)
        type.__setattr__(cls, "__init__", init)
        init(self, *arguments, **named)

    taken = tuple(name for name, spec in found.items() if spec.init)
    for name, value in (
        ("_node_fields", found),
        ("__match_args__", taken),
        ("__init__", first_init),
    ):
        setattr(cls, name, value)
    return cls


def _compiled_init(found: dict[str, Field]) -> Any:
    """Plain assignments are several times quicker than a loop over the fields."""
    names: dict[str, Any] = {"_REQUIRED": _REQUIRED}
    parameters, lines = ["self"], ["pass"]
    for name, spec in found.items():
        names[f"_{name}"] = spec.default_factory or spec.default
        if spec.default_factory:
            default, value = "=_REQUIRED", f"_{name}() if {name} is _REQUIRED else {name}"
        else:
            default, value = "" if spec.default is _REQUIRED else f"=_{name}", name
        if spec.init:
            parameters.append(name + default)
        else:
            value = f"_{name}()" if spec.default_factory else f"_{name}"
        lines.append(f"self.{name} = {value}")
    exec(f"def __init__({', '.join(parameters)}): {'; '.join(lines)}", names)
    return names["__init__"]
