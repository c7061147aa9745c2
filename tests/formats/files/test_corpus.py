"""Public matrix files, as their authors wrote them."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import rowreduce as rr

_FOLDER = os.environ.get("ROWREDUCE_CORPUS")
MANIFEST = json.loads((Path(_FOLDER) / "manifest.json").read_bytes()) if _FOLDER else []
# What these files do not say about themselves.
OPTIONS = {
    "hgp_mkmn_16_4_6_hx.alist": {"rows_first": True},
    "QX900.mtx": {"field": "GF(2)"},
    "hx_toric_20.npz": {"field": "GF(2)"},
}


@pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
@pytest.mark.parametrize("entry", MANIFEST, ids=lambda entry: entry["file"])
def test_shape_and_rank(corpus, entry):
    A = rr.read(corpus / entry["file"], **OPTIONS.get(entry["file"], {}))
    assert list(A.shape) == entry["shape"]
    if entry["field"].startswith("GF"):
        assert A.field.name == entry["field"]
    assert entry.get("numerical_rank", entry["rank"]) <= rr.rank(A) <= entry["rank"]


@pytest.mark.parametrize("name", ["west0479", "GD97_b", "young1c", "rza", "ash219", "lp_afiro"])
def test_matrix_market_agrees_with_scipy(corpus, name):
    path = corpus / f"{name}.mtx"
    assert np.array_equal(np.asarray(rr.read(path)), scipy.io.mmread(path).toarray())


def test_model_and_its_spreadsheet_agree(corpus):
    model, sheet = rr.read(corpus / "e_coli_core.mat"), rr.read(corpus / "e_coli_core.derived.csv")
    assert (model.rows[0], model.columns[0]) == ("glc__D_e", "PFK")
    assert model == sheet


def test_alist_with_rows_first_is_noted(corpus):
    with pytest.warns(rr.ReadingWarning, match="rows_first=True"):
        assert rr.read(corpus / "hgp_mkmn_16_4_6_hx.alist").shape == (400, 192)
