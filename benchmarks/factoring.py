"""The quadratic sieve against its time targets. FLINT is a far faster way to factor."""

from functools import partial

from harness import Benchmark, Contender, Contest

from rowreduce.factoring import factor


def semiprime(p: int, q: int, quick: bool) -> Contest:
    from flint import fmpz

    n = 1000003 * 1000033 if quick else p * q
    return Contest(
        Contender("rowreduce", lambda _: factor(n)),
        [
            Contender(
                "FLINT",
                lambda _: fmpz(n).factor(),
                answer=lambda pairs: sorted(int(prime) for prime, e in pairs for _ in range(e)),
            )
        ],
    )


BENCHMARKS = [
    Benchmark(
        f"factor a {len(str(p * q))}-digit semiprime", partial(semiprime, p, q), most_seconds=most
    )
    for p, q, most in [
        (41, 59, 3),
        (1230926561, 1999956839, 3),
        (1230926561, 16794489742507, 3),
        (31415926535897932429, 57721566490153286069, 60),
    ]
]
