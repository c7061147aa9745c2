"""Names for rows and columns."""

import operator
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np

from rowreduce.core.storage.base import Array, Selection, positions
from rowreduce.support.errors import InputError

Labels: TypeAlias = tuple[Hashable, ...] | None


def checked_labels(labels: Iterable[Hashable] | None, count: int, axis: str) -> Labels:
    """One distinct, hashable label for each of `count` rows or columns."""
    if labels is None:
        return None
    try:
        result = tuple(label.item() if isinstance(label, np.generic) else label for label in labels)
        distinct = set(result)
    except TypeError:
        raise InputError(f"{axis} labels must be a sequence of hashable values") from None
    if len(result) != count:
        raise InputError(
            f"the matrix has {count} {axis}s but there are {len(result)} {axis} labels"
        )
    if len(distinct) != count:
        seen: set[Hashable] = set()
        for label in result:
            if label in seen:
                raise InputError(f"the {axis} label {label!r} appears more than once")
            seen.add(label)
    return result


def selected(labels: Labels, selection: Selection) -> Labels:
    """The labels of a part; None if a repeat leaves them no longer distinct."""
    if labels is None:
        return None
    chosen = tuple(labels[i] for i in positions(selection, len(labels)).tolist())
    return chosen if len(set(chosen)) == len(chosen) else None


def reordering(labels: Labels, wanted: Labels) -> Array | None:
    """Where each wanted label stands in `labels`, if they are the same set in another order."""
    if labels is None or wanted is None or labels == wanted or set(labels) != set(wanted):
        return None
    place = {label: i for i, label in enumerate(labels)}
    return np.array([place[label] for label in wanted])


class Axis:
    """Finds rows or columns by label or by position. A label wins over a position."""

    def __init__(self, name: str, length: int, labels: Labels) -> None:
        self._name = name
        self._length = length
        self._places = {label: i for i, label in enumerate(labels or ())}

    def find(self, key: Any) -> int | Selection:
        if isinstance(key, slice):
            return key if key.step in (None, 1) else positions(key, self._length)
        if isinstance(key, list | range) or (isinstance(key, np.ndarray) and key.ndim):
            if len(key) == self._length and all(isinstance(k, bool | np.bool_) for k in key):
                return np.flatnonzero(key)
            return np.array([self._position(k) for k in key], dtype=np.intp)
        return self._position(key)

    def has_label(self, key: Any) -> bool:
        try:
            return key in self._places
        except TypeError:
            return False

    def _position(self, key: Any) -> int:
        if self.has_label(key):
            return self._places[key]
        try:
            position = operator.index(key)
        except TypeError:
            raise KeyError(f"no {self._name} is labelled {key!r}") from None
        if not -self._length <= position < self._length:
            raise IndexError(f"{self._name} {position} is out of range: there are {self._length}")
        return position % self._length
