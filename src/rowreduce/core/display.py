"""Lets matrices and results print themselves without importing the layer that draws them."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """An object that the renderer knows. The package installs the renderer when it is imported."""

    __slots__ = ()
    _renderer: ClassVar[Callable[[object, str], str]]

    def __repr__(self) -> str:
        return Displayed._renderer(self, "repr")

    def __str__(self) -> str:
        return Displayed._renderer(self, "str")

    def _repr_latex_(self) -> str:
        return Displayed._renderer(self, "notebook")


def install_renderer(renderer: Callable[[object, str], str]) -> None:
    Displayed._renderer = renderer
