"""Elimination that keeps a sparse matrix sparse for as long as that pays."""
