"""From the words on the command line to options."""

import argparse
import re
import sys
from collections.abc import Sequence
from functools import partial

import rowreduce as rr
from rowreduce.cli.operands import are_equations
from rowreduce.cli.usage import COMMANDS, OPTIONS, OVERVIEW
from rowreduce.support.machine import kernels_in_use

# Any other word that starts with a minus sign is a matrix, such as -1,2;3,4 or -x+y=1.
_OPTION = re.compile(r"-|--[a-z][\w-]*(=.*)?|-[a-z]+|-o[^\s;=]+\.[a-z]\w*", re.I | re.S)
_SHIELD = " "  # argparse takes a word that starts with this for a value
# The texts are set for this width, and asking the terminal for its own would slow every start.
_FORMATTER = partial(argparse.RawDescriptionHelpFormatter, width=80)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Every option is present in the result: None where it was not given or is not offered."""
    end = argv.index("--") if "--" in argv else len(argv)
    words = [
        _SHIELD + word
        if word.startswith("-") and (i > end or not _OPTION.fullmatch(word))
        else word
        for i, word in enumerate(argv)
        if i != end
    ]
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    # Options may stand before the command.
    candidates = words if words and words[0].startswith("-") else words[:1]
    name = next((word for word in candidates if word in COMMANDS), None)
    if name is None:
        overview = _overview_parser()
        overview.parse_known_args(words)
        overview.error(_no_such_command(candidates[:1]))
    words.remove(name)
    parser = _command_parser(name)
    absent = argparse.Namespace(**dict.fromkeys(OPTIONS), command=name)
    options = parser.parse_intermixed_args(words, absent)
    if are_equations(options.operands) and not _takes_any_number(name):
        options.operands = ["\n".join(options.operands)] if options.operands else []
    if problem := _wrong_operands(options) or _conflict(options):
        parser.error(problem)
    options.operands = options.operands or ["-"] * COMMANDS[name].reads_input
    if options.cases is None and options.real:
        options.cases = True
    return options


def is_typed_in(options: argparse.Namespace) -> bool:
    """Whether the command will wait for a person to type its input."""
    return "-" in options.operands and _is_input_a_terminal()


def _is_input_a_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _takes_any_number(command: str) -> bool:
    return COMMANDS[command].operands[-1].endswith("...")


def _wrong_operands(options: argparse.Namespace) -> str | None:
    wanted, count = COMMANDS[options.command].operands, len(options.operands)
    if not count and COMMANDS[options.command].reads_input and _is_input_a_terminal():
        example = COMMANDS[options.command].examples[0]
        return f"{wanted[0]} is missing; try: rowreduce {options.command} {example}"
    if count > len(wanted) and not _takes_any_number(options.command):
        return (
            f"{options.command} takes {' and '.join(wanted)}, but got {count} operands; "
            "put double quotes around text with spaces or semicolons"
        )
    return "only one operand can be standard input" if options.operands.count("-") > 1 else None


def _conflict(options: argparse.Namespace) -> str | None:
    if options.column_order and (options.steps or options.cases or options.real or options.left):
        return "--column-order does not go with --steps, --cases or --left"
    if options.cases or options.real:
        if options.tol is not None:
            return "the cases are exact, so --tol does not go with them"
        if options.transform:
            return "--transform does not go with --cases"
    return None


def _no_such_command(words: Sequence[str]) -> str:
    from difflib import get_close_matches

    choices = f"the commands are {', '.join(COMMANDS)}"
    if not words or words[0].startswith("-"):
        return f"a command is needed; {choices}"
    close = get_close_matches(words[0].lower(), COMMANDS, n=1)
    return f"there is no command {words[0]!r}; " + (
        f"did you mean {close[0]}?" if close else choices
    )


def _overview_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:11}{command.summary}" for name, command in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="rowreduce",
        usage="%(prog)s COMMAND [MATRIX] [options]",
        description=f"{rr.__doc__}\n\ncommands:\n{listing}",
        epilog=OVERVIEW,
        formatter_class=_FORMATTER,
    )
    version = f"rowreduce {rr.__version__}\n{kernels_in_use()}"
    parser.add_argument("--version", action="version", version=version)
    return parser


def _command_parser(name: str) -> argparse.ArgumentParser:
    command = COMMANDS[name]
    first, *optional = command.operands
    parser = argparse.ArgumentParser(
        prog=f"rowreduce {name}",
        usage=" ".join(["%(prog)s", first, *(f"[{word}]" for word in optional), "[options]"]),
        description=f"{command.summary[0].upper()}{command.summary[1:]}.\n\n{command.details}",
        epilog="examples:" + "".join(f"\n  rowreduce {name} {line}" for line in command.examples),
        formatter_class=_FORMATTER,
        allow_abbrev=False,  # an abbreviation would stop working when a new option shares it
    )
    parser.add_argument("operands", nargs="*", type=_unshielded, help=argparse.SUPPRESS)
    for title, names in command.options.items():
        group = parser.add_argument_group(title) if title else parser
        for option in names:
            flags = ["-o", "--output"] if option == "output" else [f"--{option.replace('_', '-')}"]
            group.add_argument(*flags, **OPTIONS[option])
    return parser


def _unshielded(word: str) -> str:
    return word.removeprefix(_SHIELD) if word.startswith(_SHIELD + "-") else word
