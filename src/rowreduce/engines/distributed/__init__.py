"""Matrices over finite fields whose tiles are kept by Dask, and their elimination."""
