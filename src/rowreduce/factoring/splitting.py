"""Split a number again and again until only proved primes are left."""

import operator
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Literal

from flint import fmpz

from rowreduce import InputError, LimitError
from rowreduce.factoring.sieve import Congruence, find_congruence, primes_below

MOST_SIEVED_DIGITS = 50
MOST_PROVED_DIGITS = 200
_TRIAL_BOUND = 10**5
_CLASSROOM_SIZE = 10**12  # below it only 2 is divided out, so small examples show the sieve


@dataclass(frozen=True)
class Split:
    """`number` is the product of part^exponent over `parts`."""

    number: int
    method: Literal["division", "power", "sieve"]
    parts: dict[int, int]
    congruence: Congruence | None = None


def factor(n: int) -> list[int]:
    """The prime factors of n in ascending order, with repeats. Each is proved prime.

    >>> factor(2419), factor(360), factor(1)
    ([41, 59], [2, 2, 2, 3, 3, 5], [])
    """
    return factor_with_splits(n)[0]


def factor_with_splits(n: int) -> tuple[list[int], list[Split]]:
    """The prime factors, and each split that was made on the way."""
    try:
        n = operator.index(n)
    except TypeError:
        raise InputError(f"only an integer can be factored, not {n!r}") from None
    if n < 1:
        raise InputError(f"the number to factor must be 1 or more, not {fmpz(n)}")
    primes: Counter[int] = Counter()
    splits, pending = [], Counter([n] if n > 1 else [])
    while pending:
        number = max(pending)
        repeats = pending.pop(number)
        if _is_proved_prime(number):
            primes[number] += repeats
            continue
        split = _by_root(number) or _by_division(number) or _by_sieve(number)
        splits.append(split)
        pending.update({part: repeats * exponent for part, exponent in split.parts.items()})
    return sorted(primes.elements()), splits


def _is_proved_prime(n: int) -> bool:
    return n < 10**MOST_PROVED_DIGITS and bool(fmpz(n).is_prime())


def _by_root(n: int) -> Split | None:
    """The sieve cannot split a prime power, where a² ≡ b² forces a ≡ ±b."""
    whole = fmpz(n)
    if n % 2 == 0 or not whole.is_perfect_power():
        return None
    degrees = (k for k in range(2, n.bit_length()) if fmpz(k).is_prime())
    degree = next(k for k in degrees if whole.root(k) ** k == whole)
    return Split(n, "power", {int(whole.root(degree)): degree})


def _by_division(n: int) -> Split | None:
    parts: Counter[int] = Counter()
    rest = fmpz(n)
    for p in [2] if n < _CLASSROOM_SIZE else _trial_primes():
        while rest % p == 0:
            parts[p] += 1
            rest //= p
    if not parts:
        return None
    return Split(n, "division", parts if rest == 1 else {**parts, int(rest): 1})


@cache
def _trial_primes() -> list[int]:
    return primes_below(_TRIAL_BOUND)


def _by_sieve(n: int) -> Split:
    if n >= 10**MOST_SIEVED_DIGITS:
        raise LimitError(
            f"a part with {len(str(fmpz(n)))} digits and no small factor is too large: this sieve "
            f"splits up to {MOST_SIEVED_DIGITS} digits, and primes are proved up to "
            f"{MOST_PROVED_DIGITS}"
        )
    congruence = find_congruence(n)
    parts = sorted([congruence.divisor, n // congruence.divisor])
    return Split(n, "sieve", dict.fromkeys(parts, 1), congruence)
