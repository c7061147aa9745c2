"""The steady state of a Markov chain: the left eigenvector of its transition matrix for 1."""

import rowreduce as rr

# A row for today's weather, a column for tomorrow's. Decimals in quotes are exact.
P = rr.matrix(
    {
        "sun": {"sun": "0.7", "cloud": "0.2", "rain": "0.1"},
        "cloud": {"sun": "0.3", "cloud": "0.4", "rain": "0.3"},
        "rain": {"sun": "0.2", "cloud": "0.45", "rain": "0.35"},
    }
)

[weights] = rr.eigenspace(P, 1, left=True)
for state, share in (weights / sum(weights)).to_dict().items():
    print(f"{state}: {share} of all days")

print(f"the chance of sun a week after rain is {float((P**7)['rain', 'sun']):.4f}")
