"""Balance a chemical equation: the coefficients are a null vector of the table of atoms."""

import re
from collections import Counter

import rowreduce as rr

REACTANTS = ["KMnO4", "HCl"]
PRODUCTS = ["KCl", "MnCl2", "H2O", "Cl2"]

# A row for each element, a column for each substance. Products count as negative.
atoms: dict[str, Counter[str]] = {}
for substance in REACTANTS + PRODUCTS:
    sign = 1 if substance in REACTANTS else -1
    for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", substance):
        atoms.setdefault(element, Counter())[substance] += sign * int(count or 1)

[balance] = rr.nullspace(rr.matrix(atoms, columns=REACTANTS + PRODUCTS), primitive=True)


def side(substances: list[str]) -> str:
    return " + ".join(f"{balance[substance]} {substance}" for substance in substances)


print(side(REACTANTS), "->", side(PRODUCTS))
