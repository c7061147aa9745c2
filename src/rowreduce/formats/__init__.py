"""Matrices in and out: text, files and the objects of other libraries."""
