"""Find what a reaction network conserves: the left null space of its stoichiometric matrix."""

import rowreduce as rr

# An enzyme E binds a substrate S, turns it into a product P, and is blocked by an inhibitor I.
# A row for each species, a column for each reaction; entries that are left out are 0.
network = rr.matrix(
    {
        "ES": {"bind": 1, "convert": -1},
        "EI": {"block": 1},
        "P": {"convert": 1},
        "E": {"bind": -1, "convert": 1, "block": -1},
        "S": {"bind": -1},
        "I": {"block": -1},
    }
)

# y N = 0 says that no reaction changes the sum of y[species] * amount of species.
for law in rr.left_nullspace(network, primitive=True):
    weights = {species: weight for species, weight in law.to_dict().items() if weight}
    terms = [species if w == 1 else f"({w}) {species}" for species, w in weights.items()]
    print(" + ".join(terms), "is constant")
