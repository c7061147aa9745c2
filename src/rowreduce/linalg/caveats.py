"""Warnings for what a result has no room to say."""

from typing import Any

from rowreduce.support.errors import AssumptionWarning
from rowreduce.support.notify import warn


def warn_of_assumptions(assumes: tuple[Any, ...]) -> None:
    if assumes:
        conditions = " and ".join(f"{expression} != 0" for expression in assumes)
        message = f"this answer assumes {conditions}; rref_cases gives every special case"
        warn(AssumptionWarning(message, assumes))
