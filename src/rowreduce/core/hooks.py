"""What a matrix asks of the layers above it. The package fills these in when it is imported."""

from collections.abc import Callable
from typing import Any


class Hooks:
    display: Callable[[object, str], str]
    """A value as text, for the purpose "repr", "str" or "notebook"."""
    read_operand: Callable[[Any, Any], Any]
    """The other side of an operator, read beside a field."""
    is_readable: Callable[[Any], bool]
    """Whether a value is read as a matrix or vector, and so is no scalar."""
    inverse: Callable[[Any], Any]
    to_dask: Callable[[Any], Any]


hooks = Hooks()


class Displayed:
    """An object that the renderer knows."""

    __slots__ = ()

    def __repr__(self) -> str:
        return hooks.display(self, "repr")

    def __str__(self) -> str:
        return hooks.display(self, "str")

    def _repr_latex_(self) -> str:
        return hooks.display(self, "notebook")
