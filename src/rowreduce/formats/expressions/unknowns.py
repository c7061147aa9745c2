"""Which names in a set of equations are its unknowns, when the caller has not said."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence

from rowreduce.formats.expressions.names import is_letter, stem_and_index
from rowreduce.formats.messages import listed, note, quoted
from rowreduce.support.errors import InputError

OPTION = "unknowns= (--unknowns)"

_USUAL = tuple("xyzwuv")
_USUAL_BESIDE_THOSE = ("s", "t")


def is_usual(name: str) -> bool:
    return stem_and_index(name)[0] in _USUAL


class Constraints:
    """What linearity demands: of the factors of a product, at most one holds unknowns.

    A part that may hold no unknown, such as a denominator, is listed as two factors.
    """

    def __init__(self) -> None:
        self._terms: list[Callable[[], object]] = []
        self._places: dict[str, list[tuple[int, int]]] = defaultdict(list)

    def add(self, factors: Sequence[Collection[str]], term: Callable[[], object]) -> None:
        """`factors` gives the names in each; `term` gives what an error shows."""
        if len(factors) > 1:
            for k, names in enumerate(factors):
                for name in names:
                    self._places[name].append((len(self._terms), k))
            self._terms.append(term)

    def greedy(self, names: Iterable[str]) -> tuple[set[str], int | None]:
        """Each name in turn that keeps the system linear, and the first product in the way."""
        chosen, obstacles = set(), []
        varying: dict[int, int] = {}  # the factor of each product that holds unknowns
        for name in names:
            places, claimed = self._places.get(name, ()), dict[int, int]()
            clashes = [i for i, k in places if claimed.setdefault(i, varying.get(i, k)) != k]
            if clashes:
                obstacles.append(clashes[0])
            else:
                chosen.add(name)
                varying.update(claimed)
        return chosen, min(obstacles, default=None)

    def require_linear(self, unknowns: Sequence[str], were_given: bool) -> None:
        if (obstacle := self.greedy(unknowns)[1]) is not None:
            term = quoted(self._terms[obstacle]())
            advice = (
                "" if were_given else f"; if some are parameters, name the others with {OPTION}"
            )
            raise InputError(f"the term {term} is not linear in {listed(unknowns)}{advice}")


def choose_unknowns(
    names: Sequence[str],
    on_left: Collection[str],
    constraints: Constraints,
    is_imaginary: Callable[[str], bool],
) -> list[str]:
    """`names` are in order of appearance; `on_left` are those seen before an equals sign."""
    usual = [name for name in names if is_usual(name)]
    if not any(name in on_left for name in usual):
        usual = list(names)
    constraints.require_linear(_in_order(usual), were_given=False)
    others = [name for name in names if not is_usual(name)] if len(usual) < len(names) else []
    doubtful = {name for name in others if is_letter(name)}
    if constraints.greedy(names)[1] is None:
        likely = [name for name in others if name in on_left or name not in doubtful]
    else:  # some letters must be parameters, so take all that look like one for one
        likely = [
            name
            for name in others
            if name not in doubtful or (_is_extra_unknown(name) and name in on_left)
        ]
    chosen = constraints.greedy([*usual, *likely])[0]
    unknowns = _in_order([name for name in names if name in chosen])
    if parameters := [name for name in names if name not in chosen]:
        constants = (
            f"{name} (the imaginary unit)" if is_imaginary(name) else name for name in parameters
        )
        note(
            f"took {listed(unknowns)} as unknowns and {listed(constants)} as parameters; "
            f"to choose others, pass {OPTION}"
        )
    elif not all(map(_is_extra_unknown, doubtful)) or not all(
        name in on_left
        for name in others
        if name not in doubtful  # it may be a unit
    ):
        note(f"took all of {listed(unknowns)} as unknowns; if some are parameters, pass {OPTION}")
    return unknowns


def _is_extra_unknown(name: str) -> bool:
    return stem_and_index(name)[0] in _USUAL_BESIDE_THOSE


def _in_order(names: Sequence[str]) -> list[str]:
    """Letters in the order x, y, z and x2, x10; words in the order of their appearance."""
    if not all(map(is_letter, names)):
        return list(names)
    stems = list(dict.fromkeys(stem_and_index(name)[0] for name in names))
    first_of_xyz = next((k for k, stem in enumerate(stems) if stem in "xyz"), len(stems))
    late = set(stems[first_of_xyz:]).difference("xyz")  # the w of x + y + z + w

    def place(name: str) -> tuple[bool, str, int, str]:
        stem, index = stem_and_index(name)
        return stem in late, stem, len(index), index

    return sorted(names, key=place)


def products(names: Sequence[str], unknowns: Sequence[str] | None) -> dict[str, tuple[str, str]]:
    """The names that are two run together, as kx is k·x where x is an unknown."""
    # a_1x is a product only where x is known, since F_1x is as common.
    indexed = dict.fromkeys(n for n in names if is_letter(n) and re.search("_[0-9]+[a-z]", n))
    compound = [name for name in names if not is_letter(name) or name in indexed]
    if unknowns is None:
        tails = {stem_and_index(name) for name in names if is_letter(name) and name not in indexed}
        suspects = [name for name in compound if _ends_in_xyz(name) and name not in indexed]
        if any(stem in _USUAL for stem, _ in tails):
            tails.update(stem_and_index(tail) for name in suspects if (tail := _ends_in_xyz(name)))
        elif len(suspects) > 1:
            raise InputError(
                f"{listed(suspects, 4)} could be unknowns, or products such as "
                f"{suspects[0][0]}*{suspects[0][1:]}; name the unknowns with {OPTION}"
            )
        elif suspects:
            note(f"{suspects[0]} was read as one unknown; if it is a product, pass {OPTION}")
    else:
        tails = set(map(stem_and_index, unknowns))
        compound = [name for name in compound if stem_and_index(name) not in tails]
    found, whole = {}, []
    for name in compound:
        cuts = [(name[:k], name[k:]) for k in range(1, min(len(name), 40))]
        ending = [cut for cut in cuts if stem_and_index(cut[1]) in tails]
        starting = [cut for cut in cuts if unknowns and stem_and_index(cut[0]) in tails]
        if pairs := [cut for cut in ending + starting if all(map(is_letter, cut))]:
            found[name] = pairs[0]
        elif (name in indexed and unknowns is None and _ends_in_xyz(name)) or any(
            is_usual(tail) and len(head) <= 3 and head.isalpha() for head, tail in ending
        ):
            whole.append(name)
    if whole:
        note(f"{whole[0]} was read as one name; for a product, write * between its factors")
    return found


def _ends_in_xyz(name: str) -> str | None:
    for k in range(1, min(len(name), 40)):
        head, tail = name[:k], name[k:]
        if is_letter(head) and stem_and_index(tail)[0] in ("x", "y", "z"):
            return tail
    return None
