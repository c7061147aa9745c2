"""An elimination gives the same answers whatever was asked of it before."""

import random

import pytest
from samples import scattered_rank

import rowreduce as rr
from rowreduce.engines.choose import eliminate, eliminate_generally

QUESTIONS = {
    "pivots": lambda e: e.pivots.tolist(),
    "row order": lambda e: e.row_order.tolist(),
    "reduced": lambda e: e.reduced().tolist(),
    "reduced again": lambda e: e.reduced().tolist(),
    "null space": lambda e: e.nullspace().tolist(),
    "transform": lambda e: e.transform().tolist(),
    "factors": lambda e: [factor.tolist() for factor in e.factors()],
    "echelon rows": lambda e: e.echelon_rows().tolist(),
    "assumptions": lambda e: e.assumptions(),
    "assumptions of L U": lambda e: e.assumptions(form="lu"),
    "rank assumptions": lambda e: e.rank_assumptions(),
}
MATRICES = {
    **{f: scattered_rank(f, 9, 12, 6, 1) for f in ("QQ", "GF(2)", "GF(7)", "GF(2^127-1)")},
    "large GF(2)": scattered_rank("GF(2)", 300, 330, 280, 1),
    "lifted QQ": scattered_rank("QQ", 45, 48, 40, 1),
    "RR": rr.matrix(scattered_rank("QQ", 9, 12, 6, 1), field="RR"),
    "symbolic": rr.matrix("k 1 2; 1 k 1/(k+3); k+1 k+1 2+1/(k+3)"),
}


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("engine", [eliminate, eliminate_generally])
def test_the_order_of_calls_does_not_matter(name, engine):
    storage = MATRICES[name]._storage
    alone = {question: ask(engine(storage)) for question, ask in QUESTIONS.items()}
    for seed in range(3):
        elimination = engine(storage)
        for question in random.Random(seed).sample(sorted(QUESTIONS), len(QUESTIONS)):
            assert QUESTIONS[question](elimination) == alone[question], question
