"""Which array to read from a file that holds several."""

from collections.abc import Mapping

from rowreduce.formats.messages import listed, quoted
from rowreduce.support.errors import InputError


def chosen_variable(shapes: Mapping[str, tuple[int, ...]], wanted: str | None) -> str:
    """The one asked for, else the only matrix, else the only array.

    A part of a struct is called `struct.part`, or just `part` if no other is.
    """
    if not shapes:
        raise InputError("the file holds no array of numbers")
    if wanted is not None:
        candidates = (
            [wanted] if wanted in shapes else [n for n in shapes if n.endswith(f".{wanted}")]
        )
    else:
        matrices = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
        candidates = matrices or list(shapes)
    if len(candidates) == 1:
        return candidates[0]
    offer = listed(f"{n} ({'×'.join(map(str, shapes[n]))})" for n in candidates or shapes)
    problem = "several arrays" if candidates else f"no array called {quoted(wanted)}"
    raise InputError(f"the file holds {problem}; choose with variable= (--variable) from {offer}")
