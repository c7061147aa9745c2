"""What is public has to be kept. A line of `public_surface.txt` may be added, never changed."""

import contextlib
import inspect
import io
import json
import re
from pathlib import Path

import rowreduce as rr
from rowreduce.cli import main
from rowreduce.cli.usage import COMMANDS

JSON_RUNS = [
    ["rref", "a,b\n1,2\n2,4", "--header", "--transform"],
    ["rref", "1 2; 3 4", "--field", "RR"],
    ["rref", "1 k; k 1", "--cases"],
    ["ref", "1 2; 3 4", "--steps"],
    ["solve", "x + y = 1; x + y = 2"],
    ["solve", "1 2 3; 4 5 6", "--field", "RR"],
    *(
        [name, "1 2; 3 4"]
        for name in ("rank", "det", "inv", "nullspace", "rowspace", "colspace", "lu", "lstsq")
    ),
    ["check", "1 2; 3 4\n\n1 2; 0 -2"],
    ["factor", "2419", "--steps"],
    ["eigenspace", "2 1; 1 2", "3"],
    *([name, "2 4; 6 8", "--transform"] for name in ("hermite", "smith")),
]


def output_of(words):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(words) == 0
    return output.getvalue()


def function_lines(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else place
        yield f"{name} argument {where}: {parameter.replace(annotation=parameter.empty)}"


def python_lines():
    for name in rr.__all__:
        value = getattr(rr, name)
        yield name
        if inspect.isfunction(value):
            yield from function_lines(name, value)
        elif inspect.isclass(value) and issubclass(value, BaseException):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-3])
        elif inspect.isclass(value):
            names = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
            yield from (f"{name}.{x}" for x in sorted(names) if not x.startswith("_"))
    yield from (f"limits.{name}" for name in rr.limits.__slots__)
    yield from function_lines("Steps.render", rr.Steps.render)
    yield from function_lines("LU.solve", rr.LU.solve)
    yield from function_lines("factoring.factor", rr.factoring.factor)
    for name in rr.batch.__all__:
        yield from function_lines(f"batch.{name}", getattr(rr.batch, name))
    for name in ("__init__", "add", "extend", "reduce", "coordinates"):
        yield from function_lines(f"Span.{name}", getattr(rr.Span, name))
    field = rr.GF(4)
    yield from (
        f"GF(4).{x}: {getattr(field, x)}"
        for x in ("name", "order", "characteristic", "degree", "modulus")
    )


def key_paths(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            if not key.lstrip("-").isdigit():  # `factor` also has numbers as keys
                yield f"{path}.{key}"
            yield from key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)


def command_lines():
    for name in COMMANDS:
        listed = re.findall(r"^  (-.*?)(?:  |$)", output_of([name, "--help"]), re.MULTILINE)
        yield from (
            f"rowreduce {name} {flag}"
            for flag in re.findall(r"(?<!\S)--?[a-z][\w-]*", " ".join(listed))
        )
    for words in JSON_RUNS:
        yield from key_paths(
            json.loads(output_of([*words, "--format", "json"])), f"JSON {words[0]}"
        )


def test_the_public_surface_is_the_pinned_one():
    pinned = set(
        (Path(__file__).parent / "public_surface.txt").read_text(encoding="utf-8").splitlines()
    )
    present = {*python_lines(), *command_lines()}
    assert sorted(pinned - present) == [], "something public was removed or changed"
    assert sorted(present - pinned) == [], "something became public: pin it, or make it private"
