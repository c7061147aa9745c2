"""Names for rows and columns."""

import operator
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias, cast

import numpy as np

from rowreduce.core.storage.base import ALL, Array, Selection, positions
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


def alignment(labels: Labels, wanted: Labels, what: str, names: tuple[str, str]) -> Selection:
    """Like `reordering`, but other labels are an error. `names` are those of the two sides."""
    if labels is None or wanted is None or labels == wanted:
        return ALL
    if (order := reordering(labels, wanted)) is not None:
        return order
    sides = zip(names, (wanted, labels), (set(labels), set(wanted)), strict=True)
    differences = [
        f"only {name} has {_listed(extra)}"
        for name, own, other in sides
        if (extra := [label for label in own if label not in other])
    ]
    raise InputError(f"the {what} labels differ: {', and '.join(differences)}")


def joined(parts: Iterable[Labels]) -> Labels:
    """The labels of a stack; None unless every part has them and all are distinct."""
    labels: list[Hashable] = []
    for part in parts:
        if part is None:
            return None
        labels += part
    return tuple(labels) if labels and len(set(labels)) == len(labels) else None


def _listed(labels: Sequence[Hashable]) -> str:
    rest = f" and {len(labels) - 3} more" if len(labels) > 3 else ""
    return ", ".join(map(repr, labels[:3])) + rest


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
            if len(key) and all(isinstance(k, bool | np.bool_) for k in key):
                if len(key) == self._length:
                    return np.flatnonzero(key)
                if not any(isinstance(label, bool) for label in self._places):
                    raise IndexError(
                        f"the {self._name} mask has length {len(key)}, not {self._length}"
                    )
            return self.positions(key)
        return self._position(key)

    def positions(self, keys: Iterable[Any]) -> Array:
        is_plain = type(keys) is np.ndarray and keys.ndim == 1 and keys.dtype.kind in "iu"
        if is_plain and not self._places:
            numbers = cast(Array, keys)
            if ((numbers >= 0) & (numbers < self._length)).all():
                return numbers.astype(np.intp)
        return np.array([self._position(key) for key in keys], dtype=np.intp)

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
